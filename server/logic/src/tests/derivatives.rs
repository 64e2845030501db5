//! The values and derivatives of every parametric engine against central differences of the plain chain.

use std::sync::Arc;

use faultnet_dependability::{Distribution, Expression, Key, Model, Name, Number, Parameters, Slope, Tape};
use faultnet_gspn::transform;
use faultnet_markov::{Control, ParametricChain};

use super::{effort, generator, plain, seeds, times, top};
use crate::{Room, System};

const STEP: f64 = 1e-5;

/// Equal values become one symbol, so that there is something to lump.
fn symbolic(model: &Model, factor: impl Fn(&Key) -> f64) -> (Model, Model, Parameters) {
    let (mut with_symbols, mut with_numbers, mut parameters) = (model.clone(), model.clone(), Parameters::new());
    for (own, keeps_numbers) in [(&mut with_symbols, false), (&mut with_numbers, true)] {
        own.for_each_occurrence_mut(|_, _, occurrence| {
            let (Distribution::Fixed(value) | Distribution::Poisson(value)) = &mut occurrence.distribution else {
                return;
            };
            let number = value.value(&Parameters::new()).unwrap().to_f64();
            if number > 0.0 && number < 1.0 {
                let name = Name::new(format!("v{number}"), occurrence.span);
                let number = Number::from_f64(number * factor(&name.key)).unwrap();
                parameters.insert(name.key.clone(), number.clone());
                *value = if keeps_numbers { Expression::Number(number) } else { Expression::Symbol(Arc::new(name)) };
            }
        });
    }
    (with_symbols, with_numbers, parameters)
}

/// The unavailability in the long run and at a time, the unreliability, and the MTTF.
fn measures(model: &Model) -> Option<[Option<f64>; 4]> {
    let (answers, _) = plain(model)?;
    let all = [&answers.availability[1], &answers.at[0].availability[1], &answers.at[0].reliability[1], &answers.mttf];
    Some(all.map(|it| it.interval().map(|[value, _]| value)))
}

/// What one engine gives for one of those: its position, its value, and its derivative by each symbol.
type Found = (usize, Option<f64>, Vec<Slope>);

fn found(
    measure: usize,
    tape: &Tape,
    parameters: &Parameters,
    work: impl FnOnce(&[f64], &mut [Slope]) -> Option<f64>,
) -> Found {
    let (values, mut slopes) = (tape.values_at(parameters), vec![Slope::default(); tape.slots()]);
    (measure, work(&values, &mut slopes), tape.pull_back(&values, slopes))
}

fn by_diagram(model: &Model, parameters: &Parameters) -> Vec<Found> {
    let (control, mut tape, time) =
        (Control::unlimited(), Tape::new(parameters.keys().cloned()), Some(times().all_measures[0]));
    let room = Room { nodes: usize::MAX, deadline: effort().deadline };
    let diagram = System::new(model).parametric(&top(model), parameters, &mut tape, room, control).ok().unwrap();
    let of = |(measure, time): (usize, Option<f64>)| {
        found(measure, &tape, parameters, |values, slopes| match measure {
            3 => diagram.mean_time(values, 1e-11, Some(slopes), control).unwrap(),
            _ => {
                diagram.add_slopes(values, time, 1.0, slopes, control).unwrap();
                Some(diagram.probability(values, time, &mut diagram.laws(), control).unwrap()[1])
            }
        })
    };
    let has_quick_laws = diagram.states().all(|it| it <= 16);
    let count = if diagram.is_permanent() { 3 + usize::from(has_quick_laws) } else { 2 };
    [(0, None), (1, time), (2, time), (3, None)].into_iter().take(count).map(of).collect()
}

