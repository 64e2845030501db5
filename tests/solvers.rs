//! Measures against closed forms, and the reductions against the whole chain.

use faultnet_ide::Question;
use faultnet_markov::{Control, Reductions, Times};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::{assert_close, changed, evaluation, run_on, solve, solved};

/// Units with the given failure rates, of which `needed` must be down for the system to be. A surge fails them all.
pub(crate) fn fleet(rates: &[f64], repair: f64, surge: Option<f64>, needed: usize) -> String {
    let each = |line: &dyn Fn(usize) -> String| (0..rates.len()).map(line).collect::<Vec<_>>();
    let units = each(&|it| format!("u{it}: device Load;")).concat();
    let own_rates = each(&|it| format!("Occurrence => poisson {:e} applies to u{it} error Fault;", rates[it])).concat();
    let wires = surge.map_or(String::new(), |_| {
        format!("mains: device Supply; connections {}", each(&|it| format!("c{it}: port mains.o -> u{it}.i;")).concat())
    });
    format!(
        "package Fleet public annex Error_Model {{**
           error model Wear features Ok: initial error state; Failed: error state; Surge: in error propagation;
             Fault: error event {{Occurrence => poisson 1}}; Repair: error event {{Occurrence => poisson {repair:e}}}; end Wear;
           error model implementation Wear.impl transitions Ok -[Fault, in Surge]-> Failed; Failed -[Repair]-> Ok; end Wear.impl;
           error model Grid features Ok: initial error state; Off: error state; Reset: error event {{Occurrence => poisson 0.5}};
             Surge: out error propagation {{Occurrence => poisson {:e}}}; end Grid;
           error model implementation Grid.impl transitions Ok -[out Surge]-> Off; Off -[Reset]-> Ok; end Grid.impl;
           error model Service features Ok: initial error state; Failed: error state; end Service; **}};
         device Load features i: in data port; annex Error_Model {{** Model => Wear.impl; **}}; end Load;
         device Supply features o: out data port; annex Error_Model {{** Model => Grid.impl; **}}; end Supply;
         system Top end Top; system implementation Top.impl subcomponents {units} {wires}
           annex Error_Model {{** Model => Service; {own_rates}
             Derived_State_Mapping => Failed when {needed} ormore ({}), Ok when others; **}};
         end Top.impl; end Fleet;",
        surge.unwrap_or(1.0),
        each(&|it| format!("u{it}[Failed]")).join(", ")
    )
}

#[test]
fn one_unit_gives_every_measure_however_far_apart_its_rates_are() {
    for (failure, repair, time) in [(1e-3, 0.1, 30.0), (1e-9, 1e3, 1e7), (1e-20, 1.0, 1.0)] {
        let got = solve(&fleet(&[failure], repair, None, 1), &format!("--time {time}"));
        let down = failure / (failure + repair);
        assert_close(&got["unavailability"], down);
        assert_close(&got["downtime_hours_per_year"], down * 8760.0);
        assert_close(&got["mttf"], 1.0 / failure);
        assert_close(&got["mttr"], 1.0 / repair);
        assert_close(&got["mtbf"], 1.0 / failure + 1.0 / repair);
        assert_close(&got["at"][0]["unavailability"], -down * (-(failure + repair) * time).exp_m1());
        assert_close(&got["at"][0]["unreliability"], -(-failure * time).exp_m1());
        assert_close(&got["at"][0]["maintainability"], -(-repair * time).exp_m1());
    }
}

#[test]
fn only_catastrophic_states_count_against_safety_and_closed_classes_are_weighed() {
    let text = "package P public annex Error_Model {**
        error model M features Ok: initial error state; Failed, Catastrophic, Retired: error state;
          A: error event {Occurrence => poisson 1}; B: error event {Occurrence => poisson 2}; C: error event {Occurrence => poisson 5}; end M;
        error model implementation M.i transitions Ok -[A]-> Failed; Ok -[B]-> Catastrophic; Ok -[C]-> Retired; end M.i; **};
        system Top end Top; system implementation Top.impl annex Error_Model {** Model => M.i; **}; end Top.impl; end P;";
    let (got, left) = (solve(text, "--time 0.1"), -(-0.8f64).exp_m1());
    assert_close(&got["unavailability"], 3.0 / 8.0);
    assert_close(&got["at"][0]["unsafety"], left * 2.0 / 8.0);
    assert_close(&got["at"][0]["unreliability"], left * 3.0 / 8.0);
    assert_eq!(got["mttf"], Value::Null);
}

#[test]
fn many_identical_units_are_counted_and_give_the_binomial_law() {
    let got = solve(&fleet(&[1e-4; 200], 0.1, None, 3), "");
    let down = 1e-4 / 0.1001f64;
    let terms = (1..=200).scan((1.0 - down).powi(200), |term, k| {
        *term *= f64::from(201 - k) / f64::from(k) * down / (1.0 - down);
        Some(*term)
    });
    assert_close(&got["unavailability"], terms.skip(2).sum());
    assert_close(&got["components"]["u117"]["Failed"], down);
}

#[test]
fn a_pulse_to_a_hundred_receivers_is_one_step() {
    // The units are never repaired and fail only by the surge, so there are four states.
    let got = solve(&fleet(&[0.0; 100], 0.0, Some(0.25), 100), "--no-reductions");
    assert_close(&got["mttf"], 4.0);
    assert!(got["tangible_states"].as_u64().unwrap() <= 4);
}

#[test]
fn a_chain_too_large_for_elimination_is_solved_as_closely() {
    let rates: Vec<f64> = (1..=13).map(|it| f64::from(it) * 1e-3).collect();
    let got = solve(&fleet(&rates, 0.1, None, 13), "--no-reductions");
    assert_eq!(got["tangible_states"], 8192);
    assert_close(&got["unavailability"], rates.iter().map(|rate| rate / (rate + 0.1)).product());
}

