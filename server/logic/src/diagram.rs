//! Decision diagrams over independent variables: one for each independent part of a formula.

mod circuit;
mod conditional;
mod crossing;
mod exact;
mod minimal;
mod order;
mod part;
mod program;
mod split;
mod table;
#[cfg(test)]
mod tests;
mod truncated;

use faultnet_markov::{Control, Effort, Failure, Missing};

use self::circuit::{Circuit, Source};
pub(crate) use self::conditional::Given;
pub(crate) use self::crossing::Flow;
use self::part::{Part, width};
use self::truncated::Truncation;
use crate::budget::{Budget, MOST_NODES, Stop};
use crate::families::{Families, Family};
use crate::formula::{Formula, Formulas};

/// The shares of the time after which the search for an exact diagram ends, and all work.
const EXACT_SHARE: f64 = 0.75;
const WORKING_SHARE: f64 = 0.95;

/// Throughout, `laws[variable][value]` is a probability.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    /// Each comes after the parts that it reads. The last is the whole formula.
    parts: Vec<Part>,
}

impl Diagram {
    /// The exact diagram if memory and time allow, else one that bounds the formula as tightly at `laws` as they do.
    pub(crate) fn compile(
        formulas: &Formulas,
        top: Formula,
        laws: &[Vec<f64>],
        effort: Effort,
        control: Control,
    ) -> Result<Diagram, Missing> {
        let whole = Budget::new(effort.deadline, control);
        let (mut budget, end) = (whole.share(EXACT_SHARE), whole.share(WORKING_SHARE).deadline);
        let (mut diagram, mut open) = (Diagram { parts: Vec::new() }, Vec::new());
        for mut circuit in split::independent_parts(formulas, top) {
            diagram.settle_constants(&mut circuit);
            // A small part is done before the budget's clock is read, so a large one cannot starve it.
            let compiled = Budget { deadline: end, ..budget }.check();
            let part = match compiled.and_then(|()| exact::compile(&circuit, budget)) {
                Ok(part) => part,
                Err(Stop::Cancelled) => return Err(Missing::Failure(Failure::Cancelled)),
                Err(_) => {
                    open.push((diagram.parts.len(), Truncation::new(circuit)));
                    Part::unknown()
                }
            };
            budget.most_nodes = budget.most_nodes.saturating_sub(part.nodes.len() / 2);
            diagram.parts.push(part);
        }
        match diagram.narrow(open, laws, effort, Budget { deadline: end, ..budget }) {
            Err(Stop::Cancelled) => Err(Missing::Failure(Failure::Cancelled)),
            _ => Ok(diagram),
        }
    }

    /// The exact diagram, if it has at most `most_nodes` nodes and takes few more to build.
    pub(crate) fn compile_small(formulas: &Formulas, top: Formula, most_nodes: usize) -> Option<Diagram> {
        let working_nodes = most_nodes.saturating_mul(4).saturating_add(64).min(MOST_NODES);
        let budget = Budget { most_nodes: working_nodes, deadline: None, cancelled: Control::unlimited().cancelled };
        Diagram::compile_within(formulas, top, most_nodes, budget).ok()
    }

    pub(crate) fn compile_exact(formulas: &Formulas, top: Formula, budget: Budget) -> Result<Diagram, Stop> {
        Diagram::compile_within(formulas, top, budget.most_nodes, budget)
    }

    fn compile_within(formulas: &Formulas, top: Formula, mut room: usize, budget: Budget) -> Result<Diagram, Stop> {
        let mut diagram = Diagram { parts: Vec::new() };
        for mut circuit in split::independent_parts(formulas, top) {
            diagram.settle_constants(&mut circuit);
            let part = exact::compile(&circuit, budget)?;
            room = room.checked_sub(part.size()).ok_or(Stop::OutOfNodes)?;
            diagram.parts.push(part);
        }
        Ok(diagram)
    }

    fn settle_constants(&self, circuit: &mut Circuit) {
        for input in &mut circuit.inputs {
            if let Source::Part(index) = input.source {
                input.constant = self.parts[index].constant();
            }
        }
    }

    /// Bounds the open parts again and again, each time leaving out less.
    fn narrow(
        &mut self,
        mut open: Vec<(usize, Truncation)>,
        laws: &[Vec<f64>],
        effort: Effort,
        budget: Budget,
    ) -> Result<(), Stop> {
        while !open.is_empty() {
            let mut chances = part::chances(&self.parts, laws);
            for (index, truncation) in &mut open {
                budget.check()?;
                let Some(part) = truncation.next(laws, &chances, budget)? else { continue };
                let chance = part.chance(laws, &chances, &mut Default::default());
                if part.is_exact() || width(chance) <= width(chances[*index]) {
                    (self.parts[*index], chances[*index]) = (part, chance);
                }
            }
            open.retain(|(_, truncation)| !truncation.is_spent());
            let [fails, holds] = self.probability(laws);
            (effort.narrowed)("probability", holds);
            if [fails, holds].iter().all(|[low, high]| high - low <= effort.tolerance * high) {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.parts.iter().all(Part::is_exact)
    }

    /// The number of nodes.
    pub(crate) fn size(&self) -> usize {
        self.parts.iter().map(Part::size).sum()
    }

    /// That the formula fails and that it holds, each as `[low, high]`. Neither is taken from the other.
    pub(crate) fn probability(&self, laws: &[Vec<f64>]) -> [[f64; 2]; 2] {
        part::chances(&self.parts, laws)[self.parts.len() - 1]
    }

    /// By variable and value, for an exact diagram.
    pub(crate) fn given(&self, laws: &[Vec<f64>]) -> Vec<Vec<Given>> {
        conditional::of_variables(&self.parts, laws)
    }

    /// That the formula of an exact diagram holds. It is quick if most variables have only one possible value.
    pub(crate) fn sparse_probability(&self, laws: &[&[f64]]) -> f64 {
        conditional::along_possible_ways(&self.parts, laws)
    }

    /// The variables that it reads, from the top down.
    pub(crate) fn variables(&self) -> Vec<usize> {
        minimal::variables(&self.parts)
    }

    /// The least sets of at most `most` events that make the formula of an exact diagram hold.
    pub(crate) fn solutions(&self, needs: &[Vec<Family>], most: u32, families: &mut Families) -> Result<Family, Stop> {
        minimal::solutions(&self.parts, needs, most, families)
    }

    /// The rate at which the formula becomes true. `None` if the diagram is inexact or the work too great.
    pub(crate) fn frequency(&self, laws: &[Vec<f64>], flows: &[Vec<Flow>]) -> Option<f64> {
        self.is_exact().then(|| crossing::frequency(&self.parts, laws, flows))?
    }

    /// Whether some move, whatever its rate, makes the formula false. `None` as for [`Diagram::frequency`].
    pub(crate) fn can_fall(&self, flows: &[Vec<Flow>]) -> Option<bool> {
        self.is_exact().then(|| crossing::can_fall(&self.parts, flows))?
    }
}
