//! Bounds against the whole chain, on random coupled nets.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use faultnet_dependability::{Anchor, File, Span};
use faultnet_gspn::{
    Condition, Distribution, Expression, MachineKind, MachinePlaces, Net, Number, Place, PlaceRole, Rule, Timing,
    Transition,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{
    Answer, Answers, BoundedSolution, Control, Effort, Failure, Limits, Missing, Reductions, Request, Subject, Times,
    Values, bound, solve,
};

fn span() -> Span {
    Span { file: File(0), anchor: Anchor(0), range: Default::default() }
}

fn number(value: f64) -> Expression {
    Expression::Number(Number::from_f64(value).unwrap())
}

fn timed(rate: f64) -> Timing {
    Timing::Timed(Distribution::Poisson(number(rate)))
}

fn immediate(priority: u32, step: usize, weight: f64) -> Timing {
    Timing::Immediate { priority, step, weight: number(weight) }
}

/// Machines of four places each, which start in their first.
fn machines(count: usize) -> Net {
    let place = |index: usize| Place {
        name: index.to_string(),
        label: String::new(),
        role: PlaceRole::State { machine: index / 4 },
        subnet: 0,
        owner: 0,
        is_marked: index.is_multiple_of(4),
        span: span(),
    };
    let machine = |index: usize| MachinePlaces {
        path: index.to_string(),
        kind: MachineKind::ErrorModel,
        places: 4 * index..4 * index + 4,
        is_memoryless: false,
    };
    Net {
        name: String::new(),
        subnets: Vec::new(),
        places: (0..4 * count).map(place).collect(),
        transitions: Vec::new(),
        machines: (0..count).map(machine).collect(),
        root: None,
        failed: Vec::new(),
        root_as_function: None,
    }
}

fn add(net: &mut Net, [from, to]: [usize; 2], timing: Timing, guard: Condition<usize>) {
    net.transitions.push(Transition {
        name: String::new(),
        label: String::new(),
        description: String::new(),
        rule: Rule::Event,
        subnet: 0,
        span: span(),
        timing,
        inputs: vec![from],
        outputs: vec![to],
        guard,
        takes: Vec::new(),
        resets: Vec::new(),
        yields_to: Vec::new(),
    });
}

/// A part is drawing, working, worn or down. The root is computed: it is working, failed or catastrophic.
fn random_system(random: &mut ChaCha8Rng, has_repair: bool) -> (Net, Subject) {
    let parts = random.random_range(2..=4);
    let mut net = machines(parts + 1);
    for part in 0..parts {
        let [drawing, working, worn, down] = [0, 1, 2, 3].map(|it| 4 * part + it);
        let other_is_down = Condition::Atom(4 * ((part + 1) % parts) + 3);
        let coverage = [1.0, 1.0, 0.75][random.random_range(0..3)];
        add(&mut net, [drawing, working], immediate(part as u32, part, coverage), Condition::TRUE);
        add(&mut net, [drawing, down], immediate(part as u32, part, 1.0 - coverage), Condition::TRUE);
        let steps = [[working, worn], [worn, down], [working, down], [worn, drawing], [down, working]];
        for (index, step) in steps.into_iter().take(if has_repair { 5 } else { 3 }).enumerate() {
            let rate = 10f64.powf(random.random_range(if index < 3 { -4.0..-1.0 } else { -1.0..0.5 }));
            let guards = [Condition::TRUE, Condition::TRUE, other_is_down.clone(), !other_is_down.clone()];
            add(&mut net, step, timed(rate), guards[random.random_range(0..4)].clone());
        }
    }
    let down = |count: usize| Condition::AtLeast(count, (0..parts).map(|it| Condition::Atom(4 * it + 3)).collect());
    let needed = random.random_range(1..parts);
    let wins = vec![!down(needed), down(needed).and(!down(parts)), down(parts), Condition::FALSE];
    (net.root, net.root_as_function) = (Some(parts), Some(wins));
    (net, Subject { failed: vec![4 * parts + 1, 4 * parts + 2], catastrophic: vec![4 * parts + 2] })
}

fn effort() -> Effort<'static> {
    Effort { tolerance: 1e-3, deadline: Instant::now() + Duration::from_secs(3600), narrowed: &|_, _| {} }
}

fn bounded(
    net: &Net,
    subject: &Subject,
    is_lasting: bool,
    times: &Times,
    states: usize,
) -> Result<BoundedSolution, Failure> {
    let control = Control { limits: Limits { states, memory: usize::MAX }, ..Control::unlimited() };
    bound(net, &Values::new(net, &Default::default())?, subject, is_lasting, times, effort(), control)
}

fn listed(answers: &Answers) -> Vec<&Answer> {
    let at = answers.at.iter().flat_map(|it| {
        [&it.availability, &it.reliability, &it.safety].into_iter().flatten().chain([&it.maintainability])
    });
    let means = [&answers.mttf, &answers.mttr, &answers.mtbf];
    answers.availability.iter().chain(means).chain(at).chain(&answers.curve).collect()
}

