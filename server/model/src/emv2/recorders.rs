//! The machines that wait for one event and remember it.

use faultnet_dependability::{
    Atom, Condition, EventOutcome, Expression, Machine, MachineKind, Name, Occurrence, Reaction, ReactionKind, Span,
};

use super::Emv2Lowering;
use super::occurrences::BasicEvent;
use crate::builder::When;

pub(super) const WAITING: usize = 0;

/// A machine that waits for an event, and its states.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Recorder {
    pub(super) machine: usize,
    pub(super) initial: usize,
    pub(super) occurred: usize,
    /// The state after a draw that went the other way.
    pub(super) spared: Option<usize>,
}

impl Recorder {
    pub(super) fn has_occurred(&self) -> When {
        Atom::state(self.machine, self.occurred)
    }
}

/// When an event can occur, apart from its modes.
#[derive(Default)]
pub(super) struct Window {
    /// A machine, and those of its states in which it can.
    pub(super) during: Option<(usize, Vec<usize>)>,
    /// What must happen before the wait for it begins.
    pub(super) initiated: Option<When>,
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn react(&mut self, machine: usize, (from, to): (usize, usize), condition: When, like: &Reaction) {
        if from != to && !condition.is_false() {
            self.builder.out.model.machines[machine].reactions.push(Reaction { from, to, condition, ..like.clone() });
        }
    }

    /// A reaction that keeps the books, and so goes before those of the model.
    pub(super) fn upkeep(name: &str, span: Span) -> Reaction {
        Reaction {
            from: 0,
            to: 0,
            kind: ReactionKind::Activation,
            name: Name::new(name, span),
            condition: Condition::TRUE,
            dependency: None,
            span,
        }
    }

    /// A machine inside a component that the model implies and does not name. It starts in its first state.
    pub(super) fn add_auxiliary(&mut self, component: usize, name: &Name, states: &[&str]) -> usize {
        let (path, states) = (self.free_path(component, &name.text), states.iter().map(|&it| Name::new(it, name.span)));
        let machines = &mut self.builder.out.model.machines;
        machines.push(Machine::new(path, MachineKind::Auxiliary, name.text.clone(), name.span, states.collect(), 0));
        machines.len() - 1
    }

    pub(super) fn add_state(&mut self, machine: usize, name: &str) -> usize {
        let own = &mut self.builder.out.model.machines[machine];
        own.states.push(Name::new(name, own.span));
        own.states.len() - 1
    }

    pub(super) fn add_recorder(
        &mut self,
        component: usize,
        event: &BasicEvent,
        occurrence: &Occurrence,
        window: Window,
    ) -> Recorder {
        let (name, span) = (&event.name, event.name.span);
        let machine = self.add_auxiliary(component, name, &["Waiting", "Occurred"]);
        let (occurred, whole) = (WAITING + 1, Some(Expression::from(1)));
        let spared = occurrence.probability().map(|_| self.add_state(machine, "Spared"));
        let begun = event.duration.as_ref().map_or(occurred, |_| self.add_state(machine, "Underway"));
        let mut moves = vec![
            self.event_outcome(component, event.label(), occurrence, whole.clone()).into_move(WAITING, begun, span),
        ];
        moves.extend(
            spared
                .map(|to| self.event_outcome(component, event.label(), occurrence, None).into_move(WAITING, to, span)),
        );
        let ending = event.duration.iter().map(|it| self.event_outcome(component, event.label(), it, whole.clone()));
        moves.extend(ending.map(|it| it.into_move(begun, occurred, span)));

        // The moves can follow the states of one other machine. Any further condition needs a state of its own.
        let here = window
            .during
            .as_ref()
            .map_or(Condition::TRUE, |(leader, states)| self.builder.in_states(*leader, states.clone()));
        let (leader, modes) = match (window.during, self.of_one_machine(&event.modes)) {
            (None, Some(modes)) => (Some(modes), Condition::TRUE),
            (during, _) => (during, event.modes.clone()),
        };
        if let Some((leader, states)) = leader {
            moves.retain(|_| !states.is_empty());
            moves.iter_mut().for_each(|it| it.modes = Some(states.clone()));
            self.builder.out.model.machines[machine].mode_machine = Some(leader);
        }
        let mut initial = WAITING;
        if modes != Condition::TRUE || window.initiated.is_some() {
            initial = self.add_state(machine, "Dormant");
            let (wake, sleep) = (Self::upkeep("begin", span), Self::upkeep("suspend", span));
            let begins = window.initiated.clone().unwrap_or(Condition::TRUE).and(here);
            self.react(machine, (initial, WAITING), begins.and(modes.clone()), &wake);
            self.react(machine, (WAITING, initial), !modes, &sleep);
            if let Some((spared, initiated)) = spared.zip(window.initiated) {
                self.react(machine, (spared, initial), !initiated, &sleep);
            }
        }
        let own = &mut self.builder.out.model.machines[machine];
        (own.moves, own.initial, own.sound, own.failed) = (moves, initial, vec![initial], vec![occurred]);
        Recorder { machine, initial, occurred, spared }
    }

    /// Starts a recorder afresh whenever `stay` does not hold.
    pub(super) fn forget_outside(&mut self, recorder: Recorder, stay: &When) {
        let own = &self.builder.out.model.machines[recorder.machine];
        let (states, forget) = (own.states.len(), Self::upkeep("forget", own.span));
        (0..states).for_each(|state| self.react(recorder.machine, (state, recorder.initial), !stay.clone(), &forget));
    }

    /// Starts a recorder afresh each time that `episode` has held and ends.
    pub(super) fn renew_after(&mut self, component: usize, recorder: Recorder, episode: When) {
        let own = &self.builder.out.model.machines[recorder.machine];
        let (name, renew) = (Name::new(own.model.clone(), own.span), Self::upkeep("renew", own.span));
        let watcher = self.add_auxiliary(component, &name, &["Before", "During", "After"]);
        let [before, during, after] = [0, 1, 2];
        let renewing = self.add_state(recorder.machine, "Renewing");
        let settled: Vec<usize> = [recorder.occurred].into_iter().chain(recorder.spared).collect();
        self.react(watcher, (before, during), episode.clone(), &renew);
        self.react(watcher, (during, after), !episode, &renew);
        for &state in &settled {
            self.react(recorder.machine, (state, renewing), Atom::state(watcher, after), &renew);
        }
        self.react(watcher, (after, before), !self.builder.in_states(recorder.machine, settled), &renew);
        self.react(recorder.machine, (renewing, recorder.initial), !Atom::state(watcher, after), &renew);
    }

    pub(super) fn event_outcome(
        &self,
        component: usize,
        event: &Name,
        whole: &Occurrence,
        share: Option<Expression>,
    ) -> EventOutcome {
        let model = self.parts[component].view.behavior.map(|it| it.name(self.builder.db).clone()).unwrap_or_default();
        EventOutcome {
            owner: [self.builder.instance.components[component].path.clone(), model],
            event: event.clone(),
            whole: whole.clone(),
            share,
        }
    }

    /// A path for a machine inside a component, unlike those just before it.
    pub(super) fn free_path(&self, component: usize, name: &str) -> smol_str::SmolStr {
        let outer = &self.builder.instance.components[component].path;
        let path = if outer.is_empty() { name.to_owned() } else { format!("{outer}.{name}") };
        let namesakes =
            self.builder.out.model.machines.iter().rev().take_while(|it| it.path.starts_with(&path)).count();
        if namesakes == 0 { path } else { format!("{path}#{}", namesakes + 1) }.into()
    }
}
