//! The states of a module that no formula tells apart, and formulas over those classes.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::formula::{Formula, Formulas, Node};
use crate::reduction::Reduction;

/// What a reduction asks of one module.
#[derive(Clone)]
pub(crate) struct Leaf {
    formula: Formula,
    /// The position of a machine in the module, and those of its states in which the leaf holds.
    pub(crate) machine: usize,
    pub(crate) states: Box<[usize]>,
}

/// The leaves of one module, and for each class of its states which of them hold.
#[derive(Clone)]
pub(crate) struct Classes {
    pub(crate) group: usize,
    pub(crate) leaves: Vec<Leaf>,
    known: IndexSet<Vec<bool>>,
}

/// Whether no leaf tells two states of a machine apart.
pub(crate) fn are_alike(leaves: &[Leaf], one: usize, other: usize) -> bool {
    leaves.iter().all(|it| it.states.contains(&one) == it.states.contains(&other))
}

impl Classes {
    pub(crate) fn len(&self) -> usize {
        self.known.len()
    }

    /// The class of a state of the module, which may be a new one.
    pub(crate) fn of(&mut self, holds: impl Fn(&Leaf) -> bool) -> usize {
        self.known.insert_full(self.leaves.iter().map(holds).collect()).0
    }

    /// Whether a formula that reads no other module holds in a class.
    pub(crate) fn decide(&self, class: usize, formulas: &Formulas, top: Formula) -> bool {
        let leaves = self.leaves.iter().map(|it| it.formula.index());
        let mut holds: FxHashMap<usize, bool> = leaves.zip(self.known[class].iter().copied()).collect();
        let value =
            |holds: &FxHashMap<usize, bool>, it: Formula| (holds.get(&it.index()) == Some(&true)) != it.is_negated();
        for node in formulas.below([top]) {
            if let Node::AtLeast(count, parts) = formulas.node(node) {
                holds.insert(node.index(), parts.iter().filter(|&&it| value(&holds, it)).count() >= *count);
            }
        }
        value(&holds, top)
    }
}

impl Reduction {
    /// One for each module that the tops read, with no class yet.
    pub(crate) fn classes(&self) -> Vec<Classes> {
        let places = |(group, nodes): (usize, &'_ Vec<usize>)| {
            nodes.clone().into_iter().enumerate().map(move |(position, node)| (node, (group, position)))
        };
        let place_of: FxHashMap<usize, (usize, usize)> = self.groups.iter().enumerate().flat_map(places).collect();
        let mut leaves: IndexMap<usize, Vec<Leaf>> = IndexMap::new();
        for formula in self.formulas.below(self.tops.iter().copied()) {
            if let Node::Leaf { variable, values } = self.formulas.node(formula) {
                let (group, machine) = place_of[variable];
                leaves.entry(group).or_default().push(Leaf { formula, machine, states: values.clone() });
            }
        }
        leaves.into_iter().map(|(group, leaves)| Classes { group, leaves, known: IndexSet::new() }).collect()
    }

    /// The tops, where a variable is a module and a value is one of its classes.
    pub(crate) fn over_classes(&self, modules: &[Classes]) -> (Formulas, Vec<Formula>) {
        let mut formulas = Formulas::default();
        let mut copies: FxHashMap<usize, Formula> = FxHashMap::from_iter([(Formula::FALSE.index(), Formula::FALSE)]);
        for (variable, Classes { leaves, known, .. }) in modules.iter().enumerate() {
            for (position, leaf) in leaves.iter().enumerate() {
                let holds = |class: usize| known.get_index(class).is_some_and(|it| it[position]);
                copies.insert(leaf.formula.index(), formulas.among(variable, known.len(), holds));
            }
        }
        for node in self.formulas.below(self.tops.iter().copied()) {
            if let Node::AtLeast(count, parts) = self.formulas.node(node) {
                let copy =
                    formulas.at_least(*count, parts.iter().map(|it| copies[&it.index()].negated_if(it.is_negated())));
                copies.insert(node.index(), copy);
            }
        }
        (formulas, self.tops.iter().map(|it| copies[&it.index()].negated_if(it.is_negated())).collect())
    }
}
