//! Cut sets, their orders, importance, effects and trees against brute force on the plain net, on random models.

use std::collections::BTreeSet;

use faultnet_dependability::{BasicEvent, CausalModel, EventOutcome, Expression, Model, Origin, Parameters, Supposed};
use faultnet_gspn::{Net, transform};
use faultnet_markov::{Control, ExplicitChain, Limits, Marking, StateSpace, Values, Walker};

use super::{effort, generator, seeds, top};
use crate::{Bearings, MinimalSets, NodeKind, Possibilities, System, TreeNode, TreeTop};

const MOST_EVENTS: usize = 8;
const TIME: f64 = 0.7;

type Sets = BTreeSet<Vec<usize>>;

/// A timed move back to the first state is a repair, and a draw has an event as its second outcome.
fn causal(seed: u64) -> CausalModel {
    let (mut model, (mut events, mut repairs, hazards, points, sightings)) =
        (generator::model(seed), <(faultnet_dependability::BasicEvents, rustc_hash::FxHashSet<_>, _, _, _)>::default());
    for (index, machine) in model.machines.iter_mut().enumerate() {
        for (position, step) in machine.moves.iter().enumerate() {
            if step.to == 0 {
                repairs.insert((index, position));
            } else if step.occurrence.probability().is_none() || step.to == 1 {
                let event = BasicEvent {
                    component: machine.path.clone(),
                    origin: Origin::Own,
                    occurrence: Some(step.occurrence.clone()),
                    span: step.span,
                };
                events.insert(step.name.text.clone(), event);
            }
        }
    }
    CausalModel { model, events, repairs, hazards, points, sightings }
}

/// The same, with its draws in the form that EMV2 gives them.
fn with_outcomes(mut causal: CausalModel) -> CausalModel {
    for machine in &mut causal.model.machines {
        let Some(drawn) = machine.moves.iter().find(|it| it.occurrence.probability().is_some() && it.to == 1).cloned()
        else {
            continue;
        };
        for step in &mut machine.moves {
            let (owner, share) = ([machine.path.clone(), "".into()], (step.to == 1).then(|| Expression::from(1)));
            step.portion = Some(Box::new(EventOutcome {
                owner,
                event: drawn.name.clone(),
                whole: drawn.occurrence.clone(),
                share,
            }));
        }
    }
    causal
}

fn supposing(causal: &CausalModel, has_repair: bool, supposed: &dyn Fn(usize) -> Supposed) -> Model {
    let mut model = causal.model.clone();
    model.machines.iter_mut().for_each(|it| it.moves.retain(|step| has_repair || step.to != 0));
    model.suppose(&causal.events, supposed);
    model
}

fn only(events: &[usize]) -> impl Fn(usize) -> Supposed {
    |it| if events.contains(&it) { Supposed::AsWritten } else { Supposed::Never }
}

fn net(model: &Model) -> (Net, Values) {
    let net = transform(model, &Parameters::new()).unwrap();
    let values = Values::new(&net, &Parameters::new()).unwrap();
    (net, values)
}

/// The whole chain and its failed states; nothing if it has a race or an endless instant.
fn space(model: &Model) -> Option<(StateSpace, Vec<usize>)> {
    let (net, values) = net(model);
    let space = StateSpace::new(&net, &values, Control::unlimited()).ok().filter(|it| it.races().is_empty())?;
    let is_failed = (0..space.len()).map(|it| usize::from(space.is_marked(it, net.failed[0]))).collect();
    Some((space, is_failed))
}

fn probability(model: &Model) -> Option<f64> {
    let ((space, is_failed), mut law) = (space(model)?, [0.0; 2]);
    ExplicitChain::of_space(&space, Control::unlimited())
        .ok()?
        .classes_at(TIME, &is_failed, &mut law, Control::unlimited())
        .ok()?;
    Some(law[1])
}

fn least(count: usize, mut is_cut_set: impl FnMut(&[usize]) -> bool) -> Sets {
    let mut found = Sets::new();
    for mask in 0..1usize << count {
        let set: Vec<usize> = (0..count).filter(|it| mask >> it & 1 == 1).collect();
        if !found.iter().any(|known| known.iter().all(|it| set.contains(it))) && is_cut_set(&set) {
            found.insert(set);
        }
    }
    found
}

/// The small models with no race, each with the least sets of events that let its chain reach a failed state.
fn models() -> impl Iterator<Item = (u64, CausalModel, Sets)> {
    seeds().step_by(3).filter_map(|seed| {
        let causal = Some(causal(seed)).filter(|it| it.events.len() <= MOST_EVENTS)?;
        space(&causal.model)?;
        let sets =
            least(causal.events.len(), |set| space(&supposing(&causal, false, &only(set))).unwrap().1.contains(&1));
        Some((seed, causal, sets))
    })
}

