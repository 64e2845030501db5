//! Follows a condition back through the states and propagations of a model to its basic events.
//!
//! A state holds once a transition has led to it, and one that a sound system is in holds until it is left. That is not
//! all that a model can mean, so the gates are checked against it afterwards.

use faultnet_dependability::{
    Atom, CausalModel, Cause, Choice, Condition, Expression, Machine, MachineKind, Move, Origin, Parameters, Span,
    Subject,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::gates::{ALWAYS, Draw, Gates, Leaf, NEVER};
use super::node::NodeKind;
use crate::conditions::is_certain;
use crate::system::System;

/// Inside a cycle a gate depends on where the cycle was entered. After this many such gates, the first way counts.
const MOST_GATES_IN_CYCLES: usize = 100_000;

pub(super) struct Builder<'a> {
    causal: &'a CausalModel,
    parameters: &'a Parameters,
    system: &'a mut System,
    pub(super) gates: Gates,
    known: FxHashMap<Subject, usize>,
    /// What is being followed, and the machines that it is about, each with its depth.
    open: FxHashMap<Subject, usize>,
    open_machines: FxHashMap<usize, usize>,
    /// The least depth at which a cycle has been cut, in what is being followed.
    cut_at: usize,
    gates_in_cycles: usize,
    senders: FxHashMap<&'a str, &'a str>,
}

/// An error that is read, with the out propagations that it has passed.
type Arrival<'a, 'p> = (usize, &'p [&'a SmolStr]);

fn spoken(path: &str) -> &str {
    if path.is_empty() { "the system" } else { path }
}

/// The leaf of a basic event.
pub(super) fn event_leaf(gates: &mut Gates, causal: &CausalModel, event: usize) -> usize {
    let Some((name, own)) = causal.events.get_index(event) else { return NEVER };
    let kind = match own.origin {
        Origin::Own => NodeKind::Basic,
        Origin::Outside => NodeKind::External,
        Origin::Undeveloped => NodeKind::Undeveloped,
    };
    gates.leaf(kind, Leaf::Event(event), name.to_string(), name.to_string(), own.span)
}

