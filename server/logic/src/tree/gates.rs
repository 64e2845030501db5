//! The gates of a fault tree while it is made. Equal ones are one, and what adds nothing is left out.

use faultnet_dependability::{Atom, Condition, Expression, Span};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::node::NodeKind;

pub(super) const NEVER: usize = 0;
pub(super) const ALWAYS: usize = 1;

/// A choice between outcomes that rule each other out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Draw {
    /// Among the immediate moves from a state of a machine.
    Moves { machine: usize, from: usize },
    /// Among the branches of an event in that state.
    Branches { machine: usize, from: usize, event: usize },
    /// Whether a signal is shown.
    Level(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Leaf {
    Event(usize),
    /// The number tells the outcomes of one draw apart.
    Chance {
        draw: Draw,
        outcome: usize,
        probability: Expression,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) kind: NodeKind,
    pub(super) name: String,
    /// How many inputs must hold.
    pub(super) count: usize,
    pub(super) inputs: Vec<usize>,
    pub(super) leaf: Option<Leaf>,
}

pub(super) struct Gate {
    pub(super) shape: Shape,
    /// Empty for a part of a condition.
    pub(super) label: String,
    pub(super) span: Span,
    /// What it stands for in the model, unless a cycle was cut inside it.
    pub(super) condition: Option<Condition<Atom>>,
    /// Whether it holds with no event and no chance.
    pub(super) holds_at_start: bool,
}

pub(super) struct Gates {
    pub(super) all: Vec<Gate>,
    numbers: FxHashMap<Shape, usize>,
    /// The draws that events are outcomes of.
    pub(super) draw_of: FxHashMap<usize, Draw>,
}

impl Shape {
    fn of(kind: NodeKind, count: usize, inputs: Vec<usize>) -> Shape {
        Shape { kind, name: String::new(), count, inputs, leaf: None }
    }
}

impl Gates {
    pub(super) fn new(span: Span) -> Gates {
        let mut gates = Gates { all: Vec::new(), numbers: FxHashMap::default(), draw_of: FxHashMap::default() };
        gates.add(Shape::of(NodeKind::Never, 1, Vec::new()), String::new(), span);
        gates.add(Shape::of(NodeKind::Always, 0, Vec::new()), String::new(), span);
        gates
    }

    fn add(&mut self, shape: Shape, label: String, span: Span) -> usize {
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            let holding = shape.inputs.iter().filter(|&&it| self.all[it].holds_at_start).count();
            let holds_at_start = (holding >= shape.count) != (shape.kind == NodeKind::Not);
            self.all.push(Gate { shape: shape.clone(), label, span, condition: None, holds_at_start });
            self.all.len() - 1
        })
    }

    pub(super) fn leaf(&mut self, kind: NodeKind, leaf: Leaf, name: String, label: String, span: Span) -> usize {
        self.add(Shape { name, leaf: Some(leaf), ..Shape::of(kind, 1, Vec::new()) }, label, span)
    }

    /// The inputs of a gate of some kind that has no name.
    fn inside(&self, gate: usize, kind: NodeKind) -> Option<&[usize]> {
        let shape = &self.all[gate].shape;
        (shape.kind == kind && shape.name.is_empty()).then_some(&shape.inputs)
    }

    fn flattened(&self, inputs: &[usize], kind: NodeKind) -> IndexSet<usize, FxBuildHasher> {
        inputs.iter().flat_map(|it| self.inside(*it, kind).unwrap_or(std::slice::from_ref(it))).copied().collect()
    }

    pub(super) fn not(&mut self, input: usize, span: Span) -> usize {
        match (input, self.inside(input, NodeKind::Not)) {
            (NEVER, _) => ALWAYS,
            (ALWAYS, _) => NEVER,
            (_, Some(&[inner])) => inner,
            _ => self.add(Shape::of(NodeKind::Not, 1, vec![input]), String::new(), span),
        }
    }

    pub(super) fn at_least(&mut self, count: usize, mut inputs: Vec<usize>, span: Span) -> usize {
        let count = count.saturating_sub(inputs.iter().filter(|&&it| it == ALWAYS).count());
        inputs.retain(|&it| it > ALWAYS);
        let (kind, inputs) = match count {
            0 => return ALWAYS,
            _ if count > inputs.len() => return NEVER,
            1 => (NodeKind::Or, self.alternatives(&inputs, span)),
            _ if count == inputs.len() => (NodeKind::And, self.conjuncts(&inputs)),
            _ => (NodeKind::Vote, inputs),
        };
        match inputs[..] {
            [only] => only,
            _ if inputs.contains(&ALWAYS) => ALWAYS,
            _ => self.add(
                Shape::of(kind, if kind == NodeKind::And { inputs.len() } else { count }, inputs),
                String::new(),
                span,
            ),
        }
    }

    pub(super) fn any(&mut self, inputs: Vec<usize>, span: Span) -> usize {
        self.at_least(1, inputs, span)
    }

    pub(super) fn all_of(&mut self, inputs: Vec<usize>, span: Span) -> usize {
        self.at_least(inputs.len(), inputs, span)
    }

    /// `a or (not a and b)` is `a or b`, and `a or (a and b)` is `a`.
    fn alternatives(&mut self, inputs: &[usize], span: Span) -> Vec<usize> {
        let (all, mut kept) = (self.flattened(inputs, NodeKind::Or), Vec::new());
        for &input in &all {
            let Some(conjuncts) = self.inside(input, NodeKind::And) else {
                kept.push(input);
                continue;
            };
            let is_among = |gate: &usize| {
                self.inside(*gate, NodeKind::Or).unwrap_or(std::slice::from_ref(gate)).iter().all(|it| all.contains(it))
            };
            if !conjuncts.iter().any(is_among) {
                let needed = conjuncts
                    .iter()
                    .copied()
                    .filter(|&it| !self.inside(it, NodeKind::Not).is_some_and(|it| it.iter().all(is_among)));
                let needed = needed.collect();
                kept.push(self.all_of(needed, span));
            }
        }
        self.flattened(&kept, NodeKind::Or).into_iter().collect()
    }

    /// Leaves out what another input has in it.
    fn conjuncts(&self, inputs: &[usize]) -> Vec<usize> {
        let all = self.flattened(inputs, NodeKind::And);
        let first =
            |&gate: &usize| self.inside(gate, NodeKind::PriorityAnd).or(self.inside(gate, NodeKind::Inhibit))?.first();
        let implied: FxHashSet<usize> =
            all.iter().filter_map(first).flat_map(|it| self.flattened(&[*it], NodeKind::And)).collect();
        all.into_iter().filter(|it| !implied.contains(it)).collect()
    }

    /// A priority AND or an inhibit gate.
    pub(super) fn in_turn(&mut self, kind: NodeKind, inputs: Vec<usize>, span: Span) -> usize {
        let open: Vec<usize> = inputs.iter().copied().filter(|&it| it != ALWAYS).collect();
        match open.len() < 2 || open.contains(&NEVER) {
            true => self.all_of(open, span),
            false => self.add(Shape::of(kind, open.len(), open), String::new(), span),
        }
    }

    /// The gate under a name. A constant keeps none, so that it can still be left out.
    pub(super) fn named(&mut self, gate: usize, name: String, label: String, span: Span) -> usize {
        if gate <= ALWAYS || self.all[gate].shape.name == name {
            return gate;
        }
        self.titled(gate, name, label, span)
    }

    pub(super) fn titled(&mut self, gate: usize, name: String, label: String, span: Span) -> usize {
        let own = &self.all[gate].shape;
        let mut shape = match own.name.is_empty() && !own.inputs.is_empty() {
            true => own.clone(),
            false => Shape::of(NodeKind::Or, 1, vec![gate]),
        };
        if shape.kind == NodeKind::Or {
            // A component's own transitions and its composite rules lead to states of one name.
            let namesake =
                |it: &usize| Some(&self.all[*it].shape).filter(|it| it.kind == NodeKind::Or && it.name == name);
            let inputs =
                shape.inputs.iter().flat_map(|it| namesake(it).map_or(std::slice::from_ref(it), |it| &it.inputs));
            shape.inputs = inputs.copied().collect::<IndexSet<_>>().into_iter().collect();
        }
        self.add(Shape { name, ..shape }, label, span)
    }

    /// Those below a gate and itself, each after its inputs. The last input comes first.
    pub(super) fn below(&self, top: usize) -> Vec<usize> {
        let (mut pending, mut seen, mut order) = (vec![(top, false)], FxHashSet::default(), Vec::new());
        while let Some((gate, is_done)) = pending.pop() {
            if is_done {
                order.push(gate);
            } else if seen.insert(gate) {
                pending.push((gate, true));
                pending.extend(self.all[gate].shape.inputs.iter().map(|&it| (it, false)));
            }
        }
        order
    }
}
