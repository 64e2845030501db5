//! The occurrences that properties give to an element, by type and by mode.

use faultnet_dependability::{Condition, Distribution, Exposure, Expression, Key, Name, Occurrence, Origin, Span};
use faultnet_hir::def::{ItemKind, Property};
use faultnet_hir::scope::OwnedItem;
use indexmap::IndexMap;

use super::Emv2Lowering;
use super::associations::{PropertyValue, TypeValues};
use super::distributions::probability_within;
use super::types::Token;
use crate::builder::{Interpretation, When};
use crate::diagnostics::{ignored_declaration, invalid_occurrence};

pub(super) const OCCURRENCE: &str = "occurrencedistribution";
const DURATION: &str = "durationdistribution";
const EXPOSURE: &str = "exposureperiod";

/// The properties that hold a number, and why one may have no part in the results.
const QUANTITIES: [(&str, &str); 4] = [
    (
        OCCURRENCE,
        "Another value takes its place, or it names nothing that can come about: an initial state, or a type that the element does not have.",
    ),
    (DURATION, "Another value takes its place, or it does not name a repair or recover event."),
    (EXPOSURE, "It must name something that has a rate or a Weibull lifetime."),
    ("propagationtimedelay", "Errors propagate at once. Model a delay as a state that a timed event leaves."),
];

/// An element with one occurrence, and the types that it then brings, all at once.
#[derive(Clone)]
pub(super) struct BasicEvent<'db> {
    pub(super) name: Name,
    pub(super) tokens: Vec<Token<'db>>,
    pub(super) occurrence: Option<Occurrence>,
    /// The time that a repair takes once its occurrence has begun it.
    pub(super) duration: Option<Occurrence>,
    pub(super) modes: When,
    pub(super) is_repair: bool,
    /// Whether the occurrence stands on the error type, and not on the element.
    pub(super) is_of_type: bool,
    /// The ports and mode transitions that begin a repair.
    pub(super) initiators: &'db [Vec<Name>],
    /// Its name in the cut sets, if it is lowered for those.
    pub(super) listed: Option<Name>,
}

impl BasicEvent<'_> {
    /// What its moves are called.
    pub(super) fn label(&self) -> &Name {
        self.listed.as_ref().unwrap_or(&self.name)
    }

    /// One with no type and no value, that can occur in every mode.
    pub(super) fn plain(name: &Name) -> Self {
        let (tokens, occurrence, duration, is_repair, is_of_type, initiators) = Default::default();
        BasicEvent {
            name: name.clone(),
            tokens,
            occurrence,
            duration,
            modes: Condition::TRUE,
            is_repair,
            is_of_type,
            initiators,
            listed: None,
        }
    }
}

/// What to look up the occurrences of.
pub(super) struct Element<'a> {
    pub(super) name: &'a Name,
    pub(super) is_repair: bool,
    pub(super) type_values: TypeValues,
    /// Another element whose exposure period counts if this one has none.
    pub(super) beside: Option<&'a Key>,
}

impl<'a> Element<'a> {
    pub(super) fn named(name: &'a Name, type_values: TypeValues) -> Element<'a> {
        Element { name, is_repair: false, type_values, beside: None }
    }
}

/// What the types of one basic event share.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Valuation {
    occurrence: Option<Occurrence>,
    duration: Option<Occurrence>,
    modes: When,
    target: Option<Span>,
    is_of_type: bool,
}

