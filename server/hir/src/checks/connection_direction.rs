use crate::def::{MemberKind, Path};
use crate::diagnostics::{Code, Diagnostic, Fix, Severity};
use crate::scope::Inherited;

pub const CODE: Code = Code {
    name: "connection-direction",
    severity: Severity::Error,
    explanation: "A connection starts at a port that only receives, or ends at one that only sends. Nothing would \
        propagate along it.",
    example: &[[
        "sensor.reading -> valve.command;",
        "«valve.command -> sensor.reading»;",
        "sensor.reading -> valve.command;",
    ]],
};

/// Takes the source and the destination, each with the members along it. Members of groups may be inverted, and are
/// left alone.
pub fn check(ends: [(&Path, &Vec<&Inherited>); 2]) -> Option<Diagnostic> {
    let is_wrong = |index: usize| {
        let (path, members) = ends[index];
        let kinds: Vec<&MemberKind> = members.iter().map(|member| member.kind()).collect();
        let (feature, is_own) = match kinds[..] {
            [MemberKind::Feature(feature)] if path.segments.len() == 1 => (feature, true),
            [MemberKind::Subcomponent { .. } | MemberKind::Call, MemberKind::Feature(feature)] => (feature, false),
            _ => return false,
        };
        !feature.is_group && if (index == 0) == is_own { !feature.is_in } else { !feature.is_out }
    };
    let [(source, _), (destination, _)] = ends;
    let span = source.span.cover(destination.span);
    let (span, fault, fix) = match (is_wrong(0), is_wrong(1)) {
        (true, true) => {
            let is_plain = ends.iter().all(|(path, _)| path.segments.iter().all(|it| it.indices.is_empty()));
            let turned = is_plain.then(|| Fix::replace(span, format!("{destination} -> {source}")));
            (span, "this connection runs the wrong way round".to_owned(), turned)
        }
        (true, false) => (source.span, format!("`{source}` cannot be the source of a connection here"), None),
        (false, true) => {
            (destination.span, format!("`{destination}` cannot be the destination of a connection here"), None)
        }
        (false, false) => return None,
    };
    Some(
        CODE.at(
            span,
            format!(
                "{fault}, so nothing propagates along it. Lead it from the port that sends to the port that receives."
            ),
        )
        .with_fix(fix),
    )
}
