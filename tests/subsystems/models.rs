//! Trees of two-state units, and their text in either annex.

#[derive(Clone, Copy, Debug)]
pub(super) enum Annex {
    First,
    Second,
}

/// A condition on which units and subsystems are failed, or show a loss.
#[derive(Clone)]
pub(super) enum Formula {
    Down(String),
    Up(String),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// It shows a loss while it is failed.
#[derive(Clone, Default)]
pub(super) struct Unit {
    pub(super) failure_rate: Option<f64>,
    pub(super) repair_rate: Option<f64>,
    pub(super) fails_on: Option<Formula>,
    pub(super) recovers_on: Option<Formula>,
}

#[derive(Clone)]
pub(super) enum Part {
    Unit(String, Unit),
    /// With a formula over the parts directly inside it, it is failed and shows a loss while that holds.
    Subsystem(String, Vec<Part>, Option<Formula>),
}

impl Formula {
    fn names(&self) -> Vec<String> {
        match self {
            Formula::Down(name) | Formula::Up(name) => vec![name.clone()],
            Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(Formula::names).collect(),
        }
    }

    pub(super) fn replaced(&self, replace: &impl Fn(&str, bool) -> Option<Formula>) -> Formula {
        let each = |parts: &[Formula]| parts.iter().map(|it| it.replaced(replace)).collect();
        match self {
            Formula::Down(name) => replace(name, true).unwrap_or(self.clone()),
            Formula::Up(name) => replace(name, false).unwrap_or(self.clone()),
            Formula::All(parts) => Formula::All(each(parts)),
            Formula::Any(parts) => Formula::Any(each(parts)),
        }
    }

    pub(super) fn negated(&self) -> Formula {
        match self {
            Formula::Down(name) => Formula::Up(name.clone()),
            Formula::Up(name) => Formula::Down(name.clone()),
            Formula::All(parts) => Formula::Any(parts.iter().map(Formula::negated).collect()),
            Formula::Any(parts) => Formula::All(parts.iter().map(Formula::negated).collect()),
        }
    }

    fn text(&self, atom: &impl Fn(&str, bool) -> String) -> String {
        let joined = |parts: &[Formula], by| parts.iter().map(|it| it.text(atom)).collect::<Vec<_>>().join(by);
        match self {
            Formula::Down(name) => atom(name, true),
            Formula::Up(name) => atom(name, false),
            Formula::All(parts) => format!("({})", joined(parts, " and ")),
            Formula::Any(parts) => format!("({})", joined(parts, " or ")),
        }
    }

    fn over_ports(&self, annex: Annex) -> String {
        self.text(&|name, is_down| match annex {
            Annex::First => format!("{}from_{name}[Loss]", if is_down { "" } else { "not " }),
            Annex::Second => format!("from_{name}{{{}}}", if is_down { "Loss" } else { "NoError" }),
        })
    }

    fn mapping(&self, annex: Annex) -> String {
        let state = |is_down| if is_down { "Failed" } else { "Working" };
        match annex {
            Annex::First => format!(
                "annex Error_Model {{** Model => Service.impl; Derived_State_Mapping => Failed when {}, Working when others; **}};",
                self.text(&|name, is_down| format!("{name}[{}]", state(is_down)))
            ),
            Annex::Second => format!(
                "annex EMV2 {{** {USES} composite error behavior states [{}]-> Failed; end composite; **}};",
                self.text(&|name, is_down| format!("{name}.{}", state(is_down)))
            ),
        }
    }
}

const USES: &str = "use types Wrapped; use behavior Wrapped::Plain;";
const STATES: &str =
    "Working: initial error state; Failed: error state; Loss: out error propagation {Occurrence => fixed 1};";
const SHOWS: &str = "Failed -[out Loss]-> Failed;";

impl Unit {
    fn events(&self) -> impl Iterator<Item = (&'static str, &'static str, &'static str, f64)> {
        let failure = self.failure_rate.map(|it| ("Working", "Break", "Failed", it));
        failure.into_iter().chain(self.repair_rate.map(|it| ("Failed", "Mend", "Working", it)))
    }

    fn reactions(&self) -> impl Iterator<Item = (&'static str, &Formula, &'static str)> {
        let failure = self.fails_on.iter().map(|it| ("Working", it, "Failed"));
        failure.chain(self.recovers_on.iter().map(|it| ("Failed", it, "Working")))
    }

    fn error_model(&self, name: &str) -> String {
        let (mut features, mut transitions) = (String::from(STATES), String::from(SHOWS));
        for (from, event, to, rate) in self.events() {
            features += &format!(" {event}: error event {{Occurrence => poisson {rate}}};");
            transitions += &format!(" {from} -[{event}]-> {to};");
        }
        for (from, _, to) in self.reactions() {
            features += &format!(" To{to}: in error propagation;");
            transitions += &format!(" {from} -[in To{to}]-> {to};");
        }
        format!(
            "error model M_{name} features {features} end M_{name};\n\
             error model implementation M_{name}.impl transitions {transitions} end M_{name}.impl;\n"
        )
    }

    fn first_subclause(&self, name: &str) -> String {
        let rule = |(_, formula, to): (_, &Formula, _)| format!("To{to} when {}", formula.over_ports(Annex::First));
        let rules: Vec<String> = self.reactions().map(rule).collect();
        let guard = if rules.is_empty() { String::new() } else { format!("Guard_In => {};", rules.join(", ")) };
        format!("annex Error_Model {{** Model => M_{name}.impl; {guard} **}};")
    }

