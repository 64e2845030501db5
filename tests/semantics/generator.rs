//! Random models with guards, modes, hierarchy, pulses and levels, and their AADL text.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The state that `Unit::branch` adds to the three that every unit has.
pub(crate) const BRANCH: usize = 3;
pub(crate) const INNER: usize = 0;
pub(crate) const OUTER: usize = 1;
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
    GroupDown(usize),
    /// The group on a port, in its failed state or showing the propagation of that state or of the other.
    SeenDown(usize),
    SeenShowing(usize, bool),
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

/// Unit 0 stands inside the inner group, and that in the outer. Both have derived states. The root has three modes.
pub(crate) struct System {
    pub(crate) units: Vec<Unit>,
    /// Source, the unit whose event fires it, destination.
    pub(crate) switches: Vec<(usize, usize, usize)>,
    /// How many of the first units are in each group.
    pub(crate) group_sizes: [usize; 2],
    pub(crate) group_down: [Test; 2],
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
        0 => Test::GroupDown(OUTER),
        it if it == count => Test::Mode(random.random_range(0..3)),
        unit => Test::UnitIn(unit, random.random_range(0..3)),
    });
    let group_down = [group_down, Test::GroupDown(INNER)];
    let mut system = System { units, switches, group_sizes: [1, 1], group_down, failed };
    if seed % 3 != 1 {
        let_groups_be_heard(&mut system, random);
    }
    system
}

fn let_groups_be_heard(system: &mut System, random: &mut ChaCha8Rng) {
    if system.units.len() == 3 && system.units[1].guard_event.is_none() {
        // The root's mapping names only what is directly below it.
        system.failed = Test::AtLeast(random.random_range(1..=2), vec![Test::GroupDown(OUTER), Test::UnitIn(2, 1)]);
        system.group_sizes[OUTER] = 2;
        system.group_down[OUTER] = test(random, &mut |random| {
            if random.random() { Test::GroupDown(INNER) } else { Test::UnitIn(1, random.random_range(0..3)) }
        });
    }
    let seen = |random: &mut ChaCha8Rng| {
        let group = random.random_range(INNER..=OUTER);
        let atom =
            if random.random_bool(0.3) { Test::SeenDown(group) } else { Test::SeenShowing(group, random.random()) };
        if random.random_bool(0.3) { Test::Not(Box::new(atom)) } else { atom }
    };
    for unit in &mut system.units[1..] {
        let guards = [&mut unit.guard_in, &mut unit.guard_out].into_iter().flatten().map(|(_, guard)| guard);
        for guard in guards.chain(&mut unit.guard_event) {
            *guard = Test::AtLeast(random.random_range(1..=2), vec![guard.clone(), seen(random)]);
        }
        let heard = unit.steps.iter().find_map(|&(_, it, _)| if let Trigger::In(it) = it { Some(it) } else { None });
        if let (None, Some(heard), true) = (&unit.guard_in, heard, random.random_bool(0.7)) {
            let mut parts = vec![seen(random)];
            parts.extend(unit.senders.first().map(|&it| Test::SenderShows(it, random.random_range(0..3))));
            unit.guard_in = Some((heard, Test::AtLeast(random.random_range(1..=parts.len()), parts)));
        }
    }
}

impl Test {
    fn text(&self) -> String {
        let operand = |it: &Test| if matches!(it, Test::AtLeast(..)) { format!("({})", it.text()) } else { it.text() };
        let joined = |parts: &[Test], by: &str| parts.iter().map(operand).collect::<Vec<_>>().join(by);
        match self {
            Test::Own(state) => format!("self[S{state}]"),
            Test::SenderIn(sender, state) => format!("i{sender}[S{state}]"),
            Test::SenderShows(sender, it) => format!("i{sender}[{}]", PROPAGATIONS[*it].0),
            Test::UnitIn(unit, state) => format!("u{unit}[S{state}]"),
            Test::GroupDown(group) => format!("g{group}[Failed]"),
            Test::SeenDown(group) => format!("s{group}[Failed]"),
            Test::SeenShowing(group, is_down) => format!("s{group}[{}]", if *is_down { "Lost" } else { "Alive" }),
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
            "system U{index} features {} s0: in data port; s1: in data port; alarm: out event port; end U{index};\n\
             system implementation U{index}.impl annex Error_Model {{** Model => M{index}.impl;\n{guards}**}}; end U{index}.impl;\n",
            self.ports()
        )
    }
}

