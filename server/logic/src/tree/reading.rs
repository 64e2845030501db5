//! Gates read as plain logic over independent leaves, as a fault tree tool would read them.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::gates::{Draw, Gates, Leaf};
use super::node::NodeKind;
use crate::budget::{Budget, Stop};
use crate::cut_sets::MinimalSets;
use crate::diagram::Diagram;
use crate::formula::{Formula, Formulas};
use crate::laws::Laws;
use crate::solutions::{Way, minimal_sets};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Event(usize),
    Draw(Draw),
}

pub(super) struct Reading {
    way: Way,
    /// For each variable, the leaf that each value after the first stands for.
    leaves: Vec<Vec<Leaf>>,
}

impl Gates {
    pub(super) fn draw(&self, leaf: &Leaf) -> Option<Draw> {
        match leaf {
            Leaf::Event(event) => self.draw_of.get(event).copied(),
            Leaf::Chance { draw, .. } => Some(*draw),
        }
    }
}

impl Leaf {
    pub(super) fn probability(&self, laws: &Laws, time: Option<f64>) -> Option<f64> {
        match self {
            Leaf::Event(event) => laws.probability(*event, time),
            Leaf::Chance { probability, .. } => laws.value(probability),
        }
    }

    pub(super) fn event(&self) -> Option<usize> {
        if let Leaf::Event(event) = self { Some(*event) } else { None }
    }
}

impl Reading {
    pub(super) fn new(gates: &Gates, top: usize) -> Reading {
        let (mut formulas, mut known) = (Formulas::default(), FxHashMap::<usize, Formula>::default());
        let mut variables: IndexMap<Option<Variable>, Vec<Leaf>> = IndexMap::new();
        for gate in gates.below(top) {
            let shape = &gates.all[gate].shape;
            let formula = match &shape.leaf {
                Some(leaf) => {
                    let entry =
                        variables.entry(gates.draw(leaf).map(Variable::Draw).or(leaf.event().map(Variable::Event)));
                    let (variable, values) = (entry.index(), entry.or_default());
                    values.push(leaf.clone());
                    formulas.leaf(variable, [values.len()])
                }
                None => formulas
                    .at_least(shape.count, shape.inputs.iter().map(|it| known[it]))
                    .negated_if(shape.kind == NodeKind::Not),
            };
            known.insert(gate, formula);
        }
        let needs = |leaves: &Vec<Leaf>| {
            [None].into_iter().chain(leaves.iter().map(Leaf::event)).map(|it| vec![Vec::from_iter(it)]).collect()
        };
        let way = Way { formulas, top: known[&top], needs: variables.values().map(needs).collect() };
        Reading { way, leaves: variables.into_values().collect() }
    }

    pub(super) fn events(&self) -> impl Iterator<Item = usize> {
        self.leaves.iter().flatten().filter_map(Leaf::event)
    }

    pub(super) fn cut_sets(&self, most: Option<usize>, budget: Budget) -> Result<MinimalSets, Stop> {
        minimal_sets(std::slice::from_ref(&self.way), most, budget)
    }

    pub(super) fn diagram(&self, budget: Budget) -> Result<Diagram, Stop> {
        Diagram::compile_exact(&self.way.formulas, self.way.top, budget)
    }

    /// A leaf with no value never holds.
    pub(super) fn probability(&self, diagram: &Diagram, laws: &Laws, time: f64) -> f64 {
        let law = |leaves: &Vec<Leaf>| {
            let each: Vec<f64> = leaves.iter().map(|it| it.probability(laws, Some(time)).unwrap_or(0.0)).collect();
            [(1.0 - each.iter().sum::<f64>()).max(0.0)].into_iter().chain(each).collect()
        };
        let [_, [holds, _]] = diagram.probability(&self.leaves.iter().map(law).collect::<Vec<_>>());
        holds.min(1.0)
    }
}
