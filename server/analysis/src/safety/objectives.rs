//! What a hazard record allows per hour: by its own objective, or by its severity.

use std::collections::BTreeMap;

use faultnet_model::dependability::{Hazard, HazardField, Number};
use faultnet_model::listed;

const QUANTITATIVE: [&str; 1] = ["QuantitativeProbabilityObjective"];
const QUALITATIVE: [&str; 3] = ["QualitativeProbabilityObjective", "TargetLikelihood", "TargetProbabilityLevel"];
pub(super) const SEVERITY: [&str; 4] =
    ["FailureConditionClassification", "Severity", "SeverityLevel", "SeverityCategory"];
pub(super) const LIKELIHOOD: [&str; 3] = ["QualitativeProbability", "Likelihood", "ProbabilityLevel"];

/// The labels of a standard. Severities are also numbered from 1, and likelihoods lettered from A.
struct Standard {
    name: &'static str,
    /// Each with the likelihood that it calls for.
    severities: &'static [(&'static str, Option<&'static str>)],
    likelihoods: &'static [(&'static str, Option<f64>)],
}

const ARP4761: Standard = Standard {
    name: "ARP4761",
    severities: &[
        ("Catastrophic", Some("ExtremelyImprobable")),
        ("Hazardous", Some("ExtremelyRemote")),
        ("Major", Some("Remote")),
        ("Minor", Some("Probable")),
        ("NoEffect", None),
    ],
    likelihoods: &[
        ("Frequent", None),
        ("Probable", Some(1e-3)),
        ("Remote", Some(1e-5)),
        ("ExtremelyRemote", Some(1e-7)),
        ("ExtremelyImprobable", Some(1e-9)),
    ],
};

const MILSTD882: Standard = Standard {
    name: "MILSTD882",
    severities: &[("Catastrophic", None), ("Critical", None), ("Marginal", None), ("Negligible", None)],
    likelihoods: &[
        ("Frequent", None),
        ("Probable", None),
        ("Occasional", None),
        ("Remote", None),
        ("Improbable", None),
        ("Eliminated", None),
    ],
};

/// The limits per hour that a project sets, in place of a standard's or where it has none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Objectives(BTreeMap<(&'static str, &'static str), f64>);

pub(super) struct Objective {
    pub(super) per_hour: Option<f64>,
    /// Where the limit comes from, or why there is none.
    pub(super) origin: String,
    /// Whether no single event may bring the hazard about.
    pub(super) is_catastrophic: bool,
}

impl Standard {
    fn severity(&self, text: &str) -> Option<&'static str> {
        let text = if text.eq_ignore_ascii_case("SevereMajor") { "Hazardous" } else { text };
        let number = text.parse::<usize>().ok().and_then(|it| self.severities.get(it.checked_sub(1)?));
        number.or(self.severities.iter().find(|(label, _)| label.eq_ignore_ascii_case(text))).map(|(label, _)| *label)
    }

    fn likelihood(&self, text: &str) -> Option<&'static str> {
        let is_meant = |((label, _), letter): &(&(&str, _), char)| {
            label.eq_ignore_ascii_case(text) || text.eq_ignore_ascii_case(&letter.to_string())
        };
        self.likelihoods.iter().zip('A'..).find(is_meant).map(|((label, _), _)| *label)
    }

    /// A field is in the terms of its constant's property set, else in those of its record's, else in ARP4761's.
    fn reading(
        hazard: &Hazard,
        field: &HazardField,
        read: fn(&Standard, &str) -> Option<&'static str>,
    ) -> Option<(&'static Standard, &'static str)> {
        let is_of = |name: &str, standard: &Standard| {
            name.split("::").next().is_some_and(|it| it.eq_ignore_ascii_case(standard.name))
        };
        let is_military = is_of(&field.constant, &MILSTD882)
            || is_of(&hazard.property, &MILSTD882) && !is_of(&field.constant, &ARP4761);
        let standards = if is_military { [&MILSTD882, &ARP4761] } else { [&ARP4761, &MILSTD882] };
        standards.into_iter().find_map(|it| Some((it, read(it, field.text.trim())?)))
    }
}

impl Objectives {
    /// Sets the most that a severity or a likelihood of `ARP4761` or `MILSTD882` allows per hour. Fails with a whole
    /// sentence if the standard has no such label, or the limit is not above 0 and at most 1.
    pub fn set(&mut self, standard: &str, label: &str, per_hour: f64) -> Result<(), String> {
        let Some(own) = [&ARP4761, &MILSTD882].into_iter().find(|it| it.name.eq_ignore_ascii_case(standard)) else {
            return Err(format!("`{standard}` is no standard with objectives. Write `ARP4761` or `MILSTD882`."));
        };
        let Some(label) = own.severity(label).or(own.likelihood(label)) else {
            let (severities, likelihoods) =
                (listed(own.severities.iter().map(|(it, _)| it)), listed(own.likelihoods.iter().map(|(it, _)| it)));
            return Err(format!(
                "`{label}` is no label of {}. Its severities are {severities}, and its likelihoods {likelihoods}.",
                own.name
            ));
        };
        if !(per_hour > 0.0 && per_hour <= 1.0) {
            return Err(format!("`{label}` must be a probability per hour above 0 and at most 1, such as `1e-7`."));
        }
        self.0.insert((own.name, label), per_hour);
        Ok(())
    }

    fn limit(&self, standard: &Standard, label: &'static str) -> Option<(f64, bool)> {
        let usual = || standard.likelihoods.iter().find(|(it, _)| *it == label)?.1.map(|it| (it, false));
        let called_for = || self.limit(standard, standard.severities.iter().find(|(it, _)| *it == label)?.1?);
        self.0.get(&(standard.name, label)).map(|&it| (it, true)).or_else(usual).or_else(called_for)
    }

    pub(super) fn of(&self, hazard: &Hazard) -> Objective {
        let severity = hazard.field(&SEVERITY).and_then(|it| Standard::reading(hazard, it, Standard::severity));
        let objective = |per_hour, origin| Objective {
            per_hour,
            origin,
            is_catastrophic: severity.is_some_and(|(_, it)| it == "Catastrophic"),
        };
        let unread =
            |field: &HazardField| objective(None, format!("its {} `{}` is not understood", field.name, field.text));
        let by_label = |(standard, label): (&Standard, &'static str), what: &str| match self.limit(standard, label) {
            Some((limit, true)) => objective(Some(limit), format!("{what} {label}, by faultnet.toml")),
            Some((limit, false)) => objective(Some(limit), format!("{what} {label}, by {}", standard.name)),
            None if standard.name == ARP4761.name => objective(None, format!("ARP4761 sets no limit for {label}")),
            None => {
                objective(None, format!("{label} has no limit under [objectives.{}] in faultnet.toml", standard.name))
            }
        };
        if let Some(field) = hazard.field(&QUANTITATIVE) {
            let value = Number::parse(field.text.trim()).map(|it| it.to_f64()).filter(|it| *it >= 0.0);
            return value.map_or_else(|| unread(field), |it| objective(Some(it), "its quantitative objective".into()));
        }
        let qualitative = hazard.field(&QUALITATIVE).map(|field| {
            Standard::reading(hazard, field, Standard::likelihood)
                .map_or_else(|| unread(field), |it| by_label(it, "objective"))
        });
        let by_severity = match (severity, hazard.field(&SEVERITY)) {
            (Some(severity), _) => by_label(severity, "severity"),
            (None, Some(field)) => unread(field),
            (None, None) => objective(None, "it has no severity and no objective".into()),
        };
        qualitative.unwrap_or(by_severity)
    }
}
