use crate::def::Qualified;
use crate::diagnostics::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "replaced-behavior",
    severity: Severity::Warning,
    explanation: "In EMV2, a classifier uses another error behavior than its type or its ancestor does. Its own is taken, \
        and the states, events and transitions of the other are left out. Inherited rules and values then apply to \
        whatever has the same name.",
    example: &[
        [
            "use types ErrorLibrary;",
            "use types ErrorLibrary;\nuse behavior ErrorLibrary::FailStop;",
            "use types ErrorLibrary;\nuse behavior ErrorLibrary::FailStop;",
        ],
        [
            "end Radio;",
            "end Radio;\ndevice implementation Radio.basic\n  annex EMV2 {** use behavior «ErrorLibrary::FailAndRecover»; **};\nend Radio.basic;",
            "end Radio;\ndevice implementation Radio.basic\n  annex EMV2 {** use behavior ErrorLibrary::FailStop; **};\nend Radio.basic;",
        ],
    ],
};

pub fn at(own: &Qualified, inherited: &Qualified, ancestor: &str) -> Diagnostic {
    let message = format!(
        "`{ancestor}` uses the behavior `{inherited}`. `{own}` is taken to replace it, with all its states, events and transitions. Use one behavior in both."
    );
    CODE.at(own.span(), message).with_related([(inherited.span(), "the inherited behavior".into())])
}
