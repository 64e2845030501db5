//! From a dependability model to a generalized stochastic Petri net.
//!
//! [`transform`] gives a [`Net`], in which no place ever holds two tokens and a transition may carry a guard. That is
//! the form that is solved. [`PlainNet`] is the same net with arcs alone, the form that is drawn and exported.

pub mod export;
mod identifier;
mod net;
mod plain;
mod rules;

pub use faultnet_dependability::{
    Condition, Distribution, Expression, MachineKind, Number, Parameters, Slope, Slot, Tape,
};
pub use net::{MachinePlaces, Net, Place, PlaceRole, Rule, Subnet, SubnetKind, Timing, Transition};
pub use plain::{Arc, ArcKind, PlainNet, PlainPlace, PlainTransition};
pub use rules::transform;
