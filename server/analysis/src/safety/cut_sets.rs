//! The minimal cut sets of a top: how many there are, the likeliest, and the importance of their events.

use std::sync::Arc;
use std::time::Instant;

use faultnet_logic::{Bearings, Laws, MinimalSets, System};
use faultnet_model::dependability::{Atom, Condition, Supposed};
use faultnet_model::diagnostics::{limit, unresolved_name};
use indexmap::IndexMap;

use super::Assessed;
use super::figure::{Figure, as_warning};
use super::results::{Count, CutSet, CutSets, Importance, Played};
use super::top::Top;
use super::work::Work;
use crate::evaluation::Evaluation;
use crate::figures::counted;
use crate::inspection::Trace;
use crate::net_view::NetView;
use crate::results::Caveat;

const LISTED: usize = 100;
const MOST_LISTED: usize = 100_000;
/// The cost of an event is minus the logarithm of its probability, in units of this.
const COST_UNIT: f64 = 1e-9;
/// With no figures it costs this much more, so that the smallest sets come first.
const COST_OF_SIZE: u64 = 1 << 44;

/// A cut set, and its probability if it has one.
type Ranked = (Vec<usize>, Option<f64>);

impl<'a> Work<'a> {
    /// Nothing if the model is too large for them. With an infinite time they are about the long run.
    pub(super) fn bearings(&mut self, top: &Condition<Atom>, time: f64, deadline: Instant) -> Option<Bearings<'a>> {
        let (causal, parameters, control) = (self.causal, self.parameters, self.module_control());
        let bearings = Bearings::new(
            causal,
            self.valued_system(),
            top,
            parameters,
            Some(time).filter(|it| it.is_finite()),
            deadline,
            control,
        );
        // What goes wrong only if an event is forced is no fault of the model.
        bearings.ok()
    }

    pub(super) fn cut_sets(&mut self, top: &Top, figure: Option<Figure>) -> Assessed<CutSets> {
        let mut figure = figure.map_or_else(|| self.figure(top), Ok)?;
        let deadline = self.deadline(1.0);
        let sets = self.possibilities().cut_sets(&top.condition, None, deadline);
        let sets = self.within_limits(sets, "its cut sets")?;
        let bearings = match figure.time.zip(figure.exact()) {
            Some((time, own)) => self
                .bearings(&top.condition, time, self.deadline(0.5))
                .filter(|it| (it.probability() - own).abs() <= 1e-6 * own),
            None => None,
        };
        let ranked = self.likeliest(top, &sets, figure.time, bearings.as_ref())?;
        let (events, probabilities): (Vec<_>, Vec<_>) = ranked.into_iter().unzip();
        let deadline = self.deadline(0.3);
        let ordered = self.possibilities().orders(&top.condition, events, deadline);
        let cut_set = |((events, ordered), probability): ((Vec<usize>, _), _)| CutSet {
            events: events.into_iter().map(|it| self.event_name(it)).collect(),
            probability,
            ordered,
        };
        let cut_sets = self
            .within_limits(ordered, "the order of its events")?
            .into_iter()
            .zip(probabilities)
            .map(cut_set)
            .collect();
        self.note_shortfalls(&sets, bearings.is_some(), &mut figure);
        Ok(CutSets {
            orders: sets.orders().into_iter().map(Count).collect(),
            complete_up_to: sets.complete_up_to(),
            cut_sets,
            importance: self.importance(&sets, figure.time, bearings.as_ref()),
            heading: self.heading(&top.label, figure.caveats, figure.diagnostics),
            top: figure.top,
        })
    }

    fn note_shortfalls(&self, sets: &MinimalSets, has_bearings: bool, figure: &mut Figure) {
        let mut warn = |caveat: Caveat| {
            let message = caveat.message.replacen("The", "the", 1);
            figure.diagnostics.push(as_warning(limit::CODE.at(self.causal.model.root.span, message)));
            figure.caveats.push(caveat);
        };
        let after = format!(", since the model is too large for more. {}", self.advice());
        if let Some(order) = sets.complete_up_to() {
            warn(Caveat::new(
                "incomplete-cut-sets",
                "The cut sets are ",
                format!("only those of up to {}", counted(order, "event")),
                &after,
            ));
        }
        if figure.time.is_some() && !has_bearings && !sets.is_empty() {
            let after = ": they need the exact probability with each event forced and left out, and the model is too large or too coupled for that.";
            warn(Caveat::new("no-importance", "The result has ", "no importance measures", after));
        }
        if sets.is_certain() {
            figure.caveats.push(Caveat::new(
                "no-cause-needed",
                "The top ",
                "needs no event",
                ": a sound system comes to it, so its only cut set is the empty one.",
            ));
        }
    }

    /// By event. One with no value counts as the likeliest that has one, so that it hides behind none.
    pub(super) fn costs(&self, time: Option<f64>, bearings: Option<&Bearings>) -> Vec<u64> {
        let laws = Laws::new(self.causal, self.parameters);
        let weight = |event: usize| {
            let own = laws.probability(event, Some(time.unwrap_or(1.0)))?;
            Some(bearings.and_then(|it| it.of_event(event)).map(|it| it.alone).filter(|it| *it > 0.0).unwrap_or(own))
        };
        let weights: Vec<Option<f64>> = (0..self.causal.events.len()).map(weight).collect();
        let stand_in = weights.iter().flatten().copied().reduce(f64::max).unwrap_or(0.5).clamp(1e-300, 0.5);
        let least = if time.is_some() { 1 } else { COST_OF_SIZE };
        weights
            .into_iter()
            .map(|it| least + (-it.unwrap_or(stand_in).clamp(1e-300, 1.0).ln() / COST_UNIT) as u64)
            .collect()
    }

    /// They are picked by the product of their events' probabilities, with some to spare, and then sorted by their own.
    fn likeliest(
        &self,
        top: &Top,
        sets: &MinimalSets,
        time: Option<f64>,
        bearings: Option<&Bearings>,
    ) -> Assessed<Vec<Ranked>> {
        let short = self.inquiry.order.map(|it| sets.up_to(it));
        let sets = short.as_ref().unwrap_or(sets);
        let count = self.inquiry.listed.unwrap_or(LISTED).min(sets.orders().iter().sum::<f64>() as usize);
        if count > MOST_LISTED {
            let message = format!(
                "at most {MOST_LISTED} cut sets can be listed, which is a fixed limit. Ask for fewer with `--top` or `--order`."
            );
            return Err(vec![limit::CODE.at(self.causal.model.root.span, message)]);
        }
        let (laws, costs) = (Laws::new(self.causal, self.parameters), self.costs(time, bearings));
        let is_valued = |set: &[usize]| set.iter().all(|&it| laws.of(it).is_some());
        let spare = if bearings.is_some() { count.clamp(20, 1000) } else { 0 };
        let (deadline, mut valued, mut unvalued) = (self.deadline(0.3), Vec::new(), Vec::new());
        for (rank, set) in sets.cheapest(count + spare, |it| costs[it]).into_iter().enumerate() {
            match (is_valued(&set) && time.is_some(), bearings, time) {
                (false, ..) => unvalued.extend((rank < count).then_some((set, None))),
                (true, Some(bearings), _) => valued.push((bearings.of_only(&set), set)),
                (true, None, Some(time)) if Instant::now() < deadline => {
                    valued.push((self.probability_of_only(top, &set, time), set))
                }
                (true, None, _) => valued.push((None, set)),
            }
        }
        if valued.iter().all(|(probability, _)| probability.is_some()) {
            // Rounding must not shuffle sets that are equally likely.
            valued.sort_by_key(|(probability, _)| {
                std::cmp::Reverse(probability.map(|it| (it.to_bits() + (1 << 11)) >> 12))
            });
        }
        unvalued.sort_by_key(|(set, _): &Ranked| set.len());
        let valued = valued.into_iter().take(count - unvalued.len()).map(|(probability, set)| (set, probability));
        Ok(valued.chain(unvalued).collect())
    }

    /// With only a few events, even a system that is coupled throughout has few states.
    fn probability_of_only(&self, top: &Top, events: &[usize], time: f64) -> Option<f64> {
        let mut model = self.causal.valued();
        model.suppose(&self.causal.events, &|it| {
            if events.contains(&it) { Supposed::AsWritten } else { Supposed::Never }
        });
        System::new(&model)
            .probabilities(
                &[&top.condition],
                Some(time).filter(|it| it.is_finite()),
                self.parameters,
                self.module_control(),
            )
            .pop()?
    }

    fn importance(
        &self,
        sets: &MinimalSets,
        time: Option<f64>,
        bearings: Option<&Bearings>,
    ) -> IndexMap<String, Importance> {
        let (laws, whole) = (Laws::new(self.causal, self.parameters), bearings.map_or(0.0, Bearings::probability));
        let of_event = |event: usize| {
            let bearing = bearings.and_then(|it| it.of_event(event)).filter(|_| laws.of(event).is_some());
            let of_whole = bearing.filter(|_| whole > 0.0);
            let importance = Importance {
                birnbaum: bearing.map(|it| it.birnbaum),
                fussell_vesely: of_whole.map(|it| (it.share / whole).min(1.0)),
                raw: of_whole.map(|it| it.with / whole),
                rrw: of_whole.map(|it| whole / it.without),
                probability: laws.probability(event, time),
                span: self.causal.events[event].span,
            };
            (self.event_name(event), importance)
        };
        let mut all: IndexMap<String, Importance> = sets.events().into_iter().map(of_event).collect();
        let rank = |it: &Importance| it.fussell_vesely.map_or(f32::MIN, |it| it as f32);
        all.sort_by(|_, one, _, other| rank(other).total_cmp(&rank(one)));
        all
    }

    pub(super) fn play(&mut self, top: &Top, names: &[String]) -> Assessed<Played> {
        let (causal, root) = (self.causal, &self.causal.model.root);
        let unknown = |name: &str| {
            vec![unresolved_name::asked_for(
                root,
                name,
                "a basic event",
                causal.events.keys().map(|it| it.as_str()).collect(),
            )]
        };
        let events: Vec<usize> = names
            .iter()
            .map(|it| causal.events.get_index_of(it.as_str()).ok_or_else(|| unknown(it)))
            .collect::<Result<_, _>>()?;
        let model = self.possibilities().watching(&top.condition, &top.name);
        let scenario = self.possibilities().scenario(&model, &top.condition, &events);
        let Some(scenario) = self.within_limits(scenario, "a way to the top")? else {
            let message = format!("these events do not bring it about that {}. The model may have changed.", top.label);
            return Err(vec![faultnet_model::diagnostics::Diagnostic {
                message,
                ..unresolved_name::asked_for(root, "", "", Vec::new())
            }]);
        };
        let title = format!(
            "Cut set: {}",
            scenario.events.iter().map(|&it| self.event_name(it)).collect::<Vec<_>>().join(", ")
        );
        let net = NetView::alone(Evaluation { model: Arc::new(model), ..self.valued.clone() })?;
        Ok(Played { net, trace: Trace { title, steps: scenario.transitions, rivals: Vec::new() } })
    }
}
