//! The one sentence that says what causes a propagation or a state.

use faultnet_model::dependability::{
    Atom, Cause, Condition, Distribution, Expression, Machine, MachineKind, MappingRule, Model, Subject, Words,
};
use indexmap::IndexSet;

use super::instances::{Instance, Kind};
use super::markdown::{Markdown, code};

/// How far a chain of single causes is followed, and how many hops of a way are named.
const MOST_STEPS: usize = 12;
const MOST_HOPS: usize = 3;

pub(super) struct Teller<'a> {
    pub model: &'a Model,
    pub words: Words<'a>,
    pub out: &'a Markdown<'a>,
}

/// What brings one thing about: any of some events, or a condition.
struct Reason {
    events: Vec<String>,
    condition: Condition<Atom>,
    /// How a propagation is sent, if that is not at once and for sure.
    chance: Option<String>,
}

/// The rules of a derived machine with their states. That for `others` holds when none before it does.
pub(super) fn effective_rules(machine: &Machine) -> Vec<(Condition<Atom>, usize)> {
    let effective = |(position, rule): (usize, &MappingRule)| match rule.condition {
        Condition::Constant(true) if rule.state != machine.initial => {
            (!Condition::any(machine.mapping[..position].iter().map(|it| it.condition.clone())), rule.state)
        }
        _ => (rule.condition.clone(), rule.state),
    };
    machine.mapping.iter().enumerate().map(effective).collect()
}

