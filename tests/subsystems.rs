//! Putting components into a subsystem changes no number.

mod models;

use faultnet_ide::Question;
use faultnet_markov::{Control, Failure, StateSpace, Values};
use models::Formula::{All, Any, Down, Up};
use models::{Annex, Formula, Part, Unit, text};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{assert_close, evaluation, solve};

const ANNEXES: [Annex; 2] = [Annex::First, Annex::Second];

/// The results, and whether there is a race. Nothing if some instant never ends.
fn results(text: &str) -> Option<(Value, bool)> {
    let evaluation = evaluation(text).unwrap_or_else(|errors| panic!("{errors:#?}\n{text}"));
    let net = evaluation.net().unwrap();
    let space = match StateSpace::new(&net, &Values::new(&net, &Default::default()).unwrap(), Control::unlimited()) {
        Err(Failure::Endless(_)) => return None,
        space => space.unwrap(),
    };
    let solved = evaluation.solve(&Question::default(), Control::unlimited()).unwrap();
    Some((json!(solved.results), !space.races().is_empty()))
}

/// Compares the two texts that `pair` makes for each seed, where the first has no race and no endless instant.
fn assert_same(measures: &[&str], pair: impl Fn(&mut ChaCha8Rng, Annex) -> [String; 2]) {
    let seeds = std::env::var("FAULTNET_SEEDS").map_or(40, |it| it.parse().unwrap());
    let mut compared = 0;
    for (seed, annex) in (0..seeds).flat_map(|seed| ANNEXES.map(|annex| (seed, annex))) {
        let [flat, wrapped] = pair(&mut ChaCha8Rng::seed_from_u64(seed), annex);
        let Some((want, false)) = results(&flat) else { continue };
        let (got, has_race) = results(&wrapped).unwrap_or_else(|| panic!("seed {seed} is endless:\n{wrapped}"));
        assert!(!has_race, "seed {seed} has a new race:\n{wrapped}");
        for &measure in measures {
            let is_same = match (got[measure].as_f64(), want[measure].as_f64()) {
                (Some(got), Some(want)) => (got - want).abs() <= 1e-9 * want,
                (got, want) => got == want,
            };
            assert!(is_same, "seed {seed}: {measure} is {}, not {}:\n{wrapped}", got[measure], want[measure]);
        }
        compared += 1;
    }
    assert!(compared > seeds, "only {compared} pairs were compared");
}

fn names(parts: &[Part]) -> Vec<String> {
    parts.iter().map(|it| it.name().to_owned()).collect()
}

fn formula(random: &mut ChaCha8Rng, names: &[String]) -> Formula {
    let count = random.random_range(1..=3);
    let chosen: Vec<String> = names.sample(random, count).cloned().collect();
    let literals = chosen.into_iter().map(|it| if random.random_bool(0.3) { Up(it) } else { Down(it) }).collect();
    if random.random_bool(0.6) { All(literals) } else { Any(literals) }
}

/// Units that hear nothing.
fn sources(random: &mut ChaCha8Rng, prefix: &str, count: usize) -> Vec<Part> {
    let mut rate = || Some(f64::from(random.random_range(1..40)) / 8.0);
    let mut unit = || Unit { failure_rate: rate(), repair_rate: rate(), ..Unit::default() };
    (0..count).map(|it| Part::Unit(format!("{prefix}{it}"), unit())).collect()
}

/// A unit that fails on a condition, and recovers when that is over or on a narrower one.
fn follower(random: &mut ChaCha8Rng, name: String, heard: &[String]) -> Part {
    let fails_on = formula(random, heard);
    let narrower = random.random_bool(0.4).then(|| formula(random, heard));
    let recovers_on = Some(All([fails_on.negated()].into_iter().chain(narrower).collect()));
    Part::Unit(name, Unit { fails_on: Some(fails_on), recovers_on, ..Unit::default() })
}

