//! What conditions read.

use crate::Condition;

/// What a condition reads, and by which way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub subject: Subject,
    pub link: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    State { machine: usize, state: usize },
    Signal(usize),
}

impl Atom {
    pub fn state(machine: usize, state: usize) -> Condition<Atom> {
        Condition::Atom(Atom { subject: Subject::State { machine, state }, link: None })
    }

    pub fn signal(signal: usize) -> Condition<Atom> {
        Condition::Atom(Atom { subject: Subject::Signal(signal), link: None })
    }
}
