//! What the atoms of a condition read, and the conditions of signals.

use faultnet_dependability::{Cause, Condition};
use faultnet_hir::def::{self, ItemKind, Typed};
use faultnet_hir::scope::{Owned, OwnedItem};

use super::{Emv2Lowering, Point};
use crate::builder::{When, condition_of};

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn is_in_state(
        &mut self,
        component: usize,
        index: usize,
        (from, _): OwnedItem<'db>,
        wanted: &'db Typed,
    ) -> bool {
        let state = self.parts[component].states[index].clone();
        let has_type = match &wanted.types {
            None => true,
            types if def::is_no_error(types) => state.tokens.is_empty(),
            types => state.tokens.iter().any(|it| self.matches(it, from, types)),
        };
        has_type && wanted.path.last().is_none_or(|it| it.key == state.state)
    }

    pub(super) fn state_holds(&mut self, component: usize, owned: OwnedItem<'db>, wanted: &'db Typed) -> When {
        let is_declared =
            self.parts[component].states.iter().any(|it| wanted.path.last().is_none_or(|name| name.key == it.state));
        match self.parts[component].machine {
            Some(machine) if is_declared => {
                let states: Vec<usize> = (0..self.parts[component].states.len())
                    .filter(|&it| self.is_in_state(component, it, owned, wanted))
                    .collect();
                self.check_entered(component, wanted);
                self.builder.in_states(machine, states)
            }
            _ if wanted.path.is_empty() => Condition::TRUE,
            _ => self.not_in_instance(component, wanted),
        }
    }

    /// The name was found in the classifier that the text names, but a refinement or a prototype has put another here.
    pub(super) fn not_in_instance(&mut self, component: usize, atom: &Typed) -> When {
        if self.builder.iteration == faultnet_hir::markers::LAST_ITERATION {
            self.builder.refuse(
                atom.span,
                &format!("this for `{}`, whose error model does not have it", self.label(component)),
                "Check the classifier of the subcomponent.",
            );
        }
        Condition::FALSE
    }

    /// The component's own in propagation, or the out propagation of a subcomponent; failing that, the other direction.
    pub(super) fn points_read(&mut self, component: usize, (from, _): OwnedItem<'db>, atom: &Typed) -> Vec<Point> {
        let found = self.below(component, from, &atom.path).into_iter().filter(|(_, rest)| !rest.is_empty());
        let points: Vec<Point> = found
            .filter_map(|(inner, rest)| {
                [inner != component, inner == component]
                    .into_iter()
                    .find_map(|is_out| self.points(inner, rest, is_out).pop())
            })
            .collect();
        self.read.extend(points.iter().cloned());
        points
    }

    pub(super) fn propagation_holds(
        &mut self,
        component: usize,
        owned: OwnedItem<'db>,
        atom: &'db Typed,
        is_counted: bool,
    ) -> Vec<When> {
        let points = self.points_read(component, owned, atom);
        if points.is_empty() {
            return vec![self.not_in_instance(component, atom)];
        }
        let instance = self.builder.instance;
        let elements = points.iter().flat_map(|point| {
            let ports = if is_counted {
                instance.port_elements(point.component, &point.name)
            } else {
                vec![point.name.clone()]
            };
            ports.into_iter().map(move |port| (point, port))
        });
        let holds = |(point, port): (&Point, faultnet_dependability::Key)| match &atom.types {
            types if def::is_no_error(types) => !self.shown(point, &port, |_, _| true),
            types => self.shown(point, &port, |this, it| this.matches(it, owned.owner(), types)),
        };
        elements.map(holds).collect()
    }

    pub(super) fn define_signal(&mut self, signal: usize, holds: When) {
        if let Cause::Guard { condition, .. } = &mut self.builder.out.model.signals[signal].cause {
            *condition = holds;
        }
    }

    pub(super) fn define_signals(&mut self) {
        for (signal, component, owned) in self.undefined.clone() {
            let (state, formula) = match &owned.item().kind {
                ItemKind::Source { when, .. } => (when, &None),
                ItemKind::Rule(_, rule) => (&rule.source, &rule.condition),
                _ => continue,
            };
            let in_state = state.as_ref().map_or(Condition::TRUE, |it| self.state_holds(component, owned, it));
            let mut atom = |atom: &'db Typed, is_counted| match self.events_named(component, owned, atom) {
                Some(events) => {
                    let memories = &self.parts[component].memories;
                    vec![Condition::any(events.iter().filter_map(|it| memories.get(it).cloned()))]
                }
                None => self.propagation_holds(component, owned, atom, is_counted),
            };
            let holds = formula.as_ref().map(|it| condition_of(it, &Condition::FALSE, &mut atom));
            let holds = holds.map_or(Condition::TRUE, |it| it.or_refused(self.builder));
            let modes = self.modes_of(component, owned);
            self.define_signal(signal, Condition::all([in_state, holds, modes]));
        }
        self.define_junctions();
        self.renew_path_draws();
        crate::builder::guard_cycles::unroll(&mut self.builder.out.model);
    }
}