fn add_followers(random: &mut ChaCha8Rng, parts: &mut Vec<Part>, count: usize, outside: &[Part]) {
    for number in 0..count {
        let heard = [names(parts), names(outside)].concat();
        parts.push(follower(random, format!("f{number}"), &heard));
    }
}

fn client(fails_on: Formula, repair_rate: Option<f64>) -> Part {
    Part::Unit("client".into(), Unit { fails_on: Some(fails_on), repair_rate, ..Unit::default() })
}

fn down(name: &str) -> Formula {
    Down(name.into())
}

/// A subsystem `pack` that is failed on a condition, itself `depth` subsystems deep, each of which stands for it.
fn packed(parts: Vec<Part>, failed: Formula, depth: usize) -> Part {
    if depth == 0 {
        return Part::Subsystem("pack".into(), parts, Some(failed));
    }
    let name = format!("inner{depth}");
    packed(vec![Part::Subsystem(name.clone(), parts, Some(failed))], Down(name), depth - 1)
}

#[test]
fn wrapping_any_group_changes_no_number() {
    assert_same(&["unavailability", "mttf"], |random, annex| {
        let mut parts = sources(random, "s", 2);
        add_followers(random, &mut parts, 3, &[]);
        let size = random.random_range(1..parts.len());
        let chosen: Vec<String> = names(&parts).sample(random, size).cloned().collect();
        let (group, mut rest): (Vec<Part>, Vec<Part>) =
            parts.iter().cloned().partition(|it| chosen.contains(&it.name().into()));
        let (inside, outside, depth) =
            (formula(random, &chosen), formula(random, &names(&rest)), random.random_range(0..3));
        if random.random() {
            rest.push(Part::Subsystem("pack".into(), group, None));
            return [text(annex, parts, outside.clone()), text(annex, rest, outside)];
        }
        rest.push(packed(group, inside.clone(), depth));
        [text(annex, parts, Any(vec![inside, outside.clone()])), text(annex, rest, Any(vec![down("pack"), outside]))]
    });
}

#[test]
fn a_subsystem_is_heard_to_fail_when_it_would_fail_as_the_root() {
    assert_same(&["mttf"], |random, annex| {
        let (mut rest, mut group) = (sources(random, "t", 1), sources(random, "s", 2));
        add_followers(random, &mut group, 3, &rest);
        let failed = formula(random, &names(&group));
        let flat = text(annex, [&rest[..], &group].concat(), failed.clone());
        rest.extend([packed(group, failed, random.random_range(0..3)), client(down("pack"), None)]);
        [flat, text(annex, rest, down("client"))]
    });
}

#[test]
fn hearing_a_subsystem_is_hearing_the_units_that_it_stands_for() {
    assert_same(&["unavailability", "mttf"], |random, annex| {
        let (mut rest, mut group) = (sources(random, "t", 1), sources(random, "s", 2));
        let (heard, failed) = ([names(&rest), names(&group)].concat(), formula(random, &names(&group)));
        add_followers(random, &mut group, 2, &rest);
        let on_pack = if random.random() { down("pack") } else { Up("pack".into()) };
        let wrapped = All(vec![on_pack, formula(random, &heard)]);
        let spelt_out =
            |name: &str, is_down| (name == "pack").then(|| if is_down { failed.clone() } else { failed.negated() });
        let flat = [&rest[..], &group, &[client(wrapped.replaced(&spelt_out), Some(0.5))]].concat();
        rest.extend([packed(group, failed, random.random_range(0..3)), client(wrapped, Some(0.5))]);
        [text(annex, flat, down("client")), text(annex, rest, down("client"))]
    });
}

