//! Lays a fault tree out on sheets of a given size. Each gate is drawn once, and transfer symbols lead to it.

use std::collections::VecDeque;

use super::boxes::{BOX_WIDTH, Boxes, COLUMN, STEM};

/// The room at the left of a sheet for the line that joins several rows of inputs.
pub(super) const MARGIN: usize = 10;

/// The most that a sheet holds.
#[derive(Clone, Copy)]
pub(in crate::cli::safety) struct Room {
    pub(in crate::cli::safety) columns: usize,
    pub(in crate::cli::safety) height: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub(super) node: usize,
    /// The middle of the top of its box.
    pub(super) x: usize,
    pub(super) y: usize,
    /// Its gate among the placed nodes, and which input of that it is.
    pub(super) gate: Option<(usize, usize)>,
    /// Whether its inputs are drawn here.
    pub(super) is_open: bool,
}

#[derive(Default)]
pub(super) struct Sheet {
    /// Each comes after its gate.
    pub(super) placed: Vec<Placed>,
    pub(super) width: usize,
    pub(super) height: usize,
    /// Whether its top is the gate of the sheet before, with more of its inputs.
    pub(super) is_continuation: bool,
    /// For a gate whose inputs take several sheets, its place among the nodes, and the inputs that are here.
    pub(super) part: Option<(usize, std::ops::Range<usize>)>,
}

struct Planner<'a> {
    boxes: &'a Boxes<'a>,
    room: Room,
    is_drawn: Vec<bool>,
}

impl Sheet {
    /// The nodes that have inputs, from the left.
    pub(super) fn gates(&self, boxes: &Boxes) -> Vec<Placed> {
        let mut gates: Vec<Placed> =
            self.placed.iter().copied().filter(|it| !boxes.below(it.node).is_empty()).collect();
        gates.sort_by_key(|it| it.x);
        gates
    }

    /// Adds a subtree that is laid out by itself, with its corner at `[x, y]`.
    fn attach(&mut self, branch: &Sheet, [x, y]: [usize; 2], gate: Option<(usize, usize)>) {
        let first = self.placed.len();
        for it in &branch.placed {
            let gate = it.gate.map(|(own, place)| (first + own, place)).or(gate);
            self.placed.push(Placed { x: it.x + x, y: it.y + y, gate, ..*it });
        }
        (self.width, self.height) = (self.width.max(x + branch.width), self.height.max(y + branch.height));
    }
}

