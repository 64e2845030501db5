//! What every form of a fault tree says about its nodes.

use faultnet_analysis::figures::{self, counted};
use faultnet_analysis::safety::{FaultTree, NodeKind, TreeNode};

/// Whether it only names what its one input leads to, and so has no gate symbol.
pub(super) fn is_naming(node: &TreeNode) -> bool {
    node.kind == NodeKind::Or && node.inputs.len() == 1
}

/// The name of a symbol.
pub(super) fn kind_name(kind: NodeKind) -> &'static str {
    match kind {
        NodeKind::Or => "OR",
        NodeKind::And => "AND",
        NodeKind::Vote => "vote",
        NodeKind::PriorityAnd => "PRIORITY AND",
        NodeKind::Inhibit => "INHIBIT",
        NodeKind::Not => "NOT",
        NodeKind::Basic => "basic event",
        NodeKind::External => "external event",
        NodeKind::Undeveloped => "undeveloped event",
        NodeKind::Condition => "condition",
        NodeKind::Always => "always",
        NodeKind::Never => "never",
        _ => "BEHAVIOUR",
    }
}

/// [`kind_name`], but such as `2 OF 3` for a vote.
pub(super) fn symbol_name(node: &TreeNode) -> String {
    match node.at_least.filter(|_| node.kind == NodeKind::Vote) {
        Some(least) => format!("{least} OF {}", node.inputs.len()),
        None => kind_name(node.kind).into(),
    }
}

/// The model's words. A basic event always shows the name that it has in the cut sets.
pub(super) fn caption(node: &TreeNode) -> String {
    match (node.name.as_str(), node.label.as_str()) {
        (name, "") => name.into(),
        (name, label) if node.kind.is_basic_event() && !label.contains(name) => format!("{name}: {label}"),
        (_, label) => label.into(),
    }
}

/// Its probability. That a basic event has none is worth saying only in a tree that has numbers.
pub(super) fn figure(tree: &FaultTree, node: &TreeNode) -> Option<String> {
    let lacks_value = node.kind.is_basic_event() && node.law.is_none() && tree.top.probability.is_some();
    node.probability.map(figures::number).or(lacks_value.then(|| "no value".into()))
}

/// Such as `12 gates, 20 basic events`.
pub(in crate::cli::safety) fn size(tree: &FaultTree) -> String {
    let gates = tree.nodes.iter().filter(|it| !it.inputs.is_empty() && !is_naming(it)).count();
    let events = tree.nodes.iter().filter(|it| it.kind.is_basic_event()).count();
    format!("{}, {}", counted(gates, "gate"), counted(events, "basic event"))
}

/// What to know about a tree whose gates do not say everything.
pub(in crate::cli::safety) fn inexactness(tree: &FaultTree) -> Option<String> {
    const MOST_REASONS: usize = 5;
    let mut sentences = vec!["The gates alone do not say all that the model says.".to_owned()];
    sentences.extend(tree.inexact.iter().take(MOST_REASONS).cloned());
    let others = tree.inexact.len().saturating_sub(MOST_REASONS);
    sentences
        .extend((others > 0).then(|| format!("`faultnet tree --format json` has {}.", counted(others, "more reason"))));
    (!tree.exact).then(|| sentences.join(" "))
}

/// For each node, how many inputs of gates it is.
pub(super) fn uses(tree: &FaultTree) -> Vec<usize> {
    let mut uses = vec![0; tree.nodes.len()];
    tree.nodes.iter().flat_map(|it| &it.inputs).for_each(|&input| uses[input] += 1);
    uses
}
