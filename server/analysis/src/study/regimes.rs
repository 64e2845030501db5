//! Which values give a model the same net. That depends on what is 0, and on which probabilities reach 1.

use faultnet_model::dependability::{Cause, Expression, Machine, Model, Move, Parameters, Slot, Tape};
use indexmap::IndexSet;

use super::inputs::Inputs;

/// The formulas that must be above 0 for the usual net and are not: each by its position, and whether it is 0.
pub(super) type Regime = Vec<(usize, bool)>;

pub(super) struct Regimes {
    tape: Tape,
    watched: Vec<Slot>,
}

/// What the pulses of each choice leave, alone and with the events beside them.
fn remainders(machine: &Machine) -> Vec<Expression> {
    let drawn: Vec<&Move> = machine.moves.iter().filter(|it| it.occurrence.probability().is_some()).collect();
    let states: IndexSet<usize> = drawn.iter().filter(|it| it.raises.is_some()).map(|it| it.from).collect();
    let modes: IndexSet<usize> =
        drawn.iter().flat_map(|it| it.modes.iter().flatten().copied()).chain([usize::MAX]).collect();
    let remainder = |state: usize, mode: usize, with_events: bool| {
        let counted = drawn
            .iter()
            .filter(|it| it.from == state && it.exists_in(Some(mode)) && (with_events || it.raises.is_some()));
        Expression::from(1) - counted.filter_map(|it| it.occurrence.probability().cloned()).sum::<Expression>()
    };
    let choices = states.iter().flat_map(|&state| modes.iter().map(move |&mode| (state, mode)));
    choices.flat_map(|(state, mode)| [false, true].map(|it| remainder(state, mode, it))).collect()
}

impl Regimes {
    pub(super) fn new(model: &Model, inputs: &Inputs) -> Regimes {
        let levels = model
            .signals
            .iter()
            .filter_map(|it| if let Cause::Level { occurrence, .. } = &it.cause { Some(occurrence) } else { None });
        let occurrences = model.machines.iter().flat_map(|it| &it.moves).map(|it| &it.occurrence).chain(levels);
        let formulas = occurrences.flat_map(|it| {
            it.distribution
                .expressions()
                .iter()
                .cloned()
                .chain(it.probability().map(|it| Expression::from(1) - it.clone()))
        });
        let mut tape = Tape::new(inputs.keys());
        let mut slot = |formula: Expression| {
            tape.depends_on_inputs(&formula).then(|| tape.record(&formula, &inputs.parameters))?
        };
        let watched: IndexSet<Slot> =
            formulas.chain(model.machines.iter().flat_map(remainders)).filter_map(&mut slot).collect();
        Regimes { tape, watched: watched.into_iter().collect() }
    }

    fn read(&self, values: &[f64]) -> Regime {
        let watched = self.watched.iter().map(|it| values[it.index()]).enumerate();
        watched
            .filter(|(_, value)| !(f64::MIN_POSITIVE..f64::INFINITY).contains(value))
            .map(|(index, value)| (index, value == 0.0))
            .collect()
    }

    pub(super) fn of(&self, inputs: &[f64]) -> Regime {
        self.read(&self.tape.values(inputs))
    }

    pub(super) fn at(&self, parameters: &Parameters) -> Regime {
        self.read(&self.tape.values_at(parameters))
    }
}
