//! An instant with choices in it: the graph of its markings, and where it can end.

use super::{Node, Rest, Settler, Stuck, elimination};
use crate::Failure;

/// A node costs some hundred bytes, so an instant is bounded more tightly than a state space.
const MOST_NODES: usize = 500_000;

impl Settler<'_> {
    fn add_node(&mut self, nodes: &mut Vec<Node>, is_choice: bool) -> usize {
        let mut key = self.marking.clone();
        self.shared.canonical.iter().for_each(|canonical| canonical(&mut key, &mut self.scratch));
        let (index, is_new) = self.nodes.insert(&key);
        if is_new {
            let (awake, steps) =
                if is_choice { (self.awake.clone(), self.choices.clone()) } else { Default::default() };
            nodes.push(Node {
                marking: self.marking.clone(),
                awake,
                steps,
                branches: Vec::new(),
                path: self.log.clone().unwrap_or_default(),
            });
        }
        index as usize
    }

    /// Builds the graph of the choices from here on, and solves it.
    pub(super) fn branch(&mut self) -> Result<Rest, Stuck> {
        let (compiled, control) = (self.shared.compiled, self.shared.control);
        let mut nodes = Vec::new();
        self.nodes.clear();
        self.add_node(&mut nodes, true);
        let (mut next, mut edges) = (0, 0usize);
        while next < nodes.len() {
            control.check().map_err(Stuck::Failure)?;
            if nodes.len() > control.limits.states.min(MOST_NODES)
                || edges > control.limits.states.min(MOST_NODES).saturating_mul(4)
            {
                return Err(Stuck::Failure(Failure::TooManyOutcomes));
            }
            for step in nodes[next].steps.clone() {
                let mut outcomes = Vec::new();
                for transition in compiled.outcomes(step, &nodes[next].marking).collect::<Vec<_>>() {
                    self.marking.clone_from(&nodes[next].marking);
                    self.awake.clone_from(&nodes[next].awake);
                    self.log.iter_mut().for_each(|log| log.clone_from(&nodes[next].path));
                    self.fire(transition)?;
                    let is_choice = self.run()?;
                    outcomes.push((transition, self.add_node(&mut nodes, is_choice)));
                }
                edges += outcomes.len();
                nodes[next].branches.push(outcomes);
            }
            next += 1;
        }
        let laws = match elimination::laws(&nodes, &mut &*compiled.values, control) {
            Ok(laws) => laws,
            Err(elimination::Unsolved::Failure(failure)) => return Err(Stuck::Failure(failure)),
            Err(elimination::Unsolved::Trap(node)) => return Err(self.trace_trap(&nodes, node)),
        };
        let race =
            nodes.iter().find_map(|node| Some((node.path.clone(), elimination::rivals(node, &laws, compiled.values)?)));
        let outcomes =
            laws[0].iter().map(|(node, probability)| (self.nodes.get(*node).to_vec(), probability.clone())).collect();
        let traced = laws[0].iter().filter(|_| self.log.is_some());
        Ok(Rest {
            outcomes,
            ways: traced.map(|(node, _)| (nodes[*node].path.clone(), nodes[*node].marking.clone())).collect(),
            race,
            nodes,
        })
    }

    /// Walks in a set of nodes with no way out, always by the first outcome, until a marking repeats.
    fn trace_trap(&mut self, nodes: &[Node], start: usize) -> Stuck {
        let mut seen: Vec<(Vec<u64>, usize)> = Vec::new();
        (self.marking, self.awake, self.choices) =
            (nodes[start].marking.clone(), nodes[start].awake.clone(), nodes[start].steps.clone());
        self.log.iter_mut().for_each(|log| log.clone_from(&nodes[start].path));
        while let (Some(log), Some(&step)) = (&self.log, self.choices.first()) {
            if let Some((_, at)) = seen.iter().find(|(marking, _)| *marking == self.marking) {
                return Stuck::Endless { path: log[..*at].to_vec(), cycle: log[*at..].to_vec() };
            }
            seen.push((self.marking.clone(), log.len()));
            let Some(transition) = self.shared.compiled.outcomes(step, &self.marking).next() else { break };
            match self.fire(transition).and_then(|()| self.run()) {
                Ok(true) => {}
                Ok(false) => break,
                Err(stuck) => return stuck,
            }
        }
        Stuck::Endless { path: Vec::new(), cycle: Vec::new() }
    }
}
