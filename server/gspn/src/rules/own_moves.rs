//! Events and pulses (thesis IV.2 and IV.3.1).

use faultnet_dependability::{Choice, Condition, Move};
use indexmap::IndexMap;

use super::take_once::InstantPaths;
use super::{Builder, Rank, Rule, Timing, Transition, transition};

impl Builder<'_> {
    pub(super) fn add_own_moves(&mut self) {
        for (machine, own) in self.model.machines.iter().enumerate() {
            let modes = self.modes_of(machine);
            let mut immediate: IndexMap<usize, Vec<&Move>> = IndexMap::new();
            for step in &own.moves {
                if step.occurrence.probability().is_some() {
                    immediate.entry(step.from).or_default().push(step);
                    continue;
                }
                let exists: Vec<_> = modes.iter().copied().filter(|&mode| step.exists_in(mode)).collect();
                if !self.lasts(machine, step.from).is_false() {
                    let (timing, guard) =
                        (Timing::Timed(step.occurrence.distribution.clone()), self.in_modes(machine, &exists));
                    self.add(Transition { timing, guard, ..self.own_move(machine, step) }, None);
                }
            }
            for (state, moves) in immediate {
                let mut by_moves: IndexMap<Vec<usize>, Vec<Option<usize>>> = IndexMap::new();
                for &mode in &modes {
                    by_moves
                        .entry((0..moves.len()).filter(|&it| moves[it].exists_in(mode)).collect())
                        .or_default()
                        .push(mode);
                }
                for (present, modes) in by_moves {
                    let present: Vec<&Move> = present.into_iter().map(|it| moves[it]).collect();
                    self.add_choice(machine, state, &present, self.in_modes(machine, &modes));
                }
            }
        }
    }

    fn own_move(&self, machine: usize, step: &Move) -> Transition {
        let rule = if step.raises.is_some() { Rule::Pulse } else { Rule::Event };
        let mut transition = self.state_change(rule, machine, (step.from, step.to), &step.name.text, step.span);
        transition.outputs.extend(step.raises.and_then(|signal| self.signal_places[signal]));
        transition
    }

    fn add_choice(&mut self, machine: usize, state: usize, moves: &[&Move], in_modes: Condition<usize>) {
        let fixed = moves.iter().filter_map(|it| Some((it.occurrence.probability()?.clone(), it.raises.is_some())));
        let Choice { weights, stay } = Choice::among(&fixed.collect::<Vec<_>>(), self.parameters);
        if weights.iter().all(Option::is_none) {
            return;
        }
        let place = self.state_place(machine, state);
        let (mut outcomes, mut guard) = (Vec::new(), in_modes);
        if let Some(rest) = stay {
            let (own, span) = (&self.model.machines[machine], moves[0].span);
            let description = format!("`{}` stays in {}", own.label(), own.states[state]);
            let stayed = self.add_flag(
                description.replace('`', "").replace(" stays ", " stayed "),
                "stayed".into(),
                place,
                span,
            );
            self.forget_draw(stayed, Condition::Atom(place));
            guard = guard.and(Condition::Not(stayed));
            let stay = transition(Rule::NoPropagation, "stay", description, machine, span);
            outcomes.push((
                Transition { outputs: vec![stayed], guard: guard.clone().and(Condition::Atom(place)), ..stay },
                rest,
            ));
        }
        for (step, weight) in moves.iter().zip(weights).filter_map(|(step, weight)| Some((step, weight?))) {
            let mut fires = Transition { guard: guard.clone(), ..self.own_move(machine, step) };
            // A machine that can come round in no time may find its pulse still up.
            if let Some(&signal) = fires
                .outputs
                .get(1)
                .filter(|_| InstantPaths::of(&self.model.machines[machine]).from(&[step.to])[step.from])
            {
                let again = Transition {
                    outputs: vec![fires.outputs[0]],
                    guard: guard.clone().and(Condition::Atom(signal)),
                    ..fires.clone()
                };
                outcomes.push((again, weight.clone()));
                fires.guard = fires.guard.and(Condition::Not(signal));
            }
            outcomes.push((fires, weight));
        }
        self.add_draw(outcomes, Rank::OwnMove);
    }
}
