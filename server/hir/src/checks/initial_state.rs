use faultnet_dependability::Name;

use crate::def::{self, ErrorFeatureKind, MemberKind};
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::findings::Findings;
use crate::items::Declaration;
use crate::markers::LAST_ITERATION;
use crate::scope::{ErrorModelView, Inherited, MapKey, OrderedMap};

pub const CODE: Code = Code {
    name: "initial-state",
    severity: Severity::Error,
    explanation: "An error model needs exactly one initial state, and may have one initial inactive state. A component \
        with modes needs exactly one initial mode.",
    example: &[["Down: error state;", "«Down»: initial error state;", "Down: error state;"]],
};

pub(crate) fn check_model(model: &def::ErrorModel, view: &ErrorModelView, findings: &mut Findings) {
    let Some(name) = model.name.as_ref().filter(|_| !model.is_implementation || !model.features.is_empty()) else {
        return;
    };
    let is_own = |state: &Name| model.features.iter().any(|it| it.name.key == state.key);
    for (kind, noun) in [
        (ErrorFeatureKind::InitialState, "initial state"),
        (ErrorFeatureKind::InitialInactiveState, "initial inactive state"),
    ] {
        let marked = view.features.values().filter(|it| it.kind == kind && it.life.includes(LAST_ITERATION));
        let marked: Vec<&Name> = marked.map(|it| &it.name).collect();
        marked
            .iter()
            .skip(1)
            .filter(|it| is_own(it))
            .for_each(|second| findings.report(more_than_one(second, marked[0], noun)));
        if marked.is_empty() && kind == ErrorFeatureKind::InitialState && !view.is_broken && !view.lineage.is_incomplete
        {
            let message = format!(
                "`{name}` has no initial state, so nothing says where it starts. Declare one state as `initial error state`."
            );
            findings.report(CODE.at(name.span(), message));
        }
    }
}

pub(crate) fn check_modes<'db>(
    members: &OrderedMap<MapKey, Inherited<'db>>,
    own: Declaration<'db>,
    findings: &mut Findings,
) {
    let mode = |member: &Inherited<'db>| match member.kind() {
        MemberKind::Mode { is_initial, is_required: false } => {
            Some((member.name()?.clone(), *is_initial, member.owner == own))
        }
        _ => None,
    };
    let modes: Vec<_> = members.values().filter_map(mode).collect();
    let mut initial = modes.iter().filter(|(_, is_initial, _)| *is_initial);
    match (initial.next(), modes.first()) {
        (Some((first, ..)), _) => initial
            .filter(|it| it.2)
            .for_each(|(second, ..)| findings.report(more_than_one(second, first, "initial mode"))),
        (None, Some((first, _, true))) => {
            findings.report(CODE.at(
                first.span,
                "no mode is initial, so nothing says where the component starts. Declare one as `initial mode`.",
            ));
        }
        _ => {}
    }
}

fn more_than_one(second: &Name, first: &Name, noun: &str) -> Diagnostic {
    CODE.at(second.span, format!("`{second}` is a second {noun} beside `{first}`, and only one can be the start. Remove `initial` from one of them."))
        .with_related([(first.span, format!("the first {noun}"))])
}

pub(crate) fn check_behavior(behavior: &def::Emv2) -> Option<Diagnostic> {
    let states = || behavior.items.iter().filter(|it| it.kind.is_state());
    let mut initial = states()
        .filter(|it| matches!(it.kind, def::ItemKind::State { is_initial: true, .. }))
        .filter_map(|it| it.name.as_ref());
    match (initial.next(), initial.next(), &behavior.name) {
        (Some(first), Some(second), _) => Some(more_than_one(second, first, "initial state")),
        (None, _, Some(name)) if states().next().is_some() => Some(CODE.at(
            name.span(),
            format!("`{name}` has no initial state, so nothing says where it starts. Declare one as `initial state`."),
        )),
        _ => None,
    }
}

pub fn not_one_first_mode(span: faultnet_dependability::Span) -> Diagnostic {
    CODE.at(span, "exactly one of these modes or states must be `initial` or `activation`.")
}
