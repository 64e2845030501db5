//! Logic over modules against the plain chain, on random models.

mod derivatives;
mod generator;
mod safety;

use std::time::{Duration, Instant};

use faultnet_dependability::{Atom, Condition, Model, Parameters};
use faultnet_gspn::transform;
use faultnet_markov::{
    Answer, Answers, Control, Effort, Failure, Limits, Reductions, Request, Subject, Times, Values, solve, validate,
};

use crate::{Refusal, System};

fn effort() -> Effort<'static> {
    Effort { tolerance: 1e-12, deadline: Instant::now() + Duration::from_secs(600), narrowed: &|_, _| {} }
}

fn times() -> Times {
    Times { all_measures: vec![0.7], reliability: vec![3.0] }
}

/// The last machine is the root, and its second state is failed.
fn top(model: &Model) -> Condition<Atom> {
    Atom::state(model.machines.len() - 1, 1)
}

/// The measures, and the long run of each place; nothing if the model has a race or an endless instant.
fn plain(model: &Model) -> Option<(Answers, Vec<Vec<f64>>)> {
    let net = transform(model, &Parameters::new()).unwrap();
    let subject = Subject { failed: net.failed.clone(), catastrophic: Vec::new() };
    let request =
        Request { subject: Some(subject), times: times(), reductions: Reductions::Never, ..Request::default() };
    let solution = match solve(&net, &Values::new(&net, &Parameters::new()).unwrap(), &request, Control::unlimited()) {
        Err(Failure::Endless(_)) => return None,
        solution => Some(solution.unwrap()).filter(|it| it.races.is_empty())?,
    };
    let point = &solution.points[0];
    let laws = net.machines.iter().map(|it| point.places[it.places.clone()].to_vec()).collect();
    Some((Answers::of_chain(point.subject.as_ref().unwrap(), &times()), laws))
}

fn each(answers: &Answers) -> Vec<(&'static str, &Answer)> {
    let at = &answers.at[0];
    let mut all = vec![
        ("mttf", &answers.mttf),
        ("mttr", &answers.mttr),
        ("mtbf", &answers.mtbf),
        ("curve", &answers.curve[0]),
        ("maintainability", &at.maintainability),
    ];
    for (name, pair) in
        [("long run", &answers.availability), ("at a time", &at.availability), ("reliability", &at.reliability)]
    {
        all.extend(pair.iter().map(|it| (name, it)));
    }
    all
}

fn holds([low, high]: [f64; 2], value: f64) -> bool {
    low - 1e-13 <= value * (1.0 + 1e-8) && value * (1.0 - 1e-8) <= high + 1e-13
}

/// The last ones have what is rare: a step that joins a signal with the state that ends it, a signal that one reader keeps
/// up for another, and a level that nothing hears.
fn seeds() -> impl Iterator<Item = u64> {
    (0..std::env::var("FAULTNET_SEEDS").map_or(600, |it| it.parse().unwrap())).chain([636, 712, 757, 847])
}