impl<'a> Builder<'a> {
    pub(super) fn new(causal: &'a CausalModel, parameters: &'a Parameters, system: &'a mut System) -> Builder<'a> {
        let (known, open, open_machines, gates_in_cycles) = Default::default();
        let senders = causal
            .sightings
            .iter()
            .filter(|it| it.is_out)
            .map(|it| (it.name.as_str(), it.component.as_str()))
            .collect();
        Builder {
            causal,
            parameters,
            system,
            gates: Gates::new(causal.model.root.span),
            known,
            open,
            open_machines,
            cut_at: usize::MAX,
            gates_in_cycles,
            senders,
        }
    }

    /// A gate, and whether it is the same from wherever it is reached.
    fn whole(&mut self, build: impl FnOnce(&mut Self) -> usize) -> (usize, bool) {
        let (outer, depth) = (std::mem::replace(&mut self.cut_at, usize::MAX), self.open.len());
        let gate = build(self);
        let is_whole = self.cut_at >= depth;
        self.cut_at = if is_whole { outer } else { outer.min(self.cut_at) };
        (gate, is_whole)
    }

    /// What leads back to itself is no cause of itself.
    fn once(&mut self, subject: Subject, build: impl FnOnce(&mut Self) -> usize) -> usize {
        if let Some(&gate) = self.known.get(&subject) {
            return gate;
        } else if let Some(&depth) = self.open.get(&subject) {
            self.cut_at = self.cut_at.min(depth);
            return NEVER;
        }
        let (gate, is_whole) = self.whole(|this| {
            this.open.insert(subject, this.open.len());
            let gate = build(this);
            this.open.remove(&subject);
            gate
        });
        self.gates_in_cycles += usize::from(!is_whole);
        if is_whole || self.gates_in_cycles > MOST_GATES_IN_CYCLES {
            self.known.insert(subject, gate);
        }
        gate
    }

    fn name(
        &mut self,
        (gate, is_whole): (usize, bool),
        [name, label]: [String; 2],
        condition: Condition<Atom>,
        span: Span,
    ) -> usize {
        let gate = self.gates.named(gate, name, label, span);
        let own = &mut self.gates.all[gate];
        if is_whole && !own.shape.inputs.is_empty() {
            own.condition.get_or_insert(condition);
        }
        gate
    }

    pub(super) fn condition(&mut self, condition: &Condition<Atom>, span: Span) -> usize {
        let (gate, is_whole) = self.whole(|this| this.gate(condition, span));
        let own = &mut self.gates.all[gate];
        if is_whole && own.shape.name.is_empty() && !own.shape.inputs.is_empty() {
            own.condition.get_or_insert_with(|| condition.clone());
        }
        gate
    }

    fn gate(&mut self, condition: &Condition<Atom>, span: Span) -> usize {
        match condition {
            Condition::Constant(holds) => {
                if *holds {
                    ALWAYS
                } else {
                    NEVER
                }
            }
            Condition::Atom(_) => self.alternatives(std::slice::from_ref(condition), span),
            Condition::AtLeast(1, parts) => self.alternatives(parts, span),
            Condition::Not(_) => {
                let gate = self.condition(&!condition.clone(), span);
                self.gates.not(gate, span)
            }
            Condition::AtLeast(count, parts) => {
                let inputs = parts.iter().map(|it| self.condition(it, span)).collect();
                self.gates.at_least(*count, inputs, span)
            }
        }
    }

    fn alternatives(&mut self, parts: &[Condition<Atom>], span: Span) -> usize {
        let (causal, mut inputs, mut passages) = (self.causal, Vec::new(), Vec::new());
        for part in parts {
            match *part {
                Condition::Atom(Atom { subject: Subject::State { machine, state }, .. }) => {
                    inputs.push(self.is_in(machine, state))
                }
                Condition::Atom(Atom { subject: Subject::Signal(signal), link }) => {
                    let hops = link.and_then(|it| causal.model.links.get(it)).into_iter().flat_map(|it| &it.hops);
                    passages.push((
                        signal,
                        hops.map(|it| &it.label).filter(|it| causal.points.contains_key(*it)).collect::<Vec<_>>(),
                    ));
                }
                _ => inputs.push(self.condition(part, span)),
            }
        }
        for (signal, _) in passages.extract_if(.., |(_, points)| points.is_empty()).collect::<Vec<_>>() {
            let (own, shown) = (&causal.model.signals[signal], self.whole(|this| this.shown(signal)));
            let words = [causal.signal_name(signal), format!("{} sends {}", spoken(causal.sender(signal)), own.name)];
            inputs.push(self.name(shown, words, Atom::signal(signal), own.span));
        }
        inputs.extend(self.at_points(passages.iter().map(|(signal, points)| (*signal, &points[..])).collect()));
        self.gates.any(inputs, span)
    }

    /// A gate for each out propagation that some arrivals have passed last, with those before it as its inputs.
    fn at_points(&mut self, arrivals: Vec<Arrival<'a, '_>>) -> Vec<usize> {
        let (mut by_last, mut inputs) = (IndexMap::<&SmolStr, Vec<Arrival>>::new(), Vec::new());
        for (signal, points) in arrivals {
            match points.split_last() {
                Some((last, before)) => by_last.entry(last).or_default().push((signal, before)),
                None => inputs.push(self.shown(signal)),
            }
        }
        for (point, arrivals) in by_last {
            let (span, condition) =
                (self.causal.points[point], Condition::any(arrivals.iter().map(|(signal, _)| Atom::signal(*signal))));
            let gate = self.whole(|this| {
                let inputs = this.at_points(arrivals);
                this.gates.any(inputs, span)
            });
            let sender = self.senders.get(point.as_str()).copied().unwrap_or_default();
            let port = point.strip_prefix(sender).map_or(point.as_str(), |it| it.trim_start_matches('.'));
            inputs.push(self.name(
                gate,
                [point.to_string(), format!("{} sends {port}", spoken(sender))],
                condition,
                span,
            ));
        }
        inputs
    }

    fn shown(&mut self, signal: usize) -> usize {
        let causal = self.causal;
        let own = &causal.model.signals[signal];
        self.once(Subject::Signal(signal), |this| match &own.cause {
            Cause::Guard { condition, .. } => this.condition(condition, own.span),
            Cause::Level { machine, state, occurrence, modes } => {
                let stands = vec![this.is_in(*machine, *state), this.condition(modes, own.span)];
                let stands = this.gates.all_of(stands, own.span);
                if let Some(event) = causal.event_named(&own.name) {
                    let both = vec![this.enabling(stands), event_leaf(&mut this.gates, causal, event)];
                    return this.gates.all_of(both, own.span);
                }
                let chance = occurrence.probability().filter(|_| !is_certain(occurrence));
                let chance = chance.map_or(ALWAYS, |it| {
                    this.chance(Draw::Level(signal), 0, it.clone(), format!("{} is passed on", own.name), own.span)
                });
                this.gates.in_turn(NodeKind::Inhibit, vec![stands, chance], own.span)
            }
            Cause::Pulse { machine } => {
                let moves = causal.model.machines[*machine]
                    .moves
                    .iter()
                    .enumerate()
                    .filter(|(_, it)| it.raises == Some(signal));
                let ways = moves.map(|(position, _)| this.taken(*machine, position)).collect();
                this.gates.any(ways, own.span)
            }
        })
    }

    fn is_in(&mut self, machine: usize, state: usize) -> usize {
        let own = &self.causal.model.machines[machine];
        let is_default = own.mapping.iter().any(|it| it.state == state && it.condition == Condition::TRUE)
            && own.sound.contains(&state);
        let entered = if is_default { ALWAYS } else { self.entered(machine, state) };
        if !self.gates.all[entered].holds_at_start || !own.mapping.is_empty() && !is_default {
            return entered;
        } else if let Some(&depth) = self.open_machines.get(&machine) {
            // It is the state that the transition which is being followed starts from.
            self.cut_at = self.cut_at.min(depth);
            return ALWAYS;
        }
        let mut others: Vec<usize> =
            (0..own.states.len()).filter(|&it| it != state).map(|it| self.entered(machine, it)).collect();
        others.retain(|&it| is_default || !self.gates.all[it].holds_at_start);
        let left = self.gates.any(others, own.span);
        self.gates.not(left, own.span)
    }

    fn entered(&mut self, machine: usize, state: usize) -> usize {
        let own = &self.causal.model.machines[machine];
        if state == own.initial && own.mapping.is_empty() {
            return ALWAYS;
        }
        let rules = own.mapping.iter().filter(|it| it.state == state).map(|it| it.span);
        let steps = own
            .moves
            .iter()
            .filter(|it| it.to == state)
            .map(|it| it.span)
            .chain(own.reactions.iter().filter(|it| it.to == state).map(|it| it.span));
        let span = rules.chain(steps).next().unwrap_or(own.span);
        let gate = self.whole(|this| {
            this.once(Subject::State { machine, state }, |this| {
                if matches!(own.kind, MachineKind::Derived { .. }) {
                    return this.by_rules(machine, state, span);
                }
                let outer = this.open_machines.insert(machine, this.open.len() - 1);
                let gate = this.by_transitions(machine, state, span);
                match outer {
                    Some(depth) => this.open_machines.insert(machine, depth),
                    None => this.open_machines.remove(&machine),
                };
                gate
            })
        });
        let Some(name) = self.causal.state_name(machine, state) else { return gate.0 };
        let mode = if own.kind == MachineKind::Modes { "mode " } else { "" };
        self.name(
            gate,
            [name, format!("{} is in {mode}{}", spoken(&own.path), own.states[state])],
            Atom::state(machine, state),
            span,
        )
    }

    /// An earlier rule for another state wins. It shows as a negation only where that makes a difference.
    fn by_rules(&mut self, machine: usize, state: usize, span: Span) -> usize {
        let (rules, System { model, conditions, .. }) =
            (&self.causal.model.machines[machine].mapping, &mut *self.system);
        let holds: Vec<_> = rules.iter().map(|it| conditions.of(model, &it.condition)).collect();
        let own = || (0..rules.len()).filter(|&it| rules[it].state == state);
        let wins = conditions.winning(model, machine)[state];
        let mut ways = Vec::new();
        for rule in own() {
            let always_wins = conditions.exclude([holds[rule], !wins]);
            let rivals = (0..rule).filter(|&it| {
                !always_wins && rules[it].state != state && !conditions.exclude([holds[rule], holds[it]])
            });
            ways.push((&rules[rule], rivals.collect::<Vec<_>>()));
        }
        let way = |(rule, rivals): (&faultnet_dependability::MappingRule, Vec<usize>)| {
            let mut inputs = vec![self.condition(&rule.condition, rule.span)];
            inputs.extend(rivals.into_iter().map(|it| self.condition(&!rules[it].condition.clone(), rules[it].span)));
            self.gates.all_of(inputs, rule.span)
        };
        let ways = ways.into_iter().map(way).collect();
        self.gates.any(ways, span)
    }

    fn by_transitions(&mut self, machine: usize, state: usize, span: Span) -> usize {
        let own = &self.causal.model.machines[machine];
        let moves = (0..own.moves.len()).filter(|&it| own.moves[it].to == state && own.moves[it].from != state);
        let mut ways: Vec<usize> = moves.map(|it| self.taken(machine, it)).collect();
        for reaction in own.reactions.iter().filter(|it| it.to == state && it.from != state) {
            let source = Subject::State { machine, state: reaction.from };
            let is_own = |atom: Atom| matches!(atom.subject, Subject::State { machine: read, .. } if read == machine);
            let before = self.entered(machine, reaction.from);
            if before != NEVER {
                let condition = reaction.condition.given(|atom| is_own(atom).then_some(atom.subject == source));
                let both = vec![self.enabling(before), self.condition(&condition, reaction.span)];
                ways.push(self.gates.all_of(both, reaction.span));
            }
        }
        self.gates.any(ways, span)
    }

    /// What holds from the start need not come about.
    fn enabling(&self, gate: usize) -> usize {
        if self.gates.all[gate].holds_at_start { ALWAYS } else { gate }
    }

    fn chance(&mut self, draw: Draw, outcome: usize, probability: Expression, label: String, span: Span) -> usize {
        match probability.value(self.parameters).map(|it| it.to_f64()) {
            Some(0.0) => NEVER,
            Some(1.0) => ALWAYS,
            _ => self.gates.leaf(
                NodeKind::Condition,
                Leaf::Chance { draw, outcome, probability },
                String::new(),
                label,
                span,
            ),
        }
    }

    /// That a machine makes a move.
    fn taken(&mut self, machine: usize, position: usize) -> usize {
        let causal = self.causal;
        let own = &causal.model.machines[machine];
        let (step @ &Move { from, span, .. }, is_repair) =
            (&own.moves[position], causal.repairs.contains(&(machine, position)));
        if is_repair {
            return NEVER;
        }
        let modes = own
            .mode_machine
            .zip(step.modes.as_ref())
            .map(|(leader, modes)| modes.iter().map(|&it| self.entered(leader, it)).collect());
        let before = [self.entered(machine, from), modes.map_or(ALWAYS, |it| self.gates.any(it, span))]
            .map(|it| self.enabling(it));
        let before = self.gates.all_of(before.into(), span);
        let (rivals, label) = (drawn_from(own, from), branch_label(own, step));
        match (causal.event_named(&step.name), rivals.iter().position(|&it| it == position)) {
            (Some(event), Some(_)) => {
                if rivals.iter().filter(|&&it| !own.moves[it].is_spared()).count() > 1 {
                    self.gates.draw_of.entry(event).or_insert(Draw::Moves { machine, from });
                }
                let both = vec![before, event_leaf(&mut self.gates, causal, event)];
                self.gates.all_of(both, span)
            }
            (Some(event), None) => {
                let both = vec![before, event_leaf(&mut self.gates, causal, event)];
                let both = vec![
                    self.gates.in_turn(NodeKind::PriorityAnd, both, span),
                    self.chance(Draw::Branches { machine, from, event }, position, step.share(), label, span),
                ];
                self.gates.in_turn(NodeKind::Inhibit, both, span)
            }
            (None, Some(outcome)) if !step.is_spared() => {
                let fixed = rivals.iter().filter_map(|&it| {
                    Some((own.moves[it].occurrence.probability()?.clone(), own.moves[it].raises.is_some()))
                });
                let weight = Choice::among(&fixed.collect::<Vec<_>>(), self.parameters).weights.swap_remove(outcome);
                let chance =
                    weight.map_or(NEVER, |it| self.chance(Draw::Moves { machine, from }, position, it, label, span));
                self.gates.in_turn(NodeKind::Inhibit, vec![before, chance], span)
            }
            (None, _) => before,
        }
    }
}

/// The positions of the immediate moves from a state.
fn drawn_from(machine: &Machine, state: usize) -> Vec<usize> {
    (0..machine.moves.len())
        .filter(|&it| machine.moves[it].from == state && machine.moves[it].occurrence.probability().is_some())
        .collect()
}

fn branch_label(machine: &Machine, step: &Move) -> String {
    let to = &machine.states[step.to].text;
    format!(
        "{} takes the branch to {}",
        spoken(&machine.path),
        to.strip_prefix("To ").filter(|_| machine.kind == MachineKind::Auxiliary).unwrap_or(to)
    )
}
