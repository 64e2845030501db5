//! What a propagation or a state goes on to affect.

use std::collections::VecDeque;

use faultnet_model::dependability::{Atom, Cause, Condition, MachineKind, Model, Subject, likeness};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::Instance;
use super::markdown::code;
use super::sentence::{Teller, effective_rules};
use super::ways::Ways;

const MOST_LINES: usize = 5;
const TOGETHER: &str = ", together with other causes";

/// Something that a subject can bring about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Effect {
    Subject(Subject),
    /// An out propagation of the root, by its position among the outlets, and one of its types.
    Outlet(usize, Option<usize>),
}

#[derive(Clone, Copy)]
struct Step {
    effect: Effect,
    link: Option<usize>,
    /// Whether it may come about with no other cause. In doubt it may.
    suffices: bool,
}

/// The way by which a condition reads a subject, the condition, and what it brings about.
type Reader<'a> = (Option<usize>, &'a Condition<Atom>, Effect);

/// The conditions that bring something about, under the subjects that further them.
struct Readers<'a> {
    model: &'a Model,
    all: FxHashMap<Subject, Vec<Reader<'a>>>,
}

impl<'a> Readers<'a> {
    /// `rules` are those of each machine.
    fn new(model: &'a Model, rules: &'a [Vec<(Condition<Atom>, usize)>]) -> Readers<'a> {
        let mut readers = Readers { model, all: FxHashMap::default() };
        for (index, machine) in model.machines.iter().enumerate() {
            let reactions = machine.reactions.iter().map(|it| (&it.condition, it.to));
            for (condition, state) in reactions.chain(rules[index].iter().map(|it| (&it.0, it.1))) {
                if state != machine.initial {
                    readers.add(condition, Effect::Subject(Subject::State { machine: index, state }));
                }
            }
        }
        for (index, signal) in model.signals.iter().enumerate() {
            if let Cause::Guard { condition, .. } = &signal.cause {
                readers.add(condition, Effect::Subject(Subject::Signal(index)));
            }
        }
        let outlets = model.outlets.iter().enumerate().filter(|(_, it)| it.component.is_empty());
        for (index, outlet) in outlets {
            let types: Vec<_> = outlet.types.iter().enumerate().filter(|(_, it)| it.is_declared).collect();
            types.iter().for_each(|(own, it)| readers.add(&it.shown, Effect::Outlet(index, Some(*own))));
            if types.is_empty() {
                readers.add(&outlet.shown, Effect::Outlet(index, None));
            }
        }
        readers
    }

    fn add(&mut self, condition: &'a Condition<Atom>, effect: Effect) {
        for (atom, holds) in condition.atoms() {
            let furthering = match atom.subject {
                subject if holds => vec![subject],
                Subject::State { machine, state } if state == self.model.machines[machine].initial => {
                    let others = (0..self.model.machines[machine].states.len()).filter(|&it| it != state);
                    others.map(|state| Subject::State { machine, state }).collect()
                }
                _ => Vec::new(),
            };
            furthering.into_iter().for_each(|it| self.all.entry(it).or_default().push((atom.link, condition, effect)));
        }
    }

    /// The signals and the states that a machine comes to of itself from a state. What follows a failure is repair.
    fn own(&self, subject: Subject) -> Vec<Subject> {
        let Subject::State { machine, state } = subject else { return Vec::new() };
        let own = &self.model.machines[machine];
        let moves = own.moves.iter().filter(|it| it.from == state && state != own.initial);
        let states = moves.clone().filter(|it| !own.sound.contains(&it.to) && !own.failed.contains(&state));
        let states = states.map(|it| Subject::State { machine, state: it.to });
        moves.filter_map(|it| it.raises).map(Subject::Signal).chain(states).collect()
    }
}

impl Effect {
    fn component(self, model: &Model) -> &str {
        match self {
            Effect::Subject(Subject::State { machine, .. }) => model.machines[machine].component(),
            Effect::Subject(Subject::Signal(signal)) => &model.signals[signal].sender,
            Effect::Outlet(..) => "",
        }
    }
}

/// `may_be` tells whether an atom can hold, or can fail to.
fn may_hold(condition: &Condition<Atom>, may_be: &impl Fn(Atom, bool) -> bool) -> bool {
    match condition {
        Condition::Constant(holds) => *holds,
        Condition::Atom(atom) => may_be(*atom, true),
        Condition::Not(atom) => may_be(*atom, false),
        Condition::AtLeast(count, parts) => {
            parts.iter().filter(|it| may_hold(it, may_be)).nth(count.saturating_sub(1)).is_some()
        }
    }
}

