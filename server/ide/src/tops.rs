//! The declarations that can stand at the top of a fault tree: failed states, hazards, and the out propagations of a
//! root. Each gets a lens.

use faultnet_analysis::safety::Inquiry;
use faultnet_model::dependability::{Machine, MachineKind, Model};
use faultnet_model::{Db, File, Key, Root, Span};
use indexmap::{IndexMap, IndexSet};

use crate::Snapshot;

/// With nothing in it, the failure of the system.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Top {
    pub component: Option<String>,
    /// A state or an out propagation.
    pub failed: Option<String>,
    pub hazard: Option<String>,
}

impl Top {
    pub fn inquiry(&self) -> Inquiry {
        let mut inquiry = Inquiry::default();
        inquiry.component.clone_from(&self.component);
        inquiry.failed.extend(self.failed.clone());
        inquiry.hazard.clone_from(&self.hazard);
        inquiry
    }
}

/// One declaration, with each instance that a root has of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TopLens {
    pub span: Span,
    pub instances: Vec<Top>,
}

impl TopLens {
    pub fn is_of_hazard(&self) -> bool {
        self.instances.iter().any(|it| it.hazard.is_some())
    }
}

/// `Failed` of `Failed{Loss}`.
pub(crate) fn untyped(name: &str) -> &str {
    name.split_once('{').map_or(name, |(name, _)| name).trim()
}

/// Where a state is declared, and the composite rule that gives it. A built-in state has no place in the user's
/// text, so it takes that of a transition into it, else that of the transition's value, else that of its component.
fn places_of_state(db: &Db, machine: &Machine, state: usize) -> impl Iterator<Item = Span> {
    let is_written = |span: &Span| !span.file().is_builtin(db);
    let rule = machine.mapping.iter().find(|it| it.state == state).map(|it| it.span);
    let moves = || machine.moves.iter().filter(|it| it.to == state);
    let reactions = machine.reactions.iter().filter(|it| it.to == state).map(|it| it.span);
    let mut uses = moves().map(|it| it.span).chain(reactions).chain(moves().map(|it| it.occurrence.span));
    let stand_in = || rule.is_none().then(|| uses.find(is_written).unwrap_or(machine.span));
    Some(machine.states[state].span).filter(is_written).or_else(stand_in).into_iter().chain(rule)
}

/// `named` is what the project counts as the failure of the system, beside the usual states.
fn failed_states<'a>(db: &'a Db, model: &'a Model, named: &[String]) -> Vec<(Span, Top)> {
    let named: Vec<Key> = named.iter().map(|it| Key::new(untyped(it))).collect();
    let mut all = Vec::new();
    for (index, machine) in model.machines.iter().enumerate() {
        let is_root = model.root_machine == Some(index);
        if !is_root && !matches!(machine.kind, MachineKind::ErrorModel | MachineKind::Derived { .. }) {
            continue;
        }
        for (state, name) in machine.states.iter().map(|it| untyped(&it.text)).enumerate() {
            if machine.failed.contains(&state) || is_root && named.contains(&Key::new(name)) {
                let component = (!is_root).then(|| machine.path.to_string());
                let top = Top { component, failed: Some(name.to_owned()), hazard: None };
                all.extend(places_of_state(db, machine, state).map(|span| (span, top.clone())));
            }
        }
    }
    all
}

/// Those of one root in one file. The root's own state has a lens apart from that of its components.
pub fn top_lenses(snapshot: &Snapshot, root: Root, file: File) -> Vec<TopLens> {
    let db = snapshot.db();
    let (model, settings) = (root.model(db), snapshot.settings(root.name(db).span.file()));
    let mut all = failed_states(db, &model, &settings.failed);
    let outlets = model.outlets.iter().filter(|it| it.component.is_empty());
    all.extend(outlets.map(|it| (it.name.span, Top { failed: Some(it.name.to_string()), ..Top::default() })));
    if root.may_have_hazards(db)
        && let Ok(causes) = root.causes(db, u32::MAX)
    {
        let numbered = causes.hazards.iter().zip(1_usize..);
        all.extend(numbered.map(|(it, number)| (it.span, Top { hazard: Some(number.to_string()), ..Top::default() })));
    }
    let mut gathered: IndexMap<_, IndexSet<Top>> = IndexMap::new();
    for (span, top) in all.into_iter().filter(|(span, _)| span.file() == file) {
        gathered.entry((span, top.component.is_some(), top.failed.clone())).or_default().insert(top);
    }
    gathered.into_iter().map(|((span, ..), tops)| TopLens { span, instances: Vec::from_iter(tops) }).collect()
}
