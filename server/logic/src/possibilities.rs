//! What can happen in a system with no repair, whatever its numbers: cut sets, their orders, and the effects of events.

use std::time::Instant;

use faultnet_dependability::{Atom, CausalModel, Cause, Condition, Machine, Model, Name, Parameters};
use faultnet_gspn::transform;
use faultnet_markov::{Control, Failure};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::chains::Refusal;
use crate::classes::Classes;
use crate::cut_sets::MinimalSets;
use crate::formula::Formula;
use crate::reduction::Reduction;
use crate::runner::Runner;
use crate::search::{Reach, Search};
use crate::solutions::{Way, minimal_sets};
use crate::system::{System, observer};
use crate::trials::{Effects, Scenario, Trials};

/// A top with a module that may have more states is taken apart into its ways.
const MOST_STATES_OF_A_MODULE: f64 = 5000.0;
/// The instants that the search of all modules may run, unless the limit on states is lower; and of one at least.
const WORK: [usize; 2] = [3_000_000, 2000];

/// All its work belongs inside [`crate::with_large_stack`].
pub struct Possibilities<'a> {
    pub(crate) causal: &'a CausalModel,
    pub(crate) parameters: &'a Parameters,
    model: Model,
    pub(crate) system: System,
    pub(crate) control: Control<'a>,
}

/// The events of a cut set in an order that brings the top about, and whether some other order does not.
pub type Ordered = (Vec<usize>, Option<bool>);

/// The events of some machines and signals.
pub(crate) fn events_in(causal: &CausalModel, model: &Model, nodes: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut events = std::collections::BTreeSet::new();
    for node in nodes {
        match node.checked_sub(model.machines.len()).map(|it| &model.signals[it]) {
            None => events.extend(model.machines[node].moves.iter().filter_map(|it| causal.event_named(&it.name))),
            Some(signal) if matches!(signal.cause, Cause::Level { .. }) => {
                events.extend(causal.event_named(&signal.name))
            }
            Some(_) => {}
        }
    }
    events.into_iter().collect()
}

