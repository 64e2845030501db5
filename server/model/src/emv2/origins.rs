//! The signals of outgoing propagation conditions, detections and error sources.

use faultnet_dependability::{Cause, Condition, Dependency, DependencyClass, Name, Signal, Span};
use faultnet_hir::def::{ItemKind, RuleKind, Typed};
use faultnet_hir::scope::OwnedItem;

use super::types::Token;
use super::{Arrival, Emv2Lowering, Point};
use crate::builder::When;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn add_signal(
        &mut self,
        component: usize,
        name: Name,
        span: Span,
        condition: When,
        is_event: bool,
    ) -> usize {
        let (sender, kind) = (self.label(component), format!("{name} of {}", self.builder.classifier_name(component)));
        let dependency = self.builder.add_dependency(Dependency {
            class: DependencyClass::Guard,
            title: format!("{name} of {sender}"),
            kind,
            span,
        });
        let signals = &mut self.builder.out.model.signals;
        signals.push(Signal { name, sender, cause: Cause::Guard { condition, dependency, is_event }, span });
        signals.len() - 1
    }

    pub(super) fn emit(&mut self, point: &Point, tokens: &[Token<'db>], span: Span, condition: When) -> usize {
        let declared =
            self.declaration(point).and_then(|(_, it)| it.name.clone()).unwrap_or(Name::new("connection", span));
        let (types, label) = (self.type_names(tokens), self.label(point.component));
        if tokens.len() > 1 {
            self.builder.assume(span, format!("`{label}` shows {types} all at once"));
        }
        let signal = self.add_signal(
            point.component,
            Name::new(format!("{declared}{{{types}}}"), declared.span),
            span,
            condition,
            false,
        );
        let arrival = |token: &Token<'db>| Arrival {
            signal,
            token: token.clone(),
            hops: Vec::new(),
            active: Condition::TRUE,
            port: None,
            is_own: true,
        };
        self.arrivals.entry(point.clone()).or_default().extend(tokens.iter().map(arrival));
        signal
    }

    /// The points that a target names, each with its types.
    pub(super) fn targets(
        &mut self,
        component: usize,
        (from, _): OwnedItem<'db>,
        target: &'db Typed,
    ) -> Vec<(Point, Vec<Token<'db>>)> {
        let typed = self.points(component, &target.path, true).into_iter().map(|point| {
            let tokens =
                if target.types.is_some() { self.tokens(from, &target.types) } else { self.declared_tokens(&point) };
            (point, tokens)
        });
        typed.filter(|(_, tokens)| !tokens.is_empty()).collect()
    }

    pub(super) fn add_origins(&mut self, component: usize) {
        for owned @ (_, item) in self.items(component) {
            let target = match &item.kind {
                ItemKind::Source { out, when: Some(state) } if !state.path.is_empty() => out,
                ItemKind::Rule(RuleKind::Outgoing, rule) if !rule.branches.is_empty() => &rule.branches[0].0,
                ItemKind::Rule(RuleKind::Detection, rule) => {
                    let Some(port) = rule.branches.first().and_then(|(target, _)| target.path.last()) else { continue };
                    let signal = self.add_signal(component, port.clone(), item.span, Condition::FALSE, true);
                    self.undefined.push((signal, component, owned));
                    continue;
                }
                _ => continue,
            };
            for (point, tokens) in self.targets(component, owned, target) {
                let signal = self.emit(&point, &tokens, item.span, Condition::FALSE);
                self.undefined.push((signal, component, owned));
            }
        }
        self.add_sources(component);
        self.read_path_values(component);
    }
}
