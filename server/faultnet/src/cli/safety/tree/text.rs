//! A fault tree as an indented outline. A gate that is shared, or too deep, gets a number by which others refer to it.

use std::collections::VecDeque;

use faultnet_analysis::safety::{FaultTree, NodeKind, TreeNode};

use super::nodes;
use crate::cli::safety::words;
use crate::cli::wrapping::{hanging, paragraph};

/// A gate at this depth is continued further down, from the margin, unless it has only a few levels below it.
const DEEPEST: usize = 12;
const FEW_LEVELS: usize = 3;

struct Outline<'a> {
    tree: &'a FaultTree,
    uses: Vec<usize>,
    levels: Vec<usize>,
    /// The number of each gate that has got one.
    transfers: Vec<Option<usize>>,
    last_transfer: usize,
    is_written: Vec<bool>,
    put_off: VecDeque<usize>,
    out: String,
}

/// The words of a part of a condition only repeat its gate.
fn described(tree: &FaultTree, node: &TreeNode, is_top: bool) -> String {
    let caption = nodes::caption(node);
    let words = match node.kind {
        _ if nodes::is_naming(node) && !caption.is_empty() => caption,
        NodeKind::Basic => caption,
        _ if node.inputs.is_empty() => format!("{caption} ({})", nodes::symbol_name(node)),
        NodeKind::Or | NodeKind::And | NodeKind::Vote | NodeKind::Not if node.name.is_empty() && !is_top => {
            nodes::symbol_name(node)
        }
        _ if caption.is_empty() => nodes::symbol_name(node),
        _ => format!("{}: {caption}", nodes::symbol_name(node)),
    };
    words + &nodes::figure(tree, node).map(|it| format!(" [{it}]")).unwrap_or_default()
}

/// For each node, how many levels are below it.
fn levels(tree: &FaultTree) -> Vec<usize> {
    let mut levels = vec![0; tree.nodes.len()];
    for (index, node) in tree.nodes.iter().enumerate().rev() {
        levels[index] = node.inputs.iter().map(|&it| levels[it] + 1).max().unwrap_or(0);
    }
    levels
}

impl Outline<'_> {
    fn transfer(&mut self, gate: usize) -> usize {
        *self.transfers[gate].get_or_insert_with(|| {
            self.last_transfer += 1;
            self.last_transfer
        })
    }

    /// The line of a node, and whether its inputs follow.
    fn line(&mut self, index: usize, depth: usize) -> (String, bool) {
        let node = &self.tree.nodes[index];
        let words = described(self.tree, node, index == 0);
        if node.inputs.is_empty() {
            return (words, false);
        }
        if self.is_written[index] || depth == DEEPEST && self.levels[index] > FEW_LEVELS {
            self.put_off.push_back(index);
            return (format!("{words} → see T{}", self.transfer(index)), false);
        }
        self.is_written[index] = true;
        let is_referred_to = self.uses[index] > 1 || self.transfers[index].is_some();
        (if is_referred_to { format!("T{} = {words}", self.transfer(index)) } else { words }, true)
    }

    fn write_from(&mut self, top: usize) {
        self.out.push('\n');
        // Each entry has the start of its first line, and that of the lines below it.
        let mut stack = vec![(top, 0, String::new(), String::new())];
        while let Some((index, depth, first, below)) = stack.pop() {
            let (line, is_open) = self.line(index, depth);
            self.out += &hanging(&first, &format!("{below}{}", if is_open { "│  " } else { "   " }), &line);
            let inputs = if is_open { &self.tree.nodes[index].inputs[..] } else { &[] };
            for (place, &input) in inputs.iter().rev().enumerate() {
                let (branch, stem) = if place == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                stack.push((input, depth + 1, format!("{below}{branch}"), format!("{below}{stem}")));
            }
        }
    }
}

pub(super) fn outline(tree: &FaultTree) -> String {
    let facts = [("probability", words::top_probability(&tree.top)), ("size", nodes::size(tree))];
    let mut outline = Outline {
        tree,
        uses: nodes::uses(tree),
        levels: levels(tree),
        transfers: vec![None; tree.nodes.len()],
        last_transfer: 0,
        is_written: vec![false; tree.nodes.len()],
        put_off: (0..tree.nodes.len().min(1)).collect(),
        out: words::opening("Fault tree", &tree.heading, &facts),
    };
    while let Some(gate) = outline.put_off.pop_front() {
        if !outline.is_written[gate] {
            outline.write_from(gate);
        }
    }
    outline.out + &nodes::inexactness(tree).map(|it| format!("\n{}", paragraph(&it))).unwrap_or_default()
}
