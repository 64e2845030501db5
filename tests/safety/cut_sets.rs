use serde_json::json;

use super::{ask, cold_spare, column, device, fails_if, fixed, one_or_two, part, rate, system, within};
use crate::support::{assert_close, run, run_on, solved};

#[test]
fn importance_has_its_closed_form_and_the_probability_is_no_sum() {
    let got = ask("cut-sets", &one_or_two([&fixed(0.1, "A"), &fixed(0.5, "A"), &fixed(0.4, "A")], ""), "");
    assert_close(&got["probability"], 0.28);
    assert_eq!(
        (&got["orders"], column(&got["cut_sets"], "events")),
        (&json!([1, 1]), json!([["b.A", "c.A"], ["a.A"]]))
    );
    for (event, own, with, without) in [("a.A", 0.1, 1.0, 0.2), ("b.A", 0.5, 0.46, 0.1), ("c.A", 0.4, 0.55, 0.1)] {
        let measures = [
            ("birnbaum", with - without),
            ("fussell_vesely", own * (with - without) / 0.28),
            ("raw", with / 0.28),
            ("rrw", 0.28 / without),
        ];
        measures.into_iter().for_each(|(key, want)| assert_close(&got["importance"][event][key], want));
    }
}

#[test]
fn a_tiny_importance_keeps_its_digits_beside_a_large_probability() {
    let got = ask("cut-sets", &one_or_two([&rate(1e-2, "A"), &rate(1e-15, "A"), &rate(2e-15, "A")], ""), "--time 10");
    assert_close(&got["importance"]["b.A"]["birnbaum"], 2e-14 * (-0.1_f64).exp());
    assert_close(&got["importance"]["b.A"]["fussell_vesely"], 2e-28 * (-0.1_f64).exp() / within(1e-2, 10.0));
}

#[test]
fn with_repair_the_figures_are_unavailabilities() {
    let mended = device(
        "X",
        "",
        "transitions Working -[A]-> Failed; Failed -[Mend]-> Working;",
        &(rate(0.1, "A") + &rate(0.9, "Mend")),
    );
    let text = system(&mended, "subcomponents a: device X; b: device X;", &fails_if("a.Failed and b.Failed"));
    for (options, down) in [("", 0.1), ("--time 2", 0.1 * within(1.0, 2.0))] {
        let got = ask("cut-sets", &text, options);
        assert_close(&got["cut_sets"][0]["probability"], down * down);
        assert_close(&got["importance"]["a.A"]["birnbaum"], down);
        assert_eq!(got["importance"].as_object().unwrap().len(), 2);
        assert_eq!(ask("tree", &text, options)["exact"], true);
    }
}

#[test]
fn a_cut_set_whose_order_matters_is_listed_in_that_order_with_its_own_probability() {
    let got = ask("cut-sets", &cold_spare(), "--time 3");
    assert_eq!(
        (&got["cut_sets"][0]["events"], &got["cut_sets"][0]["ordered"]),
        (&json!(["main.A", "spare.A"]), &json!(true))
    );
    assert_close(&got["cut_sets"][0]["probability"], 2.0 * within(0.1, 3.0) - within(0.2, 3.0));
    assert_close(&got["importance"]["main.A"]["birnbaum"], within(0.2, 3.0));
}

#[test]
fn events_that_are_remembered_in_one_state_may_come_in_any_order() {
    let both = device("X", "", "transitions Working -[A and B]-> Failed;", &(rate(0.1, "A") + &rate(0.2, "B")));
    let got = ask("cut-sets", &system(&both, "subcomponents a: device X;", &fails_if("a.Failed")), "--time 3");
    assert_eq!(column(&got["cut_sets"], "ordered"), json!([false]));
    assert_close(&got["cut_sets"][0]["probability"], within(0.1, 3.0) * within(0.2, 3.0));
}

#[test]
fn probabilities_that_are_drawn_together_are_a_cut_set_though_each_would_rule_out_the_other() {
    let behaviour = "transitions Working -[A]-> Failed; Working -[B]-> Failed; propagations all -[A and B]-> o{Loss};";
    let text =
        system(&device("X", "", behaviour, &(fixed(0.1, "A") + &fixed(0.2, "B"))), "subcomponents a: device X;", "");
    let got = ask("cut-sets", &text, "--component a --failed o");
    assert_eq!((&got["orders"], column(&got["cut_sets"], "ordered")), (&json!([0, 1]), json!([false])));
    assert_close(&got["probability"], 0.02);
}

#[test]
fn with_no_numbers_the_smallest_come_first_and_an_event_with_no_value_counts() {
    let got = ask("cut-sets", &one_or_two(["", "", ""], ""), "");
    assert_eq!(column(&got["cut_sets"], "events"), json!([["a.A"], ["b.A", "c.A"]]));
    assert_eq!((&got["probability"], column(&got["cut_sets"], "probability")), (&json!(null), json!([null, null])));

    let got = ask("cut-sets", &one_or_two(["", &fixed(0.5, "A"), &fixed(0.25, "A")], ""), "");
    assert_eq!(column(&got["cut_sets"], "probability"), json!([0.125, null]));
    assert_eq!(got["importance"]["a.A"]["birnbaum"], json!(null));
}

#[test]
fn order_and_top_shorten_the_list_and_not_the_counts() {
    let text = one_or_two([&fixed(0.1, "A"), &fixed(0.5, "A"), &fixed(0.4, "A")], "");
    for (options, events) in [("--order 1", json!([["a.A"]])), ("--top 1", json!([["b.A", "c.A"]]))] {
        let got = ask("cut-sets", &text, options);
        assert_eq!((&got["orders"], column(&got["cut_sets"], "events")), (&json!([1, 1]), events));
    }
}

#[test]
fn more_sets_than_could_be_listed_are_counted() {
    let names: Vec<String> = (0..60).map(|it| format!("p{it}")).collect();
    let inside: String = names.iter().map(|it| format!("{it}: device X;")).collect();
    let vote = format!("10 ormore ({})", names.iter().map(|it| format!("{it}.Failed")).collect::<Vec<_>>().join(", "));
    let text = system(&part("X", &fixed(0.1, "A")), &format!("subcomponents {inside}"), &fails_if(&vote));
    let got = ask("cut-sets", &text, "");
    assert_eq!((&got["orders"][9], got["cut_sets"].as_array().unwrap().len()), (&json!(75_394_027_566_u64), 100));
    assert_eq!(run_on(&text, "cut-sets model.aadl --top 200000 --format json").codes().last().unwrap(), "limit");
}

#[test]
fn the_first_annex_has_cut_sets_too_and_the_probability_of_solve() {
    // A fault of the hot standby's primary may go unseen, so it is enough by itself.
    for (case, orders) in
        [("hot_standby", json!([1])), ("majority_vote", json!([0, 3])), ("shared_repair", json!([0, 1]))]
    {
        let [got, want] = ["cut-sets", "solve"]
            .map(|it| solved(run(&format!("{it} tests/cases/{case}.aadl --time 100 --format json"))));
        assert_eq!(got["orders"], orders, "{case}");
        assert_close(&got["probability"], want["at"][0]["unavailability"].as_f64().unwrap());
    }
}
