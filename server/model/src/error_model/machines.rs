//! Gives each actor with a `Model` its machine and the signals that the machine raises.

use std::rc::Rc;

use faultnet_dependability::{Cause, Machine, MachineKind, Move, Reaction, ReactionKind, Signal};
use faultnet_hir::checks::feature_kind;
use faultnet_hir::def::{self, AnnexValue, InModes, TriggerKind};
use faultnet_hir::items::{Declaration, DeclarationKind};
use faultnet_hir::markers::LAST_ITERATION;
use faultnet_hir::resolve::{feature_candidates, feature_symbol};
use faultnet_hir::scope::{self, ErrorModelView};
use faultnet_hir::symbols::SymbolKind;

use super::steps::{self, Override};
use super::{Applied, Emission, ErrorModelLowering, Running};
use crate::behaviour::{ALL_MODES, Behaviour, ModeSet};
use crate::diagnostics::{self, ignored_declaration, limit, misplaced, unreachable_state, unsupported};

impl<'db> ErrorModelLowering<'_, '_, 'db> {
    pub(super) fn add_machine(&mut self, actor: usize) {
        let db = self.builder.db;
        let applied = self.actors[actor].models.clone();
        let models: Vec<_> = applied.iter().filter_map(|it| Some((it, self.error_model(it)?))).collect();
        let Some(&(newest, declaration)) = models.last() else {
            let own = &self.actors[actor];
            let orphan = own.occurrences.iter().chain(&own.mappings).next().filter(|_| applied.is_empty());
            return self
                .builder
                .out
                .findings
                .diagnostics
                .extend(orphan.map(|it| misplaced::no_model(&it.property.name)));
        };
        let view = scope::error_model_view(db, declaration);
        let is_derived = !self.actors[actor].mappings.is_empty() && !self.actors[actor].is_abstract;
        let (behaviour, mode_machine) = self.behaviour(actor, &models, is_derived);
        if behaviour.states.is_empty() {
            return;
        }
        self.check_hierarchy(actor, newest, declaration, &behaviour, is_derived);
        let active = self.active(actor);
        let initial =
            behaviour.initial_inactive.filter(|_| !self.builder.holds_initially(&active)).unwrap_or(behaviour.initial);
        let depth = self.builder.instance.components[self.actors[actor].component].depth;
        let machine = self.builder.out.model.machines.len();
        let kind = if is_derived { MachineKind::Derived { depth } } else { MachineKind::ErrorModel };
        let named = |names: &[&str]| {
            let is_named = |key| names.iter().any(|name| key == *name || view.ancestors(key).any(|it| it == *name));
            (0..behaviour.states.len()).filter(|&state| is_named(&behaviour.states[state].key)).collect()
        };
        let plain = Machine::new(
            self.path(actor),
            kind,
            declaration.name(db).clone(),
            self.span(actor),
            behaviour.states.clone(),
            initial,
        );
        let (failed, catastrophic) = (named(&["failed", "catastrophic"]), named(&["catastrophic"]));
        let sound = [behaviour.initial].into_iter().chain(behaviour.initial_inactive).collect();
        self.builder.out.model.machines.push(Machine { failed, catastrophic, sound, mode_machine, ..plain });
        if actor == 0 {
            self.builder.out.model.root_machine = Some(machine);
        }
        self.add_steps(actor, machine, &behaviour, is_derived);
        self.actors[actor].running = Some(Running { machine, view, behaviour, is_derived });
    }

