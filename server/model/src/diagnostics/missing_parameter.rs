use faultnet_dependability::{Model, Name, Parameters};

use super::{Code, Diagnostic, Fix, Severity};

pub(crate) const CODE: Code = Code {
    name: "missing-parameter",
    severity: Severity::Error,
    explanation: "A symbol in an occurrence has no value. This is an error only when numbers are asked for: until then it \
        is a note, and the net can be drawn and exported.",
    example: &[["poisson 1.0e-3", "poisson «lambda»", "poisson 1.0e-3"]],
};

/// The symbols of a model that have no value, each where it is first used.
pub fn check(model: &Model, parameters: &Parameters) -> Vec<Diagnostic> {
    let symbols = model.occurrences().flat_map(|(.., it)| it.distribution.expressions()).flat_map(|it| it.symbols());
    let mut seen = rustc_hash::FxHashSet::default();
    let missing = symbols.filter(|it| !parameters.contains_key(&it.key) && seen.insert(&it.key));
    let diagnostic = |symbol: &Name| {
        let message = format!(
            "`{symbol}` has no value, so no measure can be computed. Give it one under `[parameters]` in faultnet.toml, or with `--set {symbol}=VALUE`."
        );
        CODE.at(symbol.span, message).with_fix(Fix::SetParameter(symbol.to_string()))
    };
    missing.map(diagnostic).collect()
}
