//! Branches that follow a condition get a machine that makes the draw.

use faultnet_dependability::{
    Atom, Condition, Distribution, Expression, Machine, MachineKind, Move, Name, Occurrence, Reaction,
};
use indexmap::IndexSet;

use super::Emv2Lowering;
use super::recorders::{Recorder, WAITING};

/// One alternative of a transition's condition, and the destinations that it has, with their probabilities.
pub(super) type Way<'s> = (Reaction, &'s [(usize, Expression)]);

impl Emv2Lowering<'_, '_, '_> {
    /// `memory` has the machines that remember the events in the condition.
    pub(super) fn add_draw(
        &mut self,
        component: usize,
        (machine, from): (usize, usize),
        ways: &[Way],
        memory: &[Recorder],
    ) {
        let Some((Reaction { name, span, .. }, _)) = ways.first() else { return };
        let (span, path, here) = (*span, self.free_path(component, &name.text), Atom::state(machine, from));
        let waiting = vec![Name::new("Waiting", span)];
        let mut draw = Machine::new(path, MachineKind::Auxiliary, name.text.clone(), span, waiting, WAITING);
        // Alternatives that bring different types may have different destinations.
        let destinations: IndexSet<&[(usize, Expression)]> = ways.iter().map(|it| it.1).collect();
        let (mut drawing, mut outcomes) = (Vec::new(), Vec::new());
        for (index, branches) in destinations.iter().enumerate() {
            let (start, suffix) =
                (draw.states.len(), if index == 0 { String::new() } else { format!(" {}", index + 1) });
            drawing.push(start);
            draw.states.push(Name::new(format!("Drawing{suffix}"), span));
            for (to, weight) in *branches {
                let name =
                    Name::new(format!("To {}{suffix}", self.builder.out.model.machines[machine].states[*to]), span);
                let occurrence = Occurrence { distribution: Distribution::Fixed(weight.clone()), span };
                outcomes.push((draw.states.len(), *to));
                draw.moves.push(Move {
                    from: start,
                    to: draw.states.len(),
                    name: name.clone(),
                    occurrence,
                    raises: None,
                    modes: None,
                    portion: None,
                    span,
                });
                draw.states.push(name);
            }
        }
        let chooser = self.builder.out.model.machines.len();
        self.builder.out.model.machines.push(draw);
        for (reaction, branches) in ways {
            let Some(index) = destinations.get_index_of(branches) else { continue };
            self.react(chooser, (WAITING, drawing[index]), reaction.condition.clone().and(here.clone()), reaction);
        }
        for (outcome, to) in outcomes {
            let (drawn, upkeep) = (Atom::state(chooser, outcome), Self::upkeep(&name.text, span));
            self.react(machine, (from, to), drawn.clone(), &upkeep);
            // After a branch that stays, the condition must end and come again for another draw. Its events are spent.
            let pending = memory.iter().map(Recorder::has_occurred);
            let pending = pending.chain(ways.iter().map(|(it, _)| it.condition.clone()));
            let stands = if to == from { Condition::any(pending) } else { Condition::TRUE };
            self.react(chooser, (outcome, WAITING), !here.clone().and(stands), &upkeep);
            for recorder in memory.iter().filter(|_| to == from) {
                let spent = (recorder.occurred, recorder.spared.unwrap_or(recorder.initial));
                self.react(recorder.machine, spent, drawn.clone().and(here.clone()), &upkeep);
            }
        }
    }
}