fn listed(sets: &MinimalSets) -> Sets {
    sets.cheapest(usize::MAX, |_| 1).into_iter().collect()
}

/// Whether the events, each once and in this order, can lead to a failed state.
fn succeeds(causal: &CausalModel, order: &[usize]) -> bool {
    let (net, values) = net(&supposing(causal, false, &only(order)));
    Walker::with(&net, &values, Control::unlimited(), |mut walker| {
        let mut pending: Vec<(Marking, usize)> =
            walker.start(&[]).unwrap().into_iter().map(|it| (it.marking, 0)).collect();
        let mut seen = BTreeSet::new();
        while let Some((marking, done)) = pending.pop() {
            if marking.has(net.failed[0]) {
                return true;
            }
            for timed in walker.enabled(&marking).into_iter().filter(|_| !seen.contains(&(marking.clone(), done))) {
                let event = causal.events.get_index_of(net.transitions[timed].label.as_str());
                if event.is_none() || event == order.get(done).copied() {
                    pending.extend(
                        walker
                            .fire(&marking, &[timed])
                            .unwrap()
                            .into_iter()
                            .map(|it| (it.marking, done + usize::from(event.is_some()))),
                    );
                }
            }
            seen.insert((marking, done));
        }
        false
    })
}

fn permutations(set: &[usize]) -> Vec<Vec<usize>> {
    let from = |&first: &usize| {
        let rest: Vec<usize> = set.iter().copied().filter(|&it| it != first).collect();
        permutations(&rest).into_iter().map(move |it| [vec![first], it].concat())
    };
    if set.is_empty() { vec![Vec::new()] } else { set.iter().flat_map(from).collect() }
}

#[test]
fn cut_sets_their_orders_and_single_points_are_those_of_a_brute_force_search() {
    let (parameters, deadline, mut counts) = (Parameters::new(), effort().deadline, [0; 3]);
    for (seed, causal, want) in models() {
        let (top, mut all) = (top(&causal.model), Possibilities::new(&causal, &parameters, Control::unlimited()));
        let got = all.cut_sets(&top, None, deadline).ok().unwrap();
        assert_eq!((listed(&got), got.complete_up_to()), (want.clone(), None), "seed {seed}");
        let of_order = |order: usize| want.iter().filter(|it| it.len() == order).count() as f64;
        assert_eq!(
            got.orders(),
            Vec::from_iter((1..=want.iter().map(Vec::len).max().unwrap_or(0)).map(of_order)),
            "seed {seed}"
        );
        let cost = |set: &Vec<usize>| set.iter().map(|it| 1 + (it * 5 % 7) as u64).sum::<u64>();
        assert!(got.cheapest(usize::MAX, |it| cost(&vec![it])).iter().map(cost).is_sorted(), "seed {seed}");
        for most in 1..4 {
            let short: Sets = want.iter().filter(|it| it.len() <= most).cloned().collect();
            assert_eq!(
                listed(&all.cut_sets(&top, Some(most), deadline).ok().unwrap()),
                short,
                "seed {seed}, up to {most}"
            );
            assert_eq!(listed(&got.up_to(most)), short, "seed {seed}, cut to {most}");
        }
        let narrow = Control { limits: Limits { states: 12, memory: usize::MAX }, ..Control::unlimited() };
        if let Ok(by_ways) = Possibilities::new(&causal, &parameters, narrow).cut_sets(&top, None, deadline) {
            let most = by_ways.complete_up_to().unwrap_or(usize::MAX);
            assert_eq!(
                listed(&by_ways),
                want.iter().filter(|it| it.len() <= most).cloned().collect(),
                "seed {seed}, by ways"
            );
        }

        let effects = all.effects(std::slice::from_ref(&top)).ok().unwrap();
        assert_eq!(
            Vec::from_iter((0..effects.len()).filter(|&it| !effects[it].reached.is_empty())),
            got.singles(),
            "seed {seed}"
        );

        let is_timed = |set: &&Vec<usize>| {
            set.iter().all(|&it| causal.events[it].occurrence.as_ref().unwrap().probability().is_none())
        };
        for (events, is_ordered) in all
            .orders(&top, want.iter().filter(is_timed).filter(|it| it.len() <= 5).cloned().collect(), deadline)
            .ok()
            .unwrap()
        {
            assert!(succeeds(&causal, &events), "seed {seed}: {events:?}");
            assert_eq!(
                is_ordered,
                Some(!permutations(&events).iter().all(|it| succeeds(&causal, it))),
                "seed {seed}: {events:?}"
            );
            assert_eq!(
                all.scenario(&all.watching(&top, "top"), &top, &events).ok().unwrap().unwrap().events.len(),
                events.len(),
                "seed {seed}"
            );
            counts[usize::from(is_ordered == Some(true))] += 1;
        }

        // A draw at the start may then come at any time, which loses no way to the top.
        let late = with_outcomes(causal.clone());
        let more = listed(
            &Possibilities::new(&late, &parameters, Control::unlimited()).cut_sets(&top, None, deadline).ok().unwrap(),
        );
        assert!(
            want.iter().all(|set| more.iter().any(|it| it.iter().all(|it| set.contains(it)))),
            "seed {seed}, with outcomes"
        );
        counts[2] += usize::from(late != causal);
    }
    assert!(counts.iter().all(|&it| it > 10), "unordered, ordered, with draws: {counts:?}");
}

