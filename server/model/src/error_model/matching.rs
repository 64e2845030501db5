//! Name matching, and the propagations that it and the guards leave without a partner.

use faultnet_dependability::{Atom, Condition, Dependency, DependencyClass, Key, Name, Reaction, ReactionKind};
use faultnet_hir::def::TriggerKind;
use faultnet_hir::markers::LAST_ITERATION;
use indexmap::IndexMap;

use super::{Emission, ErrorModelLowering, covers};
use crate::behaviour::Step;
use crate::builder::When;
use crate::diagnostics::unmatched_in_propagation::Unmatched;
use crate::diagnostics::{unmatched_in_propagation, unmatched_out_propagation};

/// One signal as it reaches a receiver, with the condition of each way there.
type Arrival = (Emission, DependencyClass, Vec<When>, usize);

impl ErrorModelLowering<'_, '_, '_> {
    /// What an actor shows on a port or raises there, each with when it does.
    pub(super) fn emitted(&self, actor: usize, port: &Option<Key>) -> Vec<(Emission, When)> {
        let own = &self.actors[actor];
        let replaced = Condition::any(
            own.guarded_out.iter().filter(|(ports, _)| covers(ports, port)).map(|(_, when)| when.clone()),
        );
        let when = |emission: &Emission| match &emission.guard {
            Some(ports) => Condition::Constant(covers(ports, port)),
            None => !replaced.clone(),
        };
        let emitted = own.emissions.iter().map(|it| (it, when(it).and(Atom::signal(it.signal))));
        emitted.filter(|(_, when)| !when.is_false()).map(|(it, when)| (it.clone(), when)).collect()
    }

    pub(super) fn add_reaction(
        &mut self,
        actor: usize,
        step: &Step,
        kind: ReactionKind,
        condition: When,
        dependency: usize,
    ) {
        let Some(machine) = self.actors[actor].running.as_ref().filter(|it| !it.is_derived).map(|it| it.machine) else {
            return;
        };
        let condition =
            condition.and(self.builder.in_mode_set(self.builder.out.model.machines[machine].mode_machine, step.modes));
        let (from, to, name, span) = (step.from, step.to, step.name.clone(), step.span);
        self.builder.out.model.machines[machine].reactions.push(Reaction {
            from,
            to,
            kind,
            name,
            condition,
            dependency: Some(dependency),
            span,
        });
    }

    pub(super) fn match_names(&mut self, actor: usize) {
        let Some(running) = self.actors[actor].running.clone().filter(|it| !it.is_derived) else { return };
        let steps: Vec<&Step> = running.behaviour.steps.iter().filter(|step| step.kind == TriggerKind::In).collect();
        // A signal that arrives by several ways is still one signal.
        let mut arrivals: IndexMap<usize, IndexMap<usize, Arrival>> = IndexMap::new();
        for channel in self.actors[actor].incoming.iter().filter(|it| it.is_received && it.carries_errors) {
            let guarded = self.actors[actor].guarded_in.iter().filter(|(ports, _)| covers(ports, &channel.port));
            let by_name = !Condition::any(guarded.map(|(_, when)| when.clone()));
            for (emission, shown) in self.emitted(channel.sender, &channel.sender_port) {
                if !emission.is_event
                    && !by_name.is_false()
                    && steps.iter().any(|step| step.name.key == emission.name.key)
                {
                    let class = if emission.guard.is_some() { DependencyClass::Guard } else { channel.class };
                    let ways = arrivals.entry(channel.sender).or_default().entry(emission.signal).or_insert((
                        emission,
                        class,
                        Vec::new(),
                        channel.link,
                    ));
                    ways.2.push(self.builder.through(channel.link, &shown).and(by_name.clone()));
                }
            }
        }
        for (sender, signals) in arrivals {
            let mut names: Vec<&str> = signals.values().map(|(emission, ..)| emission.name.text.as_str()).collect();
            names.sort_unstable();
            names.dedup();
            let (names, model) = (names.join(", "), &self.builder.out.model);
            let model_of =
                |actor: usize| self.actors[actor].running.as_ref().map_or("", |it| &model.machines[it.machine].model);
            let dependency = Dependency {
                class: signals.values().map(|it| it.1).max().unwrap_or(DependencyClass::Connection),
                title: format!("{names}: {} → {}", self.label(sender), self.label(actor)),
                kind: format!("{names}: {} → {}", model_of(sender), model_of(actor)),
                span: signals
                    .values()
                    .find_map(|it| model.links[it.3].hops.first())
                    .map_or(self.span(actor), |hop| hop.span),
            };
            let dependency = self.builder.add_dependency(dependency);
            for (signal, (emission, _, ways, _)) in signals {
                self.heard.insert(signal);
                self.fed.insert((actor, emission.name.key.clone()));
                for step in steps.iter().filter(|step| step.name.key == emission.name.key) {
                    self.builder.out.findings.partners.push((step.name.span, emission.name.span));
                    self.add_reaction(actor, step, ReactionKind::NameMatch, Condition::any(ways.clone()), dependency);
                }
            }
        }
    }

    pub(super) fn report_unmatched(&mut self) {
        let is_sound = self.builder.instance.problems.is_empty() && self.builder.out.missing.is_empty();
        let is_partial =
            self.actors.iter().filter_map(|actor| actor.running.as_ref()).any(|it| it.behaviour.is_partial);
        if self.builder.iteration != LAST_ITERATION || !is_sound || is_partial {
            return;
        }
        let mut receivers = vec![Vec::new(); self.actors.len()];
        for (listener, actor) in self.actors.iter().enumerate() {
            actor
                .incoming
                .iter()
                .filter(|it| it.is_received)
                .for_each(|channel| receivers[channel.sender].push(listener));
        }
        let (mut unfed, mut unheard): (IndexMap<Name, Unmatched>, IndexMap<(Name, bool), Unmatched>) =
            Default::default();
        // The root's partners are outside the model.
        for (index, actor) in self.actors.iter().enumerate().skip(1) {
            let steps = actor.running.iter().filter(|it| !it.is_derived).flat_map(|it| &it.behaviour.steps);
            for step in
                steps.filter(|it| it.kind == TriggerKind::In && !self.fed.contains(&(index, it.name.key.clone())))
            {
                let senders = actor.incoming.iter().filter(|it| it.is_received).map(|it| it.sender);
                self.note_unmatched(unfed.entry(step.name.clone()).or_default(), index, senders, false);
            }
            let is_heard =
                |name: &Name| actor.emissions.iter().any(|it| it.name == *name && self.heard.contains(&it.signal));
            for emission in actor.emissions.iter().filter(|it| !is_heard(&it.name)) {
                let entry = unheard.entry((emission.name.clone(), emission.is_event)).or_default();
                self.note_unmatched(entry, index, receivers[index].iter().copied(), true);
            }
        }
        let (db, diagnostics) = (self.builder.db, &mut self.builder.out.findings.diagnostics);
        diagnostics.extend(unfed.iter().map(|(name, it)| unmatched_in_propagation::no_sender(db, name, it)));
        // A pattern offers what it sends; nobody has to listen.
        unheard.retain(|(name, _), _| !name.span.file.is_builtin(db));
        diagnostics.extend(
            unheard
                .iter()
                .map(|((name, is_event), it)| unmatched_out_propagation::no_receiver(db, name, *is_event, it)),
        );
    }

    fn note_unmatched(
        &self,
        unmatched: &mut Unmatched,
        actor: usize,
        neighbours: impl Iterator<Item = usize>,
        wants_in: bool,
    ) {
        let instance = (self.label(actor), self.span(actor));
        if unmatched.instances.last() == Some(&instance) {
            return;
        }
        unmatched.instances.push(instance);
        for running in neighbours
            .filter_map(|it| self.actors[it].running.as_ref())
            .take(20)
            .filter(|_| unmatched.instances.len() == 1)
        {
            let opposite =
                running.view.features.values().filter(|it| if wants_in { it.kind.is_in() } else { it.kind.is_out() });
            unmatched.near_names.extend(opposite.map(|it| it.name.clone()));
            let is_type = |it: &&faultnet_hir::items::Declaration| {
                !faultnet_hir::def::error_model(self.builder.db, **it).is_implementation
            };
            let owner =
                running.view.lineage.declarations.iter().find(is_type).map(|it| it.defining_name(self.builder.db));
            unmatched.neighbour = unmatched.neighbour.take().or(owner);
        }
    }
}