impl Planner<'_> {
    fn columns(&self, gate: usize) -> usize {
        self.boxes.tree.nodes[gate].inputs.len()
    }

    /// The subtree of a node, opened level by level for as long as it fits. The top of a sheet is opened in any case.
    fn branch(&self, node: usize, height: usize, is_top: bool) -> Sheet {
        let (boxes, mut columns) = (self.boxes, 1);
        let mut placed = vec![Placed { node, x: 0, y: 0, gate: None, is_open: false }];
        let mut index = 0;
        while let Some(&Placed { node, y, .. }) = placed.get(index) {
            let (inputs, is_first) = (boxes.below(node), is_top && index == 0);
            let next = y + boxes.open_height(node, is_first);
            let fits = || {
                columns + self.columns(node) - 1 <= self.room.columns
                    && inputs.iter().all(|&it| next + boxes.closed_height(it) <= height)
                    && !placed.iter().any(|it| it.is_open && it.node == node)
            };
            if !inputs.is_empty() && !self.is_drawn[node] && (is_first || fits()) {
                columns += self.columns(node) - 1;
                placed[index].is_open = true;
                let input = |(place, &node)| Placed { node, x: 0, y: next, gate: Some((index, place)), is_open: false };
                placed.extend(inputs.iter().enumerate().map(input));
            }
            index += 1;
        }
        self.spread(&mut placed);
        let height = placed.iter().map(|it| it.y + boxes.closed_height(it.node)).max().unwrap_or(0);
        Sheet { placed, width: columns * COLUMN, height, ..Sheet::default() }
    }

    /// Gives each subtree columns of its own, and puts each gate midway above its inputs.
    fn spread(&self, placed: &mut [Placed]) {
        let own_width = |it: &Placed| usize::from(!it.is_open || self.boxes.beside(it.node).is_some()) * COLUMN;
        let mut widths: Vec<usize> = placed.iter().map(own_width).collect();
        for (index, it) in placed.iter().enumerate().rev() {
            it.gate.into_iter().for_each(|(gate, _)| widths[gate] += widths[index]);
        }
        let mut free = vec![0; placed.len()];
        for (index, it) in placed.iter_mut().enumerate() {
            if let Some((gate, _)) = it.gate {
                free[index] = free[gate];
                free[gate] += widths[index];
            }
            it.x = free[index] + COLUMN / 2;
        }
        let mut last_input = vec![None; placed.len()];
        for index in (1..placed.len()).rev() {
            if let Some((gate, _)) = placed[index].gate {
                placed[gate].x = (placed[index].x + *last_input[gate].get_or_insert(placed[index].x)) / 2;
            }
        }
    }

    /// The gates with one input from `top` down to one that has too many for a row, if there is such a one nearby.
    fn way_to_wide_gate(&self, top: usize) -> Option<Vec<usize>> {
        let (mut way, mut last, mut height) = (vec![top], top, 0);
        while let [only] = *self.boxes.below(last) {
            height += self.boxes.open_height(last, last == top);
            if self.is_drawn[only] || height > self.room.height / 3 {
                return None;
            }
            way.push(only);
            last = only;
        }
        (self.columns(last) > self.room.columns).then_some(way)
    }

    fn mark_drawn(&mut self, sheet: &Sheet) {
        sheet.placed.iter().for_each(|it| self.is_drawn[it.node] |= it.is_open);
    }

    /// The inputs of the last gate of `way`, from `first` on, in as many rows as fit.
    fn rows(&mut self, way: &[usize], first: usize) -> Sheet {
        let (mut sheet, full_width) =
            (Sheet { is_continuation: first > 0, ..Sheet::default() }, self.room.columns * COLUMN);
        for (index, &node) in way.iter().enumerate() {
            let gate = index.checked_sub(1).map(|it| (it, 0));
            sheet.placed.push(Placed { node, x: MARGIN + full_width / 2, y: sheet.height, gate, is_open: true });
            sheet.height += self.boxes.open_height(node, index == 0);
        }
        self.mark_drawn(&sheet);
        let (gate, head) = (way.len() - 1, sheet.height);
        let inputs = self.boxes.below(way[gate]);
        let (mut corner, mut end) = ([MARGIN, head], first);
        for &input in &inputs[first..] {
            let branch = self.branch(input, self.room.height.saturating_sub(head), false);
            if corner[0] + branch.width > MARGIN + full_width {
                corner = [MARGIN, sheet.height + 2 * STEM];
            }
            if end > first && corner[1] + branch.height > self.room.height {
                break;
            }
            self.mark_drawn(&branch);
            sheet.attach(&branch, corner, Some((gate, end)));
            corner[0] += branch.width;
            end += 1;
        }
        sheet.part = (end - first < inputs.len()).then_some((gate, first..end));
        Sheet { width: MARGIN + full_width, ..sheet }
    }

    fn sheets_of(&mut self, top: usize) -> Vec<Sheet> {
        let Some(way) = self.way_to_wide_gate(top) else {
            let mut sheet = Sheet::default();
            sheet.attach(&self.branch(top, self.room.height, true), [(COLUMN - BOX_WIDTH) / 2, 0], None);
            self.mark_drawn(&sheet);
            return vec![sheet];
        };
        let (mut sheets, gate) = (vec![self.rows(&way, 0)], way[way.len() - 1]);
        while let Some((_, inputs)) = sheets.last().and_then(|it| it.part.clone())
            && inputs.end < self.columns(gate)
        {
            sheets.push(self.rows(&[gate], inputs.end));
        }
        sheets
    }
}

/// The sheet of the top comes first, and each other one after the first that refers to it.
pub(super) fn sheets(boxes: &Boxes, room: Room) -> Vec<Sheet> {
    let count = boxes.tree.nodes.len();
    let mut planner = Planner { boxes, room, is_drawn: vec![false; count] };
    let (mut all, mut waiting) = (Vec::new(), VecDeque::from_iter(0..count.min(1)));
    while let Some(top) = waiting.pop_front() {
        if !planner.is_drawn[top] {
            let sheets = planner.sheets_of(top);
            waiting.extend(sheets.iter().flat_map(|it| it.gates(boxes)).filter(|it| !it.is_open).map(|it| it.node));
            all.extend(sheets);
        }
    }
    all
}
