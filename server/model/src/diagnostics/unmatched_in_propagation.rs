use faultnet_dependability::{Name, Span, listed, nearest_name};
use faultnet_hir::db::Db;

use super::{Code, Diagnostic, Fix, Severity};

pub(crate) const CODE: Code = Code {
    name: "unmatched-in-propagation",
    severity: Severity::Warning,
    explanation: "No sender shows this propagation along any connection or binding, and no `Guard_In` gives it, so its \
        transitions never fire. The same holds for a guard that reads a port to which no error model is \
        connected.",
    example: &[
        ["Lost: in error propagation;", "«Lost»: in error propagation;", "Lost: in error propagation;"],
        [
            "connections\n    wire: port sensor.reading -> valve.command;",
            "",
            "connections\n    wire: port sensor.reading -> valve.command;",
        ],
    ],
};

/// A propagation with no partner: the instances where it has none, and an error model nearby that could be one.
#[derive(Default)]
pub(crate) struct Unmatched {
    pub(crate) instances: Vec<(smol_str::SmolStr, Span)>,
    /// The propagations of the other direction that those models declare.
    pub(crate) near_names: Vec<Name>,
    pub(crate) neighbour: Option<Name>,
}

pub(crate) fn no_sender(db: &Db, name: &Name, unmatched: &Unmatched) -> Diagnostic {
    let instances = listed(unmatched.instances.iter().map(|(path, _)| path));
    let message = format!("nothing sends `{name}` to {instances}, so its transitions never fire there.");
    advised(db, &CODE, name, message, unmatched, "out")
}

/// Adds what could be done about a propagation with no partner, whose partner would have `direction`.
pub(super) fn advised(
    db: &Db,
    code: &'static Code,
    name: &Name,
    message: String,
    unmatched: &Unmatched,
    direction: &str,
) -> Diagnostic {
    let is_declared = unmatched.near_names.iter().any(|it| it.key == name.key);
    let nearest = nearest_name(&name.text, unmatched.near_names.iter().map(|it| it.text.as_str()));
    let (advice, fix) = match (nearest, &unmatched.neighbour) {
        _ if is_declared => {
            ("The other end declares it, but has no transition for it, or a guard replaces it.".to_owned(), None)
        }
        (Some(nearest), _) => (format!("The other end has `{nearest}`: is one of the two misspelt?"), None),
        (None, Some(model)) => {
            let line = format!(
                "{name}: {direction} error propagation{};",
                if direction == "out" { " {Occurrence => fixed 1}" } else { "" }
            );
            (
                format!("Declare an {direction} propagation of this name at the other end."),
                Some(Fix::declare(model, line)),
            )
        }
        (None, None) => (
            "No other error model is connected or bound that way: check the connections and bindings.".to_owned(),
            None,
        ),
    };
    let span =
        unmatched.instances.first().filter(|_| name.span.file.is_builtin(db)).map_or(name.span, |(_, span)| *span);
    let related = unmatched.instances.iter().take(10).map(|(path, span)| (*span, format!("`{path}` is declared here")));
    code.at(span, format!("{message} {advice}")).with_related(related).with_fix(fix)
}

pub(crate) fn silent_port(span: Span, port: &str, instances: &[smol_str::SmolStr]) -> Diagnostic {
    let instances: indexmap::IndexSet<_> = instances.iter().collect();
    CODE.at(span, format!("no error model is connected to `{port}` of {}, so this guard never sees anything there. Check the connections.", listed(instances)))
}

pub(crate) fn silent_point(name: &Name, instances: &[smol_str::SmolStr]) -> Diagnostic {
    CODE.at(name.span, format!("no out propagation is connected or bound to `{name}` of {}, so the conditions that read it never see an error. Check the connections, and the propagations at their other ends.", listed(instances)))
}
