//! Graphviz DOT, with a cluster for each subnet.

use super::annotation;
use crate::{ArcKind, PlainNet, SubnetKind, Timing};

/// A DOT string in which every character is text.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n"))
}

/// Places are circles, timed transitions hollow and immediate ones filled. Bookkeeping is grey.
pub fn dot(net: &PlainNet) -> String {
    let mut members = vec![String::new(); net.subnets.len()];
    for place in &net.places {
        let tokens = match place.tokens {
            0 => String::new(),
            1 => "\n●".into(),
            many => format!("\n{many}"),
        };
        members[place.about.subnet] += &format!(
            "    {} [shape=ellipse, label={}];\n",
            place.id,
            quoted(&format!("{}{tokens}", place.about.label))
        );
    }
    let mut edges = String::new();
    for transition in &net.transitions {
        let colour = if transition.rule.is_bookkeeping() { "gray60" } else { "black" };
        let fill = match transition.timing {
            Timing::Timed(_) => String::new(),
            Timing::Immediate { .. } => format!(", style=filled, fillcolor={colour}, fontcolor=white"),
        };
        let label = quoted(format!("{}\n{}", transition.label, annotation(&transition.timing)).trim_end());
        members[transition.subnet] +=
            &format!("    {} [shape=box, height=0.2, color={colour}{fill}, label={label}];\n", transition.id);
        for arc in &transition.arcs {
            let (place, id) = (&net.places[arc.place].id, &transition.id);
            let (from, to) = if arc.kind == ArcKind::Output { (id, place) } else { (place, id) };
            let style = match arc.kind {
                ArcKind::Test => ", dir=both, style=dashed",
                ArcKind::Inhibitor => ", arrowhead=odot",
                ArcKind::Input | ArcKind::Output => "",
            };
            let weight = if arc.weight == 1 { String::new() } else { format!(", label={}", arc.weight) };
            edges += &format!("  {from} -> {to} [color={colour}{style}{weight}];\n");
        }
    }
    let mut out = format!(
        "digraph {} {{\n  graph [fontname=Helvetica];\n  node [fontname=Helvetica, fontsize=11];\n",
        quoted(&net.name)
    );
    for (index, (subnet, members)) in net.subnets.iter().zip(members).enumerate() {
        let style = if subnet.kind == SubnetKind::Dependency { "rounded,dashed" } else { "rounded" };
        out += &format!(
            "  subgraph cluster_{index} {{\n    label={};\n    style=\"{style}\";\n{members}  }}\n",
            quoted(&subnet.name)
        );
    }
    out + &edges + "}\n"
}
