//! The released items of `faultnet_model::hybrid`.

use faultnet_model::hybrid::{Automaton, Edge, Mode, Network, Operator, Term, Trigger, Variable};
use faultnet_model::{Name, Span};

built! {
    Network { root: Name, variables: Vec<Variable>, automata: Vec<Automaton>, channels: Vec<Vec<(usize, Term)>> }
    Variable {
        name: Name, initial: f64, owner: usize, slope: f64, range: Option<(f64, f64)>, faults: Vec<(Term, Term)>,
        flows: Vec<(Term, Term)>
    }
    Automaton { label: String, modes: Vec<Mode>, initial: usize, restarts: bool, active: Term, clock: usize }
    Mode { name: Name, invariant: Term, slopes: Vec<(usize, f64)>, edges: Vec<Edge> }
    Edge { to: usize, trigger: Trigger, guard: Term, effects: Vec<(usize, Term)>, description: String, span: Span }
}

variants! {
    Term {
        Constant(first: f64), Variable(first: usize), Unfaulted(first: usize), ModeOf(first: usize),
        Not(first: Box<Term>), Binary(first: Operator, second: Box<[Term; 2]>)
    }
    Operator { And, Or, Equal, Less, AtMost, Add, Subtract, Multiply, Divide, Quotient, Modulo }
    Trigger { Internal, Send(first: usize), Receive(first: usize), Random(first: usize, second: f64), Activation }
}

calls! {
    (it: &Term, leaf: &impl Fn(&Term) -> f64) it.value(leaf) => f64;
    (it: Operator) it.compares() => bool;
    (it: Operator, left: f64, right: f64) it.apply(left, right) => f64;
}
