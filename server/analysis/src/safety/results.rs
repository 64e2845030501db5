//! The parts of a safety assessment, in the model's names and in the shape of their JSON.

use faultnet_logic::TreeNode;
use faultnet_model::Span;
use faultnet_model::diagnostics::Diagnostic;
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Value, json};

use crate::inspection::Trace;
use crate::net_view::NetView;
use crate::results::{Caveat, Results};

/// Says where a span is, in the form that the reader wants.
pub type Source<'a> = &'a dyn Fn(Span) -> Value;

/// What a part of the assessment is about, and what to know beside it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Heading {
    pub root: String,
    pub iteration: u32,
    /// The top in words, such as `the system is in Failed`. Empty for the FHA, where each row has its own.
    pub top: String,
    /// The mission time.
    pub time: Option<f64>,
    pub time_unit: &'static str,
    pub caveats: Vec<Caveat>,
    #[serde(skip)]
    pub diagnostics: Vec<Diagnostic>,
}

/// The probability that the top holds at the mission time, or with none in the long run.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TopProbability {
    /// The upper end, if it is only bounded.
    pub probability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<[f64; 2]>,
    /// Which figure of `solve` it is, such as `unavailability at 10 h`.
    pub measure: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FaultTree {
    #[serde(flatten)]
    pub heading: Heading,
    #[serde(flatten)]
    pub top: TopProbability,
    /// Whether the gates, read as plain logic over independent events, say all that the model says.
    pub exact: bool,
    /// Why they do not, in whole sentences.
    pub inexact: Vec<String>,
    /// What the gates give when they are read in that way, where an event with no value never occurs.
    pub probability_of_gates: Option<f64>,
    /// The top is the first. Inputs come after all their gates, and a shared node is there once.
    pub nodes: Vec<TreeNode>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CutSets {
    #[serde(flatten)]
    pub heading: Heading,
    #[serde(flatten)]
    pub top: TopProbability,
    /// How many have 1, 2, 3... events.
    pub orders: Vec<Count>,
    /// If the model is too large for all of them, the order up to which none is missing.
    pub complete_up_to: Option<usize>,
    pub cut_sets: Vec<CutSet>,
    /// By event, the most important first.
    pub importance: IndexMap<String, Importance>,
}

/// A whole number, which is rounded past 2^53.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count(pub f64);

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CutSet {
    /// In an order that brings the top about. Each is a key of [`CutSets::importance`].
    pub events: Vec<String>,
    /// That of the top, if only these events could occur.
    pub probability: Option<f64>,
    /// Whether not every order of the events will do; none if there are too many orders to try.
    pub ordered: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Importance {
    pub birnbaum: Option<f64>,
    pub fussell_vesely: Option<f64>,
    pub raw: Option<f64>,
    /// Infinite, which is null in JSON, if the top cannot come about without the event.
    pub rrw: Option<f64>,
    /// The event's own.
    pub probability: Option<f64>,
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fmea {
    #[serde(flatten)]
    pub heading: Heading,
    pub modes: Vec<FailureMode>,
}

/// What one basic event does, alone in a sound system.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FailureMode {
    pub event: String,
    /// Empty for the root.
    pub component: String,
    /// Such as `rate 1e-5`; none if it has no value.
    pub occurrence: Option<String>,
    pub probability: Option<f64>,
    /// The states and out propagations of its own component, such as `cpu.Failed` and `cpu.result{Loss}`.
    pub local_effects: Vec<String>,
    /// Those of other components, the nearest first.
    pub path: Vec<String>,
    /// Those of the root, and the top.
    pub system_effects: Vec<String>,
    /// The titles of the hazards that it brings about.
    pub hazards: Vec<String>,
    pub ends: Vec<End>,
    pub detected_by: Vec<String>,
    pub single_point: bool,
    #[serde(skip)]
    pub span: Span,
}

/// Where one trace of an event stops.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct End {
    pub kind: EndKind,
    /// The state or the propagation.
    pub at: String,
    /// All of it in words, such as `masked by redundancy at voter.a{Loss}`.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EndKind {
    SystemEffect,
    MaskedBySink,
    MaskedByRedundancy,
    UnhandledType,
    OpenPort,
    /// At a state that nothing reads.
    Local,
    /// The event cannot occur in a sound system, or changes nothing there.
    NoEffect,
    /// It has too many outcomes to follow.
    NotTraced,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fha {
    #[serde(flatten)]
    pub heading: Heading,
    pub hazards: Vec<HazardRow>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HazardRow {
    /// From 1. [`Inquiry::hazard`](super::Inquiry::hazard) takes it.
    pub number: usize,
    /// Empty for the root.
    pub component: String,
    pub element: String,
    pub title: String,
    pub severity: Option<String>,
    pub likelihood: Option<String>,
    /// The most that is allowed, per hour.
    pub objective: Option<f64>,
    /// Where the objective comes from, or why there is none.
    pub objective_from: String,
    /// Per hour. The upper end, if it is only bounded.
    pub probability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<[f64; 2]>,
    pub met: Option<bool>,
    /// Whether it is known to be missed, as it can be while a cause has no value and `met` is none.
    pub missed: bool,
    /// The probability that it is met if rates are uncertain, with its standard error of sampling.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability_met: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability_met_error: Option<f64>,
    /// Whether it is missed whatever the rates are, and whether nothing but its figure is needed for a verdict.
    #[serde(skip)]
    pub(crate) is_ruled_out: bool,
    #[serde(skip)]
    pub(crate) turns_on_figure: bool,
    /// In a few words, such as `met` or `missed: single point of failure`.
    pub verdict: String,
    /// The events that bring it about alone, and its causes that have no value.
    pub single_points: Vec<String>,
    pub unvalued: Vec<String>,
    /// Such as `ARP4761::Hazards`.
    pub property: String,
    /// Every field of the record, by its declared name. A list is joined by commas.
    pub fields: IndexMap<String, String>,
    #[serde(skip)]
    pub span: Span,
}

/// All parts, from one analysis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SafetyReport {
    /// What `solve` gives for the top; none if it gives nothing, and then `diagnostics` say why.
    pub results: Option<Results>,
    /// Times from 0 on, each with the interval of the unreliability. Empty if time plays no part.
    pub unreliability: Vec<(f64, [f64; 2])>,
    pub tree: FaultTree,
    pub cut_sets: CutSets,
    pub fmea: Fmea,
    pub fha: Fha,
    /// Those of all parts.
    pub diagnostics: Vec<Diagnostic>,
}

/// A cut set as a way through a net.
#[non_exhaustive]
pub struct Played {
    /// The net in which every basic event can occur, whether it has a value or not, and nothing is repaired.
    pub net: NetView,
    pub trace: Trace,
}

const EXACT_COUNTS: f64 = (1u64 << 53) as f64;

impl Serialize for Count {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Count(count) = *self;
        if count <= EXACT_COUNTS { serializer.serialize_u64(count as u64) } else { serializer.serialize_f64(count) }
    }
}

impl std::fmt::Display for Count {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Count(count) = *self;
        if count <= EXACT_COUNTS { write!(out, "{count}") } else { write!(out, "{count:.6e}") }
    }
}

/// Gives each entry of the list or the object at `key` its place.
fn with_sources(part: &impl Serialize, key: &str, spans: impl Iterator<Item = Span>, source: Source) -> Value {
    let mut object = json!(part);
    let entries: Vec<&mut Value> = match &mut object[key] {
        Value::Array(list) => list.iter_mut().collect(),
        Value::Object(map) => map.values_mut().collect(),
        _ => Vec::new(),
    };
    entries.into_iter().zip(spans).for_each(|(entry, span)| entry["source"] = source(span));
    object
}

impl FaultTree {
    pub fn to_json(&self, source: Source) -> Value {
        with_sources(self, "nodes", self.nodes.iter().map(|it| it.span), source)
    }
}

impl CutSets {
    pub fn to_json(&self, source: Source) -> Value {
        with_sources(self, "importance", self.importance.values().map(|it| it.span), source)
    }
}

impl Fmea {
    pub fn to_json(&self, source: Source) -> Value {
        with_sources(self, "modes", self.modes.iter().map(|it| it.span), source)
    }
}

impl Fha {
    pub fn to_json(&self, source: Source) -> Value {
        with_sources(self, "hazards", self.hazards.iter().map(|it| it.span), source)
    }
}
