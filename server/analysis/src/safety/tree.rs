//! The fault tree of a top, with the model's own probabilities, and why it is not exact where it is not.

use faultnet_logic::{NodeKind, Tree, TreeTop};
use faultnet_model::listed;

use super::Assessed;
use super::figure::Figure;
use super::results::FaultTree;
use super::top::Top;
use super::work::Work;
use crate::figures::number;

/// For each node, whether all events below it have a value. If not, a probability of 0 is no figure.
fn valued_nodes(tree: &Tree) -> Vec<bool> {
    let mut readers = vec![Vec::new(); tree.nodes.len()];
    tree.nodes.iter().enumerate().for_each(|(node, it)| it.inputs.iter().for_each(|&input| readers[input].push(node)));
    let mut is_valued: Vec<bool> = tree.nodes.iter().map(|it| !it.kind.is_basic_event() || it.law.is_some()).collect();
    let mut pending: Vec<usize> = (0..is_valued.len()).filter(|&it| !is_valued[it]).collect();
    while let Some(node) = pending.pop() {
        pending.extend(readers[node].iter().filter(|&&it| std::mem::replace(&mut is_valued[it], false)));
    }
    is_valued
}

impl Work<'_> {
    pub(super) fn fault_tree(&mut self, top: &Top, figure: &Figure) -> Assessed<FaultTree> {
        let wanted = TreeTop {
            condition: &top.condition,
            name: &top.name,
            label: &top.label,
            time: figure.time,
            probability: figure.exact(),
        };
        let deadline = self.deadline(1.0);
        let tree = self.possibilities().tree(&wanted, deadline);
        let mut tree = self.within_limits(tree, "a fault tree")?;
        if let Some(time) = figure.time {
            let inner: Vec<_> = tree
                .conditions
                .iter()
                .enumerate()
                .skip(1)
                .rev()
                .filter_map(|(node, it)| Some((node, it.as_ref()?)))
                .collect();
            let (conditions, parameters, control) =
                (Vec::from_iter(inner.iter().map(|(_, it)| *it)), self.parameters, self.module_control());
            let each = self.valued_system().probabilities(
                &conditions,
                Some(time).filter(|it| it.is_finite()),
                parameters,
                control,
            );
            let is_valued = valued_nodes(&tree);
            for ((node, _), probability) in inner.iter().zip(each) {
                tree.nodes[*node].probability = probability.filter(|&it| it > 0.0 || is_valued[*node]);
            }
        }
        let inexact = self.doubts(&tree, figure);
        tree.nodes.iter_mut().take(1).for_each(|it| it.probability = figure.exact());
        Ok(FaultTree {
            heading: self.heading(&top.label, figure.caveats.clone(), figure.diagnostics.clone()),
            top: figure.top.clone(),
            exact: inexact.is_empty(),
            inexact,
            probability_of_gates: tree.probability,
            nodes: tree.nodes,
        })
    }

    fn doubts(&self, tree: &Tree, figure: &Figure) -> Vec<String> {
        let (mut doubts, of_kind) = (Vec::new(), |kind: NodeKind| tree.nodes.iter().filter(move |it| it.kind == kind));
        let behaviours: Vec<&str> = of_kind(NodeKind::Behaviour).map(|it| it.name.as_str()).collect();
        if !behaviours.is_empty() {
            doubts.push(format!(
                "No gate expresses how {} can come about, so the tree has only the cut sets there.",
                listed(&behaviours)
            ));
        }
        match tree.has_cut_sets {
            Some(true) => {}
            Some(false) => {
                doubts.push("The gates have other cut sets than the model. Those of `cut-sets` are the model's.".into())
            }
            None => doubts
                .push(format!("The model is too large to confirm that the gates have its cut sets. {}", self.advice())),
        }
        let why = match of_kind(NodeKind::PriorityAnd).next() {
            Some(_) => "Plain logic reads a priority AND as an AND.",
            None => {
                "Plain logic leaves out that a part is in one state at a time, that one repair can mend several causes, and delays."
            }
        };
        match (
            tree.has_probability,
            tree.probability.zip(figure.exact()).filter(|(gates, own)| (gates - own).abs() > 1e-9 * gates.max(*own)),
        ) {
            (Some(true), _) => {}
            (Some(false), Some((gates, own))) if number(gates) == number(own) => {
                doubts.push(format!(
                    "As plain logic the gates give the model's probability to six digits, but not to nine. {why}"
                ));
            }
            (Some(false), Some((gates, own))) => {
                doubts.push(format!(
                    "As plain logic the gates give {}, where the model gives {}. {why}",
                    number(gates),
                    number(own)
                ));
            }
            (Some(false), None) => {
                doubts.push(format!("As plain logic the gates do not give the model's probability. {why}"))
            }
            (None, _) => doubts.push("The model has no exact probability to confirm that of the gates with.".into()),
        }
        doubts
    }
}