#[test]
fn a_sweep_gives_each_point_its_own_answer() {
    let swept = solved(run_on(
        fleet(&[1.0, 0.5], 2.0, None, 2),
        "sweep model.aadl --vary u0.Fault=0..3 --steps 4 --format json",
    ));
    for (point, rate) in [0.0, 1.0, 2.0, 3.0].into_iter().enumerate() {
        assert_close(&swept["curves"][0]["values"][point], rate / (rate + 2.0) * 0.2);
    }
}

#[test]
fn a_sweep_tells_a_component_from_an_error_model_of_its_name() {
    let text = fleet(&[1.0, 1.0], 9.0, None, 2).replace("u0", "wear");
    for (name, want) in [("wear", 0.5 * 0.1), ("WEAR", 0.5 * 0.1), ("Wear", 0.5 * 0.5)] {
        let swept =
            solved(run_on(&text, &format!("sweep model.aadl --vary {name}.Fault=1..9 --steps 2 --format json")));
        assert_close(&swept["curves"][0]["values"][1], want);
    }
}

#[test]
fn a_negated_array_is_counted_by_its_elements() {
    let text = changed(&fleet(&[1.0], 9.0, None, 2), "u0: device Load;", "u0: device Load[3];");
    assert_close(&solve(&changed(&text, "(u0[Failed])", "(not u0[Ok])"), "")["unavailability"], 0.028);
}

#[test]
fn outages_are_measured_across_independent_parts_or_bounded() {
    let rates: Vec<f64> = (1..=20).map(|it| f64::from(it) * 1e-3).collect();
    // An outage of all units ends with the first repair.
    let got = solve(&fleet(&rates[..15], 0.1, None, 15), "--time 0.5");
    assert_eq!(got["independent_parts"], 15);
    assert_close(&got["at"][0]["maintainability"], -(-15.0 * 0.1 * 0.5f64).exp_m1());
    let got = solve(&fleet(&rates, 0.1, None, 1), "--time 0.5");
    // In series, it needs the repair of the first unit, and surely ends if no other fails before that.
    let [low, high] = [0, 1].map(|it| got["at"][0]["bounds"]["maintainability"][it].as_f64().unwrap());
    let (at_least, at_most) = (-(-0.31 * 0.5f64).exp_m1() * 0.1 / 0.31, -(-0.1 * 0.5f64).exp_m1());
    assert!(at_least < low && low < high && high < at_most, "{low} {high}");
    assert_close(&got["mttf"], 1.0 / rates.iter().sum::<f64>());
}

#[test]
fn parts_with_several_closed_classes_have_outages() {
    // Each of two units is shelved for good with probability 1/2, and otherwise fails at rate 1 and is repaired at 3.
    let text = fleet(&[1.0, 1.0], 3.0, None, 1);
    let text = changed(
        &text,
        "Ok: initial error state; Failed: error state; Surge",
        "New: initial error state; Ok, Shelved, Failed: error state; Use, Shelve: error event {Occurrence => poisson 1}; Surge",
    );
    let text =
        changed(&text, "Failed -[Repair]-> Ok;", "Failed -[Repair]-> Ok; New -[Use]-> Ok; New -[Shelve]-> Shelved;");
    let question = Question { reductions: Reductions::Always, ..Question::default() };
    let got = json!(evaluation(&text).unwrap().solve(&question, Control::unlimited()).unwrap().results);
    let (down, frequency) = (7.0 / 16.0 / 4.0 + 1.0 / 4.0 / 2.0, 9.0 / 8.0 / 4.0 + 3.0 / 4.0 / 2.0);
    assert_eq!(got["independent_parts"], 2);
    assert_close(&got["mttr"], down / frequency);
    assert_close(&got["mtbf"], 0.75 / frequency);
}

fn assert_agree(reduced: &Value, whole: &Value) {
    match reduced {
        Value::Object(entries) => {
            let skipped = ["accuracy", "tangible_states", "independent_parts", "lumped"];
            entries
                .iter()
                .filter(|(key, _)| !skipped.contains(&key.as_str()))
                .for_each(|(key, it)| assert_agree(it, &whole[key]));
        }
        Value::Array(items) => items.iter().enumerate().for_each(|(index, it)| assert_agree(it, &whole[index])),
        Value::Number(_) => assert_close(reduced, whole.as_f64().unwrap()),
        _ => assert_eq!(reduced, whole),
    }
}

#[test]
fn lumping_and_solving_in_parts_change_no_result() {
    let (mut lumped, mut split) = (0, 0);
    for seed in 0..60 {
        println!("seed {seed}");
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let rates: Vec<f64> = (0..random.random_range(2..7)).map(|_| [0.01, 0.3][random.random_range(0..2)]).collect();
        let surge = random.random_bool(0.5).then_some(0.02);
        let text = if seed % 2 == 0 {
            fleet(&rates, 0.7, surge, random.random_range(1..=rates.len()))
        } else {
            crate::semantics::generator::system(seed).text()
        };
        let [reduced, whole] = [Reductions::Always, Reductions::Never].map(|reductions| {
            let times = Times { all_measures: vec![3.0], ..Times::default() };
            let question = Question { times, reductions, ..Question::default() };
            evaluation(&text)
                .unwrap()
                .solve(&question, Control::unlimited())
                .map_or(Value::Null, |it| json!(it.results))
        });
        assert_agree(&reduced, &whole);
        lumped += usize::from(reduced["lumped"][0].is_array());
        split += usize::from(reduced["independent_parts"].as_u64() > Some(1));
    }
    assert!(lumped >= 10 && split >= 10, "{lumped} lumped, {split} split");
}
