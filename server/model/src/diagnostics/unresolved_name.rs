use super::{Code, Diagnostic, Fix, Severity};
use crate::findings::Candidate;
use crate::hir::{ErrorFeatureKind, Path};
use crate::name::{Name, listed, nearest_name};
use crate::span::Span;

pub(crate) const CODE: Code = Code {
    name: "unresolved-name",
    severity: Severity::Error,
    explanation: "A name stands for nothing, or for something of the wrong kind. Names ignore case. A package that is \
        missing is reported once, at its `with`.",
    example: &[["Ok -[Fault]-> Down;", "Ok -[Fault]-> «Dwon»;", "Ok -[Fault]-> Down;"]],
};

pub(crate) fn not_found(name: &Name, wanted: &str, candidates: &[Candidate]) -> Diagnostic {
    let nearest = nearest_name(&name.text, candidates.iter().map(|it| it.text.as_str()));
    let advice = match nearest {
        Some(nearest) => format!(" Did you mean `{nearest}`?"),
        None if (1..=6).contains(&candidates.len()) => {
            format!(" The choices are {}.", listed(candidates.iter().map(|it| &it.text)))
        }
        None => String::new(),
    };
    CODE.at(name.span, format!("`{name}` is not {wanted}.{advice}"))
        .with_fix(nearest.map(|it| Fix::replace(name.span, it)))
}

pub(crate) fn wrong_kind(name: &Name, kind: ErrorFeatureKind, wanted: &str) -> Diagnostic {
    let direction = if kind.is_in() { "in" } else { "out" };
    let is_bare = wanted == "an event" && (kind.is_in() || kind.is_out());
    let advice = if is_bare { format!(" Write `{direction} {name}`.") } else { String::new() };
    let fix =
        (is_bare && kind.is_in() != kind.is_out()).then(|| Fix::replace(name.span, format!("{direction} {name}")));
    CODE.at(name.span, format!("`{name}` is {}, but {wanted} must stand here.{advice}", kind.noun())).with_fix(fix)
}

pub(crate) fn refined_away(name: &Name, parts: Vec<&Name>) -> Diagnostic {
    CODE.at(name.span, format!("`{name}` is refined into {}, which replace it. Name one of them.", listed(&parts)))
}

pub(crate) fn no_such_element(path: &Path) -> Diagnostic {
    CODE.at(path.span, format!("an index in `{path}` selects no element of its array. Elements are counted from 1."))
}

/// For a name whose package is missing, when a system needs what it names.
pub(crate) fn needed(span: Span, name: &str) -> Diagnostic {
    CODE.at(span, format!("`{name}` is in a package that is missing, so its error behaviour is unknown. Add the package to the project."))
}

/// For a name that comes from the command line or from the project's settings.
pub fn asked_for(root: &Name, name: &str, wanted: &str, choices: Vec<&str>) -> Diagnostic {
    let candidates: Vec<Candidate> =
        choices.into_iter().map(|it| Candidate::new(it, crate::SymbolKind::State)).collect();
    Diagnostic {
        fixes: Vec::new(),
        ..not_found(&Name::new(name, root.span), &format!("{wanted} in `{root}`"), &candidates)
    }
}
