//! What the elimination of an instant computes with: numbers at each point, or formulas on a tape.

use faultnet_gspn::{Slot, Tape};

use crate::Values;
use crate::values::{Lanes, product};

pub(super) trait Arithmetic {
    type Weight: Clone;

    fn one(&mut self) -> Self::Weight;
    fn of(&self, transition: usize) -> Self::Weight;
    fn product(&mut self, one: &Self::Weight, other: &Self::Weight) -> Self::Weight;
    fn add(&mut self, sum: &mut Self::Weight, more: &Self::Weight);
    /// Scales the entries so that they add up to 1.
    fn normalise(&mut self, entries: Vec<&mut Self::Weight>);
}

impl Arithmetic for &Values {
    type Weight = Lanes;

    fn one(&mut self) -> Lanes {
        self.all(1.0)
    }

    fn of(&self, transition: usize) -> Lanes {
        self.of[transition].clone()
    }

    fn product(&mut self, one: &Lanes, other: &Lanes) -> Lanes {
        product(one, other)
    }

    fn add(&mut self, sum: &mut Lanes, more: &Lanes) {
        sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
    }

    fn normalise(&mut self, mut entries: Vec<&mut Lanes>) {
        for lane in 0..self.points {
            let total: f64 = entries.iter().map(|it| it[lane]).sum();
            entries.iter_mut().for_each(|it| it[lane] /= total);
        }
    }
}

pub(crate) struct Recording<'a> {
    pub(crate) tape: &'a mut Tape,
    /// The rate or the weight of each transition.
    pub(crate) slots: &'a [Slot],
}

impl Arithmetic for Recording<'_> {
    type Weight = Slot;

    fn one(&mut self) -> Slot {
        self.tape.constant(1.0)
    }

    fn of(&self, transition: usize) -> Slot {
        self.slots[transition]
    }

    fn product(&mut self, one: &Slot, other: &Slot) -> Slot {
        self.tape.product(*one, *other)
    }

    fn add(&mut self, sum: &mut Slot, more: &Slot) {
        *sum = self.tape.sum(*sum, *more);
    }

    fn normalise(&mut self, entries: Vec<&mut Slot>) {
        if let Some(total) = entries.iter().map(|it| **it).reduce(|sum, more| self.tape.sum(sum, more)) {
            entries.into_iter().for_each(|it| *it = self.tape.quotient(*it, total));
        }
    }
}
