//! The symbols of NUREG-0492, and ones for what it has none for. Each hangs from the origin and is 32 pixels high.

use faultnet_analysis::safety::{FaultTree, NodeKind, TreeNode};
use indexmap::IndexSet;

use super::nodes;

const AND: &str = "M-16 32V16A16 16 0 0 1 16 16V32Z";
const OR: &str = "M-17 32Q-17 9 0 0Q17 9 17 32Q0 21-17 32Z";
const HOUSE: &str = "M0 0L16 12V32H-16V12Z";
pub(super) const TRANSFER: &str = "<path class=\"transfer\" d=\"M0 0L16 28H-16Z\"/>";

/// The colours are those of a page that gives none.
pub(in crate::cli::safety) const STYLE: &str = "\
.tree{font:11px Helvetica,Arial,sans-serif}\
.tree text{fill:#1b1f24;text-anchor:middle}\
.tree .start{text-anchor:start}\
.tree .title{font-weight:bold;font-size:13px}\
.tree .figure{fill:#0b5394}\
.tree .small{font-size:10px}\
.tree .box,.tree .gate,.tree .event,.tree .transfer,.tree .link{stroke:#1b1f24;stroke-width:1}\
.tree .box,.tree .transfer{fill:#fff}\
.tree .gate{fill:#dbe9f7}\
.tree .event{fill:#fdf0cf}\
.tree .link{fill:none}";

fn outline(kind: NodeKind) -> String {
    let (class, path) = match kind {
        NodeKind::Or | NodeKind::Vote => ("gate", OR),
        NodeKind::And => ("gate", AND),
        NodeKind::PriorityAnd => ("gate", &*format!("{AND}M-16 32L0 0L16 32")),
        NodeKind::Inhibit => ("gate", "M0 0L14 8V24L0 32L-14 24V8Z"),
        NodeKind::Not => ("gate", "M0 0A5 5 0 0 1 0 10A5 5 0 0 1 0 0M0 10L13 32H-13Z"),
        NodeKind::Basic => ("event", "M0 0A16 16 0 0 1 0 32A16 16 0 0 1 0 0Z"),
        NodeKind::Undeveloped => ("event", "M0 0L24 16L0 32L-24 16Z"),
        NodeKind::External | NodeKind::Always | NodeKind::Never => ("event", HOUSE),
        NodeKind::Condition => ("event", "M0 0A24 12 0 0 1 0 24A24 12 0 0 1 0 0Z"),
        _ => ("gate", "M-18 0H18V32H-18ZM-14 4V28H14V4Z"),
    };
    format!("<path class=\"{class}\" d=\"{path}\"/>")
}

/// A short mark is inside the symbol, and a longer one at its right.
fn marked(kind: NodeKind, vote: &str) -> String {
    let mark = match kind {
        NodeKind::Vote => vote,
        NodeKind::Always => "1",
        NodeKind::Never => "0",
        NodeKind::Behaviour => "B",
        _ => return outline(kind),
    };
    let (class, x) = if mark.len() > 4 { (" start", 21) } else { ("", 0) };
    format!("{}<text class=\"small{class}\" x=\"{x}\" y=\"21\">{mark}</text>", outline(kind))
}

pub(super) fn symbol(node: &TreeNode) -> String {
    marked(node.kind, &format!("{}/{}", node.at_least.unwrap_or(1), node.inputs.len()))
}

/// The symbols that a tree uses, each with its name.
pub(super) fn legend(tree: &FaultTree, has_transfers: bool) -> Vec<(String, &'static str)> {
    let kinds: IndexSet<NodeKind> = tree.nodes.iter().filter(|it| !nodes::is_naming(it)).map(|it| it.kind).collect();
    let name = |kind| match kind {
        NodeKind::Vote => "k of n inputs",
        NodeKind::Behaviour => "behaviour, no gate",
        other => nodes::kind_name(other),
    };
    let transfer = has_transfers.then(|| (TRANSFER.to_owned(), "transfer"));
    kinds.into_iter().map(|kind| (marked(kind, "k/n"), name(kind))).chain(transfer).collect()
}
