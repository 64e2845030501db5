//! Systems with far too many states to list, against closed forms.

use serde_json::Value;

use crate::support::{assert_close, changed, folder_with, run_in, run_on, solve, solved};

const SUPPLY: f64 = 2e-6;
const REPAIR: f64 = 0.1;

const LIBRARY: &str = "package P public with EMV2;
  annex EMV2 {**
    error types Loss: type; end types;
    error behavior Part events Fault: error event; Mend: repair event;
      states Working: initial state; Failed: state; end behavior;
    error behavior Spare events Fault: error event; states Cold: initial state; Working: state; Failed: state; end behavior;
    error behavior Service states Working: initial state; Failed: state; end behavior;
  **};
  device Supply features output: out data port;
    annex EMV2 {** use types P; use behavior P::Part;
      error propagations output: out propagation {Loss}; end propagations;
      component error behavior transitions Working -[Fault]-> Failed; -- mend
        propagations Failed -[]-> output {Loss}; end component; **};
  end Supply;
  device Unit features feed: in data port; peer: in data port; output: out data port;
    annex EMV2 {** use types P; use behavior P::Part;
      error propagations feed: in propagation {Loss}; output: out propagation {Loss}; end propagations;
      component error behavior transitions Working -[Fault]-> Failed; -- mend
        propagations Failed -[]-> output {Loss}; all -[feed {Loss}]-> output {Loss}; end component; **};
  end Unit;
  device ColdUnit features feed: in data port; peer: in data port; output: out data port;
    annex EMV2 {** use types P; use behavior P::Spare;
      error propagations feed: in propagation {Loss}; peer: in propagation {Loss}; output: out propagation {Loss};
      end propagations;
      component error behavior transitions Cold -[peer {Loss}]-> Working; Working -[Fault]-> Failed;
        propagations Failed -[]-> output {Loss}; all -[feed {Loss}]-> output {Loss}; end component; **};
  end ColdUnit;
  system Voter features left: in data port; right: in data port;
    annex EMV2 {** use types P; use behavior P::Service;
      error propagations left: in propagation {Loss}; right: in propagation {Loss}; end propagations;
      component error behavior transitions
        Working -[left {Loss} and right {Loss}]-> Failed; Failed -[left {NoError} or right {NoError}]-> Working;
      end component; **};
  end Voter;
  system Top end Top;";

/// Pairs of units that each have a rate of their own. The system has failed when a pair has.
#[derive(Clone, Copy)]
struct Pairs {
    count: usize,
    is_cold: bool,
    /// Whether one supply feeds all units.
    is_fed: bool,
    is_repaired: bool,
}

const FED: Pairs = Pairs { count: 60, is_cold: false, is_fed: true, is_repaired: false };

fn rate(pair: usize) -> f64 {
    1e-4 + pair as f64 * 1e-6
}

impl Pairs {
    fn text(self) -> String {
        let value = |rate: f64, event: String| {
            format!(
                "EMV2::OccurrenceDistribution => [OccurrenceRate => {rate:.8e}; Distribution => Poisson;] applies to ^{event};\n"
            )
        };
        let part = |name: String, rate: f64| {
            let mends = self.is_repaired.then(|| value(REPAIR, format!("{name}@Mend")));
            value(rate, format!("{name}@Fault")) + &mends.unwrap_or_default()
        };
        let (mut members, mut links, mut values) = (String::new(), String::new(), part("supply".into(), SUPPLY));
        for it in 0..self.count {
            let spare = if self.is_cold { "ColdUnit" } else { "Unit" };
            members += &format!("a{it}: device Unit; b{it}: device {spare}; v{it}: system Voter;\n");
            links += &format!("l{it}: port a{it}.output -> v{it}.left; r{it}: port b{it}.output -> v{it}.right;\n");
            if self.is_cold {
                links += &format!("p{it}: port a{it}.output -> b{it}.peer;\n");
            }
            if self.is_fed {
                links +=
                    &format!("f{it}: port supply.output -> a{it}.feed; g{it}: port supply.output -> b{it}.feed;\n");
            }
            values += &(part(format!("a{it}"), rate(it)) + &part(format!("b{it}"), rate(it)));
        }
        let voters = Vec::from_iter((0..self.count).map(|it| format!("v{it}.Failed"))).join(", ");
        let library = match self.is_repaired {
            true => LIBRARY.replace("-- mend", "Failed -[Mend]-> Working;"),
            false => LIBRARY.replace("-- mend", "").replace("Mend: repair event;", ""),
        };
        format!(
            "{library} system implementation Top.impl subcomponents supply: device Supply; {members} connections {links}
             annex EMV2 {{** use types P; use behavior P::Service;
               composite error behavior states [1 ormore ({voters})]-> Failed; end composite;
               properties {values} **}}; end Top.impl; end P;"
        )
    }

