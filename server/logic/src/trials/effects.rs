//! What each event does, alone in a sound system.

use std::collections::BTreeSet;

use faultnet_dependability::{Atom, Condition, MachineKind, Subject};
use faultnet_gspn::Rule;
use faultnet_markov::{Failure, Marking};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Trials;
use crate::runner::Outcome;

/// The most markings that are looked at for one event.
const MOST_MARKINGS: usize = 2000;

/// All that can follow from one event, by any branches and delays.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Effects {
    /// The nearest to the event come first.
    pub changes: Vec<Change>,
    /// Positions among the watched conditions.
    pub reached: BTreeSet<usize>,
    /// Whether there were too many outcomes to follow them all.
    pub is_cut_short: bool,
}

/// A state that is entered or a signal that is raised, as it never is in a sound system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    pub subject: Subject,
    /// Positions in [`faultnet_dependability::CausalModel::sightings`].
    pub sightings: Vec<usize>,
    pub is_read: bool,
    /// Whether something that reads it changes too.
    pub goes_on: bool,
    /// The derived machines that have a rule for it, and stay as they are.
    pub tolerated_by: Vec<usize>,
}

#[derive(Default)]
struct Seen {
    subjects: IndexSet<Subject>,
    sightings: BTreeSet<usize>,
    reached: BTreeSet<usize>,
    is_cut_short: bool,
}

struct Watch<'a> {
    conditions: &'a [Condition<Atom>],
    sightings_of: FxHashMap<usize, Vec<usize>>,
    /// The signals with a sighting that depends on more than the signal.
    conditional: Vec<usize>,
    /// The derived machines that have a rule for a subject.
    rules_for: FxHashMap<Subject, BTreeSet<usize>>,
}

impl Trials<'_, '_> {
    /// By event.
    pub(crate) fn effects(&mut self, watched: &[Condition<Atom>]) -> Result<Vec<Effects>, Failure> {
        let mut watch = Watch {
            conditions: watched,
            sightings_of: FxHashMap::default(),
            conditional: Vec::new(),
            rules_for: FxHashMap::default(),
        };
        for (index, sighting) in self.causal.sightings.iter().enumerate() {
            watch.sightings_of.entry(sighting.signal).or_default().push(index);
            watch.conditional.extend((sighting.active != Condition::TRUE).then_some(index));
        }
        for (index, machine) in self
            .stage
            .model
            .machines
            .iter()
            .enumerate()
            .filter(|(_, it)| matches!(it.kind, MachineKind::Derived { .. }))
        {
            let atoms = machine
                .mapping
                .iter()
                .filter(|it| !machine.sound.contains(&it.state))
                .flat_map(|it| it.condition.atoms());
            atoms
                .filter(|(_, is_positive)| *is_positive)
                .for_each(|(it, _)| _ = watch.rules_for.entry(it.subject).or_default().insert(index));
        }
        let start: Vec<Marking> = self.runner.start(|_| false)?.into_iter().map(|it| it.marking).collect();
        let sound = |marking: &Marking| Outcome { marking: marking.clone(), way: Vec::new(), events: Vec::new() };
        let usual = self.explore(start.iter().map(sound).collect(), None, &watch)?;
        let events = 0..self.causal.events.len();
        let of_event = |event: usize| {
            let first = if self.runner.is_drawn(event) {
                self.runner.start(|it| it == event)
            } else {
                Ok(start.iter().map(sound).collect())
            };
            let seen = match first.and_then(|it| self.explore(it, Some(event), &watch)) {
                Err(Failure::TooManyOutcomes) => Seen { is_cut_short: true, ..Seen::default() },
                seen => seen?,
            };
            Ok(self.told(seen, &usual, event, &watch))
        };
        events.map(of_event).collect()
    }

