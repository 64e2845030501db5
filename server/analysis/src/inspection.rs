//! What only the state space can show: races, endless instants, dead transitions and absorbing states.

use faultnet_gspn::{MachineKind, Net, PlaceRole, Rule};
use faultnet_markov::{Control, Failure, Limits, Values, validate};
use faultnet_model::diagnostics::{Diagnostic, absorbing_state, dead_transition};
use faultnet_model::{Root, Span};
use serde::Serialize;

use crate::evaluation::Evaluation;
use crate::snapshot::Snapshot;
use crate::traces::{raced, told};

/// A way through the net that the token game can replay. Transitions are given by their `origin`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Trace {
    pub title: String,
    pub steps: Vec<usize>,
    /// The transitions that compete at the end of a race.
    pub rivals: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inspection {
    pub diagnostics: Vec<Diagnostic>,
    pub traces: Vec<Trace>,
    /// Whether all states were seen, which also shows that the net is bounded.
    pub is_complete: bool,
}

impl Evaluation {
    /// Explores up to the project's `check_states`. Symbols need no values for this.
    pub fn inspect(&self, net: &Net, control: Control) -> Inspection {
        let Ok(values) = Values::typical(net, &self.settings.parameters) else { return Inspection::default() };
        let limits = Limits { states: self.settings.check_states, ..self.settings.limits };
        let (found, root) = (validate(net, &values, Control { limits, ..control }), &self.model.root);
        let mut inspection = Inspection { is_complete: found.failure.is_none(), ..Inspection::default() };
        for race in &found.races {
            inspection.diagnostics.push(raced(net, race, root.span));
            let title = format!("Race: {}", net.transitions[race.rivals[0]].name);
            inspection.traces.push(Trace { title, steps: race.way.clone(), rivals: race.rivals.clone() });
        }
        if let Some(failure @ (Failure::Endless(_) | Failure::Unbounded(_))) = &found.failure {
            inspection.diagnostics.extend(self.explain(net, failure, limits));
        }
        if let Some(Failure::Endless(it)) = &found.failure {
            inspection.traces.push(Trace {
                title: "Endless loop, twice round".into(),
                steps: [&it.way[..], &it.cycle, &it.cycle].concat(),
                rivals: Vec::new(),
            });
        }
        // One line of a library is many transitions, and is dead only if all are.
        let mut is_dead = vec![false; net.transitions.len()];
        found.dead.iter().filter(|&&it| values.first(it) > 0.0).for_each(|&it| is_dead[it] = true);
        let mut lines: indexmap::IndexMap<Span, bool> = Default::default();
        for (transition, is_dead) in net
            .transitions
            .iter()
            .zip(is_dead)
            .filter(|(it, _)| !it.rule.is_bookkeeping() && it.rule != Rule::DerivedState)
        {
            *lines.entry(transition.span).or_insert(true) &= is_dead;
        }
        inspection
            .diagnostics
            .extend(lines.into_iter().filter(|(_, is_dead)| *is_dead).map(|(span, _)| dead_transition::at(span, root)));
        if let Some((way, marked)) = found.absorbing.filter(|_| !net.transitions.is_empty()) {
            let is_own_state = |place: &&faultnet_gspn::Place| matches!(place.role, PlaceRole::State { machine } if net.machines[machine].kind == MachineKind::ErrorModel);
            let states = marked.iter().map(|&place| &net.places[place]).filter(is_own_state).map(|place| &place.name);
            inspection.diagnostics.push(absorbing_state::at(root, &faultnet_model::listed(states), told(net, &way)));
            inspection.traces.push(Trace { title: "Way to an absorbing state".into(), steps: way, rivals: Vec::new() });
        }
        inspection
    }
}

/// The iterations of a root that are checked unasked: the whole model, and the earlier ones that the modeller declared.
#[derive(Clone, Debug, PartialEq)]
pub struct Checked {
    pub iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>,
}

impl Checked {
    /// Nothing if the root has errors.
    pub fn new(snapshot: &Snapshot, root: Root) -> Option<Checked> {
        let settings = snapshot.settings(root.name(snapshot.db()).span.file());
        let iterations = match root.declares_iterations(snapshot.db()) {
            true => Evaluation::all(snapshot, root, &settings).ok()?,
            false => vec![Ok(Evaluation::new(snapshot, root, None, &settings).ok()?)],
        };
        Some(Checked { iterations })
    }

    /// An earlier iteration is incomplete by design, so only its races and loops are reported.
    pub fn diagnostics(&self, control: Control) -> Vec<Diagnostic> {
        let mut all: Vec<Diagnostic> = Vec::new();
        for iteration in self.iterations.iter().rev() {
            let evaluation = match iteration {
                Ok(evaluation) => evaluation,
                Err(errors) => {
                    all.extend(errors.iter().cloned());
                    continue;
                }
            };
            for mut diagnostic in
                evaluation.net().map_or_else(|errors| errors, |net| evaluation.inspect(&net, control).diagnostics)
            {
                if !evaluation.is_last {
                    diagnostic.message =
                        format!("in iteration {}, {}", evaluation.iteration.number, diagnostic.message);
                }
                let is_new = !all.iter().any(|it| (it.code, it.span) == (diagnostic.code, diagnostic.span));
                all.extend(
                    (is_new
                        && (evaluation.is_last || diagnostic.severity != faultnet_model::diagnostics::Severity::Info))
                        .then_some(diagnostic),
                );
            }
        }
        all
    }
}
