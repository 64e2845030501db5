use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "race",
    severity: Severity::Warning,
    explanation: "Steps of the same rank are enabled at the same instant, and their order decides where the system comes \
        to rest. Each is taken with equal probability, which the modeller never chose. The related locations \
        give a shortest way there.",
    example: &[
        ["Shut: error state;", "Shut, Safe: error state;", "Shut, Safe: error state;"],
        [
            "Open -[in Lost]-> Shut;",
            "«Open -[in Lost]-> Shut;»\nOpen -[in Lost]-> Safe;",
            "Open -[in Lost]-> Shut;\nShut -[in Lost]-> Safe;",
        ],
        ["Shut -[Reset]-> Open;", "Shut, Safe -[Reset]-> Open;", "Shut, Safe -[Reset]-> Open;"],
    ],
};

pub(super) fn numbered(way: Vec<(Span, String)>) -> impl Iterator<Item = (Span, String)> {
    way.into_iter().zip(1..).map(|((span, text), number)| (span, format!("step {number}: {text}")))
}

/// `way` leads to the race and `rivals` are the steps in it; each is a place with what happens there.
pub fn at(way: Vec<(Span, String)>, rivals: Vec<(Span, String)>, fallback: Span) -> Diagnostic {
    let names: Vec<&str> = rivals.iter().take(4).map(|(_, text)| text.as_str()).collect();
    let message = format!(
        "these steps are possible at the same instant, and their order changes the outcome: {}. The results take each as equally likely. Give one precedence with a guard or a delay.",
        names.join("; ")
    );
    let span = rivals.first().map_or(fallback, |(span, _)| *span);
    CODE.at(span, message)
        .with_related(numbered(way))
        .with_related(rivals.into_iter().map(|(span, text)| (span, format!("then either: {text}"))))
}