    /// Depth first, so that the far effects are seen even if it is cut short.
    fn explore(&mut self, first: Vec<Outcome>, event: Option<usize>, watch: &Watch) -> Result<Seen, Failure> {
        let mut pending: Vec<(Outcome, bool)> = first.into_iter().map(|it| (it, event.is_none())).collect();
        let (mut seen, mut known) = (Seen::default(), FxHashSet::default());
        while let Some((Outcome { marking, way, events }, had_occurred)) = pending.pop() {
            self.goes_on()?;
            let has_occurred = had_occurred || !events.is_empty();
            if has_occurred {
                seen.subjects.extend(way.iter().filter_map(|&it| self.pulse_of(it)));
            }
            if !known.insert((marking.clone(), has_occurred)) {
                continue;
            } else if known.len() > MOST_MARKINGS {
                return Ok(Seen { is_cut_short: true, ..seen });
            }
            if has_occurred {
                self.look(&marking, watch, &mut seen);
            }
            let own = event.map(|_| self.runner.enabled_of(&marking, event)).unwrap_or_default();
            for timed in self.runner.enabled_of(&marking, None).into_iter().chain(own) {
                pending.extend(self.runner.fire(&marking, &[timed])?.into_iter().map(|it| (it, has_occurred)));
            }
        }
        Ok(seen)
    }

    fn pulse_of(&self, transition: usize) -> Option<Subject> {
        let own = Some(&self.runner.net.transitions[transition]).filter(|it| it.rule == Rule::Pulse)?;
        let mut moves = self.stage.model.machines.get(own.subnet)?.moves.iter();
        moves.find(|it| it.span == own.span && it.name.text == own.label)?.raises.map(Subject::Signal)
    }

    fn look(&self, marking: &Marking, watch: &Watch, seen: &mut Seen) {
        let (scene, sightings) = (self.stage.scene(marking), &self.causal.sightings);
        let signals = scene
            .news
            .iter()
            .filter_map(|it| if let Subject::Signal(signal) = it { watch.sightings_of.get(signal) } else { None });
        let is_seen = |&index: &usize| {
            scene.holds(&Atom::signal(sightings[index].signal)) && scene.holds(&sightings[index].active)
        };
        seen.sightings.extend(signals.flatten().chain(&watch.conditional).copied().filter(is_seen));
        seen.reached.extend((0..watch.conditions.len()).filter(|&it| scene.holds(&watch.conditions[it])));
        seen.subjects.extend(scene.news);
    }

    fn told(&self, mut seen: Seen, usual: &Seen, event: usize, watch: &Watch) -> Effects {
        let (stage, sightings) = (&self.stage, &self.causal.sightings);
        seen.subjects.retain(|it| !usual.subjects.contains(it));
        seen.sightings.retain(|it| !usual.sightings.contains(it));
        seen.subjects.extend(seen.sightings.iter().map(|&it| Subject::Signal(sightings[it].signal)));
        let changed: FxHashSet<usize> = seen.subjects.iter().map(|&it| stage.node(it)).collect();
        let is_origin = |subject: &Subject| match *subject {
            Subject::State { machine, .. } => {
                stage.model.machines[machine].moves.iter().any(|it| self.causal.event_named(&it.name) == Some(event))
            }
            Subject::Signal(signal) => self.causal.event_named(&stage.model.signals[signal].name) == Some(event),
        };
        let mut nearest: IndexSet<usize> =
            seen.subjects.iter().copied().filter(is_origin).map(|it| stage.node(it)).collect();
        let mut next = 0;
        while let Some(&node) = nearest.get_index(next) {
            nearest.extend(stage.reads.readers[node].iter().filter(|it| changed.contains(it)));
            next += 1;
        }
        seen.subjects.sort_by_cached_key(|&it| nearest.get_index_of(&stage.node(it)).unwrap_or(usize::MAX));
        let change = |subject: Subject| {
            let readers = &stage.reads.readers[stage.node(subject)];
            let own = if let Subject::Signal(signal) = subject { watch.sightings_of.get(&signal) } else { None };
            Change {
                subject,
                sightings: own.into_iter().flatten().copied().filter(|it| seen.sightings.contains(it)).collect(),
                is_read: !readers.is_empty(),
                goes_on: readers.iter().any(|it| changed.contains(it)),
                tolerated_by: watch
                    .rules_for
                    .get(&subject)
                    .into_iter()
                    .flatten()
                    .copied()
                    .filter(|it| !changed.contains(it))
                    .collect(),
            }
        };
        let changes = seen.subjects.iter().copied().map(change).collect();
        Effects {
            changes,
            reached: &seen.reached - &usual.reached,
            is_cut_short: seen.is_cut_short || usual.is_cut_short,
        }
    }
}
