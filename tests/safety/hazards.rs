use serde_json::{Value, json};

use super::{ask, column, device, fails_if, one_or_two, part, rate, system, within};
use crate::support::{Run, assert_close, folder_with, run_in};

fn hazard(set: &str, fields: &str, element: &str) -> String {
    format!("{set}::Hazards => ([HazardTitle => \"H\"; {fields}]) applies to {element};")
}

/// Two parts that must both fail, with hazards on the system's failed state.
fn pair(properties: &str, hazards: &str) -> String {
    system(
        &part("X", properties),
        "subcomponents a: device X; b: device X;",
        &format!("{} properties {hazards}", fails_if("a.Failed and b.Failed")),
    )
}

fn in_project(settings: &str, text: &str, line: &str) -> Run {
    run_in(folder_with(&[("faultnet.toml", settings.as_bytes()), ("model.aadl", text.as_bytes())]).path(), line)
}

fn findings(run: &Run) -> Vec<Value> {
    run.json()["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["code"].as_str().unwrap().starts_with("objective"))
        .cloned()
        .collect()
}

#[test]
fn an_objective_is_the_quantitative_one_then_the_qualitative_one_then_that_of_the_severity() {
    let hazards = [
        hazard(
            "ARP4761",
            "FailureConditionClassification => Minor; QualitativeProbabilityObjective => Remote; QuantitativeProbabilityObjective => 2.0e-8;",
            "Failed",
        ),
        hazard(
            "ARP4761",
            "FailureConditionClassification => Minor; QualitativeProbabilityObjective => Remote;",
            "Failed",
        ),
        hazard(
            "ARP4761",
            "FailureConditionClassification => SevereMajor; QualitativeProbability => Probable;",
            "Failed",
        ),
        hazard("EMV2", "Severity => ARP4761::Catastrophic;", "Failed"),
        hazard("EMV2", "Severity => 4;", "Failed"),
        hazard("EMV2", "Severity => MILSTD882::Critical;", "Failed"),
        hazard("MILSTD882", "SeverityLevel => Marginal;", "Failed"),
    ];
    let text = pair(&rate(1e-4, "A"), &hazards.concat());
    let got = ask("fha", &text, "--time 5");
    assert_eq!(column(&got["hazards"], "objective"), json!([2e-8, 1e-5, 1e-7, 1e-9, 1e-3, null, null]));
    assert_eq!(column(&got["hazards"], "met"), json!([false, true, true, false, true, null, null]));
    assert_close(&got["hazards"][0]["probability"], within(1e-4, 5.0).powi(2) / 5.0);

    let settings = "times = [5]\n[objectives.ARP4761]\nCatastrophic = 1e-7\n[objectives.MILSTD882]\nCritical = 1e-8";
    let got = in_project(settings, &text, "fha model.aadl --format json").json();
    assert_eq!(column(&got["hazards"], "met"), json!([false, true, true, true, true, false, null]));
}

#[test]
fn the_probability_is_per_hour_whatever_the_unit_and_counts_a_failure_that_is_repaired() {
    let mended = device(
        "X",
        "",
        "transitions Working -[A]-> Failed; Failed -[Mend]-> Working;",
        &(rate(0.1, "A") + &rate(9.0, "Mend") + &hazard("EMV2", "", "Failed")),
    );
    let text = system(&mended, "subcomponents a: device X;", &fails_if("a.Failed"));
    let got = in_project("time_unit = \"day\"\ntimes = [2]", &text, "fha model.aadl --format json").json();
    assert_close(&got["hazards"][0]["probability"], within(0.1, 2.0) / 48.0);
}

#[test]
fn wherever_a_record_stands_is_its_top() {
    let hazards: String =
        ["A", "Failed", "o", "o.Loss", "o.Late", "Worn"].map(|it| hazard("EMV2", "Severity => 4;", it)).concat();
    let text = system(
        &part("X", &(rate(1e-4, "A") + &hazards + "EMV2::Severity => 3 applies to i;")),
        "subcomponents a: device X;",
        &fails_if("a.Failed"),
    );
    let rows = &ask("fha", &text, "--time 5")["hazards"];
    assert_eq!(column(rows, "element"), json!(["A", "Failed", "o", "o.Loss", "o.Late", "Worn", "i"]));
    (0..4).for_each(|row| assert_close(&rows[row]["probability"], within(1e-4, 5.0) / 5.0));
    // What the model gives no cause is not thereby safe.
    assert_eq!(column(rows, "met"), json!([true, true, true, true, null, null, null]));
    assert_eq!(column(&ask("cut-sets", &text, "--hazard 3")["cut_sets"], "events"), json!([["a.A"]]));
}

#[test]
fn a_catastrophic_hazard_with_a_single_point_is_missed_with_no_numbers_and_no_time() {
    let more =
        format!(" properties {}", hazard("ARP4761", "FailureConditionClassification => Catastrophic;", "Failed"));
    for value in [rate(1e-12, "A"), String::new()] {
        let run = in_project("", &one_or_two([value.as_str(); 3], &more), "check . --deny warnings --format json");
        let [found] = &findings(&run)[..] else { panic!("{}", run.stdout) };
        assert_eq!((run.status, &found["code"]), (1, &json!("objective-missed")));
        assert!(found["message"].as_str().unwrap().contains("`a.A` is a single point of failure"), "{found}");
    }
}

#[test]
fn check_says_what_is_missing_and_names_the_causes_that_count_most() {
    let hazards = hazard("ARP4761", "FailureConditionClassification => Hazardous;", "Failed");
    let check = |settings: &str, text: &str| findings(&in_project(settings, text, "check . --format json"));
    for (settings, value, words) in
        [("", rate(1e-4, "A"), "there is no mission time"), ("times = [5]", String::new(), "`a.A` and `b.A`")]
    {
        let found = check(settings, &pair(&value, &hazards));
        assert!(
            found[0]["code"] == "objective-undecided" && found[0]["message"].as_str().unwrap().contains(words),
            "{found:?}"
        );
    }
    assert_eq!(check("times = [5, 5000]", &pair(&rate(1e-4, "A"), &hazards)).len(), 0);

    let text = one_or_two([&rate(1e-8, "A"), &rate(1e-2, "A"), &rate(1e-3, "A")], &format!(" properties {hazards}"));
    let related = column(&check("times = [5]", &text)[0]["related"], "message");
    assert!(related[2].as_str().unwrap().starts_with("`a.A` has a part in 0.0205%"), "{related}");
}
