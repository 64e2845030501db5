//! What an engine finds for one failed class at one point of the parameters, before it has the model's names.

use faultnet_gspn::Net;
use faultnet_markov::{Answers, Estimate, Point, Solution, Times};

use crate::evaluation::Evaluation;

#[derive(Clone, Debug, Default)]
pub(crate) struct Solved {
    /// The states that were explored, in how many independent parts, and the machines that were not told apart.
    pub(crate) states: usize,
    pub(crate) parts: usize,
    pub(crate) lumped: Vec<Vec<usize>>,
    /// None if nothing counts as failed.
    pub(crate) subject: Option<Answers>,
    /// By machine; the list may be shorter than the model's.
    pub(crate) machines: Vec<SolvedMachine>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SolvedMachine {
    /// The probability of each state in the long run, if that could be computed.
    pub(crate) long_run: Option<Vec<Estimate>>,
    /// The measures of its own failed states, where they were cheap.
    pub(crate) measures: Option<Answers>,
}

impl Solved {
    /// One point of what the solver of whole chains gives. `net` may have an observer, which is left out.
    pub(crate) fn of_chain(
        evaluation: &Evaluation,
        net: &Net,
        solution: &Solution,
        point: &Point,
        times: &Times,
    ) -> Solved {
        let accuracy = point.accuracy.unwrap_or(Estimate { value: 0.0, method: "", error: 0.0 });
        let mut machines = Vec::new();
        for (machine, in_net) in evaluation.model.machines.iter().zip(&net.machines) {
            let (places, count) = (&point.places[in_net.places.clone()], machine.states.len());
            // A state that an observer has split is one again.
            let of_state = |state: usize| places.iter().skip(state).step_by(count).sum::<f64>().min(1.0);
            let law = (0..count).map(|state| Estimate { value: of_state(state), ..accuracy });
            machines.push(SolvedMachine { long_run: Some(law.collect()), measures: None });
        }
        for ((index, _), measures) in evaluation.failing_components().zip(&point.components) {
            machines[index].measures = measures.as_ref().map(|it| Answers::of_chain(it, times));
        }
        Solved {
            states: solution.states,
            parts: solution.parts,
            lumped: solution.lumped.clone(),
            subject: point.subject.as_ref().map(|it| Answers::of_chain(it, times)),
            machines,
        }
    }
}
