//! The chain of one module. Those of the last while are kept, so an edit explores only the modules that it changes.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use faultnet_dependability::diagnostics::Diagnostic;
use faultnet_dependability::{Distribution, Expression, Machine, Model, Parameters};
use faultnet_gspn::{Net, transform};
use faultnet_markov::{Control, ExplicitChain, Failure, Race, StateSpace, Values};
use rustc_hash::FxHashMap;

use crate::budget::Stop;
use crate::signature::signature;

/// The kept chains are dropped when they have this many states, machines and words of signature in all.
const MOST_KEPT: usize = 4_000_000;

static KEPT: LazyLock<Mutex<Kept>> = LazyLock::new(Mutex::default);

#[derive(Default)]
struct Kept {
    chains: FxHashMap<Vec<u64>, Arc<ModuleChain>>,
    size: usize,
}

/// Why a system was not solved as logic over modules.
pub enum Refusal {
    /// A module has more states than a module may have.
    TooCoupled,
    Diagnostic(Diagnostic),
    /// What went wrong in the net of one module.
    Failure(Box<Net>, Failure),
    Cancelled,
}

pub(crate) struct ModuleChain {
    pub(crate) chain: ExplicitChain,
    /// For each machine, its state in each state of the chain.
    pub(crate) states: Vec<Vec<u32>>,
    pub(crate) races: Vec<Race>,
}

impl Refusal {
    pub(crate) fn of(net: Net, failure: Failure) -> Refusal {
        match failure {
            Failure::TooManyStates | Failure::TooManyOutcomes | Failure::TooMuchMemory => Refusal::TooCoupled,
            Failure::Cancelled => Refusal::Cancelled,
            failure => Refusal::Failure(Box::new(net), failure),
        }
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        if stop == Stop::Cancelled { Refusal::Cancelled } else { Refusal::TooCoupled }
    }
}

/// The states that a machine reaches by itself, and the moves out of each.
pub(crate) type PlainRows<T> = (Vec<u32>, Vec<Vec<(usize, T)>>);

/// For a machine that reads nothing and has only rates. `rate` is asked for those above 0, with their values.
pub(crate) fn plain_rows<T>(
    machine: &Machine,
    parameters: &Parameters,
    mut rate: impl FnMut(&Expression, f64) -> Option<T>,
) -> Option<PlainRows<T>> {
    let (mut order, mut rows) = (vec![machine.initial], Vec::new());
    while let Some(&state) = order.get(rows.len()) {
        let mut row = Vec::new();
        for step in machine.moves.iter().filter(|it| it.from == state) {
            let Distribution::Poisson(written) = &step.occurrence.distribution else { return None };
            let value = written.value(parameters)?.to_f64();
            if value > 0.0 && step.to != state {
                order.extend((!order.contains(&step.to)).then_some(step.to));
                row.push((order.iter().position(|&it| it == step.to)?, rate(written, value)?));
            }
        }
        rows.push(row);
    }
    Some((order.into_iter().map(|it| it as u32).collect(), rows))
}

/// For each machine of a net, its state in each state of the space.
pub(crate) fn machine_states(net: &Net, space: &StateSpace) -> Vec<Vec<u32>> {
    let states_of = |machine: &faultnet_gspn::MachinePlaces| {
        let own = |state: usize| machine.places.clone().position(|it| space.is_marked(state, it)).unwrap_or(0) as u32;
        (0..space.len()).map(own).collect()
    };
    net.machines.iter().map(states_of).collect()
}

impl ModuleChain {
    /// The chain of a machine that reads nothing and has only rates, which needs no net.
    pub(crate) fn of_plain(machine: &Machine, parameters: &Parameters, control: Control) -> Option<ModuleChain> {
        let (states, rows) = plain_rows(machine, parameters, |_, value| Some(value))?;
        let chain = ExplicitChain::new(rows, &[(0, 1.0)], control).ok()?;
        Some(ModuleChain { chain, states: vec![states], races: Vec::new() })
    }

    pub(crate) fn of(model: &Model, parameters: &Parameters, control: Control) -> Result<Arc<ModuleChain>, Refusal> {
        let value = |it: &Expression| it.value(parameters).map_or(u64::MAX, |it| it.to_f64().to_bits());
        let (key, kept) = (signature(model, &value), || KEPT.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(known) = kept().chains.get(&key) {
            return if known.chain.states() <= control.limits.states {
                Ok(known.clone())
            } else {
                Err(Refusal::TooCoupled)
            };
        }
        let net = transform(model, parameters).map_err(Refusal::Diagnostic)?;
        let explored = Arc::new(ModuleChain::explore(&net, parameters, control).map_err(|it| Refusal::of(net, it))?);
        let mut kept = kept();
        if kept.size > MOST_KEPT {
            *kept = Kept::default();
        }
        kept.size += key.len() + explored.chain.states() * (model.machines.len() + 8);
        kept.chains.insert(key, explored.clone());
        Ok(explored)
    }

    fn explore(net: &Net, parameters: &Parameters, control: Control) -> Result<ModuleChain, Failure> {
        let space = StateSpace::new(net, &Values::new(net, parameters)?, control)?;
        let (chain, states) = (ExplicitChain::of_space(&space, control)?, machine_states(net, &space));
        Ok(ModuleChain { chain, states, races: space.races().to_vec() })
    }
}
