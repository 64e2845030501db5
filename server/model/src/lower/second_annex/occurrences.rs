//! The EMV2 properties of an element, with their precedence, and the occurrences that they give.

use indexmap::IndexMap;

use super::SecondAnnex;
use super::types::Token;
use crate::dependability::{Distribution, Expression, Number, Occurrence};
use crate::diagnostics::{ignored_declaration, invalid_occurrence};
use crate::hir::{self, Property, Qualified, Term, Value, path_key};
use crate::items::Declaration;
use crate::name::{Key, Name};
use crate::scope;

const OCCURRENCE: &str = "occurrencedistribution";
const DURATION: &str = "durationdistribution";

/// A property for an element of one component. Of two that fit, the later one wins.
#[derive(Clone)]
pub(super) struct Association<'db> {
    from: Declaration<'db>,
    property: &'db Property,
    element: Vec<&'db Name>,
}

/// An event or an error source with one occurrence, and the types that it then brings, all at once.
#[derive(Clone)]
pub(super) struct Happening<'db> {
    pub(super) name: Name,
    pub(super) tokens: Vec<Token<'db>>,
    pub(super) occurrence: Option<Occurrence>,
}

impl<'db> SecondAnnex<'_, '_, 'db> {
    /// Inner components and old declarations go first.
    pub(super) fn gather_associations(&mut self) {
        let (db, instance) = (self.builder.db, self.builder.instance);
        for context in (0..self.parts.len()).rev() {
            for from in self.parts[context].view.behavior.into_iter().chain(instance.lineage(context)) {
                let own = scope::emv2_of(db, from).into_iter().flat_map(|it| &it.properties);
                own.for_each(|property| self.associate(context, from, property));
                if Some(from) == self.parts[context].view.behavior {
                    continue;
                }
                let classifier = hir::classifier(db, from);
                for member in &classifier.members {
                    let is_it = |child: &usize| {
                        instance.components[*child].member.and_then(|it| it.name()).map(|it| &it.key)
                            == member.name.as_ref().map(|it| &it.key)
                    };
                    for property in &member.properties {
                        instance.components[context]
                            .children
                            .clone()
                            .filter(is_it)
                            .for_each(|it| self.associate(it, from, property));
                    }
                }
                classifier.properties.iter().for_each(|property| self.associate(context, from, property));
            }
        }
    }

    fn associate(&mut self, context: usize, from: Declaration<'db>, property: &'db Property) {
        if !property.life.includes(self.builder.iteration) {
            return;
        }
        for path in &property.applies_to {
            for (component, rest) in self.builder.instance.descend(context, from, &path.segments) {
                let element = rest.iter().map(|it| &it.name).collect();
                self.parts[component].associations.push(Association { from, property, element });
            }
        }
    }

    /// The value for one of `elements`, the first of them that has one. A value for a type of it comes first.
    pub(super) fn property(
        &mut self,
        component: usize,
        name: &str,
        elements: &[Key],
        token: Option<&Token<'db>>,
    ) -> Option<(Declaration<'db>, &'db Term)> {
        let (db, own) = (self.builder.db, self.builder.instance.components[component].classifier?);
        let mut all: Vec<&Association> = self.parts[component].associations.iter().rev().collect();
        let of_libraries: Vec<Association> = (token.into_iter().flatten().map(|it| it.0))
            .flat_map(|from| hir::emv2_block(db, from).properties.iter().map(move |it| (from, it)))
            .flat_map(|(from, property)| {
                property.applies_to.iter().map(move |it| Association {
                    from,
                    property,
                    element: it.segments.iter().map(|it| &it.name).collect(),
                })
            })
            .collect();
        all.extend(&of_libraries);
        all.retain(|it| it.property.name.name.is(name));
        let for_type = |key: &Key| {
            all.iter().find(|it| {
                let Some(((last, before), token)) = it.element.split_last().zip(token) else { return false };
                let written = Some(vec![vec![Qualified { package: None, name: (*last).clone(), rest: Vec::new() }]]);
                let set = || scope::expand(db, it.from, &written).or_else(|| scope::expand(db, own, &written));
                path_key(before.iter().copied()) == *key && set().is_some_and(|set| self.is_among(token, &set))
            })
        };
        let for_whole = |key: &Key| all.iter().find(|it| path_key(it.element.iter().copied()) == *key);
        let found = elements
            .iter()
            .find_map(|key| for_type(key).or_else(|| for_whole(key)))
            .or_else(|| for_type(&Key::default()))?;
        let (from, property) = (found.from, found.property);
        // What it overrides has been looked at too.
        let overridden =
            all.iter().filter(|it| elements.iter().any(|key| key.covers(&path_key(it.element.iter().copied()))));
        self.consumed.extend(overridden.map(|it| it.property.span).chain([property.span]).collect::<Vec<_>>());
        if property.values.iter().any(|(_, modes)| modes.is_some()) || !property.in_binding.is_empty() {
            self.builder.refuse(
                property.span,
                "an EMV2 property that depends on the mode or the binding",
                "Give it one value.",
            );
        }
        let (from, term, _) = scope::follow_constants(db, from, &property.values.first()?.0);
        Some((from, term))
    }

    pub(super) fn number(&mut self, from: Declaration<'db>, term: &'db Term) -> Option<Expression> {
        let (_, value, is_negated) = scope::follow_constants(self.builder.db, from, term);
        let number = value.literal().map(|it| Expression::Number(if is_negated { -it } else { it }));
        if number.is_none() {
            self.builder.refuse(term.span, "a value that is neither a number nor a constant", "Write a number.");
        }
        number
    }

    /// Groups the types of an element by the occurrence that each has.
    pub(super) fn happenings(
        &mut self,
        component: usize,
        name: &Name,
        elements: &[Key],
        tokens: Vec<Token<'db>>,
    ) -> Vec<Happening<'db>> {
        let mut groups: IndexMap<Option<Occurrence>, Vec<Token>> = IndexMap::new();
        let each: Vec<Option<Token>> =
            if tokens.is_empty() { vec![None] } else { tokens.into_iter().map(Some).collect() };
        for token in each {
            let occurrence = match self.property(component, OCCURRENCE, elements, token.as_ref()) {
                Some((from, record)) => self.occurrence(from, record),
                None => self
                    .property(component, DURATION, elements, None)
                    .and_then(|(from, record)| self.duration(from, record)),
            };
            self.builder
                .out
                .findings
                .diagnostics
                .extend(occurrence.iter().filter_map(|it| invalid_occurrence::check_value(it, &Default::default())));
            groups.entry(occurrence).or_default().extend(token);
        }
        groups.into_iter().map(|(occurrence, tokens)| Happening { name: name.clone(), tokens, occurrence }).collect()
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
        let all = self.parts.iter().flat_map(|it| &it.associations).map(|it| it.property);
        let is_quantity =
            |it: &&Property| [OCCURRENCE, DURATION, "propagationtimedelay"].iter().any(|name| it.name.name.is(name));
        let unused: indexmap::IndexSet<_> =
            all.filter(is_quantity).filter(|it| !self.consumed.contains(&it.span)).map(|it| it.name.span()).collect();
        for span in unused {
            self.builder.out.findings.report(ignored_declaration::unused_occurrence(span));
            self.builder.assume(
                span,
                "this value is left out, since it belongs to no event and to no error source without a state".into(),
            );
        }
    }
}
