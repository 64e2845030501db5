use faultnet_dependability::Name;

use super::{Code, Diagnostic, Fix, Severity};

pub const CODE: Code = Code {
    name: "missing-with",
    severity: Severity::Warning,
    explanation: "A package uses another that it does not import. faultnet finds it all the same, as the first version of \
        AADL had no `with`, but other tools will not.",
    example: &[[
        "end Plant;",
        "system Spare extends «Depot»::Stock\nend Spare;\nend Plant;\npackage Depot public system Stock end Stock; end Depot;",
        "with Depot;\nsystem Spare extends Depot::Stock\nend Spare;\nend Plant;\npackage Depot public system Stock end Stock; end Depot;",
    ]],
};

pub fn at(package: &Name) -> Diagnostic {
    CODE.at(
        package.span,
        format!("`{package}` is used but not imported, which other AADL tools refuse. Add `with {package};`."),
    )
    .with_fix(Fix::Import(package.to_string()))
}
