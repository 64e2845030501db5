//! What each subnet, place and transition of a net stands for, in the words of the model.

use faultnet_gspn::{Net, Place, PlaceRole, PlainNet, Rule, Transition};
use faultnet_model::dependability::{Atom, Cause, Condition, Model, Reaction, Subject, Words};
use rustc_hash::{FxHashMap, FxHashSet};

/// A few words for a drawing, and a sentence for a tooltip.
#[derive(Clone)]
pub(crate) struct Caption {
    pub label: String,
    pub description: String,
}

pub(crate) struct SubnetCaption {
    pub title: String,
    /// The path of the component that it belongs to.
    pub component: String,
}

/// Indexed like the parts of the [`Net`].
pub(crate) struct NetWords {
    pub subnets: Vec<SubnetCaption>,
    pub places: Vec<Caption>,
    pub transitions: Vec<Caption>,
}

struct Reader<'a> {
    model: &'a Model,
    net: &'a Net,
    words: Words<'a>,
    /// The signal of each place that has one.
    signals: FxHashMap<usize, usize>,
}

/// A name of the net without the numbers that tell namesakes apart.
pub(crate) fn unnumbered(name: &str) -> String {
    let mut parts = name.split('#');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text.trim_end().to_owned() + part.trim_start_matches(|it: char| it.is_ascii_digit()))
}

impl NetWords {
    /// `net` is the net of `model`.
    pub(crate) fn new(model: &Model, net: &Net) -> NetWords {
        let places = (0..net.places.len()).filter(|&it| net.places[it].role == PlaceRole::Signal);
        let heard = model.heard_signals().into_iter().enumerate().filter(|it| it.1).map(|it| it.0);
        let reader = Reader { model, net, words: Words::new(model), signals: places.zip(heard).collect() };
        let mut dependencies: FxHashMap<usize, usize> = FxHashMap::default();
        for (&place, &signal) in &reader.signals {
            if let Cause::Guard { dependency, .. } = model.signals[signal].cause {
                dependencies.insert(net.places[place].subnet, dependency);
            }
        }
        let transitions = net.transitions.iter().map(|transition| {
            let reactions = reader.reactions_of(transition);
            dependencies.extend(reactions.first().and_then(|it| it.dependency).map(|it| (transition.subnet, it)));
            reader.transition(transition, &reactions)
        });
        let transitions = transitions.collect();
        let sentences = reader.words.dependencies();
        let subnets = net.subnets.iter().enumerate().map(|(index, subnet)| {
            let told = dependencies.get(&index).and_then(|&it| sentences[it].clone());
            let (component, title) = match model.machines.get(index) {
                Some(machine) => (machine.component(), reader.words.machine(index)),
                None => told.unwrap_or_else(|| ("", subnet.name.clone())),
            };
            SubnetCaption { title, component: model.path_of(component).to_owned() }
        });
        let subnets = subnets.collect();
        NetWords { subnets, places: (0..net.places.len()).map(|it| reader.place(it)).collect(), transitions }
    }

    /// Of a place of the plain net, which has those of the net and then some that stand for guards.
    pub(crate) fn place(&self, index: usize, place: &Place) -> Caption {
        self.places.get(index).cloned().unwrap_or_else(|| {
            let subnet = self.subnets.get(place.subnet).map_or("", |it| &it.title);
            match place.role {
                PlaceRole::Counter => Caption {
                    label: "how many hold".into(),
                    description: format!("counts the parts of a condition that hold, for: {subnet}"),
                },
                _ => Caption {
                    label: place.label.clone(),
                    description: format!("keeps track of a condition, for: {subnet}"),
                },
            }
        })
    }

    /// The plain net with these words as its labels, to be drawn. Its identifiers stay.
    pub(crate) fn label(&self, plain: &PlainNet) -> PlainNet {
        let mut labelled = plain.clone();
        labelled.subnets.iter_mut().zip(&self.subnets).for_each(|(it, words)| it.name.clone_from(&words.title));
        labelled
            .places
            .iter_mut()
            .enumerate()
            .for_each(|(index, it)| it.about.label = self.place(index, &it.about).label);
        for transition in &mut labelled.transitions {
            if let Some(words) = transition.origin.and_then(|it| self.transitions.get(it)) {
                transition.label.clone_from(&words.label);
            }
        }
        labelled
    }
}

impl<'a> Reader<'a> {
    /// The machine and the state of a place.
    fn state(&self, place: usize) -> Option<(usize, usize)> {
        let PlaceRole::State { machine } = self.net.places[place].role else { return None };
        Some((machine, place - self.net.machines[machine].places.start))
    }

    /// The machine that a transition moves, from which state to which.
    fn step(&self, transition: &Transition) -> Option<(usize, usize, usize)> {
        let (machine, from) = self.state(*transition.inputs.first()?)?;
        Some((machine, from, self.state(*transition.outputs.first()?)?.1))
    }

