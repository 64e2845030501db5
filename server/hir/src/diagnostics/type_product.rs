use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "type-product",
    severity: Severity::Error,
    explanation: "In EMV2, a product joins two error types from one hierarchy. The types of a hierarchy are alternatives, \
        so one error cannot have two of them. A product joins types of different hierarchies, such as a wrong \
        value that is also late.",
    example: &[[
        "frames: in propagation {ServiceError};",
        "frames: in propagation {«ItemOmission * ItemCommission»};",
        "frames: in propagation {ItemOmission, ItemCommission};",
    ]],
};

pub(crate) fn of_one_hierarchy(span: Span, [first, second]: [&str; 2], root: &str) -> Diagnostic {
    let message = format!(
        "`{first}` and `{second}` are both in the hierarchy of `{root}`, so no error has both types at once. Write a comma for either one, or join types of different hierarchies."
    );
    CODE.at(span, message)
}
