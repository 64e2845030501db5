//! A fault tree for Graphviz: a box for each node, and below it the shape that is nearest to its symbol.

use faultnet_analysis::safety::{FaultTree, NodeKind, TreeNode};

use super::nodes;
use crate::cli::safety::words;
use crate::cli::wrapping::lines;

/// A label in which every character is text. Graphviz limits the length of a string, so each line is one.
fn label(paragraphs: &[String], width: usize) -> String {
    let wrapped = paragraphs.iter().filter(|it| !it.is_empty()).flat_map(|it| lines(it, width));
    let escaped = wrapped.map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"));
    format!("\"{}\"", escaped.collect::<Vec<_>>().join("\\n\" + \""))
}

fn symbol(node: &TreeNode) -> String {
    let (shape, style) = match node.kind {
        NodeKind::Or => ("house", "solid"),
        NodeKind::And | NodeKind::PriorityAnd => ("trapezium", "rounded"),
        NodeKind::Vote => ("house", "rounded"),
        NodeKind::Inhibit => ("hexagon", "solid"),
        NodeKind::Not => ("invtriangle", "solid"),
        NodeKind::Basic => ("circle", "solid"),
        NodeKind::External => ("house", "solid"),
        NodeKind::Undeveloped => ("diamond", "solid"),
        NodeKind::Condition => ("ellipse", "solid"),
        NodeKind::Always | NodeKind::Never => ("house", "solid"),
        _ => ("octagon", "dashed"),
    };
    let is_plain = matches!(node.kind, NodeKind::Basic | NodeKind::Undeveloped);
    let words = if is_plain { String::new() } else { nodes::symbol_name(node) };
    format!("shape={shape}, style={style}, label={}", label(&[words], 10))
}

pub(super) fn graph(tree: &FaultTree) -> String {
    let about = [
        words::title("Fault tree", &tree.heading),
        tree.heading.top.clone(),
        words::top_probability(&tree.top),
        nodes::inexactness(tree).unwrap_or_default(),
    ];
    let mut out = format!(
        "digraph fault_tree {{\n  graph [fontname=Helvetica, labelloc=t, ranksep=0.25, label={}];\n",
        label(&about, 100)
    );
    out += "  node [fontname=Helvetica, fontsize=10, shape=box, width=0.35, height=0.35];\n  edge [dir=none];\n";
    for (index, node) in tree.nodes.iter().enumerate() {
        let words = [nodes::caption(node), nodes::figure(tree, node).unwrap_or_default()];
        out += &format!("  n{index} [label={}];\n", label(&words, 28));
        let from = if nodes::is_naming(node) { format!("n{index}") } else { format!("s{index}") };
        if !nodes::is_naming(node) {
            out += &format!("  {from} [margin=0, fontsize=8, {}];\n  n{index} -> {from} [weight=20];\n", symbol(node));
        }
        for (place, input) in node.inputs.iter().enumerate() {
            let is_ordered = node.kind == NodeKind::PriorityAnd;
            let number = if is_ordered { format!(" [label={}, fontsize=9]", place + 1) } else { String::new() };
            out += &format!("  {from} -> n{input}{number};\n");
        }
    }
    out + "}\n"
}
