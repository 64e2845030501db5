//! The modes in which the items of modal subclauses hold.

use faultnet_dependability::{Condition, Subject};
use faultnet_hir::def::{Emv2, InModes, Usage};
use faultnet_hir::items::{Declaration, DeclarationKind};
use faultnet_hir::scope::{self, OwnedItem};

use super::{Emv2Lowering, Point};
use crate::builder::When;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn in_modes(&mut self, component: usize, modes: &InModes) -> When {
        self.builder.resolve_modes(component, modes);
        self.builder.in_modes(component, modes)
    }

    /// The machine and those of its states in which a condition holds, if it reads one machine and nothing else.
    pub(super) fn of_one_machine(&self, condition: &When) -> Option<(usize, Vec<usize>)> {
        let Subject::State { machine, .. } = condition.first_atom()?.subject else { return None };
        let is_own = |subject: Subject| matches!(subject, Subject::State { machine: read, .. } if read == machine);
        condition.atoms().iter().all(|(atom, _)| is_own(atom.subject)).then_some(())?;
        let holds_in = |&state: &usize| condition.holds(&|atom| atom.subject == Subject::State { machine, state });
        Some((machine, (0..self.builder.out.model.machines[machine].states.len()).filter(holds_in).collect()))
    }

    /// Sees when a condition over the modes of one component holds always, or never.
    pub(super) fn simplified(&self, condition: When) -> When {
        self.of_one_machine(&condition).map_or(condition, |(machine, states)| self.builder.in_states(machine, states))
    }

    /// The modes of an item's subclause, or of those that name its behavior.
    fn written_modes(&mut self, component: usize, (from, item): OwnedItem<'db>) -> When {
        if self.parts[component].view.behavior != Some(from) {
            return self.in_modes(component, &item.modes);
        }
        let subclauses = self.builder.instance.lineage(component).filter_map(|it| scope::emv2_of(self.builder.db, it));
        let all: Vec<&InModes> = subclauses.flat_map(|it| &it.behavior_modes).collect();
        Condition::any(all.into_iter().map(|it| self.in_modes(component, it)))
    }

    /// When an item holds: in its modes, but for those in which a newer one of its name replaces it.
    pub(super) fn modes_of(&mut self, component: usize, owned @ (_, item): OwnedItem<'db>) -> When {
        if !self.parts[component].has_modal_items {
            return Condition::TRUE;
        }
        let identity = scope::identity_across_modes(item);
        let newer = self.items(component).into_iter().skip_while(|(_, it)| !std::ptr::eq(*it, item)).skip(1);
        let namesakes = newer.filter(|(_, it)| identity.is_some() && scope::identity_across_modes(it) == identity);
        let replaced = Condition::any(namesakes.map(|it| self.written_modes(component, it)));
        let holds = self.written_modes(component, owned).and(!replaced);
        self.simplified(holds)
    }

    /// When a propagation point exists.
    pub(super) fn modes_of_point(&mut self, point: &Point) -> When {
        if !self.parts[point.component].has_modal_items {
            return Condition::TRUE;
        }
        let declarations = self.declarations(point);
        let is_implied = declarations.is_empty();
        let declared = Condition::any(declarations.into_iter().map(|it| self.modes_of(point.component, it)));
        if is_implied { Condition::TRUE } else { self.simplified(declared) }
    }

    /// Nothing says which state of one behavior goes on in another when the mode changes.
    pub(super) fn check_modal_uses(&mut self, owner: Declaration<'db>, annex: &'db Emv2) {
        let is_modal =
            annex.items.iter().any(|it| it.modes.is_some()) || annex.behavior_modes.iter().any(Option::is_some);
        for (usage, name) in annex.uses.iter().filter(|_| is_modal) {
            let (kind, what) = match usage {
                Usage::Types | Usage::Extends => continue,
                Usage::Behavior => (
                    DeclarationKind::ErrorBehavior,
                    "a different behavior in each mode, since nothing pairs their states",
                ),
                _ => (DeclarationKind::TypeMappings, "different mappings or transformations in each mode"),
            };
            if scope::used(self.builder.db, owner, *usage) != Some(scope::find(self.builder.db, owner, kind, name)) {
                self.builder.refuse(
                    name.span(),
                    what,
                    "Use the same in all subclauses, and let the transitions or paths differ.",
                );
            }
        }
    }
}
