//! The events behind one condition, with the share that each has in it.

use std::time::{Duration, Instant};

use faultnet_logic::Laws;
use faultnet_model::Span;
use faultnet_model::dependability::{Atom, Condition};
use indexmap::IndexSet;

use super::work::Work;

/// Where there are no shares, this many cut sets give the order.
const RANKED_SETS: usize = 100;

/// An event that is part of a minimal cut set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RootCause {
    pub name: String,
    pub span: Span,
    pub has_value: bool,
    /// Its Fussell-Vesely importance, if that could be computed.
    pub share: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RootCauses {
    /// The time that the shares are for: the first mission time, or else 1.
    pub time: f64,
    /// Those with the largest share first, or else those of the likeliest cut sets; those with no value last.
    pub causes: Vec<RootCause>,
    /// Whether every cut set was searched, and not only the small ones.
    pub is_complete: bool,
}

impl Work<'_> {
    /// Nothing if the cut sets take longer than `patience`. The shares may take as long again.
    pub(super) fn root_causes(&mut self, top: &Condition<Atom>, patience: Duration) -> Option<RootCauses> {
        let sets = self.possibilities().cut_sets(top, None, Instant::now() + patience).ok()?;
        let (time, parameters, control) = (self.time.unwrap_or(1.0), self.parameters, self.module_control());
        let bearings = self.bearings(top, time, Instant::now() + patience).filter(|bearings| {
            let exact = self.valued_system().probabilities(&[top], Some(time), parameters, control).pop().flatten();
            exact.is_some_and(|it| it > 0.0 && (bearings.probability() - it).abs() <= 1e-6 * it)
        });
        let laws = Laws::new(self.causal, parameters);
        let cause = |event: usize| {
            let has_value = laws.of(event).is_some();
            let share = bearings
                .as_ref()
                .filter(|_| has_value)
                .and_then(|bearings| Some((bearings.of_event(event)?.share / bearings.probability()).clamp(0.0, 1.0)));
            RootCause { name: self.event_name(event), span: self.causal.events[event].span, has_value, share }
        };
        let likeliest = match bearings {
            Some(_) => Vec::new(),
            None => {
                let costs = self.costs(Some(time), None);
                sets.cheapest(RANKED_SETS, |it| costs[it])
            }
        };
        let events: IndexSet<usize> = likeliest.into_iter().flatten().chain(sets.events()).collect();
        let mut causes: Vec<RootCause> = events.into_iter().map(cause).collect();
        // Rounding must not shuffle events with equal shares.
        let rank = |it: &RootCause| it.share.map_or(if it.has_value { -1.0 } else { -2.0 }, |it| it as f32);
        causes.sort_by(|one, other| rank(other).total_cmp(&rank(one)));
        Some(RootCauses { time, causes, is_complete: sets.complete_up_to().is_none() })
    }
}
