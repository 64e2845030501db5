//! The failure modes and their effects, in the model's names.

use faultnet_logic::{Change, Effects, Laws};
use faultnet_model::dependability::{CausalModel, Cause, Fate, MachineKind, Subject};
use indexmap::IndexSet;

use super::Assessed;
use super::results::{End, EndKind, FailureMode, Fmea};
use super::top::{Top, title};
use super::work::Work;

/// The effects of one event, sorted into the columns of its row.
struct Row<'a> {
    causal: &'a CausalModel,
    /// Each with the path of its component.
    effects: IndexSet<(&'a str, String)>,
    ends: IndexSet<End>,
    detected_by: IndexSet<String>,
}

fn end(kind: EndKind, at: &str) -> End {
    let text = match kind {
        EndKind::SystemEffect => format!("effect on the system: {at}"),
        EndKind::MaskedBySink => format!("masked by a sink at {at}"),
        EndKind::MaskedByRedundancy => format!("masked by redundancy at {at}"),
        EndKind::UnhandledType => format!("type not handled at {at}"),
        EndKind::OpenPort => format!("open port at {at}"),
        EndKind::Local => format!("goes no further than {at}"),
        EndKind::NoEffect => "no effect in a sound system".into(),
        EndKind::NotTraced => "too many outcomes to trace them all".into(),
    };
    End { kind, at: at.into(), text }
}

