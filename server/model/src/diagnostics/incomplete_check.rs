use faultnet_dependability::{Name, listed};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "incomplete-check",
    severity: Severity::Info,
    explanation: "Races, endless instants, dead transitions and absorbing states are looked for in each component together \
        with all that it depends on. Where that has more states than `check_states` under `[limits]` in faultnet.toml, \
        only the first of them are seen.",
    example: &[],
};

pub fn at(root: &Name, components: &[&str], states: usize) -> Diagnostic {
    let message = format!(
        "{} and all that affects them have more than {states} states, so a race or an endless instant further on may have been missed. `faultnet solve` reports those that it meets. Raise `check_states` under `[limits]` in faultnet.toml to look further.",
        listed(components)
    );
    CODE.at(root.span, message)
}
