//! What a state space shows to be wrong with a net, each with a shortest way there.

use faultnet_gspn::{Condition, Net};

use crate::compiled::Compiled;
use crate::explore::walk_to;
use crate::instant::Instants;
use crate::markings::has;
use crate::{Control, Failure, Race, StateSpace, Values};

/// The findings of an exploration, which may have been cut short.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Validation {
    pub races: Vec<Race>,
    /// An endless instant, a second token on a place, or the limit that ended the search.
    pub failure: Option<Failure>,
    /// The transitions that never fire; empty unless the search was complete.
    pub dead: Vec<usize>,
    /// The way to a state with no successor, and the places that are marked there.
    pub absorbing: Option<(Vec<usize>, Vec<usize>)>,
}

/// Explores a net as far as the limits allow.
pub fn validate(net: &Net, values: &Values, control: Control) -> Validation {
    let compiled = Compiled::new(net, values);
    let space = StateSpace::explore(&compiled, None, &Condition::FALSE, control);
    Validation::of(&space, &Instants::new(&compiled, None, control))
}

impl Validation {
    pub(crate) fn of<'a>(space: &StateSpace, instants: &'a Instants<'a>) -> Validation {
        let net = instants.compiled.net;
        let is_dead = |&it: &usize| space.cut_short.is_none() && !has(&space.fired, it);
        let absorbing = space.offsets.windows(2).position(|row| row[0] == row[1]).and_then(|state| {
            let settler = walk_to(space, instants, state)?;
            Some((settler.log.clone()?, (0..net.places.len()).filter(|&place| has(&settler.marking, place)).collect()))
        });
        Validation {
            races: space.races.clone(),
            failure: space.cut_short.clone(),
            dead: (0..net.transitions.len()).filter(is_dead).collect(),
            absorbing,
        }
    }
}
