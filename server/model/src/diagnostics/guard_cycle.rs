use faultnet_dependability::{Signal, listed};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "guard-cycle",
    severity: Severity::Error,
    explanation: "`Guard_Out` rules feed each other in a circle. Once raised they would keep each other up with no cause, \
        so the model has no single meaning.",
    example: &[
        [
            "reading: out data port;",
            "reading: out data port;\necho: in data port;",
            "reading: out data port;\necho: in data port;",
        ],
        [
            "wire: port sensor.reading -> valve.command;",
            "wire: port sensor.reading -> valve.command;\nback: port sensor.reading -> sensor.echo;",
            "wire: port sensor.reading -> valve.command;\nback: port sensor.reading -> sensor.echo;",
        ],
        [
            "Model => Source.basic;",
            "Model => Source.basic;\nGuard_Out => «Lost when self[Down] or echo[Lost]» applies to reading;",
            "Model => Source.basic;\nGuard_Out => Lost when self[Down] applies to reading;",
        ],
    ],
};

pub(crate) fn among(signals: &[&Signal]) -> Diagnostic {
    let names = listed(signals.iter().map(|it| format!("{}.{}", it.sender, it.name)));
    let message = format!(
        "the guards that send {names} read what they send, so they could keep each other up with no cause. Let one of them read a state instead."
    );
    CODE.at(signals[0].span, message)
        .with_related(signals[1..].iter().map(|it| (it.span, format!("`{}` sends `{}` here", it.sender, it.name))))
}
