//! The guidelines on states that are left at once, and on those that may never be left.

use faultnet_dependability::{Condition, Machine, Number};
use faultnet_hir::def::{Formula, Typed};
use faultnet_hir::scope::Owned;

use super::Emv2Lowering;
use super::triggers::{Step, Trigger};
use crate::diagnostics::{
    blocked_state, in_propagation_from_vanishing_state, timed_from_vanishing_state, vanishing_state,
    vanishing_state_in_guard,
};

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// The event of a step, and its probability, if the draw is made whenever the state is entered.
    fn drawn_at_once(&self, component: usize, step: &Step) -> Option<(usize, Number)> {
        let Trigger::Event(index) = step.trigger else { return None };
        let event = &self.parts[component].events[index];
        let is_unconditional =
            event.initiators.is_empty() && [&event.modes, &step.modes].iter().all(|it| **it == Condition::TRUE);
        let probability = event.occurrence.as_ref()?.probability()?.value(&Default::default())?;
        (is_unconditional && event.duration.is_none()).then_some((index, probability))
    }

    /// The event that always leaves a state at once.
    pub(super) fn certain_exit(&self, component: usize, state: usize, steps: &[Step]) -> Option<usize> {
        let exits = steps.iter().filter(|step| step.from == state && step.branches.iter().all(|(to, _)| *to != state));
        let mut drawn = exits.filter_map(|it| self.drawn_at_once(component, it));
        drawn.find(|(_, probability)| *probability == Number::from(1)).map(|(event, _)| event)
    }

    pub(super) fn check_vanishing_states(&mut self, component: usize, machine: &Machine, steps: &[Step<'db>]) {
        let (mut found, mut lasting) = (Vec::new(), Vec::new());
        for (state, name) in machine.states.iter().enumerate() {
            let exits: Vec<&Step> =
                steps.iter().filter(|it| it.from == state && self.can_happen(component, it)).collect();
            let key = self.parts[component].states[state].state.clone();
            if self.certain_exit(component, state, steps).is_none() {
                lasting.push(key);
                if let [only] = exits[..]
                    && let Some((event, probability)) = self.drawn_at_once(component, only)
                    && let event = &self.parts[component].events[event]
                    && event.is_repair
                    && probability < Number::from(1)
                {
                    found.push(blocked_state::by_repair(name, &event.name, &(Number::from(1) - probability)));
                }
                continue;
            }
            self.parts[component].vanishing.insert(key);
            found.push(vanishing_state::at(name));
            for step in exits {
                let heard = match step.trigger {
                    Trigger::Event(event) => {
                        let event = &self.parts[component].events[event];
                        let is_timed = event.occurrence.as_ref().is_some_and(|it| it.probability().is_none());
                        found.extend(
                            is_timed.then(|| timed_from_vanishing_state::at(step.owned.item().span, &event.name, name)),
                        );
                        continue;
                    }
                    Trigger::Arrival(atom, _) => Some(atom),
                    Trigger::Formula(formula, _) => self.first_propagation(component, step, formula),
                };
                let report =
                    |atom: &Typed| Some(in_propagation_from_vanishing_state::at(atom.span, atom.path.last()?, name));
                found.extend(heard.and_then(report));
            }
        }
        self.parts[component].vanishing.retain(|it| !lasting.contains(it));
        self.builder.out.findings.diagnostics.extend(found);
    }

    fn first_propagation(
        &mut self,
        component: usize,
        step: &Step<'db>,
        formula: &'db Formula<Typed>,
    ) -> Option<&'db Typed> {
        formula.atoms().into_iter().find(|it| self.events_named(component, step.owned, it).is_none())
    }

    /// A composite state is derived once its subcomponents have come to rest.
    pub(super) fn check_lasts(&mut self, component: usize, read: &Typed) {
        let part = &self.parts[component];
        if let Some(state) =
            read.path.last().filter(|it| part.vanishing.contains(&it.key) && part.machine == part.own_machine)
        {
            self.builder.out.findings.report(vanishing_state_in_guard::at(state));
        }
    }
}