    fn error_model(&mut self, applied: &Applied<'db>) -> Option<Declaration<'db>> {
        let AnnexValue::Model(name) = &applied.property.value else { return None };
        let (db, out) = (self.builder.db, &mut self.builder.out);
        let Some(found) = scope::find(db, applied.from, DeclarationKind::ErrorModel, name) else {
            out.missing.push((applied.from, name));
            return None;
        };
        if out.used.insert(found) {
            let view = scope::error_model_view(db, found);
            out.used.extend(view.lineage.declarations.iter().copied());
            out.markers.extend(view.markers.iter().cloned());
            for &link in &view.lineage.declarations {
                let parent = def::error_model(db, link).extends.as_ref();
                out.missing.extend(
                    parent
                        .filter(|it| scope::find(db, link, DeclarationKind::ErrorModel, it).is_none())
                        .map(|it| (link, it)),
                );
            }
        }
        Some(found)
    }

    fn check_hierarchy(
        &mut self,
        actor: usize,
        model: &Applied,
        declaration: Declaration<'db>,
        behaviour: &Behaviour,
        is_derived: bool,
    ) {
        let (own, findings) = (&self.actors[actor], &mut self.builder.out.findings);
        if let Some(mapping) = own.mappings.first().filter(|_| own.is_abstract) {
            findings.report(ignored_declaration::mapping_of_abstract(&mapping.property.name));
        } else if is_derived && behaviour.steps.iter().any(|step| step.from != step.to) {
            findings.report(ignored_declaration::transitions_of_derived(model.property.span));
        } else if !is_derived
            && behaviour.states.len() > 1
            && !def::error_model(self.builder.db, declaration).is_implementation
            && actor != 0
        {
            findings.report(unreachable_state::type_as_model(model.property.span, declaration.name(self.builder.db)));
        }
    }

    /// The modes that a clause names, as states of the one mode machine that a behaviour may depend on.
    fn mode_set(&mut self, component: usize, modes: &InModes, machine: &mut Option<usize>) -> ModeSet {
        let Some(names) = modes else { return ALL_MODES };
        let view = self.builder.mode_view(component);
        let mut set = 0;
        for name in names.iter().map(|it| &it.mode) {
            let label = self.builder.classifier_name(component);
            let findings = &mut self.builder.out.findings;
            let Some((view, (declared, states))) = view.as_ref().and_then(|view| Some((view, view.find(&name.key)?)))
            else {
                findings.offer(name, || view.iter().flat_map(|view| view.candidates()).collect());
                findings.report(ignored_declaration::unknown_mode(name, &label));
                continue;
            };
            findings.refer(name, declared.span, SymbolKind::Mode);
            if *machine.get_or_insert(view.machine) != view.machine {
                findings.report(unsupported::at(
                    name.span,
                    "an error model that depends on the modes of two components",
                    "Let one require the modes of the other.",
                ));
            } else if self.builder.out.model.machines[view.machine].states.len() > ModeSet::BITS as usize {
                findings.report(limit::fixed(
                    name.span,
                    &format!("an error model depends on more than {} modes", ModeSet::BITS),
                ));
            } else {
                set |= states.iter().fold(0, |set, state| set | 1 << state);
            }
        }
        set
    }

    fn applied_modes(&mut self, actor: usize, applied: &Applied, machine: &mut Option<usize>) -> ModeSet {
        let context =
            self.builder.modal_context(applied.context, self.actors[actor].component, &applied.property.modes);
        self.builder.resolve_modes(context, &applied.property.modes);
        let is_known =
            applied.property.modes.iter().flatten().all(|it| self.builder.declares_mode(context, &it.mode.key));
        if is_known { self.mode_set(context, &applied.property.modes, machine) } else { 0 }
    }

    fn overrides(
        &mut self,
        actor: usize,
        view: &'db ErrorModelView<'db>,
        model: &str,
        machine: &mut Option<usize>,
    ) -> Vec<Override<'db>> {
        let mut overrides = Vec::new();
        for applied in self.actors[actor].occurrences.clone() {
            let AnnexValue::Occurrence(occurrence) = &applied.property.value else { continue };
            let modes = self.applied_modes(actor, &applied, machine);
            for name in applied.targets.iter().filter_map(|path| path.last()).map(|segment| &segment.name) {
                let findings = &mut self.builder.out.findings;
                match view.features.get(&name.key) {
                    Some(feature) => {
                        findings.refer(name, feature.name.span, feature_symbol(feature.kind));
                        findings.diagnostics.extend(feature_kind::check_occurrence(
                            feature.kind,
                            name,
                            applied.property.span,
                        ));
                        if feature.kind.is_event()
                            && feature.life.and(applied.property.life).is_empty()
                            && !feature.refined_into.is_empty()
                        {
                            let parts = feature
                                .refined_into
                                .iter()
                                .filter_map(|key| view.features.get(key))
                                .map(|part| &part.name);
                            findings.report(diagnostics::unresolved_name::refined_away(name, parts.collect()));
                        }
                        if !feature.refined_into.is_empty() && !feature.life.includes(self.builder.iteration) {
                            let text = format!(
                                "this value is left out, since `{name}` is refined and its parts have their own"
                            );
                            self.builder.assume(applied.property.span, text);
                        }
                        overrides.push(Override { feature: &name.key, occurrence, modes });
                    }
                    None if view.lineage.is_incomplete => {}
                    None => {
                        let candidates = feature_candidates(view, |kind| kind.is_event() || kind.is_out());
                        findings.unresolved(name, &format!("an event or out propagation of `{model}`"), candidates);
                    }
                }
            }
        }
        overrides
    }

