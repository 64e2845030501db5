//! The dependability model: what every dialect is lowered to, and all that the later stages know of AADL.
//!
//! It is plain data. Machines move between states; signals go up and down; conditions read both. Each part knows the
//! place in the source that it came from.

mod atom;
mod causes;
mod condition;
pub mod diagnostics;
mod expression;
mod hazard;
pub mod hybrid;
mod machine;
mod model;
mod name;
mod number;
mod occurrence;
mod outlet;
mod satisfiability;
mod source;
mod tape;
mod values;
mod what_if;
mod words;

pub use atom::{Atom, Subject};
pub use causes::{BasicEvent, BasicEvents, CausalModel, Fate, Origin, Sighting, below};
pub use condition::Condition;
pub use expression::{Expression, Parameters};
pub use hazard::{Hazard, HazardField};
pub use machine::{
    EventOutcome, FAILED_STATE_NAMES, Machine, MachineKind, MappingRule, Move, Reaction, ReactionKind, complete_draws,
};
pub use model::{Assumption, Cause, Dependency, DependencyClass, Hop, Inlet, Link, Model, Signal};
pub use name::{Key, Name, listed, nearest_name};
pub use number::Number;
pub use occurrence::{Choice, Distribution, Occurrence, always_leaves};
pub use outlet::{Outlet, OutletType};
pub use satisfiability::witness;
pub use source::{Anchor, File, Location, Sources, Span};
pub use tape::{Slope, Slot, Tape};
pub use values::{Budget, Exposure, Statement, Statements, UnvaluedCause};
pub use what_if::Supposed;
pub use words::{Words, likeness};