#[test]
fn every_measure_is_that_of_the_plain_chain_or_an_interval_that_holds_it() {
    let (mut compared, mut split, mut latched, mut wrong) = (0, 0, 0, Vec::new());
    for seed in seeds() {
        let model = generator::model(seed);
        let Some((want, laws)) = plain(&model) else { continue };
        let (mut system, parameters) = (System::new(&model), Parameters::new());
        let formula = system.condition_at_rest(&top(&model));
        latched += usize::from(!system.reduce(&[formula]).unlatched.is_empty());
        let Ok(parts) = system.decompose(&top(&model), &parameters, Control::unlimited()) else {
            wrong.push(format!("seed {seed}: refused"));
            continue;
        };
        (compared, split) = (compared + 1, split + usize::from(parts.parts() > 1));
        let solution = parts.compile(&times(), effort(), Control::unlimited()).unwrap();
        for states in [usize::MAX, 1 + seed as usize % 6] {
            let control = Control { limits: Limits { states, memory: usize::MAX }, ..Control::unlimited() };
            let got = solution.answers(&times(), true, effort(), control).unwrap();
            for ((name, got), (_, want)) in each(&got).into_iter().zip(each(&want)) {
                let is_right = match (got, want.interval()) {
                    (Answer::Missing(_), _) => {
                        states != usize::MAX || ["mttr", "mtbf", "maintainability"].contains(&name)
                    }
                    (_, Some([want, _])) => got.interval().is_some_and(|it| holds(it, want)),
                    (_, None) => *got == Answer::Undefined,
                };
                wrong.extend((!is_right).then(|| format!("seed {seed}, {name}: {got:?}, wanted {want:?}")));
            }
        }
        let by_ways = system.bound_by_ways(
            &top(&model),
            &times().all_measures,
            &parameters,
            effort().deadline,
            Control::unlimited(),
        );
        let mut pairs = by_ways.unwrap().into_iter().zip([&want.availability[1], &want.at[0].availability[1]]);
        wrong.extend(
            (!pairs.all(|(got, want)| holds(got, want.interval().unwrap()[0]))).then(|| format!("seed {seed}: ways")),
        );
        let machines = Vec::from_iter(0..model.machines.len());
        let got = system.long_runs(&machines, None, &parameters, Control::unlimited()).ok().unwrap().machines;
        let agrees = |(got, want): (&Option<Vec<_>>, &Vec<f64>)| {
            got.as_ref()
                .unwrap()
                .iter()
                .zip(want)
                .all(|(got, want): (&faultnet_markov::Estimate, _)| holds([got.value; 2], *want))
        };
        wrong.extend((!got.iter().zip(&laws).all(agrees)).then(|| format!("seed {seed}: the long run of a machine")));
    }
    assert!(wrong.is_empty(), "{} of {compared}: {:#?}", wrong.len(), &wrong[..wrong.len().min(12)]);
    assert!(
        split > compared / 4 && latched > compared / 40,
        "{compared} compared, {split} split, {latched} with latches"
    );
}

#[test]
fn local_checks_find_what_the_whole_state_space_shows() {
    let (mut flawed, mut wrong) = (0, Vec::new());
    for seed in seeds() {
        let (model, parameters) = (generator::model(seed), Parameters::new());
        let net = transform(&model, &parameters).unwrap();
        let whole = validate(&net, &Values::new(&net, &parameters).unwrap(), Control::unlimited());
        let found = System::new(&model).inspect(&model, &parameters, Control::unlimited());
        let is_flawed = whole.failure.is_some() || !whole.races.is_empty();
        flawed += usize::from(is_flawed);
        let fires = |span| {
            net.transitions
                .iter()
                .enumerate()
                .any(|(index, it)| it.span == span && !it.rule.is_bookkeeping() && !whole.dead.contains(&index))
        };
        for (is_right, what) in [
            (is_flawed != found.defects.is_empty(), "a race or a loop"),
            (is_flawed || !found.dead.iter().copied().any(fires), "a dead line"),
            (is_flawed || found.absorbing.is_none() || whole.absorbing.is_some(), "an absorbing state"),
            (found.unchecked.is_empty(), "completeness"),
        ] {
            wrong.extend((!is_right).then(|| format!("seed {seed}: {what} (flawed: {is_flawed})")));
        }
    }
    assert!(
        wrong.is_empty() && flawed > 10,
        "{} with {flawed} flawed: {:#?}",
        wrong.len(),
        &wrong[..wrong.len().min(12)]
    );
}

#[test]
fn a_module_past_the_limit_is_refused() {
    let control = Control { limits: Limits { states: 1, memory: usize::MAX }, ..Control::unlimited() };
    let is_refused = |seed| {
        let model = generator::model(seed);
        matches!(System::new(&model).decompose(&top(&model), &Parameters::new(), control), Err(Refusal::TooCoupled))
    };
    assert!((0..20).any(is_refused));
}
