//! Races, endless instants, dead transitions and absorbing states, found in the small cone of each machine.
//!
//! A machine that is logic or a latch has neither race nor loop, by the proof that made it one.

use std::sync::Arc;

use faultnet_dependability::{Cause, Expression, Model, Parameters, Span};
use faultnet_gspn::{Net, Rule, transform};
use faultnet_markov::{Control, Failure, Limits, Validation, Values, validate};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::Formula;
use crate::signature::signature;
use crate::submodel::Submodel;
use crate::system::System;

/// A state of a net with more places than this counts as several.
const USUAL_PLACES: usize = 200;
/// All cones together may have this many times the states that one may have.
const MOST_CONES: usize = 5;

#[derive(Default)]
#[non_exhaustive]
pub struct LocalFindings {
    /// The nets with a race or an endless instant.
    pub defects: Vec<(Net, Validation)>,
    /// The lines whose transitions fire in no instance.
    pub dead: Vec<Span>,
    /// If the whole system can come to a state that it never leaves: one part's net, with the way there.
    pub absorbing: Option<(Net, Validation)>,
    /// The machines whose cones were too large.
    pub unchecked: Vec<usize>,
}

struct Inspector<'a> {
    system: &'a mut System,
    parameters: &'a Parameters,
    control: Control<'a>,
    states_left: usize,
    validations: FxHashMap<Vec<u64>, Arc<Validation>>,
    /// The shapes and places of the cones so far. Another instance of one of them shows nothing new.
    instances: FxHashSet<(Vec<u64>, Vec<Span>)>,
    is_covered: Vec<bool>,
    /// For each line, whether a transition of it is known to fire, or may in what was not explored.
    lines: IndexMap<Span, bool>,
    can_end: bool,
    found: LocalFindings,
}

impl Inspector<'_> {
    fn inspect(&mut self, machine: usize) {
        let part = self.system.upstream([machine]);
        let is_complete = self.validate(&part).is_some();
        self.can_end &= is_complete;
        if is_complete {
            part.machines.iter().for_each(|&it| self.is_covered[it] = true);
        } else {
            self.found.unchecked.push(machine);
            let cluster = &self.system.reads.clusters[self.system.reads.cluster_of[machine]];
            cluster.iter().filter(|&&it| it < self.system.reads.machines).for_each(|&it| self.is_covered[it] = true);
            self.lines.extend(spans(&part.model).into_iter().map(|it| (it, true)));
        }
    }

    /// Nothing if not all states were seen.
    fn validate(&mut self, part: &Submodel) -> Option<()> {
        let parameters = self.parameters;
        let shape = |it: &Expression| it.typical_value(parameters).map_or(2, |it| u64::from(it.is_zero()));
        let key = signature(&part.model, &shape);
        if !self.instances.insert((key.clone(), spans(&part.model))) {
            return self.validations.get(&key).is_some_and(|it| it.failure.is_none()).then_some(());
        }
        (self.states_left > 0).then_some(())?;
        let net = transform(&part.model, parameters).ok()?;
        let values = Values::typical(&net, parameters).ok()?;
        let validation = self.validations.entry(key).or_insert_with(|| {
            let states = self.control.limits.states / net.places.len().div_ceil(USUAL_PLACES).pow(2).max(1);
            let found =
                validate(&net, &values, Control { limits: Limits { states, ..self.control.limits }, ..self.control });
            let spent = if found.failure.is_some() { self.control.limits.states } else { net.places.len() };
            self.states_left = self.states_left.saturating_sub(spent);
            Arc::new(found)
        });
        let validation = Validation::clone(validation);
        let dead: FxHashSet<usize> = validation.dead.iter().copied().filter(|&it| values.first(it) > 0.0).collect();
        for (index, transition) in net.transitions.iter().enumerate() {
            if !transition.rule.is_bookkeeping() && transition.rule != Rule::DerivedState {
                *self.lines.entry(transition.span).or_default() |= !dead.contains(&index);
            }
        }
        let is_endless = matches!(validation.failure, Some(Failure::Endless(_) | Failure::Unbounded(_)));
        let is_complete = validation.failure.is_none() || is_endless;
        self.can_end &= validation.absorbing.is_some();
        if self.found.absorbing.is_none() && !net.transitions.is_empty() {
            self.found.absorbing = Some((net.clone(), validation.clone()));
        }
        if is_endless || !validation.races.is_empty() {
            self.found.defects.push((net, validation));
        }
        is_complete.then_some(())
    }
}

