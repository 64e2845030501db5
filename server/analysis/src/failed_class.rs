//! What counts as a failure: states of the system or of one component, and errors at its out propagations.

use faultnet_model::Key;
use faultnet_model::dependability::{Atom, Condition, Machine, MachineKind, Model, Outlet};
use faultnet_model::diagnostics::{Diagnostic, unresolved_name};
use indexmap::{IndexMap, IndexSet};

use crate::evaluation::Evaluation;
use crate::question::Question;

/// A condition whose measures are wanted, with the model's names for it.
#[derive(Clone, Debug)]
pub(crate) struct FailedClass {
    /// The path of the component that it is about; none for the system.
    pub(crate) component: Option<String>,
    pub(crate) condition: Condition<Atom>,
    /// The states that the safety is about, each with its machine.
    pub(crate) catastrophic: Vec<(usize, usize)>,
    pub(crate) names: Vec<String>,
    /// If the out propagations stand in for a failed state: each declared type of each, by its name.
    pub(crate) outlets: IndexMap<String, Condition<Atom>>,
    /// Names with types, of states whose types the model does not record.
    pub(crate) unchecked: Vec<String>,
}

/// The system or a component, with all of it that can count as failed.
struct Owner<'a> {
    model: &'a Model,
    component: Option<String>,
    machine: Option<usize>,
    outlets: Vec<&'a Outlet>,
}

/// A name such as `feed{Loss, Late}`, taken apart.
struct TypedName {
    name: Key,
    types: Option<Vec<Key>>,
}

impl TypedName {
    fn new(text: &str) -> TypedName {
        match text.trim().strip_suffix('}').and_then(|it| it.split_once('{')) {
            Some((name, types)) => {
                TypedName { name: Key::new(name.trim()), types: Some(types.split(',').map(type_key).collect()) }
            }
            None => TypedName { name: Key::new(text.trim()), types: None },
        }
    }

    fn has_type(&self, wanted: &Key) -> bool {
        self.types.iter().flatten().any(|it| it == wanted)
    }
}

/// The factors of a product may come in any order.
fn type_key(text: &str) -> Key {
    let mut factors: Vec<String> = text.split('*').map(|it| it.trim().to_lowercase()).collect();
    factors.sort();
    Key::new(&factors.join("*"))
}

/// The machines that are the error models of components.
pub(crate) fn components(model: &Model) -> impl Iterator<Item = (usize, &Machine)> {
    model.machines.iter().enumerate().filter(|(index, it)| {
        matches!(it.kind, MachineKind::ErrorModel | MachineKind::Derived { .. }) && Some(*index) != model.root_machine
    })
}

impl FailedClass {
    /// For a condition that needs no name.
    pub(crate) fn of(condition: Condition<Atom>) -> FailedClass {
        let (component, catastrophic, names, outlets, unchecked) = Default::default();
        FailedClass { component, condition, catastrophic, names, outlets, unchecked }
    }

    fn add(&mut self, name: String, condition: Condition<Atom>) {
        if !self.names.contains(&name) {
            self.names.push(name);
            self.condition = Condition::any([std::mem::replace(&mut self.condition, Condition::FALSE), condition]);
        }
    }

    /// Whether nothing counts as failed.
    pub(crate) fn is_empty(&self) -> bool {
        self.names.is_empty() && self.condition.is_false()
    }
}

impl Evaluation {
    /// The components that can fail, in the order of a request's.
    pub(crate) fn failing_components(&self) -> impl Iterator<Item = (usize, &Machine)> {
        components(&self.model).filter(|(_, it)| !it.failed.is_empty())
    }

    /// The class that the question or the project names; else the failed states; else the out propagations.
    pub(crate) fn failed_class(&self, question: &Question) -> Result<FailedClass, Diagnostic> {
        let owner = Owner::new(&self.model, question.component.as_deref())?;
        let is_left_to_project = question.failed.is_empty() && question.component.is_none();
        let names = if is_left_to_project { &self.settings.failed } else { &question.failed };
        let mut class = FailedClass { component: owner.component.clone(), ..FailedClass::of(Condition::FALSE) };
        if let Some(machine) = owner.machine {
            class.catastrophic = self.model.machines[machine].catastrophic.iter().map(|&it| (machine, it)).collect();
        }
        if names.is_empty() {
            owner.add_usual(&mut class);
        }
        for name in names {
            if !owner.add_states(name, &mut class) && !owner.add_outlet(name, &mut class) {
                return Err(owner.unknown(name));
            }
        }
        Ok(class)
    }
}

