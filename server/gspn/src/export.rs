//! Writers for the formats of other tools. The same net gives the same bytes.

mod adapt;
mod chain;
mod dot;
mod layout;
mod pipe;
mod pnml;
mod pnpro;
mod quantities;
mod svg;

pub use adapt::{needs_priorities, surf2, xmi};
pub use chain::Chain;
pub use dot::dot;
pub use pipe::pipe;
pub use pnml::{iso_pnml, storm_pnml};
pub use pnpro::pnpro;
pub use quantities::Refusal;
pub use svg::svg;

/// The rate of a timed transition, or the weight of an immediate one unless that is 1.
pub fn annotation(timing: &crate::Timing) -> String {
    match timing {
        crate::Timing::Timed(crate::Distribution::Poisson(rate)) => rate.to_string(),
        crate::Timing::Timed(other) => other.to_string(),
        crate::Timing::Immediate { weight, .. } if *weight == crate::Expression::from(1) => String::new(),
        crate::Timing::Immediate { weight: crate::Expression::Number(weight), .. } => {
            let rounded = crate::Number::parse(&format!("{:.5e}", weight.to_f64()));
            rounded.as_ref().unwrap_or(weight).to_string()
        }
        crate::Timing::Immediate { weight, .. } => weight.to_string(),
    }
}
