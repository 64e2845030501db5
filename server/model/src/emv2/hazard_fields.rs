//! The properties that describe hazards, and their values as text.

use faultnet_dependability::HazardField;
use faultnet_hir::db::Db;
use faultnet_hir::def::{Property, Term, Value};
use faultnet_hir::items::Declaration;
use faultnet_hir::scope;

const SETS: [&str; 3] = ["EMV2", "ARP4761", "MILSTD882"];

/// AADL ignores case, so one field has many spellings. A table needs one.
const NAMES: [&str; 30] = [
    "Hazards",
    "CrossReference",
    "HazardTitle",
    "Description",
    "Failure",
    "FailureEffect",
    "Phases",
    "Environment",
    "Mishap",
    "FailureCondition",
    "Risk",
    "Severity",
    "Likelihood",
    "Probability",
    "TargetSeverity",
    "TargetLikelihood",
    "DevelopmentAssuranceLevel",
    "VerificationMethod",
    "SafetyReport",
    "Comment",
    "FailureConditionClassification",
    "QualitativeProbability",
    "QuantitativeProbability",
    "QualitativeProbabilityObjective",
    "QuantitativeProbabilityObjective",
    "SeverityLevel",
    "SeverityCategory",
    "ProbabilityLevel",
    "TargetSeverityLevel",
    "TargetProbabilityLevel",
];

fn spelt<'a>(written: &'a str, known: &[&'a str]) -> &'a str {
    known.iter().copied().find(|it| it.eq_ignore_ascii_case(written)).unwrap_or(written)
}

/// `ARP4761::Hazards`.
pub(super) fn property_name(property: &Property) -> String {
    let set = property.name.package.as_ref().map_or(SETS[0], |it| spelt(&it.text, &SETS));
    format!("{set}::{}", spelt(&property.name.name.text, &NAMES))
}

pub(super) fn is_loose(property: &Property) -> bool {
    property.name.name.is("severity") || property.name.name.is("likelihood")
}

pub(super) fn is_about_hazards(property: &Property) -> bool {
    let is_standard = || property.name.package.as_ref().is_none_or(|it| SETS.contains(&spelt(&it.text, &SETS)));
    (is_loose(property) || property.name.name.is("hazards")) && is_standard()
}

/// A constant of a standard's set stands for its label, and any other for its value.
fn text(db: &Db, from: Declaration, term: &Term, depth: usize) -> String {
    const DEEPEST: usize = 8;
    let is_label = matches!(&term.value, Value::Named(it) if it.package.as_ref().is_some_and(|set| SETS.contains(&spelt(&set.text, &SETS))));
    let (from, value, is_negated) =
        if is_label { (from, term, false) } else { scope::follow_constants(db, from, term) };
    let joined = |terms: &[Term], between: &str| {
        terms.iter().map(|it| text(db, from, it, depth + 1)).collect::<Vec<_>>().join(between)
    };
    match &value.value {
        _ if depth > DEEPEST => String::new(),
        Value::Number(digits, unit) => {
            let sign = if is_negated != value.is_negated { "-" } else { "" };
            format!("{sign}{digits}{}", unit.as_ref().map(|it| format!(" {it}")).unwrap_or_default())
        }
        Value::Named(name) | Value::Classifier(name) => name.name.to_string(),
        Value::Text(quoted) => {
            let inside = quoted.strip_prefix('"').unwrap_or(quoted);
            inside.strip_suffix('"').unwrap_or(inside).replace("\"\"", "\"")
        }
        Value::List(terms) | Value::Other(terms) => joined(terms, ", "),
        Value::Range(terms) => joined(terms, " .. "),
        Value::Record(fields) => fields
            .iter()
            .map(|(name, it)| format!("{name}: {}", text(db, from, it, depth + 1)))
            .collect::<Vec<_>>()
            .join("; "),
        Value::Reference(path) => path.segments.iter().map(|it| it.name.text.as_str()).collect::<Vec<_>>().join("."),
    }
}

pub(super) fn field(db: &Db, from: Declaration, name: &str, term: &Term) -> HazardField {
    let constant = match &term.value {
        Value::Named(it) if it.package.is_some() => it.to_string().into(),
        _ => Default::default(),
    };
    HazardField { name: spelt(name, &NAMES).into(), text: text(db, from, term, 0), constant }
}
