use faultnet_dependability::{Model, listed};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "not-quantified",
    severity: Severity::Warning,
    explanation: "No cause in the model has a value, so there is no figure.",
    example: &[],
};

pub fn at(model: &Model) -> Diagnostic {
    let causes: Vec<&str> = model.unvalued.iter().filter(|it| !it.is_repair).map(|it| it.name.as_str()).collect();
    let advice = match causes.is_empty() {
        true => "Add error events or error sources, each with an occurrence.".to_owned(),
        false => format!("Give an `EMV2::OccurrenceDistribution` to {}.", listed(causes)),
    };
    CODE.at(model.root.span, format!("no cause in `{}` has a value, so nothing was quantified. {advice}", model.root))
}
