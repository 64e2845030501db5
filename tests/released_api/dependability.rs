//! The released items of `faultnet_model::dependability`.

use std::collections::BTreeMap;
use std::sync::Arc;

use faultnet_model::dependability::{
    Assumption, Atom, Cause, Choice, Condition, Dependency, DependencyClass, Distribution, Expression, Hop, Inlet,
    Link, Machine, MachineKind, MappingRule, Model, Move, Number, Occurrence, Parameters, Portion, Reaction,
    ReactionKind, Signal, Subject,
};
use faultnet_model::{Key, Name, Span};
use smol_str::SmolStr;

built! {
    Inlet { name: Name, receiver: SmolStr, causes: Vec<Condition<Atom>> }
    Assumption { text: String, span: Span }
    Signal { name: Name, sender: SmolStr, cause: Cause, span: Span }
    Atom { subject: Subject, link: Option<usize> }
    Link { hops: Vec<Hop>, active: Condition<Atom> }
    Hop { label: SmolStr, span: Span }
    Dependency { class: DependencyClass, title: String, kind: String, span: Span }
    Machine {
        path: SmolStr, kind: MachineKind, model: SmolStr, span: Span, states: Vec<Name>, initial: usize,
        failed: Vec<usize>, catastrophic: Vec<usize>, sound: Vec<usize>, mode_machine: Option<usize>, moves: Vec<Move>,
        reactions: Vec<Reaction>, mapping: Vec<MappingRule>
    }
    Move {
        from: usize, to: usize, name: Name, occurrence: Occurrence, raises: Option<usize>, modes: Option<Vec<usize>>,
        span: Span, portion: Option<Box<Portion>>
    }
    Reaction {
        from: usize, to: usize, kind: ReactionKind, name: Name, condition: Condition<Atom>, dependency: Option<usize>,
        span: Span
    }
    MappingRule { state: usize, condition: Condition<Atom>, span: Span }
    Occurrence { distribution: Distribution, span: Span }
}

read! {
    Model {
        root: Name, machines: Vec<Machine>, signals: Vec<Signal>, dependencies: Vec<Dependency>, links: Vec<Link>,
        root_machine: Option<usize>, assumptions: Vec<Assumption>, inlets: Vec<Inlet>, rate_per_hour: Option<Span>
    }
    Choice { weights: Vec<Option<Expression>>, stay: Option<Expression> }
}

variants! {
    Cause {
        Level { machine: usize, state: usize, occurrence: Occurrence, modes: Condition<Atom> },
        Pulse { machine: usize }, Guard { condition: Condition<Atom>, dependency: usize, is_event: bool }
    }
    Subject { State { machine: usize, state: usize }, Signal(first: usize) }
    DependencyClass { Binding, Connection, Guard, Modes }
    Condition<usize> {
        Constant(first: bool), Atom(first: usize), Not(first: usize),
        AtLeast(first: usize, second: Vec<Condition<usize>>)
    }
    Expression { Number(first: Number), Symbol(first: Arc<Name>), Binary(first: _, second: Arc<[Expression; 2]>) }
    MachineKind { ErrorModel, Modes, Derived { depth: usize }, Auxiliary }
    ReactionKind { Activation, ModeTransition, NameMatch, GuardIn }
    Distribution {
        Fixed(first: Expression), Poisson(first: Expression), Nonstandard(first: SmolStr, second: Vec<Expression>)
    }
}

calls! {
    (machine: usize, state: usize) Atom::state(machine, state) => Condition<Atom>;
    (signal: usize) Atom::signal(signal) => Condition<Atom>;
    (it: &Model) it.occurrences().collect() => Vec<(&str, &Name, &Occurrence)>;
    (it: &mut Model, visit: impl FnMut([&str; 2], &Name, &mut Occurrence)) it.for_each_occurrence_mut(visit) => ();
    (it: &Model) it.heard_signals() => Vec<bool>;
    (it: &Model, subject: Subject) it.describe(subject) => String;
    () Condition::TRUE => Condition<usize>;
    () Condition::FALSE => Condition<usize>;
    (parts: impl IntoIterator<Item = Condition<usize>>) Condition::<usize>::all(parts) => Condition<usize>;
    (parts: impl IntoIterator<Item = Condition<usize>>) Condition::<usize>::any(parts) => Condition<usize>;
    (it: Condition<usize>, other: Condition<usize>) it.and(other) => Condition<usize>;
    (count: usize, parts: impl IntoIterator<Item = Condition<usize>>) Condition::<usize>::at_least(count, parts)
        => Condition<usize>;
    (it: &Condition<usize>) it.literal() => Option<(usize, bool)>;
    (it: &Condition<usize>) it.conjuncts() => &[Condition<usize>];
    (it: &Condition<usize>) it.is_false() => bool;
    (it: &Condition<usize>, replace: &mut impl FnMut(usize, bool) -> Condition<usize>) it.substitute(replace)
        => Condition<usize>;
    (it: &Condition<usize>, known: impl Fn(usize) -> Option<bool>) it.given(known) => Condition<usize>;
    (it: &Condition<usize>, visit: &mut impl FnMut(usize, bool)) it.for_each_atom(visit) => ();
    (it: &Condition<usize>) it.atoms() => Vec<(usize, bool)>;
    (it: &Condition<usize>) it.first_atom() => Option<usize>;
    (it: &Condition<usize>) it.size() => usize;
    (it: &Condition<usize>, value: &impl Fn(usize) -> bool) it.holds(value) => bool;
    (it: Parameters) it => BTreeMap<Key, Number>;
    (it: &Expression, parameters: &Parameters) it.value(parameters) => Option<Number>;
    (it: &Expression, parameters: &Parameters) it.typical_value(parameters) => Option<Number>;
    (it: &Expression) it.symbols() => Vec<&Name>;
    (it: &Expression, number: &dyn Fn(&Number) -> String, symbol: &dyn Fn(&Name) -> String)
        it.written(number, symbol) => String;
    (it: Portion) it => Portion;
    (it: &Machine) it.failed_or_faulty_states() => Vec<usize>;
    (it: &Machine) it.label() => &str;
    (it: &Machine, state: usize, mode: Option<usize>, parameters: &Parameters)
        it.is_vanishing(state, mode, parameters) => bool;
    (it: &Move, mode: Option<usize>) it.exists_in(mode) => bool;
    (it: Number) it => Number;
    (text: &str) Number::parse(text) => Option<Number>;
    (value: f64) Number::from_f64(value) => Option<Number>;
    (it: &Number) it.to_f64() => f64;
    (it: &Number) it.is_zero() => bool;
    (it: &Number) it.is_negative() => bool;
    (it: &Distribution) it.expressions() => &[Expression];
    (it: &Occurrence) it.probability() => Option<&Expression>;
    (moves: &[(Expression, bool)], parameters: &Parameters) Choice::among(moves, parameters) => Choice;
    (a: Number, b: Number) -(a.clone() + b.clone() - a * b) => Number;
    (value: i32) Number::from(value) => Number;
    (value: i32) Expression::from(value) => Expression;
    (terms: Vec<Expression>) terms.into_iter().sum() => Expression;
    (a: Expression, b: Expression) a.clone() * b.clone() + a.clone() / b - a => Expression;
    (it: Condition<usize>) !it => Condition<usize>;
}
