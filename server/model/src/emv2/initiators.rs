//! The ports and mode transitions that begin a repair or recover event.

use faultnet_dependability::{Atom, Condition, Name};
use faultnet_hir::def::{MemberKind, path_key};
use faultnet_hir::instance::End;

use super::Emv2Lowering;
use crate::builder::When;

/// A machine of modes, and the modes that one of its transitions leaves and enters.
struct ModeChange {
    machine: usize,
    sources: Vec<usize>,
    target: usize,
}

impl Emv2Lowering<'_, '_, '_> {
    fn mode_change(&mut self, component: usize, path: &[Name]) -> Option<ModeChange> {
        let member = self.builder.instance.member(component, &path_key(path))?;
        let MemberKind::ModeTransition { sources, target, .. } = member.kind() else { return None };
        let view = self.builder.mode_view(component)?;
        let state = |mode: &Name| view.find(&mode.key).and_then(|(_, states)| states.first().copied());
        Some(ModeChange {
            machine: view.machine,
            sources: sources.iter().filter_map(state).collect(),
            target: state(target.as_ref()?)?,
        })
    }

    fn raised_at(&mut self, component: usize, path: &[Name]) -> When {
        let end = End { component, feature: path_key(path.iter().skip_while(|it| it.is("self"))) };
        Condition::any(self.events_at(&end))
    }

    /// Whether the error models can begin an event. If none can, the rest of the system does, and its value says how often.
    pub(super) fn can_be_initiated(&mut self, component: usize, event: &Name, initiators: &[Vec<Name>]) -> bool {
        let (mut is_initiated, label) = (false, self.label(component));
        for path in initiators {
            let first = path.iter().find(|it| !it.is("self"));
            if let Some(unknown) =
                first.filter(|it| self.builder.instance.member(component, &it.key).is_none() && path.len() == 1)
            {
                self.builder.out.findings.unresolved(
                    unknown,
                    &format!("a port or a mode transition of `{label}`"),
                    Vec::new(),
                );
            }
            is_initiated |= self.mode_change(component, path).is_some() || !self.raised_at(component, path).is_false();
        }
        if !is_initiated && !initiators.is_empty() {
            let text = format!(
                "no error model raises what `{event}` of `{label}` waits for, so its value alone says when it happens"
            );
            self.builder.assume(event.span, text);
        }
        is_initiated
    }

    /// When an initiator is there. A mode transition counts if it fires while `stay` holds.
    pub(super) fn initiated(&mut self, component: usize, initiators: &[Vec<Name>], stay: &When) -> Option<When> {
        let mut each = Vec::new();
        for path in initiators {
            let (Some(change), Some(name)) = (self.mode_change(component, path), path.last()) else {
                each.push(self.raised_at(component, path));
                continue;
            };
            let (watcher, upkeep) =
                (self.add_auxiliary(component, name, &["Idle", "Ready", "Fired"]), Self::upkeep(&name.text, name.span));
            let [idle, ready, fired] = [0, 1, 2];
            let before = self.builder.in_states(change.machine, change.sources).and(stay.clone());
            let after = Atom::state(change.machine, change.target).and(stay.clone());
            self.react(watcher, (idle, ready), before.clone(), &upkeep);
            self.react(watcher, (ready, fired), after.clone(), &upkeep);
            self.react(watcher, (ready, idle), (!before).and(!after.clone()), &upkeep);
            self.react(watcher, (fired, idle), !after, &upkeep);
            each.push(Atom::state(watcher, fired));
        }
        (!each.is_empty()).then(|| Condition::any(each))
    }
}