/// The places of all that can fire.
fn spans(model: &Model) -> Vec<Span> {
    let of_machines = model
        .machines
        .iter()
        .flat_map(|own| own.moves.iter().map(|it| it.span).chain(own.reactions.iter().map(|it| it.span)));
    of_machines.chain(model.signals.iter().map(|it| it.span)).collect()
}

impl System {
    /// Whether the machine's reactions to others are all latches, so that they can neither race nor loop.
    fn only_latches(&mut self, machine: usize) -> Option<crate::latches::Unlatched> {
        let (cluster, count) = (self.reads.cluster_of[machine], self.model.machines[machine].states.len());
        let is_private = self.reads.clusters[cluster].iter().all(|&it| it < self.reads.machines);
        let each_state = (0..count).map(|state| (0..count).map(|it| it == state).collect()).collect();
        let rest = is_private.then(|| self.unlatched(machine, each_state)).flatten()?;
        let others =
            self.reads.clusters[cluster].iter().filter(|&&it| it != machine).flat_map(|&it| &self.reads.inputs[it]);
        let mut read = others.copied().chain(crate::reads::read_by(self.reads.machines, &rest.machine));
        read.all(|it| self.reads.cluster_of[it] == cluster).then_some(rest)
    }

    /// `written` is the model that the system was made of. One cone may have `control.limits.states`.
    pub fn inspect(&mut self, written: &Model, parameters: &Parameters, control: Control) -> LocalFindings {
        let mut inspector = Inspector {
            parameters,
            control,
            states_left: control.limits.states.saturating_mul(MOST_CONES),
            validations: FxHashMap::default(),
            instances: FxHashSet::default(),
            is_covered: vec![false; self.reads.machines],
            lines: IndexMap::new(),
            can_end: true,
            found: LocalFindings::default(),
            system: self,
        };
        let downstream_first: Vec<usize> = inspector
            .system
            .reads
            .clusters
            .iter()
            .rev()
            .flatten()
            .copied()
            .filter(|&it| it < written.machines.len())
            .collect();
        // The reactions and guards that no net has shown to fire, each with its condition and a machine that hears it.
        let mut open: Vec<(Span, Formula, usize)> = Vec::new();
        let mut is_overlapping = false;
        for &machine in &downstream_first {
            let system = &mut *inspector.system;
            if inspector.is_covered[machine] {
                continue;
            }
            let cluster = system.reads.clusters[system.reads.cluster_of[machine]].clone();
            let has_inputs = system.reads.has_inputs(system.reads.cluster_of[machine]);
            let mut candidates = cluster.iter().copied().filter(|&it| has_inputs && it < written.machines.len());
            let proven = match system.functions[machine] {
                Some(_) => machine,
                None => match candidates.find_map(|it| Some((it, system.only_latches(it)?))) {
                    Some((latched, rest)) => {
                        let nodes = Vec::from_iter(std::collections::BTreeSet::from_iter(cluster));
                        let part = Submodel::new(&system.model, &nodes, |it| {
                            if it == latched { &rest.machine } else { &system.model.machines[it] }
                        });
                        if inspector.validate(&part).is_none() {
                            inspector.found.unchecked.push(latched);
                        }
                        // The latches may lead where the rest of the machine never gets.
                        inspector.lines.extend(spans(&part.model).into_iter().map(|it| (it, true)));
                        nodes.iter().for_each(|&it| inspector.is_covered[it] = true);
                        latched
                    }
                    None => {
                        is_overlapping |= has_inputs;
                        inspector.inspect(machine);
                        continue;
                    }
                },
            };
            let system = &mut *inspector.system;
            for reaction in 0..system.model.machines[proven].reactions.len() {
                let holds = system.conditions.of_reaction(&system.model, proven, reaction);
                open.push((system.model.machines[proven].reactions[reaction].span, system.at_rest(holds), proven));
            }
        }
        inspector.inspect_redrawn_levels();
        inspector.finish(written, open, is_overlapping)
    }
}