    /// Components with the same model and the same occurrences share a behaviour, which is checked once.
    fn behaviour(
        &mut self,
        actor: usize,
        models: &[(&Applied<'db>, Declaration<'db>)],
        is_derived: bool,
    ) -> (Rc<Behaviour>, Option<usize>) {
        let (db, component, iteration) = (self.builder.db, self.actors[actor].component, self.builder.iteration);
        let newest = models[models.len() - 1].1;
        let given = self.actors[actor]
            .occurrences
            .iter()
            .flat_map(|it| it.targets.iter().filter_map(|path| Some(path.last()?.name.span)));
        let key = (newest, models.iter().map(|(it, _)| it.property.span).chain(given).collect());
        if let Some(shared) = self.behaviours.get(&key) {
            return (shared.clone(), None);
        }
        let mut machine = None;
        let overrides = self.overrides(actor, scope::error_model_view(db, newest), newest.name(db), &mut machine);
        let (mut whole, mut left): (Option<Behaviour>, ModeSet) = (None, ALL_MODES);
        for &(applied, declaration) in models.iter().rev() {
            let modes = self.applied_modes(actor, applied, &mut machine) & left;
            left &= !modes;
            let view = scope::error_model_view(db, declaration);
            let mut part = steps::behaviour(view, &overrides, iteration, &mut |modes| {
                self.mode_set(component, modes, &mut machine)
            });
            part.steps.iter_mut().for_each(|step| step.modes &= modes);
            match &mut whole {
                None => whole = Some(part),
                Some(whole) if whole.states == part.states => whole.steps.extend(part.steps),
                Some(_) => {
                    let what = "a `Model` for some modes whose states differ from those in other modes";
                    self.builder.out.findings.report(unsupported::at(
                        applied.property.span,
                        what,
                        "Use implementations of one error model type.",
                    ));
                }
            }
        }
        let count = machine.map_or(1, |machine: usize| self.builder.out.model.machines[machine].states.len());
        let whole = whole.unwrap_or_else(|| steps::standalone_behaviour(scope::error_model_view(db, newest)));
        let behaviour = Rc::new(whole.with_modes(count));
        if iteration == LAST_ITERATION && !is_derived && def::error_model(db, newest).is_implementation {
            diagnostics::check_guidelines(&behaviour, &mut self.builder.out.findings.diagnostics);
            self.builder.out.findings.occurrences.extend(behaviour.effective_occurrences());
            unreachable_state::check(db, newest, &behaviour, &mut self.builder.out.findings.diagnostics);
        }
        if machine.is_none() {
            self.behaviours.insert(key, behaviour.clone());
        }
        (behaviour, machine)
    }

    fn add_steps(&mut self, actor: usize, machine: usize, behaviour: &Behaviour, is_derived: bool) {
        let (mode_machine, sender, active) =
            (self.builder.out.model.machines[machine].mode_machine, self.label(actor), self.active(actor));
        for step in behaviour.steps.iter().filter(|step| !is_derived || step.from == step.to) {
            let (from, to, name, span) = (step.from, step.to, step.name.clone(), step.span);
            let in_modes = self.builder.in_mode_set(mode_machine, step.modes);
            if step.is_own() && step.occurrence.is_none() {
                self.builder
                    .assume(name.span, format!("`{name}` has no occurrence, so it happens at once and for certain"));
            }
            let modes = mode_machine.map(|it| self.builder.listed_modes(it, step.modes));
            let model = &mut self.builder.out.model;
            let mut raises = None;
            if step.kind == TriggerKind::Out {
                let level = Cause::Level {
                    machine,
                    state: from,
                    occurrence: step.effective_occurrence(),
                    modes: in_modes.clone(),
                };
                let cause = if from == to { level } else { Cause::Pulse { machine } };
                raises = Some(model.signals.len());
                self.actors[actor].emissions.push(Emission {
                    signal: model.signals.len(),
                    name: name.clone(),
                    guard: None,
                    is_event: false,
                });
                model.signals.push(Signal { name: name.clone(), sender: sender.clone(), cause, span });
            }
            let own = &mut model.machines[machine];
            match step.kind {
                TriggerKind::Activate | TriggerKind::Deactivate => {
                    let condition =
                        in_modes.and(if step.kind == TriggerKind::Activate { active.clone() } else { !active.clone() });
                    own.reactions.push(Reaction {
                        from,
                        to,
                        kind: ReactionKind::Activation,
                        name,
                        condition,
                        dependency: None,
                        span,
                    });
                }
                TriggerKind::Event | TriggerKind::Out if from != to => {
                    own.moves.push(Move {
                        portion: None,
                        from,
                        to,
                        name,
                        occurrence: step.effective_occurrence(),
                        raises,
                        modes,
                        span,
                    });
                }
                _ => {}
            }
        }
    }
}
