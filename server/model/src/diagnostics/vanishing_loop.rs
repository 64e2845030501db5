use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "vanishing-loop",
    severity: Severity::Error,
    explanation: "Steps that take no time follow each other for ever, so time never passes. The related locations give a \
        shortest way into the loop, and the loop itself. A loop that has a way out is no error, and is solved \
        exactly.",
    example: &[
        [
            "Reset: error event {Occurrence => poisson 2};",
            "Reset: error event {Occurrence => fixed 1};",
            "Reset: error event {Occurrence => poisson 2};",
        ],
        ["Open -[in Lost]-> Shut;", "«Open -[in Lost]-> Shut;»", "Open -[in Lost]-> Shut;"],
    ],
};

/// `way` leads into the loop and `steps` go round it; each is a place with what happens there.
pub fn at(way: Vec<(Span, String)>, steps: Vec<(Span, String)>, fallback: Span) -> Diagnostic {
    let round: Vec<&str> = steps.iter().take(6).map(|(_, text)| text.as_str()).collect();
    let message = format!(
        "these steps take no time and repeat for ever, so time never passes: {}. Give one of them a `poisson` rate, or withdraw the propagation first.",
        round.join("; ")
    );
    let span = steps.first().map_or(fallback, |(span, _)| *span);
    CODE.at(span, message)
        .with_related(super::race::numbered(way))
        .with_related(steps.into_iter().map(|(span, text)| (span, format!("in the loop: {text}"))))
}
