//! A model in which some basic events never occur, or occur as soon as they can.

use crate::machine::complete_draws;
use crate::{BasicEvents, Cause, Distribution, Expression, Machine, Model, Move};

/// What is supposed of one basic event.
#[derive(Clone, Debug, PartialEq)]
pub enum Supposed {
    AsWritten,
    Never,
    /// A draw comes out for it, and a delay has this rate, which must dwarf all others.
    AtOnce(Expression),
}

impl Model {
    /// `supposed` is asked about each event by its position in `events`.
    pub fn suppose(&mut self, events: &BasicEvents, supposed: &dyn Fn(usize) -> Supposed) {
        let of_name = |name: &str| events.get_index_of(name).map_or(Supposed::AsWritten, supposed);
        for machine in &mut self.machines {
            suppose_moves(machine, &of_name);
        }
        for signal in &mut self.signals {
            let Cause::Level { occurrence, .. } = &mut signal.cause else { continue };
            occurrence.distribution = match of_name(&signal.name.text) {
                Supposed::AsWritten => continue,
                Supposed::Never => Distribution::Fixed(Expression::from(0)),
                Supposed::AtOnce(_) => Distribution::Fixed(Expression::from(1)),
            };
        }
    }
}

fn suppose_moves(machine: &mut Machine, of_name: &dyn Fn(&str) -> Supposed) {
    let is_drawn = |step: &Move| step.occurrence.probability().is_some();
    let is_forced = |step: &&Move| is_drawn(step) && matches!(of_name(&step.name.text), Supposed::AtOnce(_));
    let decided: Vec<usize> = machine.moves.iter().filter(is_forced).map(|it| it.from).collect();
    machine.moves.retain_mut(|step| {
        step.occurrence.distribution = match (of_name(&step.name.text), is_drawn(step)) {
            (Supposed::Never, false) => return false,
            (Supposed::AtOnce(rate), false) => Distribution::Poisson(rate * step.share()),
            (Supposed::AtOnce(_), true) => Distribution::Fixed(Expression::from(1)),
            (Supposed::AsWritten, true) if !decided.contains(&step.from) => return true,
            (_, true) => Distribution::Fixed(Expression::from(0)),
            (Supposed::AsWritten, false) => return true,
        };
        true
    });
    complete_draws(&mut machine.moves);
}
