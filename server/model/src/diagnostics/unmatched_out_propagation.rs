use faultnet_dependability::{Name, listed};
use faultnet_hir::db::Db;

use super::unmatched_in_propagation::Unmatched;
use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "unmatched-out-propagation",
    severity: Severity::Warning,
    explanation: "No receiver and no guard hears this propagation along any connection or binding, so it affects nothing. \
        The same holds for a `Guard_Event` whose port triggers no mode transition.",
    example: &[
        ["Lost: out error propagation", "«Lost»: out error propagation", "Lost: out error propagation"],
        ["Lost: in error propagation;", "Loss: in error propagation;", "Lost: in error propagation;"],
        ["Open -[in Lost]-> Shut;", "Open -[in Loss]-> Shut;", "Open -[in Lost]-> Shut;"],
    ],
};

pub(crate) fn no_receiver(db: &Db, name: &Name, is_event: bool, unmatched: &Unmatched) -> Diagnostic {
    let instances = listed(unmatched.instances.iter().map(|(path, _)| path));
    if is_event {
        let message = format!(
            "the event on `{name}` of {instances} triggers no mode transition, so it has no effect. Name the port in one, or connect it to a port that is named in one."
        );
        return CODE.at(name.span, message);
    }
    let message = format!("nothing hears `{name}` from {instances}, so it has no effect on other components.");
    super::unmatched_in_propagation::advised(db, &CODE, name, message, unmatched, "in")
}

pub(crate) fn unheard_point(name: &Name, instances: &[smol_str::SmolStr]) -> Diagnostic {
    CODE.at(name.span, format!("no in propagation is connected or bound to `{name}` of {}, so its errors affect nothing. Check the connections, and the propagations at their other ends.", listed(instances)))
}
