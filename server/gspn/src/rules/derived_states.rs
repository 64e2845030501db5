//! Derived error models (thesis IV.6.2): the token moves to the state of the first rule that holds.

use std::cmp::Reverse;

use faultnet_model::dependability::{Condition, MachineKind};

use super::{Builder, Rank, Rule, Transition};

impl Builder<'_> {
    pub(super) fn add_derived_states(&mut self) {
        for (machine, own) in self.model.machines.iter().enumerate() {
            let MachineKind::Derived { depth } = own.kind else { continue };
            let is_root = self.model.root_machine == Some(machine);
            let mut wins = vec![Vec::new(); own.states.len()];
            let mut earlier: Vec<(usize, Condition<usize>)> = Vec::new();
            for rule in &own.mapping {
                let holds = self.over_places(&rule.condition);
                let rivals = earlier.iter().filter(|(state, _)| *state != rule.state).map(|(_, rival)| !rival.clone());
                wins[rule.state].push(Condition::all(rivals.chain([holds.clone()])));
                earlier.push((rule.state, holds));
            }
            let wins: Vec<Condition<usize>> = wins.into_iter().map(Condition::any).collect();
            let is_memoryless =
                earlier.iter().any(|(_, holds)| *holds == Condition::TRUE) && !self.is_read(machine, wins.iter());
            self.net.machines[machine].is_memoryless = is_memoryless;
            if is_root && is_memoryless && !self.is_read(machine, self.net.transitions.iter().map(|it| &it.guard)) {
                self.net.root_as_function = Some(wins.clone());
            }
            let rank = if is_root { Rank::RootDerivedState } else { Rank::InnerDerivedState(Reverse(depth)) };
            let places = self.net.machines[machine].places.clone();
            for (to, wins) in wins.iter().enumerate() {
                let Some(rule) = own.mapping.iter().find(|rule| rule.state == to) else { continue };
                let can_be_in =
                    |&from: &usize| from == own.initial || own.mapping.iter().any(|rule| rule.state == from);
                for from in (0..own.states.len()).filter(|&from| from != to).filter(can_be_in) {
                    let guard = wins.given(|place| places.contains(&place).then_some(place == places.start + from));
                    let mut change =
                        self.state_change(Rule::DerivedState, machine, (from, to), &own.states[to].text, rule.span);
                    change.description =
                        format!("`{}` goes from {} to {}", own.label(), own.states[from], own.states[to]);
                    if !guard.is_false() {
                        self.add(Transition { guard, ..change }, Some(rank));
                    }
                }
            }
        }
    }

    fn is_read<'a>(&self, machine: usize, mut guards: impl Iterator<Item = &'a Condition<usize>>) -> bool {
        let places = &self.net.machines[machine].places;
        guards.any(|guard| guard.atoms().iter().any(|(place, _)| places.contains(place)))
    }
}
