//! The occurrences that properties give to events and error sources.

use indexmap::IndexMap;

use super::SecondAnnex;
use super::associations::{Association, Modes};
use super::types::Token;
use crate::dependability::{Distribution, Expression, Number, Occurrence};
use crate::diagnostics::{ignored_declaration, invalid_occurrence};
use crate::hir::{Property, Term, Value};
use crate::items::Declaration;
use crate::name::{Key, Name};
use crate::scope;

const OCCURRENCE: &str = "occurrencedistribution";
const DURATION: &str = "durationdistribution";

/// An event or an error source with one occurrence, and the types that it then brings, all at once.
#[derive(Clone)]
pub(super) struct Happening<'db> {
    pub(super) name: Name,
    pub(super) tokens: Vec<Token<'db>>,
    pub(super) occurrence: Option<Occurrence>,
    /// For an occurrence that holds in some modes only.
    pub(super) modes: Option<Modes>,
}

impl<'db> SecondAnnex<'_, '_, 'db> {
    pub(super) fn number(&mut self, from: Declaration<'db>, term: &'db Term) -> Option<Expression> {
        let (_, value, is_negated) = scope::follow_constants(self.builder.db, from, term);
        if matches!(value.value, Value::Number(_, Some(_))) {
            self.builder.refuse(
                term.span,
                "a unit on a rate, a mean or a probability",
                "Write it in the project's time unit.",
            );
        }
        let number = value.literal().map(|it| Expression::Number(if is_negated { -it } else { it }));
        if number.is_none() {
            self.builder.refuse(term.span, "a value that is neither a number nor a constant", "Write a number.");
        }
        number
    }

