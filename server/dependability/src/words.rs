//! Conditions, states and dependencies in the words of the model, for people who do not know Petri nets.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::{Atom, Cause, Condition, Machine, MachineKind, Model, Reaction, Span, Subject};

/// The most phrases in one list, names in one phrase, and levels of lists.
const MOST_PHRASES: usize = 4;
const MOST_NAMES: usize = 3;
const MOST_LEVELS: usize = 2;

/// Puts the parts of one model into words.
pub struct Words<'a> {
    model: &'a Model,
    /// For each signal, the first with the same sender and name: one propagation can be sent from several states.
    first_like: Vec<usize>,
    style: fn(&str) -> String,
}

/// What is said of a component: `{before}{who}{after}`.
#[derive(PartialEq, Eq, Hash)]
struct Frame {
    before: String,
    after: String,
}

impl Frame {
    /// `Lost from a, b`; `a in Failed; b in Failed`; `Failed in a, b, c`.
    fn of_several(&self, who: &[String]) -> String {
        let Frame { before, after } = self;
        let state = after.split_once("in ").filter(|_| before.is_empty() && who.len() > 2);
        match state {
            Some((qualifier, state)) => {
                format!("{}{state} in {}", qualifier.trim_start(), Words::names(who.to_vec(), ", "))
            }
            None if after.is_empty() || who.len() > 2 => format!("{before}{}{after}", Words::names(who.to_vec(), ", ")),
            None => who.iter().map(|it| format!("{before}{it}{after}")).collect::<Vec<_>>().join("; "),
        }
    }
}

/// The text that two things share if they differ only in the numbers in their names.
pub fn likeness(text: &str) -> String {
    text.chars().filter(|it| !it.is_ascii_digit()).collect()
}

/// `text, and 3 like it`.
fn with_count(text: String, count: usize) -> String {
    if count > 1 { format!("{text}, and {} like it", count - 1) } else { text }
}

impl Machine {
    /// The path of the component that the machine belongs to.
    pub fn component(&self) -> &str {
        if self.kind != MachineKind::Auxiliary && !self.is_memory() {
            return &self.path;
        }
        let path = self.unnumbered_path();
        let outer = path.strip_suffix(self.model.as_str()).or_else(|| path.strip_suffix("own")).unwrap_or(path);
        outer.strip_suffix('.').unwrap_or(outer)
    }

    fn unnumbered_path(&self) -> &str {
        let numbered = self.path.rsplit_once('#').filter(|(_, number)| number.parse::<u32>().is_ok());
        numbered.map_or(&self.path, |it| it.0)
    }

    /// Whether it remembers an event, is an error source or draws a branch, and so has states that the model does not
    /// name. Other auxiliary machines have the states of their component.
    pub fn is_memory(&self) -> bool {
        let is_source = || self.states.iter().map(|it| it.text.as_str()).take(2).eq(["Waiting", "Occurred"]);
        (self.kind == MachineKind::Auxiliary || is_source()) && self.unnumbered_path().ends_with(self.model.as_str())
    }
}

