use faultnet_dependability::{Name, Span};
use faultnet_hir::db::Db;
use faultnet_hir::items::{Declaration, DeclarationKind};
use faultnet_hir::scope;

use super::{Code, Diagnostic, Severity};
use crate::behaviour::Behaviour;

pub(crate) const CODE: Code = Code {
    name: "unreachable-state",
    severity: Severity::Warning,
    explanation: "No chain of transitions leads from the initial state to this one, in this implementation or in any other \
        of its library. In EMV2 it is reported where a condition reads the state.",
    example: &[["Down: error state;", "Down, «Worn»: error state;", "Down: error state;"]],
};

pub(crate) fn check(db: &Db, model: Declaration, behaviour: &Behaviour, found: &mut Vec<Diagnostic>) {
    let mut reached = vec![false; behaviour.states.len()];
    let mut successors = vec![Vec::new(); reached.len()];
    behaviour.steps.iter().for_each(|step| successors[step.from].push(step.to));
    let mut pending: Vec<usize> =
        [behaviour.initial].into_iter().chain(behaviour.initial_inactive).filter(|_| !behaviour.is_partial).collect();
    if pending.is_empty() {
        return;
    }
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state], true) {
            pending.extend(&successors[state]);
        }
    }
    for (index, state) in behaviour.states.iter().enumerate().filter(|(index, _)| !reached[*index]) {
        if !successors[index].is_empty() || !is_entered_elsewhere(db, model, state) {
            let message = format!(
                "no transition of `{}` leads from the initial state to `{state}`, so it never occurs. Add one, or remove the state.",
                model.name(db)
            );
            found.push(CODE.at(state.span, message));
        }
    }
}

/// Several implementations often share a type, and each uses some of its states.
fn is_entered_elsewhere(db: &Db, model: Declaration, state: &Name) -> bool {
    let packages = scope::file_scope(db, state.span.file).values();
    let others = packages
        .flat_map(|it| it.members.values())
        .filter(|it| it.kind(db) == DeclarationKind::ErrorModel && **it != model);
    others.map(|&other| scope::error_model_view(db, other)).any(|view| {
        view.features.get(&state.key).is_some_and(|it| it.name == *state)
            && view.transitions.iter().any(|it| it.to.key == state.key)
    })
}

pub(crate) fn type_as_model(span: Span, model: &str) -> Diagnostic {
    CODE.at(span, format!("`{model}` is a type and has no transitions, so the component stays in its initial state. Name an implementation, or add a `Derived_State_Mapping`."))
}

pub(crate) fn read(state: &Name, component: &str) -> Diagnostic {
    CODE.at(state.span, format!("no transition and no composite state of `{component}` leads to `{state}`, so this never holds. Add one, or name another state."))
}