fn agrees(answer: &Answer, truth: &Answer) -> bool {
    match (answer, truth.interval()) {
        (Answer::Missing(Missing::NeedsWholeChain { at_least }), value) => {
            at_least.zip(value).is_none_or(|(least, [value, _])| least <= value * (1.0 + 1e-9))
        }
        (_, Some([value, _])) => answer
            .interval()
            .is_some_and(|[low, high]| low * (1.0 - 1e-8) <= value + 1e-200 && value <= high * (1.0 + 1e-8) + 1e-200),
        (_, None) => answer == truth,
    }
}

#[test]
fn intervals_cut_short_anywhere_hold_the_values_of_the_whole_chain() {
    let times = Times { all_measures: vec![0.0, 0.5, 30.0], reliability: vec![5.0, 20_000.0] };
    let mut narrow = 0;
    for seed in 0..40 {
        let has_repair = seed % 2 == 0;
        let (net, subject) = random_system(&mut ChaCha8Rng::seed_from_u64(seed), has_repair);
        let request = Request {
            subject: Some(subject.clone()),
            times: times.clone(),
            reductions: Reductions::Never,
            ..Request::default()
        };
        let whole =
            solve(&net, &Values::new(&net, &Default::default()).unwrap(), &request, Control::unlimited()).unwrap();
        let truth = Answers::of_chain(whole.points[0].subject.as_ref().unwrap(), &times);
        for states in [1, 2, 3, 5, 9, 20, 45, usize::MAX] {
            let solution = bounded(&net, &subject, !has_repair, &times, states).unwrap();
            assert!(solution.states <= states);
            for (index, (answer, truth)) in listed(&solution.answers).into_iter().zip(listed(&truth)).enumerate() {
                assert!(
                    agrees(answer, truth),
                    "seed {seed}, {states} states, figure {index}: {answer:?} for {truth:?}"
                );
                assert!(states < whole.states || matches!(answer, Answer::Exact(_) | Answer::Undefined), "seed {seed}");
                narrow +=
                    usize::from(matches!(*answer, Answer::Bounded { low, high, .. } if low > 0.9 * high && high < 0.5));
            }
        }
    }
    assert!(narrow > 100, "{narrow}");
}

#[test]
fn sixty_parts_of_which_two_must_fail_are_bounded_from_few_states() {
    let (mut net, rate, time) = (machines(61), 1e-5, 10.0);
    for part in 0..60 {
        add(&mut net, [4 * part, 4 * part + 1], timed(rate), Condition::TRUE);
    }
    let pairs = (0..30).map(|it| Condition::Atom(8 * it + 1).and(Condition::Atom(8 * it + 5)));
    add(&mut net, [240, 241], immediate(0, 0, 1.0), Condition::any(pairs));
    let subject = Subject { failed: vec![241], catastrophic: Vec::new() };
    let solution =
        bounded(&net, &subject, true, &Times { all_measures: vec![time], reliability: Vec::new() }, 50_000).unwrap();
    let exact = -(30.0 * (-(-rate * time).exp_m1().powi(2)).ln_1p()).exp_m1();
    let [low, high] = solution.answers.at[0].reliability[1].interval().unwrap();
    assert!(low <= exact && exact <= high && high - low <= 1e-3 * high, "{low} {exact} {high}");
    assert!(solution.states < 10_000, "{}", solution.states);
}

#[test]
fn a_race_and_an_endless_instant_come_with_the_way_there() {
    let mut net = machines(2);
    add(&mut net, [0, 1], timed(1.0), Condition::TRUE);
    add(&mut net, [1, 2], timed(1.0), Condition::TRUE);
    add(&mut net, [4, 5], immediate(0, 0, 1.0), Condition::Atom(2));
    add(&mut net, [4, 6], immediate(0, 1, 1.0), Condition::Atom(2));
    let (subject, times) = (Subject { failed: vec![7], catastrophic: Vec::new() }, Times::default());
    let plain = |net: &Net| crate::validate(net, &Values::new(net, &Default::default()).unwrap(), Control::unlimited());
    let races = bounded(&net, &subject, false, &times, 100).unwrap().races;
    assert_eq!((races.len(), &races), (1, &plain(&net).races));
    add(&mut net, [5, 6], immediate(0, 2, 1.0), Condition::TRUE);
    add(&mut net, [6, 5], immediate(0, 3, 1.0), Condition::TRUE);
    let failure = bounded(&net, &subject, false, &times, 100).err();
    assert!(matches!(failure, Some(Failure::Endless(_))));
    assert_eq!(failure, plain(&net).failure);
}

#[test]
fn running_out_of_time_or_memory_is_no_error_and_cancelling_is() {
    let (net, subject) = random_system(&mut ChaCha8Rng::seed_from_u64(0), true);
    let values = Values::new(&net, &Default::default()).unwrap();
    let times = Times { all_measures: vec![10.0], reliability: Vec::new() };
    let unreliability = |effort: Effort, control: Control| {
        bound(&net, &values, &subject, false, &times, effort, control)
            .map(|it| it.answers.at[0].reliability[1].interval())
    };
    let free = Control::unlimited();
    assert_eq!(unreliability(Effort { deadline: Instant::now(), ..effort() }, free), Ok(Some([0.0, 1.0])));
    assert!(unreliability(effort(), Control { limits: Limits { states: 100, memory: 1 }, ..free }).is_ok());
    assert_eq!(unreliability(effort(), Control { cancelled: &AtomicBool::new(true), ..free }), Err(Failure::Cancelled));
}
