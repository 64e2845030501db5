//! The state space of a net, with interchangeable blocks lumped if that is asked for.

use faultnet_gspn::{Condition, Net, PlaceRole};

use crate::compiled::{Compiled, Test};
use crate::instant::Instants;
use crate::long_run::LongRun;
use crate::markings::{clear, ones, set};
use crate::symmetry::Symmetry;
use crate::{Control, Failure, StateSpace, Values};

/// Components get all their measures unasked only in a chain of at most this many states.
const SMALL_FOR_COMPONENTS: usize = 3000;

pub(crate) fn any_marked(places: &[usize]) -> Condition<usize> {
    Condition::any(places.iter().map(|&place| Condition::Atom(place)))
}

pub(crate) struct Explored {
    pub(crate) space: StateSpace,
    pub(crate) symmetry: Symmetry,
}

impl Explored {
    /// Lumps if it is told which conditions must stay visible.
    pub(crate) fn new(
        net: &Net,
        values: &Values,
        observed: Option<&Vec<Condition<usize>>>,
        stop_at: &[Condition<usize>],
        control: Control,
    ) -> Result<Explored, Failure> {
        Explored::inspected(net, values, observed, stop_at, control, |_, _| Ok(())).map(|(explored, ())| explored)
    }

    /// `inspect` sees the space while its instants can still be run again.
    pub(crate) fn inspected<T>(
        net: &Net,
        values: &Values,
        observed: Option<&Vec<Condition<usize>>>,
        stop_at: &[Condition<usize>],
        control: Control,
        inspect: impl for<'a> FnOnce(&StateSpace, &'a Instants<'a>) -> Result<T, Failure>,
    ) -> Result<(Explored, T), Failure> {
        let symmetry = observed.map(|observed| Symmetry::find(net, values, observed)).unwrap_or_default();
        let canonical = |marking: &mut [u64], scratch: &mut Vec<u64>| symmetry.canonical(marking, scratch);
        let canonical = (!symmetry.classes.is_empty()).then_some(&canonical as _);
        // A root that is a function of the rest is computed once for each state, and not after every step.
        let (places, wins) = if stop_at.is_empty() { net.computed_places() } else { Default::default() };
        let (compiled, stop_at) =
            (Compiled::without(net, values, places.clone()), Condition::any(stop_at.iter().cloned()));
        let mut space = StateSpace::explore(&compiled, canonical, &stop_at, control).complete()?;
        let found = inspect(&space, &Instants::new(&compiled, canonical, control))?;
        if !wins.is_empty() {
            let tests: Vec<Test> = wins.iter().map(Test::new).collect();
            space.markings.rewrite(|marking| {
                for (place, test) in places.clone().zip(&tests) {
                    if test.holds(marking) { set(marking, place) } else { clear(marking, place) }
                }
            });
        }
        Ok((Explored { space, symmetry }, found))
    }

    /// In a lumped chain a single component cannot be followed.
    pub(crate) fn is_small(&self) -> bool {
        self.symmetry.classes.is_empty() && self.space.len() <= SMALL_FOR_COMPONENTS
    }

    pub(crate) fn place_probabilities(&self, net: &Net, long_run: &LongRun) -> Vec<f64> {
        let mut probabilities = vec![0.0; net.places.len()];
        for (state, &probability) in long_run.probabilities.iter().enumerate().filter(|(_, it)| **it > 0.0) {
            ones(self.space.markings.get(state).iter().copied()).for_each(|place| probabilities[place] += probability);
        }
        self.symmetry.average(&mut probabilities);
        probabilities.iter().map(|it| it.min(1.0)).collect()
    }

    pub(crate) fn lumped(&self, role: impl Fn(usize) -> PlaceRole) -> Vec<Vec<usize>> {
        let machine = |block: &Vec<usize>| {
            block
                .iter()
                .filter_map(|&place| if let PlaceRole::State { machine } = role(place) { Some(machine) } else { None })
                .min()
        };
        let machines = self
            .symmetry
            .classes
            .iter()
            .map(|blocks| blocks.iter().filter_map(machine).collect::<std::collections::BTreeSet<_>>());
        machines.filter(|it| it.len() > 1).map(|it| it.into_iter().collect()).collect()
    }
}