    fn second_subclause(&self, name: &str, heard: &[String]) -> String {
        let (mut events, mut transitions, mut properties) = (String::new(), String::new(), String::new());
        for (from, event, to, rate) in self.events() {
            events += &format!("{event}: error event; ");
            transitions += &format!("{from} -[{event}]-> {to}; ");
            properties += &format!(
                "EMV2::OccurrenceDistribution => [ProbabilityValue => {rate:?}; Distribution => Poisson;] applies to {event}; "
            );
        }
        for (from, formula, to) in self.reactions() {
            transitions += &format!("{from} -[{}]-> {to}; ", formula.over_ports(Annex::Second));
        }
        let inlets: String = heard.iter().map(|it| format!("from_{it}: in propagation {{Loss}}; ")).collect();
        format!(
            "annex EMV2 {{** {USES} error propagations {inlets} of_{name}: out propagation {{Loss}}; end propagations;\n\
             component error behavior {} transitions {transitions} propagations Failed -[]-> of_{name}{{Loss}}; end component;\n\
             {} **}};",
            section("events", &events),
            section("properties", &properties)
        )
    }
}

fn section(heading: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("{heading} {body}") }
}

impl Part {
    pub(super) fn name(&self) -> &str {
        let (Part::Unit(name, _) | Part::Subsystem(name, ..)) = self;
        name
    }

    /// Itself and all that is inside it.
    fn all(&self) -> Vec<&Part> {
        match self {
            Part::Unit(..) => vec![self],
            Part::Subsystem(_, parts, _) => parts.iter().flat_map(Part::all).chain([self]).collect(),
        }
    }

    fn senders(&self) -> Vec<String> {
        let sending = self.all().into_iter().filter(|it| !matches!(it, Part::Subsystem(_, _, None)));
        sending.map(|it| it.name().to_owned()).collect()
    }

    /// The senders outside it that something in it hears.
    fn heard(&self) -> Vec<String> {
        let mut names: Vec<String> = match self {
            Part::Unit(_, unit) => unit.reactions().flat_map(|(_, formula, _)| formula.names()).collect(),
            Part::Subsystem(_, parts, _) => parts.iter().flat_map(Part::heard).collect(),
        };
        let senders = self.senders();
        names.retain(|it| !senders.contains(it));
        names.sort();
        names.dedup();
        names
    }

    fn connections(parts: &[Part]) -> String {
        let mut wires = String::new();
        for (part, name) in parts.iter().map(|it| (it, it.name())) {
            wires.extend(part.senders().iter().map(|it| format!("up_{it}: port {name}.of_{it} -> of_{it};\n")));
            for heard in part.heard() {
                let sibling = parts.iter().find(|it| it.senders().contains(&heard));
                let source = sibling.map_or(format!("from_{heard}"), |it| format!("{}.of_{heard}", it.name()));
                wires += &format!("{heard}_to_{name}: port {source} -> {name}.from_{heard};\n");
            }
        }
        wires
    }

    fn classifiers(&self, annex: Annex) -> String {
        let (name, heard) = (self.name(), self.heard());
        let inputs = heard.iter().map(|it| format!("from_{it}: in data port; "));
        let ports: String = inputs.chain(self.senders().iter().map(|it| format!("of_{it}: out data port; "))).collect();
        let of_type = match (self, annex) {
            (Part::Unit(_, unit), Annex::First) => unit.first_subclause(name),
            (Part::Unit(_, unit), Annex::Second) => unit.second_subclause(name, &heard),
            (Part::Subsystem(_, _, Some(_)), Annex::Second) => format!(
                "annex EMV2 {{** {USES} error propagations of_{name}: out propagation {{Loss}}; end propagations;\n\
                 component error behavior propagations Failed -[]-> of_{name}{{Loss}}; end component; **}};"
            ),
            _ => String::new(),
        };
        let body = match self {
            Part::Unit(..) => String::new(),
            Part::Subsystem(_, parts, failed) => format!(
                "subcomponents {}\nconnections {}{}",
                parts.iter().map(|it| format!("{0}: system {0}.impl; ", it.name())).collect::<String>(),
                Part::connections(parts),
                failed.as_ref().map_or(String::new(), |it| it.mapping(annex))
            ),
        };
        format!(
            "system {name} features {ports}\n{of_type} end {name};\nsystem implementation {name}.impl {body} end {name}.impl;\n"
        )
    }
}

/// A package whose `Top.impl` has these parts.
pub(super) fn text(annex: Annex, parts: Vec<Part>, failed: Formula) -> String {
    let top = Part::Subsystem("Top".into(), parts, Some(failed));
    let error_model =
        |part: &Part| if let Part::Unit(name, unit) = part { unit.error_model(name) } else { String::new() };
    let library = match annex {
        Annex::First => format!(
            "annex Error_Model {{** {} error model Service features {STATES} end Service;\n\
             error model implementation Service.impl transitions {SHOWS} end Service.impl; **}};",
            top.all().into_iter().map(error_model).collect::<String>()
        ),
        Annex::Second => "with EMV2; annex EMV2 {** error types Loss: type; end types;\n\
             error behavior Plain states Working: initial state; Failed: state; end behavior; **};"
            .into(),
    };
    let classifiers: String = top.all().into_iter().map(|it| it.classifiers(annex)).collect();
    format!("package Wrapped public {library}\n{classifiers}end Wrapped;\n")
}