impl<'a> Words<'a> {
    pub fn new(model: &'a Model) -> Words<'a> {
        Words::styled(model, str::to_owned)
    }

    /// `style` marks up each name of the model.
    pub fn styled(model: &'a Model, style: fn(&str) -> String) -> Words<'a> {
        let mut firsts = FxHashMap::default();
        let signals = model.signals.iter().enumerate();
        let first_like = signals.map(|(index, it)| *firsts.entry((&it.sender, &it.name.key)).or_insert(index));
        Words { model, first_like: first_like.collect(), style }
    }

    fn who(&self, path: &str) -> String {
        if path.is_empty() { "the system".into() } else { (self.style)(path) }
    }

    /// `a, b and c`, or `a, b and 5 more`.
    fn names(names: impl IntoIterator<Item = String>, conjunction: &str) -> String {
        let mut names: Vec<String> = names.into_iter().collect::<IndexSet<_>>().into_iter().collect();
        if names.len() > MOST_NAMES {
            let more = names.split_off(MOST_NAMES - 1).len();
            names.push(format!("{more} more"));
        }
        match names.pop() {
            Some(last) if !names.is_empty() => format!("{}{conjunction}{last}", names.join(", ")),
            last => last.unwrap_or_default(),
        }
    }

    /// `cpu`, `modes of cpu`, `Glitch of cpu`.
    pub fn machine(&self, machine: usize) -> String {
        let own = &self.model.machines[machine];
        let who = self.who(own.component());
        match own.kind {
            MachineKind::Modes => format!("modes of {who}"),
            _ if own.is_memory() => format!("{} of {who}", (self.style)(&own.model)),
            MachineKind::Auxiliary => format!("{who} itself"),
            MachineKind::ErrorModel | MachineKind::Derived { .. } => who,
        }
    }

    /// The name of a state; for one that the model implies and does not name, what it stands for.
    pub fn state(&self, machine: usize, state: usize) -> String {
        let own = &self.model.machines[machine];
        let name = own.states[state].text.as_str();
        if !own.is_memory() {
            return (self.style)(name);
        }
        let unnumbered = name.trim_end_matches(|it: char| it.is_ascii_digit()).strip_suffix(' ').unwrap_or(name);
        match unnumbered {
            "Waiting" | "Before" | "Idle" => "not yet".into(),
            "Occurred" | "Fired" => "has occurred".into(),
            "Spared" => "did not occur".into(),
            "Underway" | "During" => "under way".into(),
            "Dormant" => "cannot occur now".into(),
            "Ready" => "can occur".into(),
            "After" => "over".into(),
            "Drawing" => "taking a branch".into(),
            _ => unnumbered.strip_prefix("To ").map_or(name.into(), |to| format!("branch to {}", (self.style)(to))),
        }
    }

    /// A causal model puts the sender's path before some names.
    fn signal(&self, signal: usize) -> String {
        let own = &self.model.signals[signal];
        let below_sender = own.name.text.strip_prefix(own.sender.as_str()).and_then(|it| it.strip_prefix('.'));
        (self.style)(below_sender.unwrap_or(&own.name.text))
    }

    fn framed(&self, subject: Subject, holds: bool) -> (Frame, String) {
        let (no, not) = if holds { ("", "") } else { ("no ", "not ") };
        let (before, who, after) = match subject {
            Subject::Signal(signal) => (
                format!("{no}{} from ", self.signal(signal)),
                self.model.signals[signal].sender.as_str(),
                String::new(),
            ),
            Subject::State { machine, state } => {
                let (own, name) = (&self.model.machines[machine], self.state(machine, state));
                let (before, after) = match own.kind {
                    _ if own.is_memory() && name == "has occurred" => {
                        (format!("{no}{} of ", (self.style)(&own.model)), String::new())
                    }
                    _ if own.is_memory() => (format!("{} of ", (self.style)(&own.model)), format!(" ({not}{name})")),
                    MachineKind::Modes => (String::new(), format!(" {not}in mode {name}")),
                    MachineKind::Auxiliary => (String::new(), format!(" itself {not}in {name}")),
                    _ => (String::new(), format!(" {not}in {name}")),
                };
                (before, own.component(), after)
            }
        };
        (Frame { before, after }, self.who(who))
    }

    /// `cpu in Failed`, `Lost from sensor`.
    pub fn fact(&self, subject: Subject) -> String {
        let (Frame { before, after }, who) = self.framed(subject, true);
        format!("{before}{who}{after}")
    }

    /// The condition as a modeller sees it, with each propagation of a sender once.
    pub fn simplified(&self, condition: &Condition<Atom>) -> Condition<Subject> {
        let merged = condition.substitute(&mut |atom, _| match atom.subject {
            Subject::Signal(signal) => Condition::Atom(Subject::Signal(self.first_like[signal])),
            state => Condition::Atom(state),
        });
        match merged {
            Condition::Constant(_) => condition.substitute(&mut |atom, _| Condition::Atom(atom.subject)),
            merged => merged,
        }
    }

    /// `any of (cpu in Failed; 2 of 3 (Lost from a, b, c))`, cut short where it would run on.
    pub fn condition(&self, condition: &Condition<Atom>) -> String {
        self.phrase(&self.simplified(condition), 0)
    }

    /// [`Words::condition`], with some other causes that are in words already.
    pub fn any_of(&self, others: &[String], condition: &Condition<Atom>) -> String {
        let condition = self.simplified(condition);
        let alternatives = match &condition {
            Condition::Constant(_) if !others.is_empty() => &[][..],
            _ if others.is_empty() => return self.phrase(&condition, 0),
            Condition::AtLeast(1, parts) => parts,
            one => std::slice::from_ref(one),
        };
        let mut phrases: Vec<String> = others.iter().take(MOST_NAMES).cloned().collect();
        phrases.extend((others.len() > MOST_NAMES).then(|| format!("{} more", others.len() - MOST_NAMES)));
        phrases.extend(self.list(alternatives.iter(), 1));
        let text = phrases.join("; ");
        if others.len() + alternatives.len() > 1 { format!("any of ({text})") } else { text }
    }

    fn quantifier(count: usize, among: usize) -> String {
        match count {
            1 => "any of".into(),
            _ if count == among => "all of".into(),
            _ => format!("{count} of {among}"),
        }
    }

    fn phrase(&self, condition: &Condition<Subject>, level: usize) -> String {
        match condition {
            Condition::Constant(holds) => if *holds { "anything else" } else { "nothing" }.into(),
            Condition::Atom(subject) | Condition::Not(subject) => {
                let (Frame { before, after }, who) = self.framed(*subject, matches!(condition, Condition::Atom(_)));
                format!("{before}{who}{after}")
            }
            Condition::AtLeast(count, parts) => {
                let quantifier = Self::quantifier(*count, parts.len());
                let is_flat = parts.iter().all(|it| it.literal().is_some());
                match (is_flat || level < MOST_LEVELS).then(|| self.list(parts.iter(), level + 1)) {
                    Some(list) if level < MOST_LEVELS || list.len() <= 2 => {
                        format!("{quantifier} ({})", list.join("; "))
                    }
                    _ if *count == 1 || *count == parts.len() => format!("{quantifier} {} conditions", parts.len()),
                    _ => format!("{quantifier} conditions"),
                }
            }
        }
    }

    fn list<'c>(&self, parts: impl Iterator<Item = &'c Condition<Subject>>, level: usize) -> Vec<String> {
        let mut facts: IndexMap<Frame, Vec<String>> = IndexMap::new();
        let mut nested: IndexMap<(usize, usize, String), (String, usize)> = IndexMap::new();
        for part in parts {
            if let Some((subject, holds)) = part.literal() {
                let (frame, who) = self.framed(subject, holds);
                facts.entry(frame).or_default().push(who);
            } else if let Condition::AtLeast(count, inner) = part {
                let text = self.phrase(part, level);
                nested.entry((*count, inner.len(), likeness(&text))).or_insert((text, 0)).1 += 1;
            }
        }
        let facts = facts.into_iter().map(|(frame, who)| (frame.of_several(&who), who.len()));
        let nested = nested.into_values().map(|(text, count)| (with_count(text, count), count));
        let mut phrases: Vec<(String, usize)> = facts.chain(nested).collect();
        let most = if level > 1 { MOST_PHRASES - 1 } else { MOST_PHRASES };
        if phrases.len() > most {
            let others: usize = phrases.split_off(most - 1).iter().map(|it| it.1).sum();
            phrases.push((format!("{others} others"), 0));
        }
        phrases.into_iter().map(|it| it.0).collect()
    }

    /// A few words on when a reaction happens: `on Lost`, `on Lost from 2 of 3`, `when Lost ends`.
    pub fn trigger(&self, condition: &Condition<Atom>) -> Option<String> {
        let name = |subject: Subject| match subject {
            Subject::Signal(signal) => Some(self.signal(signal)),
            Subject::State { machine, .. } => {
                Some(&self.model.machines[machine]).filter(|it| it.is_memory()).map(|it| (self.style)(&it.model))
            }
        };
        let whole = self.simplified(condition);
        let causes = whole.substitute(&mut |subject, holds| {
            if holds && name(subject).is_some() { Condition::Atom(subject) } else { Condition::Constant(holds) }
        });
        let names: IndexSet<String> = causes.atoms().into_iter().filter_map(|it| name(it.0)).collect();
        let (is_one, names) = (names.len() == 1, Self::names(names, ", "));
        match &causes {
            Condition::Constant(_) => {
                let ended = whole.atoms().into_iter().filter(|it| !it.1 && matches!(it.0, Subject::Signal(_)));
                let ended = Self::names(ended.filter_map(|it| name(it.0)), ", ");
                (!ended.is_empty()).then(|| format!("when {ended} ends"))
            }
            Condition::AtLeast(count, parts) => Some(match (is_one, *count) {
                (true, 1) => format!("on {names}"),
                (true, count) => format!("on {names} from {count} of {}", parts.len()),
                (false, count) => format!("on {} {names}", Self::quantifier(count, parts.len())),
            }),
            _ => Some(format!("on {names}")),
        }
    }

    /// What each dependency does, with the component that it acts in. None for one that does nothing.
    pub fn dependencies(&self) -> Vec<Option<(&'a str, String)>> {
        let model = self.model;
        let mut reactions: Vec<Vec<(usize, &Reaction)>> = vec![Vec::new(); model.dependencies.len()];
        let mut sent: Vec<Vec<usize>> = vec![Vec::new(); model.dependencies.len()];
        for (machine, own) in model.machines.iter().enumerate() {
            for reaction in &own.reactions {
                reaction.dependency.into_iter().for_each(|it| reactions[it].push((machine, reaction)));
            }
        }
        for (index, signal) in model.signals.iter().enumerate() {
            if let Cause::Guard { dependency, .. } = signal.cause {
                sent[dependency].push(index);
            }
        }
        let each = reactions.iter().zip(&sent);
        each.map(|(reactions, sent)| self.reacting(reactions).or_else(|| self.sending(sent))).collect()
    }

    /// `voter goes to Failed on Lost from sensor`.
    fn reacting(&self, reactions: &[(usize, &Reaction)]) -> Option<(&'a str, String)> {
        let &(machine, first) = reactions.first()?;
        let own = &self.model.machines[machine];
        let targets = reactions.iter().filter(|it| it.0 == machine).map(|it| self.state(machine, it.1.to));
        let what = match own.kind {
            _ if own.is_memory() => "reacts to".to_owned(),
            MachineKind::Modes => format!("goes to mode {} on", Self::names(targets, " or ")),
            _ => format!("goes to {} on", Self::names(targets, " or ")),
        };
        let mut spans: IndexMap<Span, &Reaction> = IndexMap::new();
        reactions.iter().for_each(|(_, it)| _ = spans.entry(it.span).or_insert(it));
        let read = spans.values().flat_map(|it| self.simplified(&it.condition).atoms());
        let signals = read.filter(|&(subject, holds)| holds && matches!(subject, Subject::Signal(_)));
        let signals: IndexSet<Condition<Subject>> = signals.map(|it| Condition::Atom(it.0)).collect();
        let is_one = spans.len() == 1 && reactions.iter().all(|it| it.1.condition == first.condition);
        let why = match signals.is_empty() || is_one && self.simplified(&first.condition).size() == signals.len() {
            true => self.condition(&first.condition),
            false => self.list(signals.iter(), MOST_LEVELS).join("; "),
        };
        Some((own.component(), format!("{} {what} {why}", self.who(own.component()))))
    }

    /// `voter sends Lost`.
    fn sending(&self, signals: &[usize]) -> Option<(&'a str, String)> {
        let first = &self.model.signals[*signals.first()?];
        let verb = if matches!(first.cause, Cause::Guard { is_event: true, .. }) { "raises" } else { "sends" };
        let names = Self::names(signals.iter().map(|&it| self.signal(it)), " or ");
        Some((first.sender.as_str(), format!("{} {verb} {names}", self.who(&first.sender))))
    }
}