impl Inspector<'_> {
    /// Whether a level is drawn anew depends on whether its machine leaves the state within an instant.
    fn inspect_redrawn_levels(&mut self) {
        for observer in self.system.written_machines()..self.system.reads.machines {
            let system = &mut *self.system;
            let Some(signal) = system.reads.inputs[observer].first().map(|it| it - system.reads.machines) else {
                continue;
            };
            let Cause::Level { machine, .. } = system.model.signals[signal].cause else { continue };
            let cause = system.conditions.cause(&system.model, signal);
            let is_heard = system.reads.readers[system.reads.machines + signal].len() > 1;
            if is_heard && system.reads.has_inputs(system.reads.cluster_of[machine]) && !system.lasts(cause) {
                let part = system.upstream([observer]);
                if self.validate(&part).is_none() {
                    self.found.unchecked.push(machine);
                }
            }
        }
    }

    /// The guards that a machine hears, each with its condition at rest and such a machine.
    fn guards(&mut self, written: usize) -> Vec<(Span, Formula, usize)> {
        let (reads, mut hearer) = (&self.system.reads, FxHashMap::default());
        for &node in reads.clusters.iter().rev().flatten().filter(|&&it| it >= reads.machines) {
            let heard_by = |&reader: &usize| if reader < written { Some(reader) } else { hearer.get(&reader).copied() };
            hearer.extend(reads.readers[node].iter().find_map(heard_by).map(|it| (node, it)));
        }
        let (machines, mut all) = (reads.machines, Vec::new());
        for signal in 0..self.system.model.signals.len() {
            let own = &self.system.model.signals[signal];
            if let (Cause::Guard { .. }, Some(&machine), span) =
                (&own.cause, hearer.get(&(machines + signal)), own.span)
            {
                all.push((span, self.system.condition_at_rest(&faultnet_dependability::Atom::signal(signal)), machine));
            }
        }
        all
    }

    fn finish(mut self, written: &Model, mut open: Vec<(Span, Formula, usize)>, is_overlapping: bool) -> LocalFindings {
        let can_end = self.can_end && !is_overlapping;
        open.extend(self.guards(written.machines.len()));
        let samples = self.system.sampled(&open.iter().map(|(_, holds, _)| *holds).collect::<Vec<_>>());
        for (span, holds, _) in &open {
            let is_seen = samples[&holds.index()] != if holds.is_negated() { u64::MAX } else { 0 };
            if is_seen {
                self.lines.insert(*span, true);
            }
        }
        for (span, holds, machine) in open {
            // What never holds at rest may still hold within an instant, which only its cone can show.
            if self.lines.get(&span) == Some(&true) {
            } else if self.system.conditions.exclude([holds]) {
                self.inspect(machine);
            } else {
                self.lines.insert(span, true);
            }
        }
        let mends = |own: &faultnet_dependability::Machine| {
            own.moves
                .iter()
                .any(|it| own.sound.contains(&it.to) && it.from != it.to && it.occurrence.probability().is_none())
        };
        let has_repair = written.machines.iter().any(mends);
        for (own, pruned) in written.machines.iter().zip(&self.system.model.machines) {
            for reaction in own.reactions.iter().filter(|reaction| !pruned.reactions.contains(reaction)) {
                // With no repair at all, it goes without saying that nothing recovers.
                *self.lines.entry(reaction.span).or_default() |= !has_repair && own.sound.contains(&reaction.to);
            }
        }
        self.found.dead = self.lines.into_iter().filter(|(_, fires)| !fires).map(|(span, _)| span).collect();
        self.found.absorbing.take_if(|_| !can_end || !has_repair);
        self.found
    }
}
