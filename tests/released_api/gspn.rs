//! The released items of `faultnet_gspn`.

use std::ops::Range;

use faultnet_gspn::export::{Chain, Refusal};
use faultnet_gspn::{
    Arc, ArcKind, Condition, Distribution, Expression, MachineKind, MachinePlaces, Net, Parameters, Place, PlaceRole,
    PlainNet, PlainPlace, PlainTransition, Rule, Subnet, SubnetKind, Timing, Transition, export, transform,
};
use faultnet_model::Span;
use faultnet_model::dependability::Model;
use faultnet_model::diagnostics::Diagnostic;

built! {
    Chain { initial: Vec<(usize, f64)>, rows: Vec<Vec<(usize, f64)>>, is_failed: Vec<bool>, is_catastrophic: Vec<bool> }
    Net {
        name: String, subnets: Vec<Subnet>, places: Vec<Place>, transitions: Vec<Transition>,
        machines: Vec<MachinePlaces>, root: Option<usize>, failed: Vec<usize>,
        root_as_function: Option<Vec<Condition<usize>>>
    }
    MachinePlaces { path: String, kind: MachineKind, places: Range<usize>, is_memoryless: bool }
    Subnet { name: String, detail: String, kind: SubnetKind, span: Span }
    Place { name: String, label: String, role: PlaceRole, subnet: usize, owner: usize, is_marked: bool, span: Span }
    Transition {
        name: String, label: String, description: String, rule: Rule, subnet: usize, span: Span, timing: Timing,
        inputs: Vec<usize>, outputs: Vec<usize>, guard: Condition<usize>, takes: Vec<(usize, usize)>,
        resets: Vec<usize>, yields_to: Vec<(usize, Option<usize>)>
    }
    PlainNet {
        name: String, subnets: Vec<Subnet>, places: Vec<PlainPlace>, transitions: Vec<PlainTransition>,
        failed: Option<usize>
    }
    PlainPlace { id: String, tokens: u32, bound: u32, about: Place }
    PlainTransition {
        id: String, name: String, label: String, rule: Rule, subnet: usize, span: Span, timing: Timing, arcs: Vec<Arc>,
        origin: Option<usize>
    }
    Arc { place: usize, kind: ArcKind, weight: u32 }
}

variants! {
    Refusal { NotExponential(first: usize), NoValue }
    SubnetKind { Component, Modes, Derived, Dependency }
    PlaceRole { State { machine: usize }, Signal, Flag, Counter }
    Timing { Timed(first: Distribution), Immediate { priority: u32, step: usize, weight: Expression } }
    Rule {
        Event, Pulse, Level, NoPropagation, NameMatching, GuardIn, GuardOut, GuardEvent, ModeTransition, Activation,
        DerivedState, Emptying, TakeAgain, Gate
    }
    ArcKind { Input, Output, Test, Inhibitor }
}

calls! {
    (timing: &Timing) export::annotation(timing) => String;
    (net: &PlainNet) export::needs_priorities(net) => bool;
    (net: &PlainNet, parameters: &Parameters) export::xmi(net, parameters) => Result<String, Refusal>;
    (net: &PlainNet, parameters: &Parameters, catastrophic: &[usize]) export::surf2(net, parameters, catastrophic)
        => Result<Vec<u8>, Refusal>;
    (it: &Chain) it.prism() => Option<String>;
    (it: &Chain) it.drn() => Option<String>;
    (it: &Chain, like: &PlainNet) it.as_net(like) => Option<PlainNet>;
    (net: &PlainNet) export::dot(net) => String;
    (net: &PlainNet, parameters: &Parameters) export::pipe(net, parameters) => Result<String, Refusal>;
    (net: &PlainNet, parameters: &Parameters) export::iso_pnml(net, parameters) => Result<String, Refusal>;
    (net: &PlainNet, parameters: &Parameters) export::storm_pnml(net, parameters) => Result<String, Refusal>;
    (net: &PlainNet, parameters: &Parameters) export::pnpro(net, parameters) => Result<String, Refusal>;
    (net: &PlainNet) export::svg(net) => String;
    (it: Rule) it.name() => &'static str;
    (it: Rule) it.is_bookkeeping() => bool;
    (it: &Transition) it.precondition() => Condition<usize>;
    (it: &Transition) it.priority() => Option<u32>;
    (it: &Net) it.computed_places() => (Range<usize>, &[Condition<usize>]);
    (it: &Net, transition: usize) it.enabling(transition) => Condition<usize>;
    (net: &Net) PlainNet::new(net) => PlainNet;
    (it: &PlainNet, transition: usize, tokens: &[u32]) it.has_concession(transition, tokens) => bool;
    (model: &Model, parameters: &Parameters) transform(model, parameters) => Result<Net, Diagnostic>;
}
