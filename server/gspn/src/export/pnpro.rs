//! GreatSPN's project file, which Storm reads too. It keeps rates symbolic.

use indexmap::IndexMap;

use super::layout::Layout;
use super::quantities::{Refusal, decimal, rated};
use crate::identifier::identifier;
use crate::{ArcKind, Parameters, PlainNet};

/// Pixels in one unit of GreatSPN's grid.
const GRID: f64 = 12.0;

/// A symbol with a value becomes a constant, and one without an open parameter.
pub fn pnpro(net: &PlainNet, parameters: &Parameters) -> Result<String, Refusal> {
    let net = &net.without_twins();
    let (transitions, frames) = (rated(net, parameters)?, Layout::of_all(net));
    let at = |node: usize| {
        format!("x=\"{}\" y=\"{}\"", (frames[node].x / GRID).round(), (frames[node].y / GRID).round() + 3.0)
    };
    let mut constants = IndexMap::new();
    for symbol in transitions.iter().flat_map(|it| it.expression.symbols()) {
        let mut name = format!("c_{}", identifier(&symbol.text));
        while constants.values().any(|taken| *taken == name) {
            name.push('_');
        }
        constants.entry(&symbol.key).or_insert(name);
    }
    let name = format!("net_{}", identifier(&net.name));
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<project name=\"{name}\" version=\"121\">\n <gspn name=\"{name}\">\n  <nodes>\n"
    );
    for (index, (key, name)) in constants.iter().enumerate() {
        let x = 4 + 14 * index;
        out += &match parameters.get(*key) {
            Some(value) => format!(
                "   <constant name=\"{name}\" consttype=\"REAL\" value=\"{}\" x=\"{x}\" y=\"1\"/>\n",
                decimal(value.to_f64())
            ),
            None => format!("   <template name=\"{name}\" type=\"REAL\" x=\"{x}\" y=\"1\"/>\n"),
        };
    }
    for (index, place) in net.places.iter().enumerate() {
        out += &format!("   <place name=\"{}\" marking=\"{}\" {}/>\n", place.id, place.tokens, at(index));
    }
    for it in &transitions {
        let value = it.expression.written(&|number| decimal(number.to_f64()), &|symbol| {
            constants.get(&symbol.key).cloned().unwrap_or_default()
        });
        let timing = match it.priority {
            Some(priority) => format!("type=\"IMM\" weight=\"{value}\" priority=\"{priority}\""),
            None => format!("type=\"EXP\" delay=\"{value}\" nservers=\"1\""),
        };
        out += &format!("   <transition name=\"{}\" {timing} {}/>\n", it.transition.id, at(it.node));
    }
    out += "  </nodes>\n  <edges>\n";
    for (arc, tail, head) in transitions.iter().flat_map(|it| it.arcs(net)) {
        let kind = match arc.kind {
            ArcKind::Output => "OUTPUT",
            ArcKind::Inhibitor => "INHIBITOR",
            ArcKind::Input | ArcKind::Test => "INPUT",
        };
        out += &format!("   <arc kind=\"{kind}\" tail=\"{tail}\" head=\"{head}\" mult=\"{}\"/>\n", arc.weight);
    }
    Ok(out + "  </edges>\n </gspn>\n</project>\n")
}
