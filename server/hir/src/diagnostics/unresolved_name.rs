use faultnet_dependability::{Name, Span, listed, nearest_name};

use super::{Code, Diagnostic, Fix, Severity};
use crate::symbols::Candidate;

pub const CODE: Code = Code {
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

pub fn refined_away(name: &Name, parts: Vec<&Name>) -> Diagnostic {
    CODE.at(name.span, format!("`{name}` is refined into {}, which replace it. Name one of them.", listed(&parts)))
}

pub fn no_such_element(span: Span, path: &str) -> Diagnostic {
    CODE.at(span, format!("an index in `{path}` selects no element of its array. Elements are counted from 1."))
}

/// For a name whose package is missing, when a system needs what it names.
pub fn needed(span: Span, name: &str) -> Diagnostic {
    CODE.at(span, format!("`{name}` is in a package that is missing, so its error behaviour is unknown. Add the package to the project."))
}

/// For a name that comes from the command line or from the project's settings.
pub fn asked_for(root: &Name, name: &str, wanted: &str, choices: Vec<&str>) -> Diagnostic {
    let candidates: Vec<Candidate> =
        choices.into_iter().map(|it| Candidate::new(it, crate::symbols::SymbolKind::State)).collect();
    Diagnostic {
        fixes: Vec::new(),
        ..not_found(&Name::new(name, root.span), &format!("{wanted} in `{root}`"), &candidates)
    }
}
