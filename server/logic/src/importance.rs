//! How much each basic event bears on a top, from its decision diagram.
//!
//! An event is taken to occur as soon as it can, or never. That changes the law of its own module alone, and the top is
//! linear in that law. For a part with two states it is the usual condition on its state.

use std::time::Instant;

use faultnet_dependability::{
    Atom, CausalModel, Condition, Distribution, Expression, Model, Number, Parameters, Supposed,
};
use faultnet_markov::{Control, Failure};
use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::chains::Refusal;
use crate::classes::Classes;
use crate::diagram::{Diagram, Given};
use crate::modules::Module;
use crate::possibilities::events_in;
use crate::system::System;

/// "At once" is this many times as fast as anything else.
const HASTE: f64 = 1e13;

/// The figures of one event.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bearing {
    /// The top's probability if the event occurs at once, and if it never does.
    pub with: f64,
    pub without: f64,
    /// `with` less `without`, and the probability as it is less `without`. Both keep their digits.
    pub birnbaum: f64,
    pub share: f64,
    /// That it has changed its module, if no other event can occur.
    pub alone: f64,
}

/// The bearing of each event on one top at one time.
pub struct Bearings<'a> {
    supposer: Supposer<'a>,
    modules: Vec<Variants>,
    /// None for an event that is in several.
    module_of: FxHashMap<usize, Option<usize>>,
    diagram: Diagram,
    given: Vec<Vec<Given>>,
    probability: f64,
}

#[derive(Clone, Copy)]
struct Supposer<'a> {
    causal: &'a CausalModel,
    parameters: &'a Parameters,
    time: Option<f64>,
    control: Control<'a>,
}

/// One module, with its law under each supposition.
struct Variants {
    model: Model,
    classes: Classes,
    as_written: Vec<f64>,
    sound: Vec<f64>,
    /// For each event: if it occurs at once, if it never does, and if no other does.
    of_events: FxHashMap<usize, [Vec<f64>; 3]>,
}

impl Supposer<'_> {
    fn law(
        &self,
        model: &Model,
        classes: &mut Classes,
        time: Option<f64>,
        supposed: &dyn Fn(usize) -> Supposed,
    ) -> Result<Vec<f64>, Refusal> {
        let mut model = model.clone();
        model.suppose(&self.causal.events, supposed);
        Module::of_model(&model, classes, self.parameters, self.control)?.law(time, self.control).map_err(|failure| {
            match failure {
                Failure::Cancelled => Refusal::Cancelled,
                _ => Refusal::TooCoupled,
            }
        })
    }

    fn law_of_only(&self, model: &Model, classes: &mut Classes, events: &[usize]) -> Result<Vec<f64>, Refusal> {
        self.law(model, classes, self.time, &|it| {
            if events.contains(&it) { Supposed::AsWritten } else { Supposed::Never }
        })
    }

    fn variants(&self, model: Model, mut classes: Classes, budget: Budget) -> Result<Variants, Refusal> {
        let events = events_in(self.causal, &model, 0..model.machines.len() + model.signals.len());
        let as_written = self.law(&model, &mut classes, self.time, &|_| Supposed::AsWritten)?;
        let sound = self.law_of_only(&model, &mut classes, &[])?;
        // Even at the start, what occurs at once has occurred.
        let time = self.time.map(|it| it.max(1e-30));
        let rates = model.occurrences().filter_map(|(.., it)| {
            if let Distribution::Poisson(rate) = &it.distribution { rate.value(self.parameters) } else { None }
        });
        let fastest = rates.map(|it| it.to_f64()).chain(time.map(f64::recip)).fold(1e-30, f64::max);
        let haste = Number::from_f64(10f64.powf((fastest * HASTE).log10().ceil()))
            .map(Expression::Number)
            .ok_or(Refusal::TooCoupled)?;
        let mut of_events = FxHashMap::default();
        for &event in &events {
            let only =
                |supposed: Supposed| move |it: usize| if it == event { supposed.clone() } else { Supposed::AsWritten };
            let at_once = self.law(&model, &mut classes, time, &only(Supposed::AtOnce(haste.clone())))?;
            let [never, alone] = match events.len() {
                1 => [sound.clone(), as_written.clone()],
                _ => {
                    budget.check()?;
                    [
                        self.law(&model, &mut classes, self.time, &only(Supposed::Never))?,
                        self.law_of_only(&model, &mut classes, &[event])?,
                    ]
                }
            };
            of_events.insert(event, [at_once, never, alone]);
        }
        let mut variants = Variants { model, classes, as_written, sound, of_events };
        let laws = variants.of_events.values_mut().flatten().chain([&mut variants.as_written, &mut variants.sound]);
        laws.for_each(|it| it.resize(variants.classes.len(), 0.0));
        Ok(variants)
    }
}