    /// From the chance that the supply is down, and that a pair with some rate is.
    fn failed(self, supply: f64, pair: impl Fn(f64) -> f64) -> f64 {
        -(0..self.count).map(|it| pair(rate(it))).chain([supply]).map(|it| (-it).ln_1p()).sum::<f64>().exp_m1()
    }
}

fn by(rate: f64, time: f64) -> f64 {
    -(-rate * time).exp_m1()
}

fn two_in_turn(rate: f64, time: f64) -> f64 {
    by(rate, time) - rate * time * (-rate * time).exp()
}

#[track_caller]
fn assert_holds(bounds: &Value, want: f64) {
    let [low, high] = [0, 1].map(|it| bounds[it].as_f64().unwrap_or_else(|| panic!("{bounds} is no interval")));
    assert!(low <= want && want <= high, "{want:e} is outside {bounds}");
}

#[test]
fn logic_over_parts_that_share_a_supply_is_exact() {
    let want = FED.failed(by(SUPPLY, 100.0), |it| by(it, 100.0).powi(2));
    let latched = "transitions Working -[feed {Loss}]-> Failed; Working -[Fault]-> Failed; \n        propagations Failed -[]-> output {Loss}; all";
    let hidden = "transitions Working -[Fault]-> Failed; \n        propagations Failed -[]-> output {Loss}; all";
    for text in [FED.text(), changed(&FED.text(), hidden, latched)] {
        let results = solve(&text, "--time 100");
        assert_close(&results["at"][0]["unreliability"], want);
        assert_eq!(results["at"][0]["accuracy"]["unreliability"]["method"], "decision diagram");
        // The one finding is that the unused spare has no rate.
        assert_eq!(run_on(&text, "check model.aadl --format json").codes(), ["missing-occurrence"]);
    }
}

#[test]
fn repair_gives_exact_long_run_measures_and_bounds_on_the_first_failure() {
    let pairs = Pairs { is_repaired: true, ..FED };
    let (results, down) = (solve(&pairs.text(), ""), |rate: f64| rate / (rate + REPAIR));
    let unavailability = pairs.failed(down(SUPPLY), |it| down(it).powi(2));
    assert_close(&results["unavailability"], unavailability);
    // While the system works, a pair has one unit down with probability 2q / (1 + q).
    let hazard = SUPPLY + (0..pairs.count).map(rate).map(|it| it * 2.0 * down(it) / (1.0 + down(it))).sum::<f64>();
    assert_close(&results["mtbf"], 1.0 / (hazard * (1.0 - unavailability)));
    assert_close(&results["mttr"], unavailability / (hazard * (1.0 - unavailability)));
    let [low, high] = [0, 1].map(|it| results["bounds"]["mttf"][it].as_f64().unwrap());
    assert!(low < high && (low * hazard - 1.0).abs() < 0.01 && (high * hazard - 1.0).abs() < 0.01, "{low} {high}");
    assert_close(&results["components"]["a7"]["Failed"], down(rate(7)));
    assert_close(&results["component_measures"]["a7"]["mttr"], 1.0 / REPAIR);
    assert_close(&solve(&pairs.text(), "--component a7")["mttf"], 1.0 / rate(7));
}

