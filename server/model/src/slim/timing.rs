//! What must hold for delays to be computed exactly: flows form no cycle, and everything is linear in time.

use faultnet_dependability::hybrid::{Operator, Term};
use petgraph::graph::{DiGraph, NodeIndex};

use super::Lowerer;
use super::terms::Type;
use crate::diagnostics::{cyclic_definition, limit, type_error};

/// Flows are evaluated where they are read, so this bounds the work of one reading, and the second its depth.
const MOST_READS: usize = 100_000;
const DEEPEST: usize = 1000;

fn reads(term: &Term, found: &mut Vec<usize>) -> usize {
    1 + match term {
        Term::Variable(variable) => {
            found.push(*variable);
            0
        }
        Term::Not(inner) => reads(inner, found),
        Term::Binary(_, sides) => reads(&sides[0], found).max(reads(&sides[1], found)),
        _ => 0,
    }
}

/// Whether a term changes as time passes; nothing if it does so in a way that is not linear.
pub(super) fn varies(term: &Term, variables: &[bool]) -> Option<bool> {
    match term {
        Term::Variable(it) | Term::Unfaulted(it) => Some(variables[*it]),
        Term::Not(inner) => varies(inner, variables),
        Term::Binary(operator, sides) => match (operator, varies(&sides[0], variables)?, varies(&sides[1], variables)?)
        {
            (Operator::Multiply, true, true) | (Operator::Divide, _, true) => None,
            (_, left, right) => Some(left || right),
        },
        _ => Some(false),
    }
}

impl Lowerer {
    /// Returns for each variable whether it changes as time passes.
    pub(super) fn check_timing(&mut self) -> Vec<bool> {
        let variables = &self.network.variables;
        let definitions = |variable: usize| {
            variables[variable].flows.iter().chain(&variables[variable].faults).map(|(_, value)| value)
        };
        let (mut graph, mut depths) = (DiGraph::<(), ()>::new(), Vec::new());
        variables.iter().for_each(|_| _ = graph.add_node(()));
        for variable in 0..variables.len() {
            let mut read = Vec::new();
            depths.push(definitions(variable).map(|it| reads(it, &mut read)).max().unwrap_or(0));
            read.into_iter().for_each(|it| _ = graph.add_edge(NodeIndex::new(variable), NodeIndex::new(it), ()));
        }
        let mut is_timed: Vec<bool> =
            self.types.iter().map(|it| matches!(it, Type::Clock | Type::Continuous)).collect();
        let mut work = vec![1usize; variables.len()];
        for group in petgraph::algo::kosaraju_scc(&graph) {
            let (node, variable) = (group[0], group[0].index());
            let name = &variables[variable].name;
            if group.len() > 1 || graph.contains_edge(node, node) {
                self.findings
                    .report(cyclic_definition::flows(name.span, group.iter().map(|it| &variables[it.index()].name)));
                return is_timed;
            }
            work[variable] += graph.neighbors(node).map(|it| work[it.index()]).sum::<usize>();
            depths[variable] += graph.neighbors(node).map(|it| depths[it.index()]).max().unwrap_or(0);
            if work[variable] > MOST_READS || depths[variable] > DEEPEST {
                self.findings.report(limit::fixed(
                    name.span,
                    &format!("the flows behind this read more than {MOST_READS} values, or nest {DEEPEST} deep"),
                ));
                return is_timed;
            }
            is_timed[variable] |= definitions(variable).any(|it| varies(it, &is_timed) == Some(true));
        }
        for (_, span) in self.timed.iter().filter(|(it, _)| varies(it, &is_timed).is_none()) {
            self.findings.report(type_error::at(*span, "this is not linear in time: a value that changes with time may be multiplied or divided only by one that does not."));
        }
        for (_, span) in self.assigned.iter().filter(|(it, _)| !variables[*it].flows.is_empty()) {
            self.findings.report(type_error::at(*span, "a flow gives this its value, so an effect cannot."));
        }
        is_timed
    }
}