    fn place(&self, place: usize) -> Caption {
        let own = &self.net.places[place];
        if let Some((machine, state)) = self.state(place) {
            let description = self.words.fact(Subject::State { machine, state });
            return Caption { label: self.words.state(machine, state), description };
        }
        match self.signals.get(&place) {
            Some(&signal) => {
                let fact = self.words.fact(Subject::Signal(signal));
                let description = format!("{fact}{}", self.cause(signal));
                Caption { label: if own.subnet == own.owner { own.label.clone() } else { fact }, description }
            }
            None => Caption { label: own.label.clone(), description: unnumbered(&own.name) },
        }
    }

    /// When a signal is sent.
    fn cause(&self, signal: usize) -> String {
        match &self.model.signals[signal].cause {
            Cause::Level { machine, state, .. } => format!(" while in {}", self.words.state(*machine, *state)),
            Cause::Guard { condition, .. } => format!(", caused by {}", self.words.condition(condition)),
            Cause::Pulse { .. } => String::new(),
        }
    }

    /// The reactions that a transition can stand for: those of its step that read the signals that it reads.
    fn reactions_of(&self, transition: &Transition) -> Vec<&'a Reaction> {
        let reacts =
            matches!(transition.rule, Rule::NameMatching | Rule::GuardIn | Rule::ModeTransition | Rule::Activation);
        let Some((machine, from, to)) = self.step(transition).filter(|_| reacts) else { return Vec::new() };
        let same_step = |it: &&Reaction| (it.from, it.to, it.span) == (from, to, transition.span);
        let candidates: Vec<&Reaction> = self.model.machines[machine].reactions.iter().filter(same_step).collect();
        if candidates.len() < 2 {
            return candidates;
        }
        let read: FxHashSet<usize> =
            transition.guard.atoms().iter().filter_map(|it| self.signals.get(&it.0).copied()).collect();
        let fit = |reaction: &Reaction| -> i64 {
            let signals = reaction.condition.atoms().into_iter().filter_map(|it| match it.0.subject {
                Subject::Signal(signal) => Some(if read.contains(&signal) { 1 } else { -1 }),
                Subject::State { .. } => None,
            });
            signals.sum()
        };
        let best = candidates.iter().map(|it| fit(it)).max();
        candidates.into_iter().filter(|it| Some(fit(it)) == best).collect()
    }

    fn transition(&self, transition: &Transition, reactions: &[&Reaction]) -> Caption {
        let (words, label) = (&self.words, transition.label.clone());
        let Some((machine, from, to)) = self.step(transition) else {
            return self.raising(transition).unwrap_or(Caption { label, description: unnumbered(&transition.name) });
        };
        let (source, target) = (words.state(machine, from), words.state(machine, to));
        let change = match self.model.machines[machine].is_memory() {
            true => format!("{} turns from \"{source}\" to \"{target}\"", words.machine(machine)),
            false => format!("{} goes from {source} to {target}", words.machine(machine)),
        };
        let (label, cause) = match transition.rule {
            Rule::Event => (label.strip_prefix("To ").map_or(label.clone(), |to| format!("branch to {to}")), None),
            Rule::Pulse => (format!("sends {label}"), None),
            Rule::DerivedState => {
                let rules = self.model.machines[machine].mapping.iter().filter(|it| it.state == to);
                (format!("becomes {target}"), Some(Condition::any(rules.map(|it| it.condition.clone()))))
            }
            _ => {
                let condition: Condition<Atom> = Condition::any(reactions.iter().map(|it| it.condition.clone()));
                let told = match transition.rule {
                    Rule::Activation => Some(label).filter(|it| it == "activate" || it == "deactivate"),
                    _ => words.trigger(&condition),
                };
                (told.unwrap_or(format!("to {target}")), Some(condition).filter(|it| !it.is_false()))
            }
        };
        let description = match cause {
            Some(Condition::Constant(true)) if transition.rule != Rule::DerivedState => change,
            Some(cause) => format!("{change} on {}", words.condition(&cause)),
            None if transition.rule == Rule::Pulse => format!("{change} and {label}"),
            None if transition.rule == Rule::Event => format!("{change} on {label}"),
            None => change,
        };
        Caption { label, description }
    }

    /// A transition that raises a signal.
    fn raising(&self, transition: &Transition) -> Option<Caption> {
        let verb = match transition.rule {
            Rule::Level | Rule::GuardOut => "sends",
            Rule::GuardEvent => "raises",
            _ => return None,
        };
        let index = *self.signals.get(transition.outputs.first()?)?;
        let signal = &self.model.signals[index];
        let label = format!("{verb} {}", signal.name);
        Some(Caption { description: format!("{} {label}{}", signal.sender, self.cause(index)), label })
    }
}
