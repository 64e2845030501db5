//! Where each machine of a large system is in the long run.

use faultnet_dependability::{Atom, Condition, Parameters};
use faultnet_gspn::Net;
use faultnet_markov::{Control, Estimate, Limits, Race};
use rustc_hash::FxHashMap;

use crate::chains::Refusal;
use crate::diagram::Diagram;
use crate::formula::{Formula, Node};
use crate::measures::DIAGRAM;
use crate::modules::Modules;
use crate::system::System;

/// These figures come unasked, so all of them together get only this many nodes and states.
const MOST_WORK: usize = 1_000_000;
const MOST_NODES: usize = 50_000;
const MOST_STATES: usize = 20_000;

#[derive(Default)]
#[non_exhaustive]
pub struct LongRuns {
    /// For each machine, the probability of each state, unless that is too much work.
    pub machines: Vec<Option<Vec<Estimate>>>,
    pub races: Vec<(Net, Vec<Race>)>,
}

/// The probabilities that formulas at rest do not hold and that they do, by node.
struct Table {
    known: FxHashMap<usize, [Estimate; 2]>,
    work: usize,
}

impl Table {
    fn get(&self, formula: Formula) -> Option<Estimate> {
        self.known.get(&formula.index()).map(|it| it[usize::from(!formula.is_negated())])
    }

    fn insert(&mut self, formula: Formula, [fails, holds]: [Estimate; 2]) {
        self.known.insert(formula.index(), if formula.is_negated() { [holds, fails] } else { [fails, holds] });
    }

    /// `wanted` are what the tops of the modules stand for.
    fn add(&mut self, wanted: &[Formula], modules: &Modules) {
        let (laws, error) = modules.long_run();
        for (&formula, &top) in wanted.iter().zip(&modules.tops) {
            let both = match modules.formulas.node(top) {
                _ if self.get(formula).is_some() => continue,
                Node::Leaf { variable, values } => [false, true].map(|holds| {
                    let classes = laws[*variable].iter().enumerate();
                    classes
                        .filter(|(class, _)| values.contains(class) == (holds != top.is_negated()))
                        .fold(0.0, |sum, (_, it)| sum + it)
                }),
                _ if self.work > MOST_WORK => continue,
                _ => {
                    let diagram = Diagram::compile_small(&modules.formulas, top, MOST_NODES);
                    // One that does not fit has been tried in every order.
                    self.work += diagram.as_ref().map_or(MOST_WORK / 3, Diagram::size);
                    let Some(diagram) = diagram else { continue };
                    diagram.probability(&laws).map(|[exact, _]| exact)
                }
            };
            self.insert(formula, both.map(|it: f64| Estimate { value: it.min(1.0), method: DIAGRAM, error }));
        }
    }
}

impl System {
    /// The long run of some machines. `known` is a condition with the probabilities that it does not hold and that it does.
    pub fn long_runs(
        &mut self,
        machines: &[usize],
        known: Option<(&Condition<Atom>, [Estimate; 2])>,
        parameters: &Parameters,
        control: Control,
    ) -> Result<LongRuns, Refusal> {
        let control =
            Control { limits: Limits { states: control.limits.states.min(MOST_STATES), ..control.limits }, ..control };
        let (mut table, mut found) = (Table { known: FxHashMap::default(), work: 0 }, LongRuns::default());
        if let Some((condition, probabilities)) = known {
            table.insert(self.condition_at_rest(condition), probabilities);
        }
        let mut states_of = |machine: usize| {
            let states = 0..self.model.machines[machine].states.len();
            states.map(|it| self.condition_at_rest(&Atom::state(machine, it))).collect::<Vec<_>>()
        };
        let formulas: Vec<Vec<Formula>> = machines.iter().map(|&it| states_of(it)).collect();
        // All at once if the system falls into small modules, and else each machine with only what it depends on.
        for (attempt, wanted) in [&formulas.concat()].into_iter().chain(&formulas).enumerate() {
            let open: Vec<Formula> = wanted.iter().copied().filter(|&it| table.get(it).is_none()).collect();
            if open.is_empty() || table.work > MOST_WORK {
                continue;
            }
            let reduction = self.reduce(&open);
            match self.modules(&reduction, parameters, control) {
                Ok(mut modules) => {
                    table.add(&open, &modules);
                    found.races.append(&mut modules.races);
                    if attempt == 0 {
                        break;
                    }
                    table.work += 20 * modules.states();
                }
                Err(Refusal::Failure(_, faultnet_markov::Failure::NotExponential(_))) => {}
                Err(Refusal::TooCoupled) => table.work += MOST_WORK / 8,
                Err(refusal) => return Err(refusal),
            }
        }
        found.machines = vec![None; self.written_machines()];
        for (&machine, states) in machines.iter().zip(&formulas) {
            found.machines[machine] = states.iter().map(|&it| table.get(it)).collect();
        }
        Ok(found)
    }
}