impl Valuation {
    fn of(occurrence: Option<Occurrence>, value: &PropertyValue) -> Valuation {
        let PropertyValue { target, is_of_type, .. } = *value;
        Valuation { occurrence, duration: None, modes: value.modes.clone(), target, is_of_type }
    }
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// Each pair of a valuation and a value that hold together, then the valuation where no value holds.
    fn combined<'v>(
        &self,
        valuation: &Valuation,
        values: &'v [PropertyValue<'db>],
    ) -> Vec<(Valuation, Option<&'v PropertyValue<'db>>)> {
        let none = !Condition::any(values.iter().map(|it| it.modes.clone()));
        let cases = values.iter().map(|it| (it.modes.clone(), Some(it))).chain([(none, None)]);
        let narrowed = cases.map(|(modes, value)| {
            (Valuation { modes: self.simplified(valuation.modes.clone().and(modes)), ..valuation.clone() }, value)
        });
        narrowed.filter(|(valuation, _)| !valuation.modes.is_false()).collect()
    }

    /// A rate with an exposure period is the probability of occurring within that period.
    fn exposed(
        &mut self,
        component: usize,
        element: &Element,
        token: Option<&Token<'db>>,
        valuation: Valuation,
    ) -> Vec<Valuation> {
        let has_lifetime = |it: &&Occurrence| probability_within(&it.distribution, &1.into()).is_some();
        let Some(occurrence) = valuation.occurrence.as_ref().filter(has_lifetime) else { return vec![valuation] };
        let elements: Vec<Key> = [&element.name.key].into_iter().chain(element.beside).cloned().collect();
        let periods = self.values(component, EXPOSURE, &elements, token, TypeValues::Count);
        let mut all = Vec::new();
        for (mut narrowed, period) in self.combined(&valuation, &periods) {
            if let Some((period, time)) = period.and_then(|it| Some((it, self.time(it.from, it.term)?))) {
                let delay = Occurrence {
                    distribution: Distribution::named("exposure", vec![time.clone()]),
                    span: period.term.span,
                };
                self.builder
                    .out
                    .findings
                    .diagnostics
                    .extend(invalid_occurrence::check_value(&delay, &Default::default()));
                if let Some(within) = probability_within(&occurrence.distribution, &time) {
                    let shown = within.written(&|it| format!("{:.6e}", it.to_f64()), &Name::to_string);
                    let text = format!(
                        "over this exposure period the {} is the probability {shown}, whatever the mission time",
                        occurrence.distribution
                    );
                    self.builder.assume(period.term.span, text);
                    self.note_exposure(occurrence, &time, &within);
                    let distribution = Distribution::Fixed(within);
                    narrowed.occurrence = Some(Occurrence { distribution, span: occurrence.span });
                }
            }
            all.push(narrowed);
        }
        all
    }

    fn note_exposure(&mut self, written: &Occurrence, period: &Expression, probability: &Expression) {
        use Expression::Number;
        if let (Distribution::Poisson(Number(rate)), Number(period), Number(probability)) =
            (&written.distribution, period, probability)
        {
            let exposure = Exposure { rate: rate.clone(), period: period.clone(), probability: probability.clone() };
            let known = &mut self.builder.out.statements.entry(written.span).or_default().exposures;
            known.extend((!known.contains(&exposure)).then_some(exposure));
        }
    }

    /// Of a repair's occurrence and duration, the one at the higher level counts. At one level, the first begins the
    /// repair and the second is how long it takes.
    fn valuations(&mut self, component: usize, element: &Element, token: Option<&Token<'db>>) -> Vec<Valuation> {
        let key = std::slice::from_ref(&element.name.key);
        let occurrences = self.values(component, OCCURRENCE, key, token, element.type_values);
        let durations =
            if element.is_repair { self.values(component, DURATION, key, token, TypeValues::Skip) } else { Vec::new() };
        let unvalued =
            Valuation { occurrence: None, duration: None, modes: Condition::TRUE, target: None, is_of_type: false };
        if element.is_repair && self.builder.interpretation == Interpretation::AsProbabilities {
            return vec![unvalued];
        }
        let mut all = Vec::new();
        for (valuation, given) in self.combined(&unvalued, &occurrences) {
            for (Valuation { modes, .. }, lasting) in self.combined(&valuation, &durations) {
                let found = match (given, lasting) {
                    (Some(given), Some(lasting)) if given.level == lasting.level => {
                        let text = "the occurrence begins the repair, which then takes this duration";
                        self.builder.assume(lasting.term.span, text.into());
                        let duration = self.duration(lasting.from, lasting.term);
                        Valuation { duration, ..Valuation::of(self.occurrence(given.from, given.term), given) }
                    }
                    (given, Some(lasting)) if given.is_none_or(|it| it.level < lasting.level) => {
                        Valuation::of(self.duration(lasting.from, lasting.term), lasting)
                    }
                    (Some(given), _) => Valuation::of(self.occurrence(given.from, given.term), given),
                    (None, _) => unvalued.clone(),
                };
                let faults = [&found.occurrence, &found.duration].into_iter().flatten();
                let faults = faults.filter_map(|it| invalid_occurrence::check_value(it, &Default::default()));
                self.builder.out.findings.diagnostics.extend(faults);
                all.extend(self.exposed(component, element, token, Valuation { modes, ..found }));
            }
        }
        all
    }

    /// Groups the types of an element by the path that gives each its occurrence. A subtype that has one counts too.
    pub(super) fn basic_events(
        &mut self,
        component: usize,
        element: &Element,
        tokens: &[Token<'db>],
    ) -> Vec<BasicEvent<'db>> {
        let mut groups: IndexMap<Valuation, Vec<Token>> = IndexMap::new();
        let subtypes = self.subtypes_with(component, OCCURRENCE, std::slice::from_ref(&element.name.key), tokens);
        for token in tokens.iter().chain(&subtypes).map(Some).chain(tokens.is_empty().then_some(None)) {
            let is_spelt_out =
                token.is_some_and(|token| subtypes.iter().any(|it| self.is_among(it, std::slice::from_ref(token))));
            let valuations = self.valuations(component, element, token);
            let has_value = valuations.iter().any(|it| it.occurrence.is_some());
            for valuation in valuations {
                if valuation.occurrence.is_none() && has_value {
                    let text = format!(
                        "`{}` of `{}` happens only in the modes for which it has a value",
                        element.name,
                        self.label(component)
                    );
                    self.builder.assume(element.name.span, text);
                } else if has_value || !is_spelt_out {
                    groups.entry(valuation).or_default().extend(token.cloned());
                }
            }
        }
        let event = |(valuation, tokens): (Valuation, _)| {
            let Valuation { occurrence, duration, modes, is_of_type, .. } = valuation;
            let (name, is_repair) = (element.name.clone(), element.is_repair);
            BasicEvent {
                name,
                tokens,
                occurrence,
                duration,
                modes,
                is_repair,
                is_of_type,
                initiators: &[],
                listed: None,
            }
        };
        groups.into_iter().map(event).collect()
    }

    /// Adds an item to the component's events, if it is one.
    pub(super) fn add_event(&mut self, component: usize, owned @ (from, item): OwnedItem<'db>) {
        let (ItemKind::Event { types, is_repair, initiators }, Some(name)) = (&item.kind, &item.name) else { return };
        let element = Element { is_repair: *is_repair, ..Element::named(name, TypeValues::Count) };
        let (tokens, modes) = (self.tokens(from, types), self.modes_of(component, owned));
        let is_initiated = self.can_be_initiated(component, name, initiators);
        for mut event in self.basic_events(component, &element, &tokens) {
            event.modes = self.simplified(event.modes.and(modes.clone()));
            if is_initiated {
                event.initiators = initiators;
                event.occurrence.get_or_insert_with(|| Occurrence::certain(name.span));
            }
            if event.tokens.len() > 1 && event.occurrence.is_some() {
                let (label, types) = (self.label(component), self.type_names(&event.tokens));
                self.builder.assume(name.span, format!("`{name}` of `{label}` brings {types} all at once"));
            }
            self.catalogue(component, &mut event, Origin::Own);
            self.parts[component].events.extend((!event.modes.is_false()).then_some(event));
        }
    }

    pub(super) fn report_unused_values(&mut self) {
        let aimed = self.parts.iter().flat_map(|it| &it.associations).map(|it| it.property);
        let unused = aimed
            .chain(self.unaimed.iter().map(|&(_, _, property)| property))
            .filter(|it| !self.consumed.contains(&it.span));
        let with_reason = |property: &Property| {
            let (_, reason) = QUANTITIES.iter().find(|(name, _)| property.name.name.is(name))?;
            let is_unaimed = property.applies_to.is_empty();
            Some((
                property.name.span(),
                if is_unaimed { "Say with `applies to` which event, state or propagation has it." } else { reason },
            ))
        };
        for (span, reason) in unused.filter_map(with_reason).collect::<indexmap::IndexSet<_>>() {
            self.builder.out.findings.report(ignored_declaration::unused_value(span, reason));
            self.builder.assume(span, "this value is left out, since it is neither a cause nor a budget".into());
        }
    }
}