impl Teller<'_> {
    /// ` by connection c1`.
    pub(super) fn way(&self, link: Option<usize>) -> String {
        let is_way = |label: &str| label.contains(' ');
        let hops = self.model.hops(link).iter().filter(|it| is_way(&it.label));
        let mut hops: Vec<String> = hops.map(|hop| self.out.link(&self.out.escaped(&hop.label), hop.span)).collect();
        if hops.len() > MOST_HOPS {
            hops.splice(1..hops.len() - 1, ["…".to_owned()]);
        }
        if hops.is_empty() { String::new() } else { format!(" by {}", hops.join(", ")) }
    }

    fn event(&self, name: &str, component: &str) -> String {
        let name = code(name.strip_prefix(&format!("{component}.")).unwrap_or(name));
        if component.is_empty() { format!("{name} of the system") } else { format!("{name} of {}", code(component)) }
    }

    fn entries(&self, index: usize, state: usize) -> (Vec<String>, Condition<Atom>) {
        let machine = &self.model.machines[index];
        let moves = machine.moves.iter().filter(|it| it.to == state && it.from != state);
        let mut events: Vec<String> = moves.map(|it| self.event(&it.name.text, machine.component())).collect();
        let reactions = machine.reactions.iter().filter(|it| it.to == state).map(|it| &it.condition);
        let rules = effective_rules(machine);
        let rules = rules.iter().filter(|it| it.1 == state).map(|it| &it.0);
        let conditions: IndexSet<Condition<Atom>> = reactions.chain(rules).map(|it| self.undrawn(index, it)).collect();
        // A composite component keeps the states that it comes to of itself in a machine apart.
        let is_itself = |other: &Machine| {
            machine.kind != MachineKind::Auxiliary
                && other.kind == MachineKind::Auxiliary
                && !other.is_memory()
                && other.component() == machine.path
        };
        let alternatives = match Condition::any(conditions) {
            Condition::AtLeast(1, parts) => parts,
            one => vec![one],
        };
        let opened = alternatives.into_iter().map(|part| match part {
            Condition::Atom(Atom { subject: Subject::State { machine, state }, .. })
                if is_itself(&self.model.machines[machine]) && state != self.model.machines[machine].initial =>
            {
                let (own_events, condition) = self.entries(machine, state);
                events.extend(own_events);
                condition
            }
            other => other,
        });
        let condition = Condition::any(opened);
        (events, condition)
    }

    /// A branch that has been drawn stands for what set the draw off, and a machine's own state is no cause.
    fn undrawn(&self, reader: usize, condition: &Condition<Atom>) -> Condition<Atom> {
        let outside = |condition: &Condition<Atom>| {
            condition.substitute(&mut |atom, holds| match atom.subject {
                Subject::State { machine, .. } if machine == reader => Condition::Constant(holds),
                _ => Condition::Atom(atom),
            })
        };
        outside(condition).substitute(&mut |atom, holds| match atom.subject {
            Subject::State { machine, state } if holds && self.model.machines[machine].is_memory() => {
                let draw = &self.model.machines[machine];
                let starts: Vec<usize> = draw.moves.iter().filter(|it| it.to == state).map(|it| it.from).collect();
                let triggers = draw.reactions.iter().filter(|it| it.to != draw.initial && starts.contains(&it.to));
                let triggers = Condition::any(triggers.map(|it| outside(&it.condition)));
                if matches!(triggers, Condition::Constant(_)) || draw.moves.iter().any(|it| it.portion.is_some()) {
                    Condition::Atom(atom)
                } else {
                    triggers
                }
            }
            _ => Condition::Atom(atom),
        })
    }

    /// The reason of any of some subjects. Nothing if one of them is a root cause.
    fn reason(&self, subjects: &[Subject]) -> Option<Reason> {
        let (mut events, mut conditions, mut chance) = (IndexSet::new(), Vec::new(), None);
        for &subject in subjects {
            match subject {
                Subject::State { machine, state } => {
                    let own = &self.model.machines[machine];
                    if own.is_memory() || own.initial == state {
                        return None;
                    }
                    let (own_events, condition) = self.entries(machine, state);
                    events.extend(own_events);
                    conditions.push(condition);
                }
                Subject::Signal(signal) => match &self.model.signals[signal].cause {
                    Cause::Guard { condition, .. } => conditions.push(condition.clone()),
                    Cause::Level { machine, state, occurrence, modes } => {
                        conditions.push(Atom::state(*machine, *state).and(modes.clone()));
                        let is_sure = occurrence.distribution == Distribution::Fixed(Expression::from(1));
                        let text =
                            self.out.link(&self.out.escaped(&occurrence.distribution.to_string()), occurrence.span);
                        chance = Some(text).filter(|_| !is_sure && subjects.len() == 1);
                    }
                    Cause::Pulse { machine } => {
                        let sends = self.model.machines[*machine].moves.iter().filter(|it| it.raises == Some(signal));
                        conditions.extend(sends.map(|it| Atom::state(*machine, it.from)));
                    }
                },
            }
        }
        let condition = Condition::any(conditions);
        (!events.is_empty() || !condition.is_false()).then(|| Reason {
            events: Vec::from_iter(events),
            condition,
            chance,
        })
    }

    /// The subjects of a condition that a modeller sees as one fact: a propagation, in whichever state it is sent.
    fn one_fact(&self, condition: &Condition<Atom>) -> Option<Vec<Subject>> {
        let subjects = condition.atoms().into_iter().map(|it| it.0.subject).collect::<IndexSet<_>>();
        matches!(self.words.simplified(condition), Condition::Atom(_)).then(|| Vec::from_iter(subjects))
    }

    fn told(&self, reason: &Reason) -> String {
        let text = self.words.any_of(&reason.events, &reason.condition);
        reason.chance.as_ref().map_or(text.clone(), |chance| format!("{text} with {chance}"))
    }

    /// What the instance comes from, seen from inside its component.
    fn first_reason(&self, instance: &Instance) -> Option<Reason> {
        let is_own = |subject: Subject| match subject {
            Subject::Signal(signal) => {
                instance.kind == Kind::Departure
                    && self.model.path_of(&self.model.signals[signal].sender) == instance.component
            }
            Subject::State { .. } => instance.kind == Kind::State,
        };
        let atoms = instance.condition.atoms();
        let is_union = Condition::any(atoms.iter().map(|it| Condition::Atom(it.0))) == instance.condition;
        if is_union && atoms.iter().all(|it| is_own(it.0.subject)) {
            return self.reason(&Vec::from_iter(atoms.iter().map(|it| it.0.subject)));
        }
        let condition = instance.condition.substitute(&mut |atom, _| {
            let reason = Some(atom.subject).filter(|&it| is_own(it)).and_then(|it| self.reason(&[it]));
            reason.map_or(Condition::Atom(atom), |it| it.condition)
        });
        Some(Reason { events: Vec::new(), condition, chance: None })
    }

    /// The direct cause; and if that is a single fact, the first cause behind it that is not.
    fn causes(&self, instance: &Instance) -> Option<String> {
        let first = self.first_reason(instance)?;
        let single = |reason: &Reason| self.one_fact(&reason.condition).filter(|_| reason.events.is_empty());
        let mut text = self.told(&first);
        if single(&first).is_some() {
            text += &self.way(first.condition.first_atom().and_then(|it| it.link));
        }
        let (mut next, mut seen, mut pending) = (single(&first), IndexSet::new(), None);
        while let Some(reason) =
            next.filter(|it| seen.len() < MOST_STEPS && seen.insert(it.clone())).and_then(|it| self.reason(&it))
        {
            next = single(&reason);
            pending = Some(self.told(&reason));
            if reason.chance.is_some() && seen.len() == 1 {
                text += &format!(", sent by {}", pending.take().unwrap_or_default());
            }
        }
        Some(pending.map_or(text.clone(), |last| format!("{text}, which comes from {last}")))
    }

    /// What brings a machine back to its initial state.
    fn returns(&self, instance: &Instance) -> String {
        let Some(Subject::State { machine, state }) = instance.condition.first_atom().map(|it| it.subject) else {
            return String::new();
        };
        match self.entries(machine, state) {
            (events, Condition::Constant(_)) if events.is_empty() => String::new(),
            (events, condition) => format!(", and to which it returns on {}", self.words.any_of(&events, &condition)),
        }
    }

    pub(super) fn sentence(&self, instance: &Instance) -> String {
        let who = if instance.component.is_empty() { "the system".into() } else { code(&instance.component) };
        let (name, root) = (self.out.strong(&code(&instance.name)), &self.model.root);
        let what = match instance.kind {
            Kind::Arrival => format!("An error at {name} of {who}"),
            Kind::Departure => format!("{name} from {who}"),
            Kind::State => format!("{name} of {who}"),
            Kind::Start => return format!("{name} is the state in which {who} starts{}.", self.returns(instance)),
        };
        let is_otherwise = |it: &String| it == "anything else";
        match self.causes(instance).filter(|_| !instance.condition.is_false()) {
            Some(causes) if is_otherwise(&causes) => format!("{what} always holds."),
            Some(causes) if causes == format!("{} of {who}", code(&instance.name)) => {
                format!("{what} comes about by itself: the model gives it no cause.")
            }
            Some(causes) => format!("{what} is caused by {causes}."),
            None => format!("{what} has no cause in {}.", self.out.name(&root.text, root.span)),
        }
    }
}
