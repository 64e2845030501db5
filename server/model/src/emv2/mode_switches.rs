//! The mode transitions that detections fire, and the modes that error states force.

use faultnet_dependability::{Atom, Condition, Dependency, DependencyClass, Name, Reaction, ReactionKind};
use faultnet_hir::def::{self, ItemKind, RuleKind, path_key};
use faultnet_hir::instance::End;
use faultnet_hir::scope::OwnedItem;

use super::Emv2Lowering;
use crate::builder::When;

impl Emv2Lowering<'_, '_, '_> {
    /// The signals of the detections on a port.
    fn detections(&self, end: &End) -> Vec<usize> {
        let is_here = |&&(_, component, (_, item)): &&(usize, usize, OwnedItem)| match &item.kind {
            ItemKind::Rule(RuleKind::Detection, rule) => {
                component == end.component
                    && rule
                        .branches
                        .iter()
                        .any(|(to, _)| path_key(to.path.iter().skip_while(|it| it.is("self"))).covers(&end.feature))
            }
            _ => false,
        };
        self.undefined.iter().filter(is_here).map(|it| it.0).collect()
    }

    pub(super) fn events_at(&mut self, end: &End) -> Vec<When> {
        let instance = self.builder.instance;
        let mut events: Vec<When> = self
            .detections(end)
            .into_iter()
            .map(|it| Atom::signal(it).and(self.builder.active(end.component)))
            .collect();
        for route in &instance.routes {
            let before = instance
                .ends(route)
                .position(|it| it.component == end.component && end.feature.covers(&it.feature))
                .unwrap_or(0);
            for signal in instance.ends(route).take(before).flat_map(|it| self.detections(it)).collect::<Vec<_>>() {
                let on_the_way = route.segments[..before].iter().map(|&it| &instance.segments[it]);
                let active = on_the_way.flat_map(|it| {
                    [self.builder.member_active(it.owner, it.member), self.builder.active(it.from.component)]
                });
                events.push(Condition::all(active.chain([Atom::signal(signal)])));
            }
        }
        events
    }

    pub(super) fn add_mode_transitions(&mut self, component: usize) {
        let mut fired = Vec::new();
        for (transition, triggers) in self.builder.mode_transitions(component) {
            let ports = triggers
                .iter()
                .flat_map(|it: &def::Path| self.builder.instance.descend(component, transition.owner, &it.segments));
            let end = |(component, rest): (usize, &[def::Segment])| End {
                component,
                feature: path_key(rest.iter().map(|it| &it.name).skip_while(|it| it.is("self"))),
            };
            let ends: Vec<End> = ports.map(end).collect();
            let events: indexmap::IndexSet<When> = ends.iter().flat_map(|it| self.events_at(it)).collect();
            fired.push((transition, events.into_iter().collect()));
        }
        self.builder.add_mode_transitions(component, fired);
    }

    /// Entering a mapped state switches to the first of its modes, unless the present one is among them. While the
    /// state lasts, no other mode is entered. Of two mappings for one state, the newer counts.
    pub(super) fn add_mode_mappings(&mut self, component: usize) {
        let (mut decided, mut switches) = (Condition::FALSE, Vec::new());
        let mut machine = None;
        for owned @ (_, item) in self.items(component).into_iter().rev() {
            let ItemKind::ModeMapping(state, Some(modes)) = &item.kind else { continue };
            let Some(view) = self.builder.mode_view(component) else { continue };
            if !view.is_own {
                let what = "a mode mapping in a component that only requires its modes, and so cannot switch them";
                self.builder.refuse(item.span, what, "Map a state of the component that has the modes.");
                continue;
            }
            let listed = modes.iter().filter_map(|it| view.find(&it.mode.key));
            let allowed: Vec<usize> = listed.flat_map(|(_, states)| states.clone()).collect();
            let (Some(&first), Some(name)) = (allowed.first(), state.path.last()) else { continue };
            let holds = self.state_holds(component, owned, state).and(self.modes_of(component, owned));
            let applies = holds.clone().and(!decided.clone());
            decided = Condition::any([decided, holds]);

            let own = &mut self.builder.out.model.machines[*machine.insert(view.machine)];
            for reaction in
                own.reactions.iter_mut().filter(|it| !allowed.contains(&it.from) || !allowed.contains(&it.to))
            {
                reaction.condition = reaction.condition.clone().and(!applies.clone());
            }
            switches.extend((0..own.states.len()).filter(|it| !allowed.contains(it)).map(|from| Reaction {
                from,
                to: first,
                kind: ReactionKind::ModeTransition,
                name: Name::new(name.text.clone(), item.span),
                condition: applies.clone(),
                dependency: None,
                span: item.span,
            }));
        }
        let Some((machine, first)) = machine.zip(switches.first()) else { return };
        let dependency = Some(self.builder.add_dependency(Dependency {
            class: DependencyClass::Modes,
            title: format!("mode mapping of {}", self.label(component)),
            kind: format!("mode mapping of {}", self.builder.classifier_name(component)),
            span: first.span,
        }));
        let reactions = &mut self.builder.out.model.machines[machine].reactions;
        reactions.extend(switches.into_iter().map(|it| Reaction { dependency, ..it }));
    }
}
