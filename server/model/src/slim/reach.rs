//! A condition in SLIM's notation on the states and modes of an AADL model.

use faultnet_dependability::{Condition, Key, MachineKind, Model, Span, listed};
use faultnet_syntax::SyntaxKind::*;
use faultnet_syntax::{SyntaxNode, ast};

use super::{child, children};
use crate::diagnostics::{Diagnostic, type_error};

/// A condition that is given with a request has no place in a file, so its faults are put at the root.
pub(super) fn faults(reach: &str, root: Span, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let moved = |it: Diagnostic| Diagnostic {
        span: root,
        message: format!("in the condition `{reach}`: {}", it.message),
        fixes: Vec::new(),
        ..it
    };
    found.into_iter().map(moved).collect()
}

/// Its atoms are a machine and one of its states.
pub fn reach_in_model(model: &Model, reach: &str) -> Result<Condition<(usize, usize)>, Vec<Diagnostic>> {
    let parsed = faultnet_syntax::parse_slim_expression(reach);
    let read = match (parsed.errors().first(), child(&parsed.syntax(), Expression)) {
        (None, Some(node)) => condition(model, &node),
        (error, _) => Err(error.map_or("it is empty".into(), |it| it.message.clone())),
    };
    read.map_err(|message| faults(reach, model.root.span, vec![type_error::at(model.root.span, &message)]))
}

fn condition(model: &Model, node: &SyntaxNode) -> Result<Condition<(usize, usize)>, String> {
    let (words, operands): (_, Vec<SyntaxNode>) = (ast::own_token_kinds(node), children(node, Expression).collect());
    let parts = || operands.iter().map(|it| condition(model, it)).collect::<Result<Vec<_>, _>>();
    let form = || "write `c.error = error:State` and `c.mode = mode:m`, joined by `and`, `or` and `not`.".to_owned();
    match (&words[..], &operands[..]) {
        ([AndKw | LParen, ..], _) => parts().map(Condition::all),
        ([OrKw, ..], _) if !words.contains(&XorKw) => parts().map(Condition::any),
        ([NotKw], _) => parts().map(|it| !Condition::all(it)),
        ([operator @ (Equal | NotEqual)], [subject, value]) => {
            let (written, state) = (Key::new(&subject.to_string()), child(value, Name).ok_or_else(form)?.to_string());
            let (path, what) = written.as_str().rsplit_once('.').unwrap_or(("", written.as_str()));
            let is_wanted = |kind| {
                if kind == MachineKind::Modes {
                    what == "mode"
                } else {
                    what == "error" && kind != MachineKind::Auxiliary
                }
            };
            let machine = model.machines.iter().position(|it| is_wanted(it.kind) && Key::new(&it.path) == *path);
            let machine = machine.ok_or_else(|| {
                format!("`{subject}` names no error model and no modes that the results depend on; {}", form())
            })?;
            let states = &model.machines[machine].states;
            let named = (0..states.len())
                .filter(|&it| states[it].key.as_str().split('{').next() == Some(Key::new(&state).as_str()));
            let holds = Condition::any(named.map(|it| Condition::Atom((machine, it))));
            if holds.is_false() {
                return Err(format!("`{subject}` has no `{state}`, only {}.", listed(states)));
            }
            Ok(if *operator == Equal { holds } else { !holds })
        }
        _ => Err(form()),
    }
}