/// With the number of states.
fn by_chain(model: &Model, parameters: &Parameters, lumps: bool, stops: bool) -> (Vec<Found>, usize) {
    let (control, mut tape, time) =
        (Control::unlimited(), Tape::new(parameters.keys().cloned()), Some(times().all_measures[0]));
    let net = transform(model, parameters).unwrap();
    let (chain, space) =
        ParametricChain::explore(&net, parameters, &mut tape, (lumps.then_some(&net.failed), stops), control).unwrap();
    let is_failed = space.marked_any(&net.failed);
    let until = chain.until(&is_failed);
    let is_last: Vec<bool> = (1..=until.states()).map(|it| it == until.states()).collect();
    let probability = |(measure, chain, is_failed, time): (usize, &ParametricChain, &[bool], Option<f64>)| {
        found(measure, &tape, parameters, |values, slopes| {
            let (class_of, rewards): (Vec<usize>, Vec<f64>) =
                is_failed.iter().map(|&it| (usize::from(it), f64::from(it))).unzip();
            let mut law = [0.0; 2];
            chain.law(values, time, &class_of, &mut law, control).unwrap();
            chain.add_slopes(values, time, &rewards, slopes, control).unwrap();
            Some(law[1])
        })
    };
    let mean = found(3, &tape, parameters, |values, slopes| {
        until
            .mean_time(values, control)
            .unwrap()
            .inspect(|_| until.add_mean_time_slopes(values, slopes, control).unwrap())
    });
    let wanted = [(0, &chain, &is_failed[..], None), (1, &chain, &is_failed, time), (2, &until, &is_last, time)];
    (wanted.into_iter().skip(if stops { 2 } else { 0 }).map(probability).chain([mean]).collect(), chain.states())
}

#[test]
fn every_derivative_is_the_central_difference_of_the_plain_chain() {
    let (mut compared, mut lumped, mut wrong) = (0, 0, Vec::new());
    for seed in seeds().take(400) {
        let mut written = generator::model(seed);
        // Parts are interchangeable only if their rates are the same.
        written.for_each_occurrence_mut(|_, _, occurrence| {
            if let (Distribution::Poisson(rate), 0) = (&mut occurrence.distribution, seed % 2) {
                *rate = Expression::from(1) / Expression::from(4);
            }
        });
        let (model, _, parameters) = symbolic(&written, |_| 1.0);
        let Some(want) = measures(&written) else { continue };
        let moved = |key: &Key, factor: f64| measures(&symbolic(&written, |it| if it == key { factor } else { 1.0 }).1);
        let Some(sides) =
            parameters.keys().map(|key| moved(key, 1.0 - STEP).zip(moved(key, 1.0 + STEP))).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let [(whole, states), (merged, fewer), (stopped, _)] = [(false, false), (true, false), (true, true)]
            .map(|(lumps, stops)| by_chain(&model, &parameters, lumps, stops));
        lumped += usize::from(fewer < states);
        for (engine, all) in
            [("diagram", by_diagram(&model, &parameters)), ("chain", whole), ("lumped", merged), ("stopped", stopped)]
        {
            for (measure, got, slopes) in all {
                let Some((got, value)) = got.zip(want[measure]) else {
                    wrong
                        .extend((got != want[measure]).then(|| format!("seed {seed}, {engine}: {measure} is {got:?}")));
                    continue;
                };
                wrong.extend(
                    ((got - value).abs() > 1e-8 * value + 1e-13)
                        .then(|| format!("seed {seed}, {engine}: {measure} is {got}, not {value}")),
                );
                for ((slope, (low, high)), (key, number)) in slopes.iter().zip(&sides).zip(&parameters) {
                    let [below, above] =
                        [value - low[measure].unwrap(), high[measure].unwrap() - value].map(|it| it / STEP);
                    let (got, want) = (slope.value * number.to_f64(), (below + above) / 2.0);
                    // Where probabilities add up to just 1, a measure has a kink.
                    let is_smooth = (above - below).abs() < 1e-3 * value;
                    compared += usize::from(is_smooth && want.abs() > 1e-3 * value);
                    let is_wrong = is_smooth && (got - want).abs() > 1e-5 * value + 1e-12;
                    wrong.extend(
                        is_wrong.then(|| format!("seed {seed}, {engine}: {measure} by {key:?} is {got}, not {want}")),
                    );
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{} of {compared}: {:#?}", wrong.len(), &wrong[..wrong.len().min(12)]);
    assert!(compared > 1000 && lumped > 0, "{compared} compared, {lumped} lumped");
}
