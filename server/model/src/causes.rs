//! Tells the basic events of a model from its repairs and from what merely follows.

use faultnet_dependability::{
    BasicEvent, BasicEvents, CausalModel, Cause, Expression, Hazard, Machine, MachineKind, Model, Move, Name, Origin,
    Parameters, Sighting, Span, below,
};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

/// What the lowering of EMV2 records for a safety assessment.
#[derive(Default)]
pub(crate) struct Catalogue {
    /// Some of these may be repairs, and some may make no move.
    pub(crate) events: BasicEvents,
    pub(crate) repairs: FxHashSet<SmolStr>,
    pub(crate) hazards: Vec<Hazard>,
    pub(crate) points: IndexMap<SmolStr, Span>,
    pub(crate) sightings: Vec<Sighting>,
}

enum Role {
    Event(SmolStr),
    Repair,
    /// It needs no cause of its own.
    Follows,
}

fn leads_to(machine: &Machine, from: usize, goal: usize) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![from]);
    while let Some(state) = pending.pop() {
        if seen.insert(state) {
            pending.extend(machine.moves.iter().filter(|it| it.from == state).map(|it| it.to));
            pending.extend(machine.reactions.iter().filter(|it| it.from == state).map(|it| it.to));
        }
    }
    seen.contains(&goal)
}

/// The first version of the annex has one kind of event, so the states that it joins tell what it is. Of the events
/// that a state chooses among at once, one must occur: the likeliest is the usual outcome, and the others are causes.
fn role_by_states(machine: &Machine, step: &Move) -> Role {
    let (is_sound, is_failed) = (|state| machine.sound.contains(&state), |state| machine.failed.contains(&state));
    let chance = |it: &Move| it.occurrence.probability()?.typical_value(&Parameters::new());
    let is_cause = match (step.occurrence.probability(), step.raises) {
        (None, _) if !is_sound(step.from) && is_sound(step.to) => return Role::Repair,
        (None, _) if is_failed(step.from) && !is_failed(step.to) && leads_to(machine, step.to, step.from) => {
            return Role::Repair;
        }
        (None, None) => true,
        (probability, Some(_)) => is_sound(step.from) && probability != Some(&Expression::from(1)),
        (Some(_), None) => {
            let mut rivals = machine.moves.iter().filter(|it| it.from == step.from);
            !is_sound(step.to) && rivals.any(|it| chance(it) > chance(step))
        }
    };
    if is_cause { Role::Event(below(&machine.path, &step.name.text).into()) } else { Role::Follows }
}

impl Catalogue {
    fn role(&self, model: &Model, machine: &Machine, step: &Move) -> Role {
        let is_certain = step.occurrence.probability() == Some(&Expression::from(1));
        match &step.portion {
            None if machine.kind == MachineKind::Auxiliary => Role::Follows,
            None => role_by_states(machine, step),
            Some(_) if step.is_spared() => Role::Follows,
            Some(portion) if self.repairs.contains(&portion.event.text) => Role::Repair,
            Some(_) if is_certain && !model.is_open_at_start(machine, step) => Role::Follows,
            Some(portion) => Role::Event(portion.event.text.clone()),
        }
    }

    pub(crate) fn finish(self, mut model: Model) -> CausalModel {
        let of_machine = |own: &Machine| own.moves.iter().map(|it| self.role(&model, own, it)).collect();
        let roles: Vec<Vec<Role>> = model.machines.iter().map(of_machine).collect();
        let (mut events, mut repairs, mut others) = (BasicEvents::default(), FxHashSet::default(), Vec::new());
        for (index, (machine, roles)) in model.machines.iter_mut().zip(roles).enumerate() {
            for (position, (step, role)) in machine.moves.iter_mut().zip(roles).enumerate() {
                let Role::Event(name) = role else {
                    repairs.extend(matches!(role, Role::Repair).then_some((index, position)));
                    others.push((index, position));
                    continue;
                };
                let event = self.events.get(&name).cloned().unwrap_or_else(|| BasicEvent {
                    component: machine.path.clone(),
                    origin: Origin::Own,
                    occurrence: Some(step.occurrence.clone()),
                    span: step.name.span,
                });
                step.name = Name::new(name.clone(), step.name.span);
                events.entry(name).or_insert(event);
            }
        }
        for signal in &mut model.signals {
            let Cause::Level { machine, state, occurrence, .. } = &signal.cause else { continue };
            let own = &model.machines[*machine];
            if own.sound.contains(state) && occurrence.probability() != Some(&Expression::from(1)) {
                signal.name = Name::new(below(&own.path, &signal.name.text), signal.name.span);
                let (component, occurrence, span) = (own.path.clone(), Some(occurrence.clone()), signal.name.span);
                let event = BasicEvent { component, origin: Origin::Own, occurrence, span };
                events.entry(signal.name.text.clone()).or_insert(event);
            }
        }
        for (machine, position) in others {
            let name = &mut model.machines[machine].moves[position].name;
            if events.contains_key(&name.text) {
                *name = Name::new(format!("then {name}"), name.span);
            }
        }
        let Catalogue { hazards, points, sightings, .. } = self;
        CausalModel { model, events, repairs, hazards, points, sightings }
    }
}