impl<'a> Bearings<'a> {
    /// `system` is that of [`CausalModel::valued`]. With no time, it is about the long run.
    pub fn new(
        causal: &'a CausalModel,
        system: &mut System,
        top: &Condition<Atom>,
        parameters: &'a Parameters,
        time: Option<f64>,
        deadline: Instant,
        control: Control<'a>,
    ) -> Result<Bearings<'a>, Refusal> {
        let (supposer, budget) = (Supposer { causal, parameters, time, control }, Budget::new(deadline, control));
        let top = system.condition_at_rest(top);
        let reduction = system.reduce(&[top]);
        let (mut modules, mut module_of) = (Vec::new(), FxHashMap::default());
        for classes in reduction.classes() {
            if budget.check() == Err(Stop::Cancelled) {
                return Err(Refusal::Cancelled);
            }
            let variants = supposer.variants(system.module(&reduction, classes.group).model, classes, budget)?;
            for &event in variants.of_events.keys() {
                module_of.entry(event).and_modify(|it| *it = None).or_insert(Some(modules.len()));
            }
            modules.push(variants);
        }
        let (formulas, tops) = reduction.over_classes(&modules.iter().map(|it| it.classes.clone()).collect::<Vec<_>>());
        let diagram = Diagram::compile_exact(&formulas, tops[0], budget)?;
        let laws: Vec<Vec<f64>> = modules.iter().map(|it| it.as_written.clone()).collect();
        let ([_, [probability, _]], given) = (diagram.probability(&laws), diagram.given(&laws));
        Ok(Bearings { supposer, modules, module_of, diagram, given, probability })
    }

    pub fn probability(&self) -> f64 {
        self.probability
    }

    pub fn of_event(&self, event: usize) -> Option<Bearing> {
        let idle = Bearing { with: self.probability, without: self.probability, birnbaum: 0.0, share: 0.0, alone: 0.0 };
        let Some(&module) = self.module_of.get(&event) else { return Some(idle) };
        let (variants, given) = (&self.modules[module?], &self.given[module?]);
        let [at_once, never, alone] = variants.of_events.get(&event)?;
        let alone = alone.iter().zip(&variants.sound).map(|(own, sound)| (own - sound).max(0.0)).sum();
        if given.is_empty() {
            return Some(Bearing { alone, ..idle });
        }
        let top = |law: &[f64]| law.iter().zip(given).map(|(own, given)| own * given.outcomes[1]).sum::<f64>();
        // The likeliest class is left out of the sum, since its probability has no digits to spare.
        let likeliest = (0..never.len()).max_by(|&one, &other| never[one].total_cmp(&never[other]))?;
        let gain = |law: &[f64]| {
            (0..law.len()).map(|it| (law[it] - never[it]) * (given[it].shift - given[likeliest].shift)).sum::<f64>()
                + 0.0
        };
        Some(Bearing {
            with: top(at_once),
            without: top(never),
            birnbaum: gain(at_once),
            share: gain(&variants.as_written),
            alone,
        })
    }

    /// The top's probability if only these events can occur.
    pub fn of_only(&self, events: &[usize]) -> Option<f64> {
        let mut by_module: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for event in events {
            let Some(&module) = self.module_of.get(event) else { continue };
            by_module.entry(module?).or_default().push(*event);
        }
        let mut changed = Vec::new();
        for (module, events) in by_module {
            let own = &self.modules[module];
            let mut law = match events[..] {
                [only] => own.of_events.get(&only).map(|[.., alone]| alone.clone())?,
                _ => self.supposer.law_of_only(&own.model, &mut own.classes.clone(), &events).ok()?,
            };
            (law.len() <= own.sound.len()).then_some(())?;
            law.resize(own.sound.len(), 0.0);
            changed.push((module, law));
        }
        let mut laws: Vec<&[f64]> = self.modules.iter().map(|it| &it.sound[..]).collect();
        changed.iter().for_each(|(module, law)| laws[*module] = law);
        Some(self.diagram.sparse_probability(&laws))
    }
}
