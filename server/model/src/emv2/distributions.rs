//! The numbers, units and distributions that EMV2's records hold.

use faultnet_dependability::{Distribution, Expression, Name, Number, Occurrence, Statement};
use faultnet_hir::db::{SECONDS_PER_HOUR, time_unit};
use faultnet_hir::def::{Term, Value};
use faultnet_hir::items::Declaration;
use faultnet_hir::scope;

use super::Emv2Lowering;
use crate::builder::Interpretation;

const SECONDS: [(&[&str], &str); 9] = [
    (&["ps"], "1e-12"),
    (&["ns"], "1e-9"),
    (&["us"], "1e-6"),
    (&["ms", "msec"], "1e-3"),
    (&["s", "sec", "second", "seconds"], "1"),
    (&["min", "minute", "minutes"], "60"),
    (&["h", "hr", "hour", "hours"], "3600"),
    (&["day", "days"], "86400"),
    (&["year", "years"], "31536000"),
];

/// The seconds in a unit of time.
fn seconds_in(unit: &str) -> Option<Expression> {
    let (_, seconds) = SECONDS.iter().find(|(names, _)| names.contains(&unit))?;
    Number::parse(seconds).map(Expression::Number)
}

/// The seconds that a unit of rate is per. A FIT is one failure in 1e9 hours.
fn period_of(unit: &str) -> Option<Expression> {
    match unit {
        "hz" => Some(Expression::from(1)),
        "fit" => Number::parse("3.6e12").map(Expression::Number),
        _ => seconds_in(unit.strip_prefix("per")?.trim_start_matches('_')),
    }
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// A number or a constant, and its unit.
    fn quantity(&mut self, from: Declaration<'db>, term: &'db Term) -> Option<(Expression, Option<&'db Name>)> {
        let (_, value, is_negated) = scope::follow_constants(self.builder.db, from, term);
        let (Some(number), Value::Number(_, unit)) = (value.literal(), &value.value) else {
            self.builder.refuse(term.span, "a value that is neither a number nor a constant", "Write a number.");
            return None;
        };
        Some((Expression::Number(if is_negated { -number } else { number }), unit.as_deref()))
    }

    /// The seconds in the unit that the project's rates are per.
    fn project_unit(&mut self, needed_by: &Term) -> Option<Expression> {
        let model = &mut self.builder.out.model;
        let seconds = time_unit(self.builder.db, model.root.span.file());
        if seconds == SECONDS_PER_HOUR {
            model.rate_per_hour = Some(needed_by.span);
        }
        Number::from_f64(seconds).map(Expression::Number)
    }

    fn refuse_unit(&mut self, term: &Term, unit: &Name, quantity: &str, advice: &str) -> Option<Expression> {
        self.builder.refuse(term.span, &format!("the unit `{unit}` on {quantity}"), advice);
        None
    }

    pub(super) fn probability(&mut self, from: Declaration<'db>, term: &'db Term) -> Option<Expression> {
        match self.quantity(from, term)? {
            (number, None) => Some(number),
            (number, Some(unit)) if unit.is("percent") => Some(number / Expression::from(100)),
            (_, Some(unit)) => self.refuse_unit(term, unit, "a plain number", "Leave it out."),
        }
    }

    /// In the project's unit.
    pub(super) fn time(&mut self, from: Declaration<'db>, term: &'db Term) -> Option<Expression> {
        let (number, Some(unit)) = self.quantity(from, term)? else { return self.probability(from, term) };
        match seconds_in(unit.key.as_str()) {
            Some(seconds) => Some(number * seconds / self.project_unit(term)?),
            None => self.refuse_unit(term, unit, "a time", "Write `sec`, `min`, `hr`, or none for the project's unit."),
        }
    }

    /// Per the project's unit.
    fn rate(&mut self, from: Declaration<'db>, term: &'db Term) -> Option<Expression> {
        let (number, Some(unit)) = self.quantity(from, term)? else { return self.probability(from, term) };
        let advice =
            "A time could be the mean or what the rate is per. Give a `MeanValue`, or write `PerHour` or `FIT`.";
        match period_of(unit.key.as_str()) {
            Some(seconds) => Some(number * self.project_unit(term)? / seconds),
            None => self.refuse_unit(term, unit, "a rate", advice),
        }
    }

    /// The name of a record's distribution, in lower case.
    fn distribution_name(&self, from: Declaration<'db>, record: &'db Term) -> &'db str {
        match record.field("distribution").map(|it| &scope::follow_constants(self.builder.db, from, it).1.value) {
            Some(Value::Named(name)) => name.name.key.as_str(),
            None if record.field("occurrencerate").is_some() && record.field("probabilityvalue").is_none() => "poisson",
            None => "fixed",
            Some(_) => "",
        }
    }

    fn distribution(&mut self, from: Declaration<'db>, record: &'db Term) -> Option<Distribution> {
        let field = |name: &str| record.field(name);
        Some(match self.distribution_name(from, record) {
            "weibull" => {
                let shape = self.probability(from, field("shapeparameter")?)?;
                Distribution::named("weibull", vec![shape, self.time(from, field("scaleparameter")?)?])
            }
            "normal" | "gauss" => {
                let mean = self.time(from, field("meanvalue")?)?;
                Distribution::named("normal", vec![mean, self.time(from, field("standarddeviation")?)?])
            }
            "fixed" => {
                if let Some(rate) = field("occurrencerate") {
                    let text = "this rate is left out, since the distribution is `Fixed` unless another is named";
                    self.builder.assume(rate.span, text.into());
                }
                Distribution::Fixed(self.probability(from, field("probabilityvalue").or(field("probability"))?)?)
            }
            "poisson" | "exponential" => {
                Distribution::Poisson(match field("occurrencerate").or(field("probabilityvalue")) {
                    Some(rate) => self.rate(from, rate)?,
                    None => Expression::from(1) / self.time(from, field("meanvalue")?)?,
                })
            }
            _ => return None,
        })
    }

    /// The value of a record as a probability, whatever its distribution.
    pub(super) fn as_probability(&mut self, from: Declaration<'db>, record: &'db Term) -> Option<Occurrence> {
        let probability = match record.field("probabilityvalue").or(record.field("probability")) {
            Some(written) if matches!(self.distribution_name(from, record), "poisson" | "exponential") => {
                self.rate(from, written)
            }
            Some(written) => self.probability(from, written),
            None => match self.distribution(from, record) {
                Some(Distribution::Poisson(rate)) => Some(rate),
                _ => None,
            },
        };
        self.occurrence_or_refusal(probability.map(Distribution::Fixed), (from, record), "Give a `ProbabilityValue`.")
    }

    pub(super) fn occurrence(&mut self, from: Declaration<'db>, record: &'db Term) -> Option<Occurrence> {
        if self.builder.interpretation == Interpretation::AsProbabilities {
            return self.as_probability(from, record);
        }
        let advice = "Give `Poisson` with an `OccurrenceRate`, or `Fixed` with a `ProbabilityValue`.";
        let distribution = self.distribution(from, record);
        self.occurrence_or_refusal(distribution, (from, record), advice)
    }

    fn occurrence_or_refusal(
        &mut self,
        distribution: Option<Distribution>,
        (from, record): (Declaration<'db>, &'db Term),
        advice: &str,
    ) -> Option<Occurrence> {
        let last = self.builder.out.findings.diagnostics.last().map(|it| it.span);
        let is_explained =
            last.is_some_and(|it| it.anchor == record.span.anchor && record.span.range.contains_range(it.range));
        if distribution.is_none() && !is_explained {
            self.builder.refuse(record.span, "this distribution with the fields that it has", advice);
        }
        let distribution = distribution?;
        if !matches!(distribution, Distribution::Nonstandard(..)) {
            self.note_statement(from, record);
        }
        Some(Occurrence { distribution, span: record.span })
    }

    /// Notes how a rate or a probability is written, and the spread that its record gives it.
    fn note_statement(&mut self, from: Declaration<'db>, record: &'db Term) {
        let db = self.builder.db;
        let order = match self.distribution_name(from, record) {
            "fixed" => ["probabilityvalue", "probability"],
            _ if self.builder.interpretation == Interpretation::AsProbabilities => {
                ["probabilityvalue", "occurrencerate"]
            }
            _ => ["occurrencerate", "probabilityvalue"],
        };
        let written = order.into_iter().find_map(|it| record.field(it));
        let quantity = |term: &'db Term| {
            let (_, value, is_negated) = scope::follow_constants(db, from, term);
            let Value::Number(_, unit) = &value.value else { return None };
            Some((value.literal().filter(|it| !is_negated && !it.is_negative())?, unit.as_ref().map(|it| &it.key)))
        };
        let deviation = record.field("standarddeviation");
        let ratio = || {
            let (spread, unit) = quantity(deviation?)?;
            let (value, own_unit) = quantity(written.or(record.field("meanvalue"))?)?;
            (Expression::Number(spread) / Expression::Number(value))
                .value(&Default::default())
                .filter(|_| unit == own_unit)
        };
        let (ratio, mut statement) = (ratio(), Statement::default());
        let others = ["shapeparameter", "scaleparameter", "successcount", "samplecount"].map(|it| record.field(it));
        statement.is_mean_time = written.is_none();
        statement.unread = deviation
            .into_iter()
            .chain(others.into_iter().flatten())
            .next()
            .filter(|_| ratio.is_none())
            .map(|it| it.span);
        // An exponential delay's own standard deviation is its mean, and says nothing of how well that is known.
        statement.deviation = ratio.filter(|it| !it.is_zero() && (written.is_some() || *it != Number::from(1)));
        if statement != Statement::default() {
            self.builder.out.statements.entry(record.span).or_insert(statement);
        }
    }

    /// An exponential delay whose mean is the middle of the range.
    pub(super) fn duration(&mut self, from: Declaration<'db>, record: &'db Term) -> Option<Occurrence> {
        let range = record.field("duration").map(|it| scope::follow_constants(self.builder.db, from, it));
        let Some((from, Term { value: Value::Range(ends), .. }, _)) = range else {
            self.builder.refuse(
                record.span,
                "a duration that is not a range of times",
                "Write `Duration => 1 hr .. 3 hr`.",
            );
            return None;
        };
        let sum = self.time(from, ends.first()?)? + self.time(from, ends.get(1)?)?;
        if sum == Expression::from(0) {
            return Some(Occurrence::certain(record.span));
        }
        let text = "the duration is taken as exponential, with the middle of its range as its mean";
        self.builder.assume(record.span, text.into());
        self.builder.out.statements.entry(record.span).or_default().is_mean_time = true;
        Some(Occurrence { distribution: Distribution::Poisson(Expression::from(2) / sum), span: record.span })
    }
}

/// The probability that a delay ends within a time, where a closed form gives it.
pub(super) fn probability_within(distribution: &Distribution, time: &Expression) -> Option<Expression> {
    let value = |it: &Expression| Some(it.value(&Default::default())?.to_f64());
    let hazard = match distribution {
        Distribution::Poisson(rate) => value(rate)? * value(time)?,
        Distribution::Nonstandard(name, parameters) if name == "weibull" => {
            (value(time)? / value(parameters.get(1)?)?).powf(value(parameters.first()?)?)
        }
        _ => return None,
    };
    Number::from_f64(-(-hazard).exp_m1()).map(Expression::Number)
}
