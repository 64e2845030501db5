//! Type transformations on a connection. What arrives depends on what is sent and on what the connection or its bus
//! adds, so each type that can arrive is a signal of its own.

use faultnet_dependability::{Condition, Name};
use faultnet_hir::def::{self, ItemKind, Types};
use faultnet_hir::items::Declaration;
use indexmap::{IndexMap, IndexSet};

use super::types::Token;
use super::wiring::{Transformations, Wire};
use super::{Arrival, Emv2Lowering};
use crate::builder::When;

/// Where one connection's sources and contributors meet, for one receiver.
pub(super) struct Junction<'db> {
    rules: Declaration<'db>,
    sources: Vec<Arrival<'db>>,
    contributors: Vec<Arrival<'db>>,
    signals: IndexMap<Token<'db>, usize>,
}

/// A source and a contributor, either of which may be absent, and the types that they give.
struct Case<'db> {
    source: Option<Token<'db>>,
    contributor: Option<Token<'db>>,
    results: Vec<Token<'db>>,
}

fn types_or_none<'db>(arrivals: &[Arrival<'db>]) -> IndexSet<Option<Token<'db>>> {
    arrivals.iter().map(|it| Some(it.token.clone())).chain([None]).collect()
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// The first rule that names both decides. With none, each passes; the source by a rule that names no contributor.
    fn outcome(
        &mut self,
        rules: Declaration<'db>,
        source: Option<&Token<'db>>,
        contributor: Option<&Token<'db>>,
    ) -> Vec<Token<'db>> {
        if let Some(results) = self.mapped(Some(rules), source, contributor) {
            return results;
        }
        let mut by_itself = None;
        for item in &def::emv2_block(self.builder.db, rules).items {
            let ItemKind::Mapping { from, by: None, to } = &item.kind else { continue };
            let mut fits =
                |types: &'db Types| source.is_some_and(|it| !def::is_no_error(types) && self.matches(it, rules, types));
            if by_itself.is_none() && fits(from) {
                by_itself = Some(self.tokens(rules, to));
            }
        }
        by_itself.unwrap_or(source.into_iter().cloned().collect()).into_iter().chain(contributor.cloned()).collect()
    }

    fn cases(&mut self, junction: usize) -> Vec<Case<'db>> {
        let Junction { rules, sources, contributors, .. } = &self.junctions[junction];
        let (rules, sources, contributors) = (*rules, types_or_none(sources), types_or_none(contributors));
        let pairs = sources.iter().flat_map(|source| contributors.iter().map(|it| (source.clone(), it.clone())));
        let case = |(source, contributor): (Option<Token<'db>>, Option<Token<'db>>)| Case {
            results: self.outcome(rules, source.as_ref(), contributor.as_ref()),
            source,
            contributor,
        };
        pairs.filter(|(source, contributor)| source.is_some() || contributor.is_some()).map(case).collect()
    }

    /// Takes in an arrival, and gives those of the types that can come out from now on.
    pub(super) fn transformed_on_connection(
        &mut self,
        transformations: Transformations<'db>,
        wire: &Wire<'db>,
        arrival: Arrival<'db>,
    ) -> Vec<Arrival<'db>> {
        let Transformations { rules, route, owner } = transformations;
        let entry = self.junctions.entry((route, wire.to.clone()));
        let index = entry.index();
        let junction = entry.or_insert_with(|| Junction {
            rules,
            sources: Vec::new(),
            contributors: Vec::new(),
            signals: IndexMap::new(),
        });
        if wire.is_contributor { &mut junction.contributors } else { &mut junction.sources }.push(arrival);

        let instance = self.builder.instance;
        let segments = instance.routes[route].segments.iter().map(|&it| &instance.segments[it]);
        let Some(hop) = segments.filter(|it| it.owner == owner).map(|it| it.hop()).next() else { return Vec::new() };
        let mut new = Vec::new();
        for token in self.cases(index).into_iter().flat_map(|it| it.results) {
            if !self.junctions[index].signals.contains_key(&token) {
                let name =
                    Name::new(format!("{}{{{}}}", hop.label, self.type_names(std::slice::from_ref(&token))), hop.span);
                let signal = self.add_signal(owner, name, hop.span, Condition::FALSE, false);
                self.junctions[index].signals.insert(token.clone(), signal);
                new.push(Arrival {
                    signal,
                    token,
                    hops: Vec::new(),
                    active: Condition::TRUE,
                    port: wire.port.clone(),
                    is_own: false,
                });
            }
        }
        new
    }

    /// When a type is among some arrivals; for no type, when none is.
    fn is_present(&mut self, arrivals: &[Arrival<'db>], token: &Option<Token<'db>>) -> When {
        let meant = arrivals.iter().filter(|arrival| token.as_ref().is_none_or(|it| *it == arrival.token));
        let any = Condition::any(meant.map(|it| self.arrived(it)));
        if token.is_some() { any } else { !any }
    }

    pub(super) fn define_junctions(&mut self) {
        for index in 0..self.junctions.len() {
            let cases = self.cases(index);
            let Junction { sources, contributors, signals, .. } = &self.junctions[index];
            let (sources, contributors, signals) = (sources.clone(), contributors.clone(), signals.clone());
            for (token, signal) in signals {
                let gives = |case: &Case<'db>| case.results.contains(&token);
                let mut ways = IndexSet::new();
                for case in cases.iter().filter(|it| gives(it)) {
                    // A side that makes no difference is left out, so that no absence is read without need.
                    let whatever_is_added =
                        case.source.is_some() && cases.iter().filter(|it| it.source == case.source).all(gives);
                    let whatever_is_sent = case.contributor.is_some()
                        && cases.iter().filter(|it| it.contributor == case.contributor).all(gives);
                    let (sent, added) =
                        (self.is_present(&sources, &case.source), self.is_present(&contributors, &case.contributor));
                    ways.insert(match (whatever_is_added, whatever_is_sent) {
                        (true, _) => sent,
                        (_, true) => added,
                        _ => sent.and(added),
                    });
                }
                self.define_signal(signal, Condition::any(ways));
            }
        }
    }
}
