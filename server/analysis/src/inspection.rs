//! What only the state space can show: races, endless instants, dead transitions and absorbing states.

use faultnet_gspn::{MachineKind, Net, Place, PlaceRole, Rule};
use faultnet_logic::{System, with_large_stack};
use faultnet_markov::{Control, Failure, Validation, Values, validate};
use faultnet_model::diagnostics::{Diagnostic, Severity, absorbing_state, dead_transition, incomplete_check};
use faultnet_model::{Root, Span};
use indexmap::IndexMap;
use serde::Serialize;

use crate::evaluation::Evaluation;
use crate::snapshot::Snapshot;
use crate::traces::{raced, told};

/// Up to this many combinations of states, a system is checked as one.
const MOST_STATES_WHOLE: usize = 4096;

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

/// One line of a library is many transitions, and is dead only if all are.
fn dead_lines(net: &Net, dead: impl Iterator<Item = usize>) -> impl Iterator<Item = Span> {
    let mut is_dead = vec![false; net.transitions.len()];
    dead.for_each(|it| is_dead[it] = true);
    let mut lines: IndexMap<Span, bool> = IndexMap::new();
    for (transition, is_dead) in net.transitions.iter().zip(is_dead) {
        if !transition.rule.is_bookkeeping() && transition.rule != Rule::DerivedState {
            *lines.entry(transition.span).or_insert(true) &= is_dead;
        }
    }
    lines.into_iter().filter(|(_, is_dead)| *is_dead).map(|(span, _)| span)
}

fn is_error_state(net: &Net, place: &Place) -> bool {
    matches!(place.role, PlaceRole::State { machine } if net.machines[machine].kind == MachineKind::ErrorModel)
}

impl Evaluation {
    fn absorbed(&self, net: &Net, way: &[usize], marked: &[usize]) -> Diagnostic {
        let states = marked.iter().map(|&place| &net.places[place]).filter(|it| is_error_state(net, it));
        absorbing_state::at(&self.model.root, &faultnet_model::listed(states.map(|it| &it.name)), told(net, way))
    }

    /// A small system is explored whole. In any other, each machine is explored with only what it depends on.
    fn explored_diagnostics(&self, control: Control) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let (limits, root, parameters) = (self.check_limits(), &self.model.root, &self.settings.parameters);
        self.check_occurrences(parameters)?;
        with_large_stack(|| {
            let mut system = System::new(&self.model);
            if system.most_states() <= limits.states.min(MOST_STATES_WHOLE) as f64 {
                let whole = self.inspect(&self.net()?, control);
                if whole.is_complete || whole.diagnostics.iter().any(|it| it.severity == Severity::Error) {
                    return Ok(whole.diagnostics);
                }
            }
            let found = system.inspect(&self.model, parameters, Control { limits, ..control });
            let mut all = Vec::new();
            for (net, validation) in &found.defects {
                all.extend(validation.races.iter().map(|race| raced(net, race, root.span)));
                let flaw =
                    validation.failure.iter().filter(|it| matches!(it, Failure::Endless(_) | Failure::Unbounded(_)));
                all.extend(flaw.filter_map(|it| self.explain(net, it, limits)));
            }
            all.extend(found.dead.iter().map(|&span| dead_transition::at(span, root)));
            if let Some((net, Validation { absorbing: Some((way, marked)), .. })) = &found.absorbing {
                all.push(self.absorbed(net, way, marked));
            }
            let unchecked: Vec<&str> = found.unchecked.iter().map(|&it| self.model.machines[it].label()).collect();
            all.extend((!unchecked.is_empty()).then(|| incomplete_check::at(root, &unchecked, limits.states)));
            Ok(all)
        })
    }

    /// Explores up to the project's `check_states`. Symbols need no values for this.
    pub fn inspect(&self, net: &Net, control: Control) -> Inspection {
        let Ok(values) = Values::typical(net, &self.settings.parameters) else { return Inspection::default() };
        let limits = self.check_limits();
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
        let dead = found.dead.iter().copied().filter(|&it| values.first(it) > 0.0);
        inspection.diagnostics.extend(dead_lines(net, dead).map(|span| dead_transition::at(span, root)));
        if let Some((way, marked)) = found.absorbing.filter(|_| !net.transitions.is_empty()) {
            inspection.diagnostics.push(self.absorbed(net, &way, &marked));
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

    /// [`Checked::diagnostics`] for a small system, which nobody needs to watch or to cancel.
    pub fn diagnostics_unwatched(&self) -> Vec<Diagnostic> {
        let Some(limits) = self.iterations.iter().flatten().map(|it| it.settings.limits).next() else {
            return Vec::new();
        };
        self.diagnostics(Control { limits, ..Control::unlimited() })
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
            for mut diagnostic in evaluation.explored_diagnostics(control).unwrap_or_else(|errors| errors) {
                if !evaluation.is_last {
                    diagnostic.message =
                        format!("in iteration {}, {}", evaluation.iteration.number, diagnostic.message);
                }
                let is_new = !all.iter().any(|it| (it.code, it.span) == (diagnostic.code, diagnostic.span));
                let is_by_design = !evaluation.is_last && diagnostic.severity == Severity::Info;
                if is_new && !is_by_design {
                    all.push(diagnostic);
                }
            }
        }
        all
    }
}
