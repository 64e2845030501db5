use faultnet_dependability::{Model, listed};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "no-failed-state",
    severity: Severity::Warning,
    explanation: "Measures of the whole system need something that counts as failed: the root's states `Failed` and \
        `Catastrophic`, what `--failed` names, or else the root's out propagations. Without any of these only the \
        components' measures are given.",
    example: &[],
};

pub fn at(model: &Model) -> Diagnostic {
    let root = &model.root;
    CODE.at(root.span, match model.root_machine.map(|it| &model.machines[it]) {
        Some(machine) => format!("none of the states of `{root}` ({}) counts as failed, so only its components have measures. Call one `Failed`, or name some with `--failed`.", listed(&machine.states)),
        None => format!("`{root}` has no state mapping that says when it has failed, so only its components have measures. Give it an error model with a state `Failed`, derived from its subcomponents."),
    })
}

pub fn of_component(model: &Model, path: &str) -> Diagnostic {
    let message = format!(
        "none of the states of `{path}` counts as failed, so it has no measures. Call one `Failed`, or name some with `--failed`."
    );
    CODE.at(model.root.span, message)
}

pub fn nothing_to_reach(root: &faultnet_dependability::Name) -> Diagnostic {
    let message = format!(
        "no state of `{root}` counts as failed, so there is nothing to estimate. Give a condition with `--reach`."
    );
    Diagnostic { severity: Severity::Error, ..CODE.at(root.span, message) }
}
