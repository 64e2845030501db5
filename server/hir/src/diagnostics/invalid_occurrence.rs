use faultnet_dependability::{Distribution, Name, Number, Occurrence, Parameters, Span};

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "invalid-occurrence",
    severity: Severity::Error,
    explanation: "A probability lies outside 0..1, a rate is negative, or an occurrence is given to a state or to an in \
        propagation, which happens when its sender says so.",
    example: &[["Occurrence => fixed 1}", "Occurrence => «fixed 1.5»}", "Occurrence => fixed 1}"]],
};

/// Checks the value, unless it has a symbol that `parameters` leaves open.
pub fn check_value(occurrence: &Occurrence, parameters: &Parameters) -> Option<Diagnostic> {
    occurrence.distribution.expressions().iter().find_map(|expression| {
        let symbols = expression.symbols();
        symbols.iter().all(|symbol| parameters.contains_key(&symbol.key)).then_some(())?;
        let Some(value) = expression.value(parameters) else {
            return Some(CODE.at(occurrence.span, format!("`{expression}` divides by zero.")));
        };
        let shown = if symbols.is_empty() { value.to_string() } else { format!("`{expression}`, which is {value},") };
        let message = match occurrence.distribution {
            Distribution::Fixed(_) if value.is_negative() || value > Number::from(1) => {
                format!("{shown} is not a probability. Give a value from 0 to 1, or write `poisson` for a rate.")
            }
            _ if value.is_negative() => format!("{shown} is negative, which no rate or delay can be."),
            _ if !value.is_zero() && !(1e-200..=1e200).contains(&value.to_f64()) => {
                format!("{shown} is outside the range from 1e-200 to 1e200 that can be computed with.")
            }
            _ => return None,
        };
        Some(CODE.at(occurrence.span, message))
    })
}

pub fn unreadable(number: &Name) -> Diagnostic {
    CODE.at(number.span, "this number has too many digits, or too large an exponent, to be a rate or a probability.")
}

pub fn branches(span: Span) -> Diagnostic {
    CODE.at(
        span,
        "these branches are no probabilities: one is negative, `others` is left with less than nothing, or all are 0.",
    )
}
