//! The words in the box of each node, and the room that a node takes in a drawing. Lengths are in pixels.

use faultnet_analysis::safety::{FaultTree, NodeKind};

use super::nodes;
use crate::cli::wrapping;

pub(super) const COLUMN: usize = 140;
pub(super) const BOX_WIDTH: usize = 130;
pub(super) const LINE: usize = 13;
/// From a box to its symbol, and from the line that joins the inputs of a gate to their boxes.
pub(super) const STEM: usize = 10;
pub(super) const SYMBOL: usize = 32;
const LINE_LENGTH: usize = 22;
const MOST_LINES: usize = 17;

pub(super) struct Boxes<'a> {
    pub(super) tree: &'a FaultTree,
    pub(super) captions: Vec<Vec<String>>,
    pub(super) figures: Vec<Option<String>>,
    pub(super) uses: Vec<usize>,
    /// Most boxes need no more lines than this, and all get as many, so that rows line up.
    usual_lines: usize,
}

/// A caption that is too long loses its middle.
fn wrapped(caption: &str) -> Vec<String> {
    let mut lines = wrapping::lines(caption, LINE_LENGTH);
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES / 2..lines.len() - MOST_LINES / 2, ["…".to_owned()]);
    }
    lines
}

impl<'a> Boxes<'a> {
    pub(super) fn new(tree: &'a FaultTree) -> Boxes<'a> {
        let captions = tree.nodes.iter().map(|it| wrapped(&nodes::caption(it))).collect();
        let figures = tree.nodes.iter().map(|it| nodes::figure(tree, it)).collect();
        let boxes = Boxes { tree, captions, figures, uses: nodes::uses(tree), usual_lines: 0 };
        let mut counts: Vec<usize> = (0..tree.nodes.len()).map(|it| boxes.lines(it)).collect();
        counts.sort_unstable();
        Boxes { usual_lines: counts.get(counts.len() * 9 / 10).map_or(2, |it| *it.clamp(&2, &4)), ..boxes }
    }

    pub(super) fn lines(&self, node: usize) -> usize {
        self.captions[node].len() + usize::from(self.figures[node].is_some())
    }

    pub(super) fn box_height(&self, node: usize) -> usize {
        self.lines(node).max(self.usual_lines) * LINE + 8
    }

    /// The condition of an inhibit gate, which stands beside its symbol.
    pub(super) fn beside(&self, node: usize) -> Option<usize> {
        let (kind, inputs) = (self.tree.nodes[node].kind, &self.tree.nodes[node].inputs);
        match inputs[..] {
            [_, condition] if kind == NodeKind::Inhibit && self.tree.nodes[condition].inputs.is_empty() => {
                Some(condition)
            }
            _ => None,
        }
    }

    /// The inputs that stand below a gate.
    pub(super) fn below(&self, node: usize) -> &'a [usize] {
        let inputs = &self.tree.nodes[node].inputs;
        &inputs[..inputs.len() - usize::from(self.beside(node).is_some())]
    }

    /// The height of a box with its symbol or its transfer triangle, and the words below that.
    pub(super) fn closed_height(&self, node: usize) -> usize {
        self.box_height(node) + STEM + SYMBOL + LINE
    }

    /// From the top of a gate's box to the tops of those of its inputs.
    pub(super) fn open_height(&self, node: usize, is_first_on_sheet: bool) -> usize {
        let is_bare = nodes::is_naming(&self.tree.nodes[node]) && self.uses[node] <= 1 && !is_first_on_sheet;
        let symbol = self.beside(node).map_or(SYMBOL, |it| self.box_height(it).max(SYMBOL));
        self.box_height(node) + 2 * STEM + if is_bare { 0 } else { symbol + STEM }
    }
}