#[test]
fn the_maintainability_is_bounded() {
    let pairs = Pairs { is_repaired: true, ..FED };
    let results = solve(&pairs.text(), "--time 5");
    let [low, high] = [0, 1].map(|it| results["at"][0]["bounds"]["maintainability"][it].as_f64().unwrap());
    // One repair ends an outage of the supply, and either of two ends that of a pair.
    assert!(low < high && high - low < 0.05 && low > by(REPAIR, 5.0) && high < by(2.0 * REPAIR, 5.0), "{low} {high}");
}

#[test]
fn cold_spares_are_modules() {
    let pairs = Pairs { is_cold: true, is_fed: false, ..FED };
    let results = solve(&pairs.text(), "--time 1000");
    assert_close(&results["at"][0]["unreliability"], pairs.failed(0.0, |it| two_in_turn(it, 1000.0)));
    assert_eq!(results["at"][0]["accuracy"]["unreliability"]["method"], "decision diagram");
}

#[test]
fn a_lifetime_with_a_closed_form_is_exact() {
    let weibull = "[Distribution => Weibull; ShapeParameter => 2.0; ScaleParameter => 500.0;]";
    let text = changed(&FED.text(), "[OccurrenceRate => 2.00000000e-6; Distribution => Poisson;]", weibull);
    let want = FED.failed(by(0.04, 1.0), |it| by(it, 100.0).powi(2));
    assert_close(&solve(&text, "--time 100")["at"][0]["unreliability"], want);
}

#[test]
fn a_system_that_is_coupled_throughout_gets_an_interval_that_holds_its_value() {
    let pairs = Pairs { count: 25, is_cold: true, ..FED };
    let (text, want) = (pairs.text(), pairs.failed(by(SUPPLY, 10.0), |it| two_in_turn(it, 10.0)));
    for limits in ["", "states = 30"] {
        let project = format!("[limits]\n{limits}");
        let folder = folder_with(&[("model.aadl", text.as_bytes()), ("faultnet.toml", project.as_bytes())]);
        let run = run_in(folder.path(), "solve . --time 10 --format json");
        assert!(run.codes().contains(&"bounded".into()), "{}", run.stdout);
        let at = &solved(run)["at"][0];
        assert_holds(&at["bounds"]["unreliability"], want);
        assert_eq!(at["unreliability"], at["bounds"]["unreliability"][1]);
        assert!(!limits.is_empty() || at["unreliability"].as_f64().unwrap() < want * 1.001);
        assert!(run_in(folder.path(), "solve . --time 10").stdout.contains("only bounded"));
    }
}

#[test]
fn a_sweep_of_a_large_system_is_exact_at_each_value() {
    let run = run_on(FED.text(), "sweep model.aadl --vary supply.Fault=1e-6..1e-3 --steps 2 --time 100 --format json");
    let swept = solved(run);
    let curve = swept["curves"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["measure"].as_str().unwrap().starts_with("unreliability"))
        .unwrap();
    for (point, supply) in [1e-6, 1e-3].into_iter().enumerate() {
        assert_close(&curve["values"][point], FED.failed(by(supply, 100.0), |it| by(it, 100.0).powi(2)));
    }
}

#[test]
fn a_race_is_found_in_a_large_system() {
    let rivals = "Working -[left {Loss}]-> Failed; Working -[left {Loss}]-> Confused;";
    let text = changed(
        &FED.text(),
        "Working -[left {Loss} and right {Loss}]-> Failed; Failed -[left {NoError} or right {NoError}]-> Working;",
        rivals,
    );
    let text = changed(
        &text,
        "Service states Working: initial state;",
        "Service states Working: initial state; Confused: state;",
    );
    assert!(run_on(text, "check model.aadl --format json").codes().contains(&"race".into()));
}
