//! An event in an outgoing condition or a detection is remembered until the component next enters its initial state.

use std::collections::BTreeSet;

use faultnet_dependability::{Atom, Condition};
use faultnet_hir::def::RuleKind;

use super::Emv2Lowering;
use super::recorders::{Recorder, WAITING, Window};
use super::transitions::Recorders;
use super::triggers::Step;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn remembered_events(&mut self, component: usize) -> BTreeSet<usize> {
        let mut events = BTreeSet::new();
        for (owned, rule) in [RuleKind::Outgoing, RuleKind::Detection].map(|it| self.rules(component, it)).concat() {
            events.extend(rule.atoms().into_iter().filter_map(|it| self.events_named(component, owned, it)).flatten());
        }
        events
    }

    /// Whether transitions read the memory itself. A probability that cannot leave the initial state is drawn once,
    /// for the conditions and the transitions alike.
    pub(super) fn is_drawn_once(&self, component: usize, event: usize, leaves: &BTreeSet<usize>) -> bool {
        let occurrence = self.parts[component].events[event].occurrence.as_ref();
        occurrence.is_some_and(|it| it.probability().is_some()) && !leaves.contains(&0)
    }

    /// In the states that an event `leaves`, the memory learns of it from `recorders`, so that both see one occurrence.
    pub(super) fn add_memory(
        &mut self,
        component: usize,
        index: usize,
        leaves: &BTreeSet<usize>,
        recorders: &Recorders,
        steps: &[Step],
    ) -> Option<Recorder> {
        let event = self.parts[component].events[index].clone();
        let occurrence = event.occurrence.as_ref()?;
        let own = self.parts[component]
            .own_machine
            .filter(|_| !leaves.is_empty() && !self.is_drawn_once(component, index, leaves));
        let is_timed = occurrence.probability().is_none();
        let elsewhere = (0..self.parts[component].states.len()).filter(|it| is_timed && !leaves.contains(it));
        let during = own.map(|machine| (machine, elsewhere.collect()));
        let initiated = self.initiated(component, event.initiators, &Condition::TRUE);
        let memory = self.add_recorder(component, &event, occurrence, Window { during, initiated });
        for (&state, machine) in leaves.iter().filter_map(|state| Some((state, own?))) {
            let Some(recorder) = recorders.get(&(state, index)) else { continue };
            let (occurs, upkeep) =
                (recorder.has_occurred().and(Atom::state(machine, state)), Self::upkeep("remember", event.name.span));
            for from in BTreeSet::from([WAITING, memory.initial]) {
                self.react(memory.machine, (from, memory.occurred), occurs.clone(), &upkeep);
            }
        }
        let returns = |step: &Step| {
            step.from != 0 && step.branches.iter().any(|(to, _)| *to == 0) && self.can_happen(component, step)
        };
        let part = &self.parts[component];
        if let Some(machine) = part.machine.filter(|_| part.machine != part.own_machine || steps.iter().any(returns)) {
            self.renew_after(component, memory, !Atom::state(machine, 0));
        }
        self.parts[component].memories.insert(index, memory.has_occurred());
        Some(memory)
    }
}