impl<'a> Row<'a> {
    fn new(causal: &'a CausalModel, changes: &[Change]) -> Row<'a> {
        let mut row = Row { causal, effects: IndexSet::new(), ends: IndexSet::new(), detected_by: IndexSet::new() };
        changes.iter().for_each(|it| row.add_effects(it));
        let touched: IndexSet<&str> = row.effects.iter().map(|(component, _)| *component).collect();
        changes.iter().for_each(|it| row.add_ends(it, &touched));
        row
    }

    fn is_detection(&self, signal: usize) -> bool {
        matches!(self.causal.model.signals[signal].cause, Cause::Guard { is_event: true, .. })
    }

    fn add_effects(&mut self, change: &Change) {
        let causal = self.causal;
        match change.subject {
            Subject::State { machine, state } => {
                self.effects.extend(
                    causal.state_name(machine, state).map(|it| (causal.model.machines[machine].path.as_str(), it)),
                );
            }
            Subject::Signal(signal) if self.is_detection(signal) => {
                _ = self.detected_by.insert(causal.signal_name(signal))
            }
            Subject::Signal(signal) if causal.sightings.is_empty() => {
                _ = self.effects.insert((causal.sender(signal), causal.signal_name(signal)))
            }
            Subject::Signal(_) => {
                let sent = change.sightings.iter().map(|&it| &causal.sightings[it]).filter(|it| it.is_out);
                self.effects.extend(sent.map(|it| (it.component.as_str(), it.name.to_string())));
            }
        }
    }

    /// `touched` has the components that show some effect.
    fn add_ends(&mut self, change: &Change, touched: &IndexSet<&str>) {
        let causal = self.causal;
        match change.subject {
            Subject::State { machine, state } => {
                let (own, Some(name)) = (&causal.model.machines[machine], causal.state_name(machine, state)) else {
                    return;
                };
                let kind = match change.tolerated_by.is_empty() {
                    _ if own.path.is_empty() && own.kind != MachineKind::Modes => EndKind::SystemEffect,
                    false => EndKind::MaskedByRedundancy,
                    true if change.goes_on => return,
                    true => EndKind::Local,
                };
                self.ends.insert(end(kind, &name));
            }
            Subject::Signal(signal) if self.is_detection(signal) => {}
            Subject::Signal(signal) if causal.sightings.is_empty() => {
                let kind = if change.is_read { EndKind::MaskedByRedundancy } else { EndKind::OpenPort };
                self.ends.extend((!change.goes_on).then(|| end(kind, &causal.signal_name(signal))));
            }
            Subject::Signal(_) => {
                let all = || change.sightings.iter().map(|&it| &causal.sightings[it]);
                for sighting in all() {
                    let kind = match sighting.fate {
                        _ if sighting.is_out && sighting.component.is_empty() => EndKind::SystemEffect,
                        Fate::Open => EndKind::OpenPort,
                        Fate::Sunk => EndKind::MaskedBySink,
                        Fate::Unhandled => EndKind::UnhandledType,
                        Fate::Read if sighting.is_out && !change.goes_on && all().all(|it| it.is_out) => {
                            EndKind::MaskedByRedundancy
                        }
                        Fate::Read if !sighting.is_out && !touched.contains(sighting.component.as_str()) => {
                            EndKind::MaskedByRedundancy
                        }
                        Fate::Read | Fate::GoesOn => continue,
                    };
                    self.ends.insert(end(kind, &sighting.name));
                }
            }
        }
    }

    fn names(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        self.effects.iter().filter(|(component, _)| is_wanted(component)).map(|(_, name)| name.clone()).collect()
    }
}

impl Work<'_> {
    pub(super) fn fmea(&mut self, top: &Top) -> Assessed<Fmea> {
        let (causal, deadline) = (self.causal, self.deadline(1.0));
        let hazards: Vec<_> = causal.hazards.iter().filter_map(|it| Some((title(it), it.condition.clone()?))).collect();
        let watched: Vec<_> = hazards.iter().map(|(_, it)| it).chain([&top.condition]).cloned().collect();
        let (effects, singles) =
            (self.possibilities().effects(&watched), self.possibilities().cut_sets(&top.condition, Some(1), deadline));
        let (effects, singles) =
            (self.unless_too_large(effects)?, self.unless_too_large(singles)?.map(|it| it.singles()));
        let is_traced = effects.as_ref().is_some_and(|all| all.iter().all(|it| !it.is_cut_short));
        if singles.is_none() && !is_traced {
            return Err(vec![self.too_large("its single points of failure")]);
        }
        let (laws, untraced) = (Laws::new(causal, self.parameters), Effects::default());
        let mode = |(index, (name, event)): (usize, (&_, &faultnet_model::dependability::BasicEvent))| {
            let own = effects.as_ref().map_or(&untraced, |it| &it[index]);
            let single_point =
                singles.as_ref().map_or(own.reached.contains(&hazards.len()), |it| it.binary_search(&index).is_ok());
            let mut row = Row::new(causal, &own.changes);
            let mut system_effects = row.names(str::is_empty);
            if single_point && system_effects.is_empty() {
                system_effects.push(top.name.clone());
                row.ends.retain(|it| it.at != top.name);
                row.ends.insert(end(EndKind::SystemEffect, &top.name));
            }
            let last = row.effects.last().map(|(_, name)| name.as_str());
            row.ends.extend(match last {
                _ if own.is_cut_short || effects.is_none() => Some(end(EndKind::NotTraced, "")),
                _ if !row.ends.is_empty() => None,
                Some(last) => Some(end(EndKind::Local, last)),
                None => Some(end(EndKind::NoEffect, "")),
            });
            let titles: IndexSet<&String> =
                own.reached.iter().filter_map(|&it| hazards.get(it)).map(|(title, _)| title).collect();
            FailureMode {
                event: ToString::to_string(name),
                component: event.component.to_string(),
                occurrence: event.occurrence.as_ref().map(|it| it.distribution.to_string()),
                probability: laws.probability(index, self.time),
                local_effects: row.names(|it| it == event.component),
                path: row.names(|it| it != event.component && !it.is_empty()),
                system_effects,
                hazards: titles.into_iter().cloned().collect(),
                ends: row.ends.into_iter().collect(),
                detected_by: row.detected_by.into_iter().collect(),
                single_point,
                span: event.span,
            }
        };
        let modes = causal.events.iter().enumerate().map(mode).collect();
        let (_, mut caveats, _) = self.quantification(Some(&top.class));
        caveats.retain(|it| ["no-failed-state", "at-out-propagations", "unchecked-types"].contains(&it.code));
        Ok(Fmea { heading: self.heading(&top.label, caveats, top.diagnostics()), modes })
    }
}
