//! The causes that the model uses and gives no value.

use faultnet_dependability::{Span, UnvaluedCause};
use faultnet_hir::scope;

use super::Emv2Lowering;
use super::occurrences::BasicEvent;
use crate::diagnostics::missing_occurrence;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// Lists a cause with the results.
    pub(super) fn list_unvalued(&mut self, component: usize, event: &BasicEvent<'db>) -> Span {
        let is_builtin = event.name.span.file().is_builtin(self.builder.db);
        let span = if is_builtin { self.builder.instance.components[component].span } else { event.name.span };
        let name = self.element_name(component, &event.name, &event.tokens);
        self.builder.assume(span, format!("`{name}` has no occurrence, so it never happens"));
        self.builder.out.model.unvalued.push(UnvaluedCause { name, is_repair: event.is_repair, span });
        span
    }

    /// Lists a cause with the results, and warns of it.
    pub(super) fn never_happens(&mut self, component: usize, event: &BasicEvent<'db>) {
        let (db, name, span) = (self.builder.db, &event.name, self.list_unvalued(component, event));
        // The property goes beside the declaration, or else into the component's newest subclause.
        let subclauses = self.builder.instance.lineage(component).filter_map(|it| scope::emv2_of(db, it)?.uses.first());
        let beside = if span == name.span { Some(span) } else { subclauses.last().map(|(_, used)| used.span()) };
        self.builder.out.findings.report(missing_occurrence::never(
            span,
            name,
            &self.type_names(&event.tokens),
            beside,
        ));
    }
}
