use faultnet_dependability::{Span, listed};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "objective-missed",
    severity: Severity::Warning,
    explanation: "A hazard is likelier per hour than its objective allows, or it is catastrophic and one event is enough \
        to bring it about. The objective is the record's own, or else the one that its severity calls for. The mission \
        time is the first of `times` in faultnet.toml. The related places are the causes that contribute most.",
    example: &[],
};

/// `hazard` is such as `the hazard "Fire"`, and `too_likely` compares its figure with the objective.
pub fn at(span: Span, hazard: &str, too_likely: Option<String>, single_points: &[String]) -> Diagnostic {
    let alone = match single_points {
        [] => None,
        [only] => Some(format!("it is catastrophic, and `{only}` is a single point of failure")),
        several => Some(format!("it is catastrophic, and {} are single points of failure", listed(several))),
    };
    let advice = if alone.is_some() {
        "Add redundancy or a monitor, so that no one event is enough."
    } else {
        "Make its causes less likely, or add redundancy."
    };
    let reasons: Vec<String> = too_likely.into_iter().chain(alone).collect();
    CODE.at(span, format!("{hazard} misses its objective: {}. {advice}", reasons.join("; ")))
}
