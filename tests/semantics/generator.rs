//! Random models with guards, modes, hierarchy, pulses and levels, and their AADL text.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The state that `Unit::branch` adds to the three that every unit has.
pub(crate) const BRANCH: usize = 3;
pub(crate) const PROPAGATIONS: [(&str, Law); 3] =
    [("A", Law::Fixed(1.0)), ("B", Law::Fixed(0.6)), ("C", Law::Rate(0.7))];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Law {
    Fixed(f64),
    Rate(f64),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trigger {
    Event(Law),
    Out(usize),
    In(usize),
    Activate,
    Deactivate,
}

#[derive(Clone)]
pub(crate) enum Test {
    Own(usize),
    /// The sender on a port, in a state or showing a propagation.
    SenderIn(usize, usize),
    SenderShows(usize, usize),
    /// A subcomponent in a state.
    UnitIn(usize, usize),
    GroupDown,
    Mode(usize),
    Not(Box<Test>),
    AtLeast(usize, Vec<Test>),
}

#[derive(Clone, Default)]
pub(crate) struct Unit {
    pub(crate) steps: Vec<(usize, Trigger, usize)>,
    pub(crate) senders: Vec<usize>,
    pub(crate) guard_in: Option<(usize, Test)>,
    pub(crate) guard_out: Option<(usize, Test)>,
    pub(crate) guard_event: Option<Test>,
    pub(crate) only_in_mode: Option<usize>,
}

/// Unit 0 stands inside a group with a derived state. The root has three modes.
pub(crate) struct System {
    pub(crate) units: Vec<Unit>,
    /// Source, the unit whose event fires it, destination.
    pub(crate) switches: Vec<(usize, usize, usize)>,
    pub(crate) group_down: Test,
    pub(crate) failed: Test,
}

fn test(random: &mut ChaCha8Rng, atom: &mut dyn FnMut(&mut ChaCha8Rng) -> Test) -> Test {
    if random.random_bool(0.5) {
        return atom(random);
    }
    let count = random.random_range(2..=3);
    let mut literal = |_| if random.random_bool(0.25) { Test::Not(Box::new(atom(random))) } else { atom(random) };
    let parts = (0..count).map(&mut literal).collect();
    Test::AtLeast(random.random_range(1..=count), parts)
}

fn steps(random: &mut ChaCha8Rng) -> Vec<(usize, Trigger, usize)> {
    let mut steps: Vec<_> = (0..3)
        .map(|from| (from, Trigger::Event(Law::Rate(f64::from(random.random_range(1..40)) / 8.0)), (from + 1) % 3))
        .collect();
    if random.random_bool(0.4) {
        steps.push((0, Trigger::Event(Law::Rate(0.9)), BRANCH));
        steps.push((BRANCH, Trigger::Event(Law::Fixed(0.25)), 1));
        steps.push((BRANCH, Trigger::Event(Law::Fixed(0.75)), 2));
        steps.extend(random.random_bool(0.6).then(|| (BRANCH, Trigger::Out(random.random_range(0..2)), 0)));
    }
    for _ in 0..random.random_range(3..7) {
        let (from, propagation) = (random.random_range(0..3), random.random_range(0..3));
        let other = (from + random.random_range(1..3)) % 3;
        let (trigger, to) = match random.random_range(0..7) {
            0 | 1 => (Trigger::Out(propagation), from),
            2 => (Trigger::Out(propagation.max(1)), other),
            _ => (Trigger::In(propagation), other),
        };
        if !steps.iter().any(|it| (it.0, it.1) == (from, trigger)) {
            steps.push((from, trigger, to));
        }
    }
    steps
}

pub(crate) fn system(seed: u64) -> System {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let count = random.random_range(2..=3);
    let mut units: Vec<Unit> = (0..count).map(|_| Unit { steps: steps(random), ..Unit::default() }).collect();
    let mut switches = Vec::new();
    for (index, unit) in units.iter_mut().enumerate() {
        unit.senders = (0..count).filter(|&it| it != index && random.random_bool(0.7)).collect();
        // A `Guard_Out` reads earlier units only, so that there is no cycle.
        let guard = |random: &mut ChaCha8Rng, below: usize| {
            let senders: Vec<usize> = unit.senders.iter().copied().filter(|&it| it < below).collect();
            test(random, &mut |random| match (
                senders.get(random.random_range(0..=senders.len())),
                random.random_range(0..3),
            ) {
                (None, state) => Test::Own(state),
                (Some(&sender), it) if random.random_bool(0.3) => Test::SenderIn(sender, it),
                (Some(&sender), it) => Test::SenderShows(sender, it),
            })
        };
        unit.guard_in = random.random_bool(0.3).then(|| (random.random_range(0..3), guard(random, count)));
        unit.guard_out = random.random_bool(0.25).then(|| (random.random_range(0..3), guard(random, index)));
        unit.guard_event = (index > 0 && random.random_bool(0.5)).then(|| guard(random, count));
        if unit.guard_event.is_some() {
            let from = if switches.is_empty() { 0 } else { random.random_range(0..3) };
            switches.push((from, index, (from + 1) % 3));
            switches.extend(random.random_bool(0.6).then_some(((from + 1) % 3, index, (from + 2) % 3)));
        }
    }
    if !switches.is_empty() && random.random_bool(0.6) {
        let unit = &mut units[count - 1];
        unit.only_in_mode = Some(random.random_range(0..2));
        unit.steps.extend(
            [(0, Trigger::Deactivate, 2), (1, Trigger::Activate, 0)].into_iter().filter(|_| random.random_bool(0.5)),
        );
    }
    let group_down = Test::UnitIn(0, random.random_range(0..3));
    let failed = test(random, &mut |random| match random.random_range(0..=count) {
        0 => Test::GroupDown,
        it if it == count => Test::Mode(random.random_range(0..3)),
        unit => Test::UnitIn(unit, random.random_range(0..3)),
    });
    System { units, switches, group_down, failed }
}

impl Test {
    fn text(&self) -> String {
        let joined = |parts: &[Test], by: &str| parts.iter().map(Test::text).collect::<Vec<_>>().join(by);
        match self {
            Test::Own(state) => format!("self[S{state}]"),
            Test::SenderIn(sender, state) => format!("i{sender}[S{state}]"),
            Test::SenderShows(sender, it) => format!("i{sender}[{}]", PROPAGATIONS[*it].0),
            Test::UnitIn(unit, state) => format!("u{unit}[S{state}]"),
            Test::GroupDown => "g[Failed]".into(),
            Test::Mode(mode) => format!("self[m{mode}]"),
            Test::Not(inner) => format!("not {}", inner.text()),
            Test::AtLeast(1, parts) => joined(parts, " or "),
            Test::AtLeast(count, parts) if *count == parts.len() => joined(parts, " and "),
            Test::AtLeast(count, parts) => format!("{count} ormore ({})", joined(parts, ", ")),
        }
    }
}

impl Law {
    fn text(self) -> String {
        match self {
            Law::Fixed(it) => format!("{{Occurrence => fixed {it}}}"),
            Law::Rate(it) => format!("{{Occurrence => poisson {it}}}"),
        }
    }
}

impl Unit {
    fn error_model(&self, index: usize) -> String {
        let mut features: String = PROPAGATIONS
            .iter()
            .map(|(name, law)| format!("{name}: in out error propagation {};\n", law.text()))
            .collect();
        let mut transitions = String::new();
        for (number, (from, trigger, to)) in self.steps.iter().enumerate() {
            let trigger = match *trigger {
                Trigger::Event(law) => {
                    features += &format!("e{number}: error event {};\n", law.text());
                    format!("e{number}")
                }
                Trigger::Out(it) => format!("out {}", PROPAGATIONS[it].0),
                Trigger::In(it) => format!("in {}", PROPAGATIONS[it].0),
                Trigger::Activate => "activate".into(),
                Trigger::Deactivate => "deactivate".into(),
            };
            transitions += &format!("S{from} -[{trigger}]-> S{to};\n");
        }
        format!(
            "error model M{index} features S0: initial error state; S1, S2, S3: error state;\n{features}end M{index};\n\
             error model implementation M{index}.impl transitions\n{transitions}end M{index}.impl;\n"
        )
    }

    fn ports(&self) -> String {
        self.senders.iter().map(|it| format!("i{it}: in data port; ")).collect::<String>() + "o: out data port;"
    }

    fn component(&self, index: usize) -> String {
        let mut guards = String::new();
        if let Some((it, test)) = &self.guard_in {
            guards += &format!("Guard_In => {} when {};\n", PROPAGATIONS[*it].0, test.text());
        }
        if let Some((it, test)) = &self.guard_out {
            guards += &format!("Guard_Out => {} when {} applies to o;\n", PROPAGATIONS[*it].0, test.text());
        }
        if let Some(test) = &self.guard_event {
            guards += &format!("Guard_Event => {} applies to alarm;\n", test.text());
        }
        format!(
            "system U{index} features {} alarm: out event port; end U{index};\n\
             system implementation U{index}.impl annex Error_Model {{** Model => M{index}.impl;\n{guards}**}}; end U{index}.impl;\n",
            self.ports()
        )
    }
}

impl System {
    pub(crate) fn text(&self) -> String {
        let units = || self.units.iter().enumerate();
        let name = |unit: usize| if unit == 0 { "g".into() } else { format!("u{unit}") };
        let mapping = |test: &Test| {
            format!(
                "annex Error_Model {{** Model => Service; Derived_State_Mapping => Failed when {}, Ok when others; **}};",
                test.text()
            )
        };
        let mut text = String::from("package Random public annex Error_Model {**\n");
        text.extend(units().map(|(index, unit)| unit.error_model(index)));
        text += "error model Service features Ok: initial error state; Failed: error state; end Service; **};\n";
        text.extend(units().map(|(index, unit)| unit.component(index)));
        text += &format!("system Nest features {} end Nest;\n", self.units[0].ports());
        text += "system implementation Nest.impl subcomponents u0: system U0.impl; connections c: port u0.o -> o;\n";
        text.extend(self.units[0].senders.iter().map(|it| format!("c{it}: port i{it} -> u0.i{it};\n")));
        text += &format!("{} end Nest.impl;\n", mapping(&self.group_down));
        text += "system Top end Top; system implementation Top.impl subcomponents g: system Nest.impl;\n";
        for (index, unit) in units().skip(1) {
            let modes = unit.only_in_mode.map_or(String::new(), |it| format!(" in modes (m{it})"));
            text += &format!("u{index}: system U{index}.impl{modes};\n");
        }
        let wires = units().flat_map(|(to, unit)| unit.senders.iter().map(move |&from| (from, to)));
        for (number, (from, to)) in wires.enumerate() {
            let heading = if number == 0 { "connections\n" } else { "" };
            text += &format!("{heading}w{number}: port {}.o -> {}.i{from};\n", name(from), name(to));
        }
        text += "modes m0: initial mode; m1, m2: mode;\n";
        text.extend(self.switches.iter().map(|(from, unit, to)| format!("m{from} -[u{unit}.alarm]-> m{to};\n")));
        text + &mapping(&self.failed) + " end Top.impl; end Random;\n"
    }
}