impl System {
    /// The group's ports have the names of its units' ports, after the unit's own.
    fn group(&self, group: usize) -> String {
        let (mut ports, mut wires) = (String::new(), String::new());
        let mut subcomponents =
            String::from(if group == INNER { "u0: system U0.impl;" } else { "g0: system G0.impl;" });
        for (index, unit) in self.units.iter().enumerate().take(self.group_sizes[group]) {
            let inner = if group == OUTER && index == 0 { "g0.u0_".into() } else { format!("u{index}.") };
            ports += &format!("u{index}_o: out data port; ");
            wires += &format!("c{index}: port {inner}o -> u{index}_o;\n");
            for port in unit.senders.iter().map(|it| format!("i{it}")).chain(["s0".into(), "s1".into()]) {
                ports += &format!("u{index}_{port}: in data port; ");
                wires += &format!("c{index}_{port}: port u{index}_{port} -> {inner}{port};\n");
            }
            subcomponents.extend((index > 0).then(|| format!(" u{index}: system U{index}.impl;")));
        }
        if group == OUTER {
            ports += "service0: out data port;";
            wires += "passes: port g0.service0 -> service0;\n";
        }
        format!(
            "system G{group} features {ports} service{group}: out data port; end G{group};\n\
             system implementation G{group}.impl subcomponents {subcomponents} connections {wires}{} end G{group}.impl;\n",
            mapping(&self.group_down[group])
        )
    }

    pub(crate) fn text(&self) -> String {
        let units = || self.units.iter().enumerate();
        let owner =
            |unit: usize| if unit < self.group_sizes[OUTER] { format!("g1.u{unit}_") } else { format!("u{unit}.") };
        let mut text = String::from("package Random public annex Error_Model {**\n");
        text.extend(units().map(|(index, unit)| unit.error_model(index)));
        text += "error model Service features Ok: initial error state; Failed: error state;\n\
                 Lost, Alive: out error propagation {Occurrence => fixed 1}; end Service;\n\
                 error model implementation Service.impl transitions\n\
                 Ok -[out Alive]-> Ok; Failed -[out Lost]-> Failed; end Service.impl; **};\n";
        text.extend(units().map(|(index, unit)| unit.component(index)));
        text.extend([INNER, OUTER].map(|it| self.group(it)));
        text += "system Top end Top; system implementation Top.impl subcomponents g1: system G1.impl;\n";
        for (index, unit) in units().skip(self.group_sizes[OUTER]) {
            let modes = unit.only_in_mode.map_or(String::new(), |it| format!(" in modes (m{it})"));
            text += &format!("u{index}: system U{index}.impl{modes};\n");
        }
        text += "connections\n";
        for (to, unit) in units() {
            for &from in &unit.senders {
                text += &format!("w{from}_{to}: port {}o -> {}i{from};\n", owner(from), owner(to));
            }
            for group in [INNER, OUTER].into_iter().filter(|_| to > 0) {
                text += &format!("v{group}_{to}: port g1.service{group} -> {}s{group};\n", owner(to));
            }
        }
        text += "modes m0: initial mode; m1, m2: mode;\n";
        text.extend(self.switches.iter().map(|(from, unit, to)| format!("m{from} -[u{unit}.alarm]-> m{to};\n")));
        text + &mapping(&self.failed) + " end Top.impl; end Random;\n"
    }
}

fn mapping(failed: &Test) -> String {
    format!(
        "annex Error_Model {{** Model => Service.impl; Derived_State_Mapping => Failed when {}, Ok when others; **}};",
        failed.text()
    )
}