/// All that the instance can further, the nearest first.
fn reach(model: &Model, instance: &Instance) -> IndexMap<Effect, Step> {
    let rules: Vec<_> = model.machines.iter().map(effective_rules).collect();
    let readers = Readers::new(model, &rules);
    let mut levels: FxHashMap<Subject, Vec<Subject>> = FxHashMap::default();
    for (index, signal) in model.signals.iter().enumerate() {
        if let Cause::Level { machine, state, .. } = signal.cause {
            levels.entry(Subject::State { machine, state }).or_default().push(Subject::Signal(index));
        }
    }
    let positive = instance.condition.atoms().into_iter().filter(|it| it.1).map(|it| it.0);
    let is_mode = |it: &Atom| matches!(it.subject, Subject::State { machine, .. } if model.machines[machine].kind == MachineKind::Modes);
    let starts: IndexSet<Atom> = positive.filter(|it| instance.targets.is_empty() && !is_mode(it)).collect();
    let direct =
        |&it: &Subject| (Effect::Subject(it), Step { effect: Effect::Subject(it), link: None, suffices: true });
    let mut found: IndexMap<Effect, Step> = instance.targets.iter().map(direct).collect();
    let mut pending: VecDeque<Subject> = instance.targets.iter().copied().collect();
    let mut sure: FxHashSet<Subject> = instance.targets.iter().copied().collect();
    let origins: FxHashSet<Subject> = starts.iter().map(|it| it.subject).collect();
    sure.extend(&origins);
    pending.extend(starts.iter().map(|it| it.subject).collect::<IndexSet<_>>());
    let ways = Ways::new(model, instance, &starts);
    while let Some(subject) = pending.pop_front() {
        let is_sure = sure.contains(&subject);
        let own = readers.own(subject).into_iter().chain(levels.get(&subject).into_iter().flatten().copied());
        let own = own.map(|it| Step { effect: Effect::Subject(it), link: None, suffices: is_sure });
        let is_left = |machine: usize| {
            let own = &model.machines[machine];
            (0..own.states.len()).any(|state| state != own.initial && sure.contains(&Subject::State { machine, state }))
        };
        let may_be = |atom: Atom, holds: bool| match atom.subject {
            // An instance may stand for several errors, and each is judged by itself.
            read if holds && (read == subject || sure.contains(&read) && !origins.contains(&read)) => true,
            Subject::State { machine, state } if state == model.machines[machine].initial => holds || is_left(machine),
            Subject::Signal(signal) if holds => {
                matches!(model.signals[signal].cause, Cause::Level { machine, state, .. } if state == model.machines[machine].initial)
            }
            _ => !holds,
        };
        let is_on_way = |it: &&Reader| {
            !origins.contains(&subject) || ways.lead_to(Atom { subject, link: it.0 }, it.2.component(model))
        };
        let read = readers.all.get(&subject).into_iter().flatten().filter(is_on_way);
        let read = read.filter(|it| !found.get(&it.2).is_some_and(|known| known.suffices));
        let read = read.map(|&(link, condition, effect)| Step {
            effect,
            link: link.filter(|_| origins.contains(&subject)),
            suffices: is_sure && may_hold(condition, &may_be),
        });
        for step in own.chain(read).collect::<Vec<_>>() {
            if found.get(&step.effect).is_some_and(|known| known.suffices || !step.suffices) {
                continue;
            }
            found.insert(step.effect, step);
            if let Effect::Subject(subject) = step.effect {
                sure.extend(step.suffices.then_some(subject));
                pending.push_back(subject);
            }
        }
    }
    found.retain(|effect, _| !matches!(effect, Effect::Subject(it) if origins.contains(it)));
    found
}

impl Teller<'_> {
    /// One line for each kind of effect. The last tells what becomes of the system, if it is reached.
    pub(super) fn effects(&self, instance: &Instance) -> Vec<String> {
        let (model, found) = (self.model, reach(self.model, instance));
        let is_told = |effect: &Effect| match *effect {
            Effect::Subject(Subject::State { machine, .. }) => !model.machines[machine].is_memory(),
            Effect::Subject(Subject::Signal(_)) => false,
            Effect::Outlet(outlet, _) => {
                !instance.component.is_empty() || model.outlets[outlet].name.text != instance.name
            }
        };
        let has_states = found.keys().any(is_told);
        let is_signal = |it: &Effect| matches!(it, Effect::Subject(Subject::Signal(_)));
        let mut lines: [IndexMap<String, (String, usize)>; 2] = Default::default();
        for step in found.values().filter(|it| is_told(&it.effect) || !has_states && is_signal(&it.effect)) {
            let (text, span, is_of_root) = match step.effect {
                Effect::Subject(subject @ Subject::State { machine, .. }) => {
                    let span = model.machines[machine].span;
                    (self.words.fact(subject), span, model.root_machine == Some(machine))
                }
                Effect::Subject(subject @ Subject::Signal(signal)) => {
                    (self.words.fact(subject), model.signals[signal].span, false)
                }
                Effect::Outlet(outlet, own) => {
                    let outlet = &model.outlets[outlet];
                    let types = own.map(|it| format!("{{{}}}", outlet.types[it].name)).unwrap_or_default();
                    (format!("{} from the system", code(&format!("{}{types}", outlet.name))), outlet.name.span, true)
                }
            };
            let together = if step.suffices { "" } else { TOGETHER };
            let way = if lines.iter().all(IndexMap::is_empty) { self.way(step.link) } else { String::new() };
            let line = format!("{}{way}{together}", self.out.link(&text, span));
            lines[usize::from(is_of_root)].entry(likeness(&text) + together).or_insert((line, 0)).1 += 1;
        }
        lines[1].sort_by_cached_key(|key, _| key.ends_with(TOGETHER));
        let [near, of_root] = lines.map(|lines| Vec::from_iter(lines.into_values()));
        let (of_root, left_out) = of_root.split_at(of_root.len().min(2));
        let near = [&near[..], left_out].concat();
        let room = MOST_LINES - of_root.len();
        let (shown, rest) = near.split_at(if near.len() > room { room - 1 } else { near.len() });
        let folded = |(line, count): &(String, usize)| match count {
            1 => line.clone(),
            _ => format!("{line} (and {} like it)", count - 1),
        };
        let more = (!rest.is_empty()).then(|| format!("{} more", rest.iter().map(|it| it.1).sum::<usize>()));
        shown.iter().map(folded).chain(more).chain(of_root.iter().map(folded)).collect()
    }
}
