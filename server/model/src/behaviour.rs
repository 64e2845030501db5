//! One component's state machine before it is connected to others. The modelling guidelines are checked on this.

use faultnet_dependability::{Choice, Distribution, Name, Occurrence, Parameters, Span, always_leaves};
use faultnet_hir::def::TriggerKind;

/// A set of modes, a bit for each.
pub(crate) type ModeSet = u128;
pub(crate) const ALL_MODES: ModeSet = ModeSet::MAX;

#[derive(Clone)]
pub(crate) struct Behaviour {
    pub(crate) states: Vec<Name>,
    pub(crate) initial: usize,
    pub(crate) initial_inactive: Option<usize>,
    pub(crate) steps: Vec<Step>,
    /// How many modes the steps tell apart; 1 if they name none.
    pub(crate) modes: usize,
    /// Whether some transition is missing because of an error.
    pub(crate) is_partial: bool,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) kind: TriggerKind,
    /// The event or propagation, where it is declared.
    pub(crate) name: Name,
    /// The trigger in the transition.
    pub(crate) written: Span,
    pub(crate) span: Span,
    pub(crate) occurrence: Option<Occurrence>,
    pub(crate) modes: ModeSet,
}

impl Step {
    /// Whether the machine makes this step of itself.
    pub(crate) fn is_own(&self) -> bool {
        matches!(self.kind, TriggerKind::Event | TriggerKind::Out)
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.occurrence.as_ref().is_some_and(|occurrence| occurrence.probability().is_none())
    }

    /// What has no occurrence happens at once.
    pub(crate) fn effective_occurrence(&self) -> Occurrence {
        self.occurrence.clone().unwrap_or_else(|| Occurrence::certain(self.name.span))
    }
}

impl Behaviour {
    /// The steps that change `state` in a mode.
    pub(crate) fn exits(&self, state: usize, mode: usize) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| step.from == state && step.to != state && step.modes >> mode & 1 == 1)
    }

    /// For each state, the modes in which it is vanishing.
    pub(crate) fn vanishing(&self) -> Vec<ModeSet> {
        let mut immediate = vec![Vec::new(); self.states.len()];
        for step in self.steps.iter().filter(|step| step.is_own() && !step.is_timed() && step.from != step.to) {
            immediate[step.from].push((step.effective_occurrence(), step.kind == TriggerKind::Out, step.modes));
        }
        let in_mode = |moves: &Vec<(Occurrence, bool, ModeSet)>, mode: usize| {
            always_leaves(moves.iter().filter(|it| it.2 >> mode & 1 == 1).map(|it| (&it.0, it.1)), &Parameters::new())
        };
        immediate
            .iter()
            .map(|moves| (0..self.modes).filter(|&mode| in_mode(moves, mode)).map(|mode| 1 << mode).sum())
            .collect()
    }

    /// The rate of each trigger that has one, or its probability once the other moves from its state are counted.
    pub(crate) fn effective_occurrences(&self) -> Vec<(Span, Distribution)> {
        let is_chosen = |step: &&Step| step.is_own() && !step.is_timed() && step.from != step.to;
        let plain = self.steps.iter().filter(|it| it.is_own() && !is_chosen(it));
        let mut found: Vec<_> = plain.map(|it| (it.written, it.effective_occurrence().distribution)).collect();
        let states: std::collections::BTreeSet<usize> = self.steps.iter().filter(is_chosen).map(|it| it.from).collect();
        for (state, mode) in states.into_iter().flat_map(|state| (0..self.modes).map(move |mode| (state, mode))) {
            let steps: Vec<&Step> = self.exits(state, mode).filter(is_chosen).collect();
            let moves = steps
                .iter()
                .filter_map(|it| Some((it.effective_occurrence().probability()?.clone(), it.kind == TriggerKind::Out)));
            let weights = Choice::among(&moves.collect::<Vec<_>>(), &Parameters::new()).weights;
            found.extend(
                steps
                    .iter()
                    .zip(weights)
                    .filter_map(|(step, weight)| Some((step.written, Distribution::Fixed(weight?)))),
            );
        }
        found
    }

    /// The steps that exist only in modes in which their source is vanishing.
    pub(crate) fn steps_from_vanishing_states(&self) -> impl Iterator<Item = &Step> {
        let (vanishing, real) = (self.vanishing(), ALL_MODES >> (ModeSet::BITS as usize - self.modes));
        self.steps
            .iter()
            .filter(move |step| vanishing[step.from] != 0 && step.modes & real & !vanishing[step.from] == 0)
    }
}
