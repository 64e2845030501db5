//! Out propagations that leave their sender's state as it is (thesis IV.3.1).

use faultnet_dependability::{Cause, Condition, Expression};

use super::{Builder, Rank, Rule, Timing, Transition, transition};

impl Builder<'_> {
    pub(super) fn add_levels(&mut self) {
        for (index, signal) in self.model.signals.iter().enumerate() {
            let (Cause::Level { machine, state, occurrence, .. }, Some(place)) =
                (&signal.cause, self.signal_places[index])
            else {
                continue;
            };
            let (cause, from) = (self.cause(index), &self.model.machines[*machine].states[*state]);
            let description = format!("`{}`: {from} -[out {}]-> {from}", signal.sender, signal.name);
            // A delay runs on through an instant, but a draw waits until the state is sure.
            let is_drawn = occurrence.probability().is_some();
            let stands = if is_drawn { self.surely(&self.written_cause(index)) } else { cause.clone() };
            let guard = stands.and(Condition::Not(place));
            let shows = Transition {
                outputs: vec![place],
                guard,
                ..transition(Rule::Level, signal.name.text.as_str(), description, *machine, signal.span)
            };
            match occurrence.probability() {
                None if self.lasts(*machine, *state).is_false() => {}
                None => {
                    _ = self.add(Transition { timing: Timing::Timed(occurrence.distribution.clone()), ..shows }, None)
                }
                Some(probability) if *probability == Expression::from(1) => _ = self.add(shows, Some(Rank::DrawLevel)),
                Some(probability) => {
                    let name = format!("{} withheld {} in {from}", signal.sender, signal.name);
                    let withheld = self.add_flag(name, format!("no {}", signal.name), place, signal.span);
                    self.forget_draw(withheld, cause);
                    let guard = shows.guard.clone().and(Condition::Not(withheld));
                    let description = format!("`{}` does not show {} in {from}", signal.sender, signal.name);
                    let declines = transition(
                        Rule::NoPropagation,
                        format!("no {}", signal.name),
                        description,
                        *machine,
                        signal.span,
                    );
                    let declines = Transition { outputs: vec![withheld], guard: guard.clone(), ..declines };
                    let outcomes = vec![
                        (Transition { guard, ..shows }, probability.clone()),
                        (declines, Expression::from(1) - probability.clone()),
                    ];
                    self.add_draw(outcomes, Rank::DrawLevel);
                }
            }
        }
    }
}