#[test]
fn importance_is_that_of_the_plain_chain_with_an_event_forced_or_left_out() {
    let (parameters, mut compared) = (Parameters::new(), 0);
    for (seed, causal, sets) in models().step_by(2) {
        let (causal, top) = (with_outcomes(causal.clone()), top(&causal.model));
        let bearings = Bearings::new(
            &causal,
            &mut System::new(&causal.model),
            &top,
            &parameters,
            Some(TIME),
            effort().deadline,
            Control::unlimited(),
        );
        let (bearings, whole) = (bearings.ok().unwrap(), probability(&causal.model).unwrap());
        let close = |got: f64, want: f64| assert!((got - want).abs() < 1e-7, "seed {seed}: {got}, wanted {want}");
        for event in 0..causal.events.len() {
            let given = |own: Supposed| {
                probability(&supposing(&causal, true, &|it| {
                    if it == event { own.clone() } else { Supposed::AsWritten }
                }))
            };
            let (Some(with), Some(without)) =
                (given(Supposed::AtOnce(Expression::from(1_000_000_000))), given(Supposed::Never))
            else {
                continue;
            };
            let got = bearings.of_event(event).unwrap();
            [(got.with, with), (got.without, without), (got.birnbaum, with - without), (got.share, whole - without)]
                .into_iter()
                .for_each(|(got, want)| close(got, want));
            compared += 1;
        }
        sets.iter().for_each(|set| {
            close(bearings.of_only(set).unwrap(), probability(&supposing(&causal, true, &only(set))).unwrap())
        });
    }
    assert!(compared > 200, "{compared}");
}

/// Whether the top holds with these events, for some outcome of the branches.
fn can_hold(causal: &CausalModel, nodes: &[TreeNode], events: &[usize]) -> bool {
    let chances: Vec<usize> = (0..nodes.len()).filter(|&it| nodes[it].kind == NodeKind::Condition).collect();
    (0..1usize << chances.len()).any(|outcomes| {
        let mut holds = vec![false; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            let count = node.inputs.iter().filter(|&&it| holds[it]).count();
            holds[index] = match node.kind {
                NodeKind::Basic => events.contains(&causal.events.get_index_of(node.name.as_str()).unwrap()),
                NodeKind::Condition => outcomes >> chances.binary_search(&index).unwrap() & 1 == 1,
                NodeKind::And | NodeKind::PriorityAnd | NodeKind::Inhibit | NodeKind::Always => {
                    count == node.inputs.len()
                }
                NodeKind::Not => count == 0,
                _ => count >= node.at_least.unwrap_or(1),
            };
        }
        holds[0]
    })
}

#[test]
fn the_gates_of_a_tree_have_the_cut_sets_of_the_model() {
    let (parameters, mut counts) = (Parameters::new(), [0; 3]);
    for (seed, causal, want) in models() {
        let (condition, whole) = (top(&causal.model), probability(&causal.model));
        let top = TreeTop { condition: &condition, name: "top", label: "top", time: Some(TIME), probability: whole };
        let tree =
            Possibilities::new(&causal, &parameters, Control::unlimited()).tree(&top, effort().deadline).ok().unwrap();
        assert!(
            tree.nodes.iter().enumerate().all(|(index, it)| it.inputs.iter().all(|&input| input > index)),
            "seed {seed}"
        );
        assert_eq!(
            (least(causal.events.len(), |set| can_hold(&causal, &tree.nodes, set)), tree.has_cut_sets),
            (want, Some(true)),
            "seed {seed}"
        );
        let has_behaviour = tree.nodes.iter().any(|it| it.kind == NodeKind::Behaviour);
        counts[if has_behaviour { 2 } else { usize::from(tree.has_probability == Some(true)) }] += 1;
    }
    assert!(counts[1] > counts[2] && counts.iter().all(|&it| it > 5), "inexact, exact, with behaviour: {counts:?}");
}
