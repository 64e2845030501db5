//! The behaviour of an error model in one iteration, with a component's own occurrences and modes.

use faultnet_dependability::{Key, Occurrence};
use faultnet_hir::def::{ErrorFeatureKind, InModes, TriggerKind};
use faultnet_hir::markers::LAST_ITERATION;
use faultnet_hir::scope::{ErrorModelView, Feature};
use rustc_hash::FxHashMap;

use crate::behaviour::{ALL_MODES, Behaviour, ModeSet, Step};

/// An occurrence that a component gives to a feature. The one that overrides the others comes last.
pub(super) struct Override<'a> {
    pub(super) feature: &'a Key,
    pub(super) occurrence: &'a Occurrence,
    pub(super) modes: ModeSet,
}

pub(super) fn behaviour(
    view: &ErrorModelView,
    overrides: &[Override],
    iteration: u32,
    modes: &mut dyn FnMut(&InModes) -> ModeSet,
) -> Behaviour {
    let is_live = |feature: &&Feature| feature.life.includes(iteration);
    let states: Vec<&Feature> = view.features.values().filter(|it| it.kind.is_state()).filter(is_live).collect();
    let position: FxHashMap<&Key, usize> =
        states.iter().enumerate().map(|(index, state)| (&state.name.key, index)).collect();
    let marked = |kind| states.iter().position(|state| state.kind == kind);
    let mut behaviour = Behaviour {
        states: states.iter().map(|state| state.name.clone()).collect(),
        initial: marked(ErrorFeatureKind::InitialState).unwrap_or(0),
        initial_inactive: marked(ErrorFeatureKind::InitialInactiveState),
        steps: Vec::new(),
        modes: 1,
        is_partial: view.is_broken || view.lineage.is_incomplete || marked(ErrorFeatureKind::InitialState).is_none(),
    };
    // A transition that is declared twice, as an extension may do, exists once.
    let mut declared: FxHashMap<(usize, TriggerKind, &Key, usize), ModeSet> = FxHashMap::default();
    for transition in view.transitions.iter().filter(|it| it.life.includes(iteration)) {
        let (kind, trigger) = (transition.kind, &transition.trigger);
        let fits = |feature: &Feature| match kind {
            TriggerKind::Event => feature.kind.is_event(),
            TriggerKind::In => feature.kind.is_in(),
            _ => feature.kind.is_out(),
        };
        let is_activation = matches!(kind, TriggerKind::Activate | TriggerKind::Deactivate);
        behaviour.is_partial |= [&transition.from, &transition.to]
            .iter()
            .any(|it| view.features.get(&it.key).is_none_or(|it| !it.kind.is_state()));
        behaviour.is_partial |= !is_activation && !view.features.get(&trigger.key).is_some_and(fits);
        let (Some(&from), Some(&to)) = (position.get(&transition.from.key), position.get(&transition.to.key)) else {
            continue;
        };
        if from == to && kind != TriggerKind::Out {
            continue;
        }
        let exists = modes(&transition.modes) & modes(&states[from].modes) & modes(&states[to].modes);
        let features: Vec<Option<&Feature>> = match view.features.get(&trigger.key) {
            _ if is_activation => vec![None],
            Some(feature) if feature.life.includes(iteration) => vec![Some(feature)],
            Some(feature) if feature.life.first() <= iteration => {
                view.standing_for(&trigger.key, iteration).into_iter().map(Some).collect()
            }
            _ => Vec::new(),
        };
        for feature in features.into_iter().filter(|it| it.is_none_or(fits)) {
            let name = feature.map_or(trigger, |it| &it.name);
            let seen = declared.entry((from, kind, &name.key, to)).or_default();
            let mut left = exists & feature.map_or(ALL_MODES, |it| modes(&it.modes)) & !*seen;
            *seen |= left;
            let mut add = |occurrence: Option<&Occurrence>, modes: ModeSet| {
                let (name, written, span) = (name.clone(), trigger.span, transition.span);
                behaviour.steps.extend((modes != 0).then(|| Step {
                    from,
                    to,
                    kind,
                    name,
                    written,
                    span,
                    occurrence: occurrence.cloned(),
                    modes,
                }));
            };
            if let Some(feature) = feature.filter(|_| kind != TriggerKind::In) {
                let inherits = |key: &Key| !feature.kind.is_event() && view.ancestors(&name.key).any(|it| it == key);
                let own = overrides
                    .iter()
                    .rev()
                    .filter(|it| *it.feature == name.key || inherits(it.feature))
                    .map(|it| (it.occurrence, it.modes));
                let given = feature.occurrences.iter().rev().filter(|it| it.life.includes(iteration));
                for (occurrence, set) in own.chain(given.map(|it| (&*it.occurrence, modes(&it.modes)))) {
                    add(Some(occurrence), left & set);
                    left &= !set;
                }
            }
            add(None, left);
        }
    }
    behaviour
}

impl Behaviour {
    /// Drops the steps that exist in none of the `count` real modes.
    pub(super) fn with_modes(mut self, count: usize) -> Behaviour {
        self.modes = count.clamp(1, ModeSet::BITS as usize);
        let real = ALL_MODES >> (ModeSet::BITS as usize - self.modes);
        self.steps.retain(|step| step.modes & real != 0);
        self
    }
}

/// The behaviour of an error model that no component uses yet. Its modes are those that it names.
pub(crate) fn standalone_behaviour(view: &ErrorModelView) -> Behaviour {
    let mut names: indexmap::IndexSet<Key> = indexmap::IndexSet::new();
    let mut modes = |modes: &InModes| {
        let Some(modes) = modes else { return ALL_MODES };
        modes
            .iter()
            .map(|it| ModeSet::checked_shl(1, names.insert_full(it.mode.key.clone()).0 as u32).unwrap_or(0))
            .fold(0, |a, b| a | b)
    };
    let behaviour = behaviour(view, &[], LAST_ITERATION, &mut modes);
    behaviour.with_modes(names.len())
}
