//! Names that clash although they are of different kinds, or stand in different libraries.

use faultnet_dependability::{Key, Name};
use rustc_hash::FxHashMap;

use super::Legality;
use crate::def::{self, Emv2, Item, ItemKind, Qualified, Usage};
use crate::diagnostics::duplicate_name;
use crate::items::{Declaration, DeclarationKind};
use crate::scope;

fn extended(library: &Emv2) -> impl Iterator<Item = &Qualified> {
    library.uses.iter().filter(|(usage, _)| *usage == Usage::Extends).map(|(_, name)| name)
}

/// Whether `applies to` can give it an occurrence.
fn takes_value(kind: &ItemKind) -> bool {
    kind.is_state() || kind.is_event() || matches!(kind, ItemKind::Source { .. } | ItemKind::Flow { .. })
}

impl<'db> Legality<'_, 'db> {
    pub(super) fn check_namesakes(&mut self, annex: &'db Emv2) {
        let is_library = self.own.kind(self.db) == DeclarationKind::ErrorTypes;
        let mut declared: FxHashMap<&Key, (&Name, &Item)> = FxHashMap::default();
        for item in annex.items.iter().filter(|it| is_library || takes_value(&it.kind)) {
            let Some(name) = &item.name else { continue };
            let (first, earlier) = *declared.entry(&name.key).or_insert((name, item));
            // Two of one kind are reported with the other names.
            if scope::identity_across_modes(earlier) != scope::identity_across_modes(item) {
                let report = if is_library { duplicate_name::between } else { duplicate_name::of_two_kinds };
                self.found.push(report(name, first));
            }
        }
        let mut inherited: FxHashMap<&Key, (&Name, Declaration)> = FxHashMap::default();
        let mut seen = vec![self.own];
        for parent in extended(annex) {
            let start = seen.len();
            self.add_with_ancestors(parent, &mut seen);
            let mut brought = FxHashMap::default();
            for &library in &seen[start..] {
                for name in def::emv2_block(self.db, library).items.iter().filter_map(|it| it.name.as_ref()) {
                    if brought.insert(&name.key, (name, library)).is_some() {
                        continue;
                    }
                    let package = library.package(self.db);
                    if let Some((own, _)) = declared.get(&name.key) {
                        self.found.push(duplicate_name::hides_inherited_type(own, name, package));
                    } else if let Some((first, other)) = inherited.get(&name.key) {
                        let found = duplicate_name::inherited_twice(parent.span(), name, first, other.package(self.db));
                        self.found.push(found);
                    }
                }
            }
            inherited.extend(brought);
        }
    }

    /// Appends a library and those that it extends, unless they are there already.
    fn add_with_ancestors(&self, parent: &'db Qualified, seen: &mut Vec<Declaration<'db>>) {
        let mut pending = vec![(self.own, parent)];
        while let Some((from, name)) = pending.pop() {
            let library = scope::type_library(self.db, from, &name.as_package().key);
            if let Some(library) = library.filter(|it| !seen.contains(it)) {
                seen.push(library);
                pending.extend(extended(def::emv2_block(self.db, library)).map(|it| (library, it)));
            }
        }
    }
}
