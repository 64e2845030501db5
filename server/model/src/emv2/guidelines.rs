//! The modelling guidelines that need the instance: states that are read and never entered, and propagations with no
//! partner. Each leaves a probability at 0 where the modeller expects more.

use faultnet_dependability::{Key, Name};
use faultnet_hir::def::{ItemKind, RuleKind, Typed, path_key};
use faultnet_hir::markers::LAST_ITERATION;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Emv2Lowering, Point};
use crate::diagnostics::{unmatched_in_propagation, unmatched_out_propagation, unreachable_state};

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// The declared states that the rules of a component lead to, whether or not their conditions can hold.
    fn entered_states(&self, component: usize) -> FxHashSet<Key> {
        let mut entered: FxHashSet<Key> =
            self.parts[component].states.iter().take(1).map(|it| it.state.clone()).collect();
        let valued = self.parts[component].valued_states.iter();
        entered.extend(valued.cloned());
        let rules = [RuleKind::Transition, RuleKind::Composite].map(|it| self.rules(component, it)).concat();
        let mut known = 0;
        while std::mem::replace(&mut known, entered.len()) < entered.len() {
            for (_, rule) in &rules {
                if rule.source.iter().all(|it| it.path.is_empty() || entered.contains(&path_key(&it.path))) {
                    entered.extend(rule.branches.iter().map(|(target, _)| path_key(&target.path)));
                }
            }
        }
        entered
    }

    pub(super) fn check_entered(&mut self, component: usize, read: &Typed) {
        let is_whole = self.builder.iteration == LAST_ITERATION && !self.parts[component].view.is_incomplete;
        if let Some(state) = read.path.last().filter(|it| is_whole && !self.entered_states(component).contains(&it.key))
        {
            let diagnostic = unreachable_state::read(state, &self.label(component));
            self.builder.out.findings.report(diagnostic);
        }
    }

    /// A declaration is reported if none of its instances has a partner.
    pub(super) fn check_propagations(&mut self) {
        if self.builder.iteration != LAST_ITERATION || !self.builder.out.missing.is_empty() {
            return;
        }
        let fed: FxHashSet<&Point> = self.wires.values().flatten().map(|it| &it.to).collect();
        let mut alone: IndexMap<(&Name, bool), Option<Vec<usize>>> = IndexMap::new();
        for component in 1..self.parts.len() {
            for (_, item) in &self.parts[component].view.items {
                let (ItemKind::Propagation { is_out, is_contained: false, .. }, Some(name)) = (&item.kind, &item.name)
                else {
                    continue;
                };
                let point = Point { component, name: name.key.clone(), is_out: *is_out };
                let (is_read, is_open) = (self.read.contains(&point), self.open.contains(&point));
                let is_alone = if *is_out {
                    self.arrivals.contains_key(&point)
                        && !is_read
                        && !self.wires.contains_key(&point)
                        && !fed.contains(&point)
                } else {
                    is_read && !fed.contains(&point)
                };
                let instances = alone.entry((name, *is_out)).or_insert(Some(Vec::new()));
                instances.take_if(|_| is_open || !is_alone);
                instances.iter_mut().for_each(|it| it.push(component));
            }
        }
        let report = |((name, is_out), instances): ((&Name, bool), Option<Vec<usize>>)| {
            let labels: Vec<_> = instances?.into_iter().map(|it| self.label(it)).collect();
            Some(if is_out {
                unmatched_out_propagation::unheard_point(name, &labels)
            } else {
                unmatched_in_propagation::silent_point(name, &labels)
            })
        };
        let found: Vec<_> = alone.into_iter().filter_map(report).collect();
        self.builder.out.findings.diagnostics.extend(found);
    }
}
