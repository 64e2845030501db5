//! Derived error models (thesis IV.6.2): the token moves to the state of the first rule that holds, once no step is
//! left inside the component.

use std::cmp::Reverse;

use faultnet_dependability::{Atom, Condition, Machine, MachineKind};
use rustc_hash::FxHashMap;

use super::{Builder, Rank, Rule, Transition};

/// The steps of a machine that rank after the derived states.
#[derive(Clone, Default)]
pub(super) struct LaterSteps {
    pub(super) transitions: Vec<usize>,
    /// Those that can wait for an open state: the condition as written, and when the step may turn out enabled.
    pub(super) waiting: Vec<(Condition<Atom>, Condition<usize>)>,
}

/// For each state, when the first rule that holds is one of its own.
pub(super) fn winning_conditions(machine: &Machine) -> Vec<Condition<Atom>> {
    let mut wins = vec![Vec::new(); machine.states.len()];
    for (index, rule) in machine.mapping.iter().enumerate() {
        let rivals = machine.mapping[..index].iter().filter(|it| it.state != rule.state);
        wins[rule.state].push(Condition::all(rivals.map(|it| !it.condition.clone()).chain([rule.condition.clone()])));
    }
    wins.into_iter().map(Condition::any).collect()
}

impl Builder<'_> {
    pub(super) fn add_derived_states(&mut self) {
        let insides = self.machines_inside();
        for (machine, own) in self.model.machines.iter().enumerate() {
            let MachineKind::Derived { depth } = own.kind else { continue };
            let written = winning_conditions(own);
            let wins: Vec<Condition<usize>> = written.iter().map(|it| self.over_places(it)).collect();
            let is_total = own.mapping.iter().any(|it| self.over_places(&it.condition) == Condition::TRUE);
            let is_memoryless = is_total && !self.is_read(machine, wins.iter());
            self.net.machines[machine].is_memoryless = is_memoryless;
            if self.model.root_machine == Some(machine) {
                if is_memoryless && !self.is_read(machine, self.net.transitions.iter().map(|it| &it.guard)) {
                    self.net.root_as_function = Some(wins.clone());
                }
                self.add_updates(machine, &wins, &[], Rank::RootDerivedState);
            } else if self.readings.is_heard(machine) {
                let inside = insides.get(own.path.as_str()).map_or(&[][..], Vec::as_slice);
                self.add_updates_when_due(machine, depth, &written, inside);
            } else {
                self.add_updates(machine, &wins, &[], Rank::UnheardDerivedState(Reverse(depth)));
            }
        }
    }

    /// For the path of each component, the machines at or below it that have later steps.
    fn machines_inside(&self) -> FxHashMap<String, Vec<usize>> {
        let mut insides: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (machine, Machine { path, .. }) in self.model.machines.iter().enumerate() {
            if !self.later_steps[machine].transitions.is_empty() {
                let ends = path.match_indices('.').map(|(end, _)| end).chain([path.len()]);
                ends.for_each(|end| insides.entry(path[..end].to_owned()).or_default().push(machine));
            }
        }
        insides
    }

    fn add_updates_when_due(&mut self, machine: usize, depth: usize, wins: &[Condition<Atom>], inside: &[usize]) {
        // To wait for an independent part would change nothing, but that the two could not be solved apart.
        let joined = || inside.iter().filter(|&&it| !self.readings.are_independent(machine, it));
        let steps = || joined().map(|&it| &self.later_steps[it]);
        let yields_to: Vec<_> = steps().flat_map(|it| &it.transitions).map(|&it| (it, None)).collect();
        let waiting_for_others =
            steps().flat_map(|it| &it.waiting).filter(|(written, _)| !self.readings.depends_on(written, machine));
        let none_waits = Condition::all(waiting_for_others.map(|(_, may_be_enabled)| !may_be_enabled.clone()));
        let wins: Vec<Condition<usize>> = wins.iter().map(|it| self.surely(it)).collect();
        let when_due: Vec<Condition<usize>> = wins.iter().map(|it| it.clone().and(none_waits.clone())).collect();
        self.add_updates(machine, &when_due, &yields_to, Rank::DueDerivedState(Reverse(depth)));
        if none_waits != Condition::TRUE {
            self.add_updates(machine, &wins, &[], Rank::DeadlockedDerivedState(Reverse(depth)));
        }
    }

    fn add_updates(
        &mut self,
        machine: usize,
        guards: &[Condition<usize>],
        yields_to: &[(usize, Option<usize>)],
        rank: Rank,
    ) {
        let (own, places) = (&self.model.machines[machine], self.net.machines[machine].places.clone());
        for (to, guard) in guards.iter().enumerate() {
            let Some(rule) = own.mapping.iter().find(|rule| rule.state == to) else { continue };
            let can_be_in = |&from: &usize| from == own.initial || own.mapping.iter().any(|rule| rule.state == from);
            for from in (0..own.states.len()).filter(|&from| from != to).filter(can_be_in) {
                let guard = guard.given(|place| places.contains(&place).then_some(place == places.start + from));
                let mut change =
                    self.state_change(Rule::DerivedState, machine, (from, to), &own.states[to].text, rule.span);
                change.description = format!("`{}` goes from {} to {}", own.label(), own.states[from], own.states[to]);
                if !guard.is_false() {
                    self.add(Transition { guard, yields_to: yields_to.to_vec(), ..change }, Some(rank));
                }
            }
        }
    }

    fn is_read<'a>(&self, machine: usize, mut guards: impl Iterator<Item = &'a Condition<usize>>) -> bool {
        let places = &self.net.machines[machine].places;
        guards.any(|guard| guard.atoms().iter().any(|(place, _)| places.contains(place)))
    }
}