/// Two links and a switch, which is `Failed` while it is on the second. The switch hears the links by other names.
fn pair(name: &str, failure_rate: f64, heard: impl Fn(&str) -> String) -> Part {
    let [east, west, switch] = ["east", "west", "switch"].map(|it| format!("{name}_{it}"));
    let link = Unit { failure_rate: Some(failure_rate), repair_rate: Some(0.1), ..Unit::default() };
    let leaves = |from: &str, to: &str| Some(All(vec![Down(heard(from)), Up(heard(to))]));
    let switching = Unit { fails_on: leaves(&east, &west), recovers_on: leaves(&west, &east), ..Unit::default() };
    let failed = Any(vec![All(vec![down(&east), Up(switch.clone())]), All(vec![down(&west), down(&switch)])]);
    let parts = vec![Part::Unit(east, link.clone()), Part::Unit(west, link), Part::Unit(switch, switching)];
    Part::Subsystem(name.into(), parts, Some(failed))
}

#[test]
fn a_failover_is_no_failure_at_any_depth() {
    for (annex, depth) in ANNEXES.into_iter().flat_map(|annex| [(annex, 0), (annex, 3)]) {
        let parts = vec![packed(vec![pair("p", 1e-3, str::to_owned)], down("p"), depth), client(down("pack"), None)];
        let (got, has_race) = results(&text(annex, parts, down("client"))).unwrap();
        assert_close(&got["mttf"], 51_500.0);
        assert!(!has_race);
    }
}

#[test]
fn a_failover_may_wait_for_the_state_of_another_subsystem() {
    for annex in ANNEXES {
        let watcher = |link: &str| {
            let unit = Unit { fails_on: Some(down(link)), recovers_on: Some(Up(link.into())), ..Unit::default() };
            let name = format!("eye_{link}");
            Part::Subsystem(format!("watch_{link}"), vec![Part::Unit(name.clone(), unit)], Some(Down(name)))
        };
        let Part::Subsystem(name, mut inside, failed) = pair("p", 1e-3, |it| format!("watch_{it}")) else { panic!() };
        inside.extend(["p_east", "p_west"].map(watcher));
        let parts = vec![Part::Subsystem(name, inside, failed), client(down("p"), None)];
        assert_close(&results(&text(annex, parts, down("client"))).unwrap().0["mttf"], 51_500.0);
    }
}

#[test]
fn many_subsystems_that_are_heard_are_solved_apart() {
    let link = 1e-3 / 0.101f64;
    for annex in ANNEXES {
        let names: Vec<String> = (0..10).map(|it| format!("p{it}")).collect();
        let mut parts = Vec::new();
        for name in &names {
            let follows = Unit { fails_on: Some(down(name)), recovers_on: Some(Up(name.clone())), ..Unit::default() };
            parts.extend([pair(name, 1e-3, str::to_owned), Part::Unit(format!("{name}_user"), follows)]);
        }
        let any_user = Any(names.iter().map(|it| Down(format!("{it}_user"))).collect());
        let got = solve(&text(annex, parts, any_user), "--root Top.impl");
        assert_close(&got["unavailability"], 1.0 - (1.0 - link * link).powi(10));
        assert_eq!(got["independent_parts"], 10);
    }
}

#[test]
fn failovers_with_a_common_cause_are_not_interleaved() {
    for annex in ANNEXES {
        let supply = Unit { failure_rate: Some(0.25), ..Unit::default() };
        let mut parts = vec![Part::Unit("supply".into(), supply)];
        let hit_by =
            |name: String, cause: &str| Part::Unit(name, Unit { fails_on: Some(down(cause)), ..Unit::default() });
        for number in 0..40 {
            let [main, switch, pack, user] = ["main", "switch", "pack", "user"].map(|it| format!("{it}{number}"));
            let failed = All(vec![down(&main), Up(switch.clone())]);
            let inside = vec![hit_by(main.clone(), "supply"), hit_by(switch, &main)];
            parts.extend([hit_by(user, &pack), Part::Subsystem(pack, inside, Some(failed))]);
        }
        let any_user = Any((0..40).map(|it| Down(format!("user{it}"))).collect());
        let got = solve(&text(annex, parts, any_user), "--root Top.impl --no-reductions");
        assert_close(&got["unavailability"], 0.0);
        assert_eq!(got["tangible_states"], 2);
    }
}
