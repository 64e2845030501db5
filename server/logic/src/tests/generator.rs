//! Random models with repair, draws, spares, latches, voters, modes, derived states, pulses, guards and negation.

use faultnet_dependability::{
    Anchor, Atom, Cause, Condition, Dependency, DependencyClass, Distribution, Expression, File, Machine, MachineKind,
    MappingRule, Model, Move, Name, Number, Occurrence, Reaction, ReactionKind, Signal, Span,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type When = Condition<Atom>;

struct Generator {
    random: ChaCha8Rng,
    model: Model,
    /// What later machines may read.
    shown: Vec<When>,
    lines: u64,
    has_repair: bool,
    negates: bool,
}

impl Generator {
    fn span(&mut self) -> Span {
        self.lines += 1;
        Span { file: File(0), anchor: Anchor(self.lines), range: Default::default() }
    }

    fn name(&mut self) -> Name {
        Name::new(format!("n{}", self.lines), self.span())
    }

    fn sometimes(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    fn occurrence(&mut self, is_fixed: bool) -> Occurrence {
        let value = Expression::Number(Number::from_f64(f64::from(self.random.random_range(1..10)) / 10.0).unwrap());
        Occurrence {
            distribution: if is_fixed { Distribution::Fixed(value) } else { Distribution::Poisson(value) },
            span: self.span(),
        }
    }

    fn condition(&mut self, depth: usize) -> When {
        if depth == 0 || self.sometimes(0.45) {
            let atom = self.shown[self.random.random_range(0..self.shown.len())].clone();
            return if self.negates && self.sometimes(0.25) { !atom } else { atom };
        }
        let parts: Vec<When> = (0..self.random.random_range(2..4)).map(|_| self.condition(depth - 1)).collect();
        Condition::at_least(self.random.random_range(1..=parts.len()), parts)
    }

    fn machine(&mut self, kind: MachineKind, count: usize) -> usize {
        let (index, span, states) = (self.model.machines.len(), self.span(), (0..count).map(|_| self.name()).collect());
        self.model.machines.push(Machine {
            failed: vec![1],
            ..Machine::new(format!("m{index}").into(), kind, "".into(), span, states, 0)
        });
        index
    }

    fn add_move(&mut self, machine: usize, (from, to): (usize, usize), occurrence: Occurrence) -> &mut Move {
        let (name, span) = (self.name(), self.span());
        self.model.machines[machine].moves.push_mut(Move {
            from,
            to,
            name,
            occurrence,
            raises: None,
            modes: None,
            span,
            portion: None,
        })
    }

    fn timed(&mut self, machine: usize, step: (usize, usize)) -> &mut Move {
        let occurrence = self.occurrence(false);
        self.add_move(machine, step, occurrence)
    }

    fn react(&mut self, machine: usize, (from, to): (usize, usize), kind: ReactionKind, condition: When) {
        let (name, span) = (self.name(), self.span());
        self.model.machines[machine].reactions.push(Reaction {
            from,
            to,
            kind,
            name,
            condition,
            dependency: None,
            span,
        });
    }

    fn hear(&mut self, machine: usize, step: (usize, usize), condition: When) {
        self.react(machine, step, ReactionKind::GuardIn, condition);
    }

    fn signal(&mut self, cause: Cause) -> usize {
        let (name, span) = (self.name(), self.span());
        self.model.signals.push(Signal { name, sender: "s".into(), cause, span });
        self.shown.push(Atom::signal(self.model.signals.len() - 1));
        self.model.signals.len() - 1
    }

    fn guard(&mut self, condition: When) {
        self.signal(Cause::Guard { condition, dependency: 0, is_event: false });
    }

    fn show(&mut self, machine: usize, state: usize) {
        let occurrence = match self.random.random_range(0..16) {
            0 => self.occurrence(false),
            1 => self.occurrence(true),
            2..5 => Occurrence::certain(self.span()),
            5..8 => return self.shown.push(Atom::state(machine, state)),
            _ => return self.guard(Atom::state(machine, state)),
        };
        self.signal(Cause::Level { machine, state, occurrence, modes: Condition::TRUE });
    }

    fn perhaps_mend(&mut self, machine: usize, state: usize) {
        if self.has_repair && self.sometimes(0.7) {
            self.timed(machine, (state, 0));
        }
    }

    /// A draw for each stay of a machine in its initial state, and when it came out for the event.
    fn draw(&mut self, owner: usize) -> When {
        let (recorder, occurs) = (self.machine(MachineKind::Auxiliary, 3), self.occurrence(true));
        let rest = Distribution::Fixed(Expression::from(1) - occurs.probability().unwrap().clone());
        self.add_move(recorder, (0, 2), Occurrence { distribution: rest, ..occurs.clone() }).modes = Some(vec![0]);
        self.add_move(recorder, (0, 1), occurs).modes = Some(vec![0]);
        self.model.machines[recorder].mode_machine = Some(owner);
        [1, 2]
            .into_iter()
            .for_each(|it| self.react(recorder, (it, 0), ReactionKind::Activation, !Atom::state(owner, 0)));
        Atom::state(recorder, 1)
    }

    fn part(&mut self) {
        let own = self.machine(MachineKind::ErrorModel, 3);
        match self.random.random_range(0..10) {
            0 => {
                let drawn = self.draw(own);
                self.hear(own, (0, 1), drawn);
            }
            1 => {
                let pulse = self.signal(Cause::Pulse { machine: own });
                self.timed(own, (0, 1)).raises = Some(pulse);
            }
            2 | 3 => {
                [(0, 2), (2, 1)].into_iter().for_each(|it| _ = self.timed(own, it));
                self.show(own, 2);
            }
            _ => _ = self.timed(own, (0, 1)),
        }
        self.perhaps_mend(own, 1);
        self.show(own, 1);
    }

    fn latch(&mut self, trigger: When) {
        let own = self.machine(MachineKind::ErrorModel, 3);
        let trigger = if self.sometimes(0.2) { trigger.and(self.draw(own)) } else { trigger };
        self.hear(own, (0, 1), trigger.clone());
        match self.random.random_range(0..5) {
            0 => {}
            1 | 2 => _ = self.timed(own, (0, 1)),
            _ => {
                self.timed(own, (0, 2));
                if self.sometimes(0.6) {
                    self.hear(own, (2, 1), trigger);
                }
                self.show(own, 2);
            }
        }
        if self.sometimes(0.2) {
            self.perhaps_mend(own, 1);
        }
        self.show(own, 1);
    }

    fn reader(&mut self) {
        let (first, second) = (self.condition(1), self.condition(1));
        match self.random.random_range(0..12) {
            0 | 1 => self.guard(first),
            2..6 => self.latch(first),
            6 | 7 => {
                let own = self.machine(MachineKind::ErrorModel, 2);
                let back = if self.sometimes(0.7) { !first.clone() } else { second.and(!first.clone()) };
                self.hear(own, (0, 1), first);
                self.hear(own, (1, 0), back);
                self.show(own, 1);
            }
            8 => {
                let spare = self.machine(MachineKind::ErrorModel, 3);
                self.hear(spare, (0, 2), first.clone());
                self.hear(spare, (2, 0), !first);
                self.timed(spare, (2, 1));
                self.perhaps_mend(spare, 1);
                self.show(spare, 1);
            }
            9 => {
                let (modes, own) = (self.machine(MachineKind::Modes, 2), self.machine(MachineKind::ErrorModel, 2));
                self.react(modes, (0, 1), ReactionKind::ModeTransition, first);
                self.timed(own, (0, 1)).modes = Some(vec![1]);
                self.model.machines[own].mode_machine = Some(modes);
                self.show(own, 1);
                self.guard(second.and(Atom::state(modes, 0)));
            }
            10 => {
                let own = self.machine(MachineKind::ErrorModel, 3);
                self.hear(own, (0, 2), first);
                let source = if self.sometimes(0.5) { 0 } else { 2 };
                self.hear(own, (source, 1), second);
                [1, 2].into_iter().for_each(|it| self.show(own, it));
            }
            _ => {
                let rest = if self.sometimes(0.7) { Condition::TRUE } else { second };
                let own = self.derived(1, first, rest);
                self.show(own, 1);
            }
        }
    }

    fn derived(&mut self, depth: usize, failed: When, working: When) -> usize {
        let (own, span) = (self.machine(MachineKind::Derived { depth }, 2), self.span());
        self.model.machines[own].mapping =
            vec![MappingRule { state: 1, condition: failed, span }, MappingRule { state: 0, condition: working, span }];
        own
    }
}

pub(super) fn model(seed: u64) -> Model {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let span = Span { file: File(0), anchor: Anchor(0), range: Default::default() };
    let (machines, signals, links, assumptions, inlets, outlets, unvalued, budgets) = Default::default();
    let dependencies =
        vec![Dependency { class: DependencyClass::Guard, title: String::new(), kind: String::new(), span }];
    let root = Name::new("Top", span);
    let model = Model {
        root,
        machines,
        signals,
        dependencies,
        links,
        root_machine: None,
        assumptions,
        inlets,
        rate_per_hour: None,
        outlets,
        unvalued,
        budgets,
    };
    let (has_repair, negates) = (random.random_bool(0.5), random.random_bool(0.4));
    let mut generator = Generator { random, model, shown: Vec::new(), lines: 0, has_repair, negates };
    (0..generator.random.random_range(2..4)).for_each(|_| generator.part());
    (0..generator.random.random_range(1..5)).for_each(|_| generator.reader());
    let (newest, other) = (generator.shown.last().cloned().unwrap(), generator.condition(2));
    let failed = Condition::at_least(generator.random.random_range(1..3), [newest, other]);
    generator.model.root_machine = Some(generator.derived(0, failed, Condition::TRUE));
    generator.model
}