impl<'a> Possibilities<'a> {
    pub fn new(causal: &'a CausalModel, parameters: &'a Parameters, control: Control<'a>) -> Possibilities<'a> {
        let model = causal.possibilities();
        Possibilities { causal, parameters, system: System::new(&model), model, control }
    }

    fn reduce(&mut self, top: &Condition<Atom>) -> (Formula, Reduction) {
        let top = self.system.condition_at_rest(top);
        (top, self.system.reduce(&[top]))
    }

    /// The events that a condition may depend on, in rising order.
    pub fn events_behind(&mut self, top: &Condition<Atom>) -> Vec<usize> {
        let (_, reduction) = self.reduce(top);
        events_in(self.causal, &self.system.model, reduction.groups.concat())
    }

    /// Those of at most `most` events, or all. Past a limit it gives those up to some order, and says which.
    pub fn cut_sets(
        &mut self,
        top: &Condition<Atom>,
        mut most: Option<usize>,
        deadline: Instant,
    ) -> Result<MinimalSets, Refusal> {
        let (top, whole) = self.reduce(top);
        let most_states = MOST_STATES_OF_A_MODULE.min(self.control.limits.states as f64);
        let is_coupled = whole.groups.iter().any(|it| self.system.most_states_of(it.iter().copied()) > most_states);
        let reductions = match self.system.ways(top) {
            ways if is_coupled && ways.len() > 1 => ways.into_iter().map(|it| self.system.reduce(&[it])).collect(),
            _ => vec![whole],
        };
        let (budget, [in_all, least]) = (Budget::new(deadline, self.control), WORK);
        let (in_all, searching, mut ways) = (in_all.min(self.control.limits.states), budget.share(0.5), Vec::new());
        let most_work = [in_all.max(least * 100), (in_all / reductions.len()).max(least)];
        for reduction in &reductions {
            let (mut modules, mut needs) = (reduction.classes(), Vec::new());
            let is_alone = modules.len() == 1;
            let is_goal = |classes: &Classes, class: usize| {
                is_alone && classes.decide(class, &reduction.formulas, reduction.tops[0])
            };
            for classes in &mut modules {
                let net = transform(&self.system.module(reduction, classes.group).model, self.parameters)
                    .map_err(Refusal::Diagnostic)?;
                let reach = Reach { most_events: most, most_work, budget: searching };
                let (own, complete_up_to) =
                    Runner::with(net, &self.causal.events, self.parameters, self.control, |runner| {
                        Search::run(runner, classes, &is_goal, reach)
                    })?;
                most = complete_up_to.or(most);
                needs.push(own);
            }
            let (formulas, tops) = reduction.over_classes(&modules);
            ways.push(Way { formulas, top: tops[0], needs });
        }
        Ok(minimal_sets(&ways, most, budget)?)
    }

    /// For each minimal cut set. Those that there is no time for keep their order, and nothing is known of it.
    pub fn orders(
        &mut self,
        top: &Condition<Atom>,
        sets: Vec<Vec<usize>>,
        deadline: Instant,
    ) -> Result<Vec<Ordered>, Refusal> {
        let (_, reduction) = self.reduce(top);
        let events_of = |(group, nodes): (usize, &Vec<usize>)| {
            events_in(self.causal, &self.system.model, nodes.iter().copied())
                .into_iter()
                .map(move |event| (event, group))
        };
        let group_of: FxHashMap<usize, usize> = reduction.groups.iter().enumerate().flat_map(events_of).collect();
        // Events of different modules do not change what each other does.
        let are_apart =
            |set: &[usize]| set.iter().map(|it| group_of.get(it)).collect::<FxHashSet<_>>().len() == set.len();
        let mut all: Vec<Ordered> = sets
            .into_iter()
            .map(|set| (are_apart(&set).then_some(false), set))
            .map(|(is_ordered, set)| (set, is_ordered))
            .collect();
        if all.iter().all(|(_, is_ordered)| is_ordered.is_some()) {
            return Ok(all);
        }
        let cone = self.system.cone(std::slice::from_ref(top));
        let tried = Trials::with(self.causal, &cone.model, self.parameters, self.control, |trials| {
            for (events, is_ordered) in
                all.iter_mut().filter(|(_, it)| it.is_none()).take_while(|_| Instant::now() < deadline)
            {
                *is_ordered = unless_too_large(trials.needs_order(&cone.conditions[0], events))?;
                if *is_ordered != Some(false) {
                    let scenario = unless_too_large(trials.scenario(&cone.conditions[0], events))?.flatten();
                    *events = scenario
                        .map(|it| it.events)
                        .filter(|it| it.len() == events.len())
                        .unwrap_or(std::mem::take(events));
                }
            }
            Ok(())
        });
        match tried {
            Ok(()) | Err(Refusal::TooCoupled) => Ok(all),
            Err(refusal) => Err(refusal),
        }
    }

    /// The model in which every event can occur and nothing is repaired, with a machine that shows the top. So the
    /// propagations on the way there are in its net.
    pub fn watching(&self, top: &Condition<Atom>, name: &str) -> Model {
        let (mut model, watcher) = (self.model.clone(), observer(top.clone(), &Name::new(name, self.model.root.span)));
        model.machines.push(Machine { path: "top event".into(), failed: vec![1], ..watcher });
        model
    }

    /// A way through the net of a model from [`Possibilities::watching`], with no events but these.
    pub fn scenario(
        &self,
        model: &Model,
        top: &Condition<Atom>,
        events: &[usize],
    ) -> Result<Option<Scenario>, Refusal> {
        Trials::with(self.causal, model, self.parameters, self.control, |trials| trials.scenario(top, events))
    }

    /// By event.
    pub fn effects(&self, watched: &[Condition<Atom>]) -> Result<Vec<Effects>, Refusal> {
        Trials::with(self.causal, &self.model, self.parameters, self.control, |trials| trials.effects(watched))
    }
}

fn unless_too_large<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match outcome {
        Err(Failure::TooManyStates | Failure::TooManyOutcomes) => Ok(None),
        outcome => outcome.map(Some),
    }
}