    /// The occurrence of an element, or else the duration of a repair. Of the two, the one at the higher level counts.
    fn quantity(
        &mut self,
        component: usize,
        elements: &[Key],
        token: Option<&Token<'db>>,
        is_repair: bool,
    ) -> Option<Association<'db>> {
        let given = self.association(component, OCCURRENCE, elements, token);
        let duration = if is_repair { self.association(component, DURATION, elements, token) } else { None };
        if let Some((_, duration)) = given.as_ref().zip(duration.as_ref()).filter(|(a, b)| a.level == b.level) {
            let advice = "Keep one: the rate, or the duration.";
            self.builder.refuse(duration.property.span, "a repair with both an occurrence and a duration", advice);
        }
        duration.into_iter().chain(given).max_by_key(|it| it.level)
    }

    /// Groups the types of an element by the path that gives each its occurrence. A subtype that has one counts too.
    pub(super) fn happenings(
        &mut self,
        component: usize,
        name: &Name,
        elements: &[Key],
        tokens: Vec<Token<'db>>,
        is_repair: bool,
    ) -> Vec<Happening<'db>> {
        let mut groups: IndexMap<_, Vec<Token>> = IndexMap::new();
        let subtypes = self.subtypes_with(component, OCCURRENCE, elements, &tokens);
        let each = tokens.iter().chain(&subtypes).map(Some).chain(tokens.is_empty().then_some(None));
        for token in each {
            let Some(association) = self.quantity(component, elements, token, is_repair) else {
                if !token.is_some_and(|token| subtypes.iter().any(|it| self.is_among(it, std::slice::from_ref(token))))
                {
                    groups.entry((None, None, None)).or_default().extend(token.cloned());
                }
                continue;
            };
            let (is_duration, path) =
                (association.property.name.name.is(DURATION), association.element.last().map(|it| it.span));
            for (from, record, modes) in self.by_mode(component, &association) {
                let occurrence = if is_duration { self.duration(from, record) } else { self.occurrence(from, record) };
                let fault = occurrence.as_ref().and_then(|it| invalid_occurrence::check_value(it, &Default::default()));
                self.builder.out.findings.diagnostics.extend(fault);
                groups.entry((occurrence, modes, path)).or_default().extend(token.cloned());
            }
        }
        let happening = |((occurrence, modes, _), tokens)| Happening { name: name.clone(), tokens, occurrence, modes };
        groups.into_iter().map(happening).collect()
    }

    fn occurrence(&mut self, from: Declaration<'db>, record: &'db Term) -> Option<Occurrence> {
        let kind = match record
            .field("distribution")
            .map(|it| &scope::follow_constants(self.builder.db, from, it).1.value)
        {
            Some(Value::Named(name)) => name.name.key.as_str(),
            None if record.field("occurrencerate").is_some() && record.field("probabilityvalue").is_none() => "poisson",
            None => "fixed",
            Some(_) => "",
        };
        if let Some(rate) = record.field("occurrencerate").filter(|_| kind == "fixed") {
            self.builder.assume(
                rate.span,
                "this rate is left out, since the distribution is `Fixed` unless another is named".into(),
            );
        }
        let mut field = |name: &str| self.number(from, record.field(name)?);
        let mut pair = |name: &str, a: &str, b: &str| Some(Distribution::named(name, vec![field(a)?, field(b)?]));
        let distribution = match kind {
            "weibull" => pair("weibull", "shapeparameter", "scaleparameter"),
            "normal" | "gauss" => pair("normal", "meanvalue", "standarddeviation"),
            "fixed" => field("probabilityvalue").or_else(|| field("probability")).map(Distribution::Fixed),
            "poisson" | "exponential" => {
                let rate = field("occurrencerate").or_else(|| field("probabilityvalue"));
                rate.or_else(|| Some(Expression::from(1) / field("meanvalue")?)).map(Distribution::Poisson)
            }
            _ => None,
        };
        if distribution.is_none() {
            let advice = "Give `Poisson` with an `OccurrenceRate`, or `Fixed` with a `ProbabilityValue`.";
            self.builder.refuse(record.span, "this distribution with the fields that it has", advice);
        }
        Some(Occurrence { distribution: distribution?, span: record.span })
    }

    /// One over the middle of the range, per hour.
    fn duration(&mut self, from: Declaration<'db>, record: &'db Term) -> Option<Occurrence> {
        const SECONDS: [(&str, &str); 7] = [
            ("ps", "1e-12"),
            ("ns", "1e-9"),
            ("us", "1e-6"),
            ("ms", "1e-3"),
            ("sec", "1"),
            ("min", "60"),
            ("hr", "3600"),
        ];
        let db = self.builder.db;
        let seconds = |from, term: &'db Term| {
            let (_, term, _) = scope::follow_constants(db, from, term);
            let Value::Number(_, Some(unit)) = &term.value else { return None };
            let factor = Number::parse(SECONDS.iter().find(|it| unit.is(it.0))?.1)?;
            Some(Expression::Number(term.literal()?) * Expression::Number(factor))
        };
        let range = record.field("duration").map(|it| scope::follow_constants(db, from, it));
        let sum = range.and_then(|(from, range, _)| match &range.value {
            Value::Range(ends) => Some(seconds(from, ends.first()?)? + seconds(from, ends.get(1)?)?),
            _ => None,
        });
        let Some(sum) = sum else {
            self.builder.refuse(
                record.span,
                "a duration that is not a range of times",
                "Write `Duration => 1 hr .. 3 hr`.",
            );
            return None;
        };
        self.builder.assume(
            record.span,
            "the duration is taken as exponential, with the middle of its range as its mean".into(),
        );
        self.builder.out.model.rate_per_hour = Some(record.span);
        Some(Occurrence { distribution: Distribution::Poisson(Expression::from(7200) / sum), span: record.span })
    }

    pub(super) fn report_unused_occurrences(&mut self) {
        let all =
            self.parts.iter().flat_map(|it| &it.associations).map(|it| it.property).chain(self.unaimed.iter().copied());
        let is_quantity =
            |it: &&Property| [OCCURRENCE, DURATION, "propagationtimedelay"].iter().any(|name| it.name.name.is(name));
        let unused: indexmap::IndexSet<_> =
            all.filter(is_quantity).filter(|it| !self.consumed.contains(&it.span)).map(|it| it.name.span()).collect();
        for span in unused {
            self.builder.out.findings.report(ignored_declaration::unused_occurrence(span));
            self.builder.assume(span, "this value is left out, since no event and no error source uses it".into());
        }
    }
}
