//! The nodes of a fault tree, in the shape of their JSON.

use faultnet_dependability::Span;
use serde::Serialize;

use crate::laws::Law;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TreeNode {
    /// For a basic event, its name in the cut sets. Else such as `cpu.Failed`, or empty for a part of a condition.
    pub name: String,
    /// In words, such as `cpu is in Failed`.
    pub label: String,
    pub kind: NodeKind,
    /// Positions in the nodes of the tree.
    pub inputs: Vec<usize>,
    /// How many inputs of a vote must hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_least: Option<usize>,
    pub probability: Option<f64>,
    /// For a leaf that has a value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub law: Option<Law>,
    /// Leaves with the same number are the outcomes of one draw, so at most one of them holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub draw: Option<usize>,
    #[serde(skip)]
    pub span: Span,
}

/// The symbols of NUREG-0492.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NodeKind {
    /// With one input, it only names what that leads to, and has no gate symbol.
    Or,
    And,
    Vote,
    /// The inputs must come about from the first to the last.
    PriorityAnd,
    /// The first input, under the [`NodeKind::Condition`] that is the second.
    Inhibit,
    Not,
    /// Behaviour that no gate expresses. Any of its inputs, which are its cut sets, can bring it about.
    Behaviour,
    Basic,
    /// A basic event from outside the system.
    External,
    /// A basic event that is a state or a propagation, of whose causes the model says nothing.
    Undeveloped,
    /// A branch that is taken by chance. It is no basic event.
    Condition,
    Always,
    Never,
}

impl NodeKind {
    /// For a gate that has no name.
    pub(super) fn in_words(self, count: usize, inputs: usize) -> String {
        match self {
            NodeKind::And => "all of these".into(),
            NodeKind::Vote => format!("{count} of these {inputs}"),
            NodeKind::PriorityAnd => "these in this order".into(),
            NodeKind::Inhibit => "this, and the branch is taken".into(),
            NodeKind::Not => "not this".into(),
            NodeKind::Always => "it holds from the start".into(),
            NodeKind::Never => "nothing brings it about".into(),
            _ => "any of these".into(),
        }
    }

    pub fn is_basic_event(self) -> bool {
        matches!(self, NodeKind::Basic | NodeKind::External | NodeKind::Undeveloped)
    }
}
