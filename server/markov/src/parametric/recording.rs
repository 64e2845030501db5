//! Explores a net so that the rate of each move is a formula.
//!
//! Each different formula of the net gets an arbitrary number of its own. So blocks are lumped, and moves share a label,
//! only if they are alike for all values. The instant behind each label is then run once more, on the tape.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use faultnet_gspn::{Distribution, Net, Parameters, Slot, Tape, Timing};

use super::ParametricChain;
use crate::explore::Origin;
use crate::explored::{Explored, any_marked};
use crate::instant::{Instants, Recording, Rest, Stuck};
use crate::values::Lanes;
use crate::{Control, Failure, StateSpace, Values};

/// A step of a tape with its share of the table, its value and its derivative.
const BYTES_PER_SLOT: usize = 64;

/// From 1 to 2, with no relation between any two.
fn arbitrary(slot: Slot) -> f64 {
    1.0 + (BuildHasherDefault::<DefaultHasher>::default().hash_one(slot) >> 12) as f64 / (1u64 << 52) as f64
}

fn outcomes(
    rest: Result<Option<Rest>, Stuck>,
    recording: &mut Recording,
    control: Control,
) -> Result<Vec<Slot>, Failure> {
    match rest {
        _ if recording.tape.slots() > control.limits.memory / BYTES_PER_SLOT => Err(Failure::TooMuchMemory),
        Ok(Some(rest)) => rest.record(recording, control),
        Ok(None) => Ok(vec![recording.tape.constant(1.0)]),
        Err(Stuck::Failure(failure)) => Err(failure),
        Err(Stuck::Endless { .. }) => Err(Failure::TooManyOutcomes),
    }
}

/// The rate of each label, and the probability of each initial state.
fn record<'a>(
    space: &StateSpace,
    instants: &'a Instants<'a>,
    recording: &mut Recording,
) -> Result<[Vec<Slot>; 2], Failure> {
    let (mut settler, mut rates) = (instants.settler(), recording.slots.to_vec());
    settler.start();
    let initial = outcomes(settler.settle(), recording, instants.control)?;
    for alike in space.origins.chunk_by(|one, other| (one.state, one.timed) == (other.state, other.timed)) {
        let Origin { state, timed, .. } = alike[0];
        let rest = settler.leave(space.markings.get(state as usize), timed as usize).and_then(|()| settler.settle());
        let (chances, rate) = (outcomes(rest, recording, instants.control)?, recording.slots[timed as usize]);
        rates.extend(alike.iter().map(|it| recording.tape.product(rate, chances[it.outcome as usize])));
    }
    Ok([rates, initial])
}

impl ParametricChain {
    /// The chain for all values that leave the same rates and weights at 0 as `parameters` do, with the markings of its
    /// states. Given the failed places, it is lumped, and with `stops` it ends where one of them is marked.
    pub fn explore(
        net: &Net,
        parameters: &Parameters,
        tape: &mut Tape,
        (failed, stops): (Option<&[usize]>, bool),
        control: Control,
    ) -> Result<(ParametricChain, StateSpace), Failure> {
        let (mut values, mut slots) = (Values::new(net, parameters)?, Vec::new());
        for (index, transition) in net.transitions.iter().enumerate() {
            let (Timing::Timed(Distribution::Poisson(value)) | Timing::Immediate { weight: value, .. }) =
                &transition.timing
            else {
                return Err(Failure::NotExponential(index));
            };
            let slot = *slots.push_mut(tape.record(value, parameters).ok_or(Failure::NoValue(index))?);
            if !values.is_zero(index) {
                values.of[index] = Lanes::from_buf([arbitrary(slot)]);
            }
        }
        let observed = failed.map(|it| vec![any_marked(it)]);
        let stop_at = observed.as_deref().filter(|_| stops).unwrap_or_default();
        let (Explored { mut space, .. }, [rates, chances]) =
            Explored::inspected(net, &values, observed.as_ref(), stop_at, control, |space, instants| {
                record(space, instants, &mut Recording { tape, slots: &slots })
            })?;
        let (offsets, edges) = (std::mem::take(&mut space.offsets), std::mem::take(&mut space.edges));
        let initial = space.initial.iter().map(|(state, _)| *state).zip(chances).collect();
        Ok((ParametricChain { offsets, edges, rates, initial }, space))
    }
}
