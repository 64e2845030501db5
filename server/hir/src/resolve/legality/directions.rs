//! Propagations that are read or declared against their direction.

use faultnet_dependability::Name;

use super::Legality;
use super::elements::{IN, OUT, Reading};
use crate::def::{FeatureKind, Item, ItemKind, MemberKind, RuleKind, Typed};
use crate::diagnostics::{Diagnostic, propagation_direction};
use crate::items::DeclarationKind;
use crate::scope;

impl<'db> Legality<'_, 'db> {
    pub(super) fn check_directions(&mut self, item: &'db Item) {
        match &item.kind {
            ItemKind::Rule(kind, rule) if *kind != RuleKind::Composite => {
                for atom in rule.atoms() {
                    let found = self.read_backwards(*kind, atom);
                    self.found.extend(found);
                }
            }
            ItemKind::Propagation { path, is_out, .. } => {
                let Some((feature, name)) = self.feature(path).zip(item.name.as_ref()) else { return };
                if !(if *is_out { feature.is_out } else { feature.is_in }) {
                    self.found.push(propagation_direction::against_feature(name, *is_out));
                }
            }
            _ => {}
        }
    }

    fn read_backwards(&mut self, kind: RuleKind, atom: &'db Typed) -> Option<Diagnostic> {
        if self.element_read(kind, atom).is_some() {
            return None;
        }
        let Reading { index, rest, is_own } = self.reading(atom).filter(|it| !it.index.is_incomplete)?;
        let (_, declared) = index.get(if is_own { OUT } else { IN }, rest)?;
        Some(propagation_direction::read_backwards(&atom.path, declared.name.as_ref()?, is_own))
    }

    /// The feature at the end of a path, with its direction as the component sees it.
    fn feature(&self, path: &[Name]) -> Option<FeatureKind> {
        let (db, (last, groups)) = (self.db, path.split_last()?);
        let mut holder = Some(self.own).filter(|it| it.kind(db) == DeclarationKind::Classifier)?;
        let mut is_turned = false;
        for name in groups {
            let member = scope::members(db, holder).get(&name.key)?;
            let (MemberKind::Feature(group), (owner, classifier)) = (member.kind(), member.classifier()?) else {
                return None;
            };
            let group_type = scope::find(db, owner, DeclarationKind::Classifier, &classifier.name)?;
            let (source, is_inverse) = scope::feature_source(db, group_type);
            (holder, is_turned) = (source, is_turned ^ is_inverse ^ group.is_inverse);
        }
        let MemberKind::Feature(feature) = *scope::members(db, holder).get(&last.key)?.kind() else { return None };
        let turned = FeatureKind { is_in: feature.is_out, is_out: feature.is_in, ..feature };
        (!feature.is_group).then_some(if is_turned { turned } else { feature })
    }
}