impl<'a> Owner<'a> {
    fn new(model: &'a Model, component: Option<&str>) -> Result<Owner<'a>, Diagnostic> {
        let outlets = |path: &str| model.outlets.iter().filter(|it| it.component == path).collect();
        let Some(asked) = component else {
            return Ok(Owner { model, component: None, machine: model.root_machine, outlets: outlets("") });
        };
        let senders = model.outlets.iter().map(|it| it.component.as_str()).filter(|it| !it.is_empty());
        let paths: IndexSet<&str> = components(model).map(|(_, it)| it.path.as_str()).chain(senders).collect();
        let Some(&path) = paths.iter().find(|it| Key::new(it) == Key::new(asked)) else {
            let wanted = "a component with an error model";
            return Err(unresolved_name::asked_for(&model.root, asked, wanted, paths.into_iter().collect()));
        };
        let machine = components(model).find(|(_, it)| it.path == path).map(|(index, _)| index);
        Ok(Owner { model, component: Some(path.to_owned()), machine, outlets: outlets(path) })
    }

    fn add_state(&self, machine: usize, state: usize, class: &mut FailedClass) {
        class.add(self.model.machines[machine].states[state].to_string(), Atom::state(machine, state));
    }

    fn add_usual(&self, class: &mut FailedClass) {
        if let Some(machine) = self.machine {
            self.model.machines[machine].failed.iter().for_each(|&state| self.add_state(machine, state, class));
        }
        if !class.is_empty() {
            return;
        }
        for outlet in &self.outlets {
            class.add(outlet.name.to_string(), outlet.shown.clone());
            let declared = outlet.types.iter().filter(|it| it.is_declared);
            class.outlets.extend(declared.map(|it| (format!("{}{{{}}}", outlet.name, it.name), it.shown.clone())));
            if outlet.types.iter().all(|it| !it.is_declared) {
                class.outlets.insert(outlet.name.to_string(), outlet.shown.clone());
            }
        }
    }

    /// Whether `text` names states. With no types, it names a typed state whatever that holds.
    fn add_states(&self, text: &str, class: &mut FailedClass) -> bool {
        let (Some(machine), asked) = (self.machine, TypedName::new(text)) else { return false };
        let states = self.model.machines[machine].states.iter().map(|it| TypedName::new(&it.text)).enumerate();
        let mut variants: Vec<(usize, TypedName)> = states.filter(|(_, it)| it.name == asked.name).collect();
        match (&asked.types, &variants[..]) {
            (None, _) => {}
            (Some(_), [(_, TypedName { types: None, .. })]) => {
                if self.outlets.iter().any(|it| it.name.key == asked.name) {
                    return false;
                }
                class.unchecked.push(text.to_owned());
            }
            (Some(types), _) => {
                let is_held = |wanted: &Key| variants.iter().any(|(_, it)| it.has_type(wanted));
                if !types.iter().all(is_held) {
                    return false;
                }
                variants.retain(|(_, variant)| types.iter().any(|it| variant.has_type(it)));
            }
        }
        variants.iter().for_each(|&(state, _)| self.add_state(machine, state, class));
        !variants.is_empty()
    }

    /// Whether `text` names an out propagation, and only types that it can show.
    fn add_outlet(&self, text: &str, class: &mut FailedClass) -> bool {
        let asked = TypedName::new(text);
        let Some(outlet) = self.outlets.iter().find(|it| it.name.key == asked.name) else { return false };
        let Some(types) = asked.types else {
            class.add(outlet.name.to_string(), outlet.shown.clone());
            return true;
        };
        for wanted in types {
            let Some(found) = outlet.types.iter().find(|it| type_key(&it.name) == wanted) else { return false };
            class.add(format!("{}{{{}}}", outlet.name, found.name), found.shown.clone());
        }
        true
    }

    fn unknown(&self, text: &str) -> Diagnostic {
        let states = self.machine.iter().flat_map(|&it| &self.model.machines[it].states);
        let mut choices: Vec<String> = states.map(ToString::to_string).collect();
        choices.extend(self.outlets.iter().map(|it| it.name.to_string()));
        let asked = TypedName::new(text);
        if let Some(outlet) = self.outlets.iter().find(|it| it.name.key == asked.name) {
            choices = outlet.types.iter().map(|it| format!("{}{{{}}}", outlet.name, it.name)).collect();
        }
        let wanted = match self.outlets.is_empty() {
            true => "a state that can count as failed",
            false => "a state, or an error at an out propagation, that can count as failed",
        };
        unresolved_name::asked_for(&self.model.root, text, wanted, choices.iter().map(String::as_str).collect())
    }
}
