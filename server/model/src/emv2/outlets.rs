//! What each out propagation shows, by type.

use faultnet_dependability::{Name, Outlet, OutletType};
use faultnet_hir::scope;
use indexmap::IndexSet;
use smol_str::SmolStr;

use super::types::Token;
use super::{Emv2Lowering, Point};

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// `path.below.root.Name{Types}`.
    pub(super) fn element_name(&self, component: usize, name: &Name, tokens: &[Token<'db>]) -> SmolStr {
        let path = &self.builder.instance.components[component].path;
        let dot = if path.is_empty() { "" } else { "." };
        let types = if tokens.is_empty() { String::new() } else { format!("{{{}}}", self.type_names(tokens)) };
        format!("{path}{dot}{name}{types}").into()
    }

    pub(super) fn add_outlets(&mut self) {
        for component in 0..self.parts.len() {
            for point in self.points(component, &[], true) {
                let outlet = self.outlet(&point);
                self.builder.out.model.outlets.extend(outlet);
            }
        }
    }

    fn outlet(&mut self, point: &Point) -> Option<Outlet> {
        let (db, (from, item)) = (self.builder.db, self.declaration(point)?);
        let written = item.kind.declared_types();
        let declared = self.tokens(from, written);
        let arriving = self.arrivals.get(point).into_iter().flatten().map(|it| it.token.clone());
        let mut single: IndexSet<Token> = declared.iter().cloned().chain(arriving).collect();
        let lines = single.iter().filter(|it| it.len() == 1).flat_map(|it| scope::type_ancestors(db, it[0]).0);
        single.extend(lines.map(|it| vec![it]).collect::<Vec<_>>());

        let mut named: Vec<(SmolStr, Vec<Token>)> =
            single.into_iter().map(|it| (self.type_names(std::slice::from_ref(&it)).into(), vec![it])).collect();
        for name in written.iter().flatten().filter(|it| it.len() == 1).map(|it| &it[0]) {
            if named.iter().all(|(known, _)| !known.eq_ignore_ascii_case(&name.name.text)) {
                let members = scope::expand(db, from, &Some(vec![vec![name.clone()]])).unwrap_or_default();
                named.push((name.name.text.clone(), members));
            }
        }
        let types = named.into_iter().map(|(name, members)| OutletType {
            is_declared: members.len() == 1 && declared.contains(&members[0]) && name == self.type_names(&members),
            shown: self.shown(point, &point.name, |this, it| this.is_among(it, &members)),
            name,
        });
        Some(Outlet {
            types: types.collect(),
            component: self.builder.instance.components[point.component].path.clone(),
            name: item.name.clone()?,
            shown: self.shown(point, &point.name, |_, _| true),
        })
    }
}
