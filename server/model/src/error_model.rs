//! Lowers the first version of the Error Model Annex.

mod actors;
mod channels;
mod guards;
mod machines;
mod mapping;
mod matching;
mod mode_transitions;
mod readings;
mod rules;
mod steps;

use std::rc::Rc;

use faultnet_dependability::{Key, Name, Span};
use faultnet_hir::def::AnnexProperty;
use faultnet_hir::items::Declaration;
use faultnet_hir::scope::{ErrorModelView, Inherited};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::behaviour::Behaviour;
use crate::builder::{Builder, When};

pub(crate) use steps::standalone_behaviour;

/// A component or a connection, with the annex properties that apply to it. Components keep their instance indices.
#[derive(Default)]
struct Actor<'db> {
    /// The component itself, or the owner of the connection.
    component: usize,
    connection: Option<&'db Inherited<'db>>,
    /// Each pair of elements that a connection joins is an actor of its own.
    pair: Option<usize>,
    /// Whether it lies inside an abstract error model, or is not part of this iteration.
    is_hidden: bool,
    is_abstract: bool,
    models: Vec<Applied<'db>>,
    occurrences: Vec<Applied<'db>>,
    guards: Vec<Applied<'db>>,
    mappings: Vec<Applied<'db>>,
    running: Option<Running<'db>>,
    /// What it can show or raise.
    emissions: Vec<Emission>,
    /// The ports on which a `Guard_Out` or a `Guard_In` replaces the default, and when.
    guarded_out: Vec<(Ports, When)>,
    guarded_in: Vec<(Ports, When)>,
    incoming: Vec<channels::Channel>,
}

/// A property as it applies to one actor.
#[derive(Clone)]
struct Applied<'db> {
    property: &'db AnnexProperty,
    /// The component and the declaration that hold it.
    context: usize,
    from: Declaration<'db>,
    /// The ports, transitions or error features that it names in the actor.
    targets: Vec<&'db [faultnet_hir::def::Segment]>,
}

/// An actor's error model instance.
#[derive(Clone)]
struct Running<'db> {
    machine: usize,
    view: &'db ErrorModelView<'db>,
    behaviour: Rc<Behaviour>,
    is_derived: bool,
}

/// Some ports by their paths; none for all of them.
type Ports = Option<Vec<Key>>;

fn covers(ports: &Ports, port: &Option<Key>) -> bool {
    port.as_ref().is_some_and(|port| ports.as_ref().is_none_or(|ports| ports.iter().any(|it| it.covers(port))))
}

#[derive(Clone)]
struct Emission {
    signal: usize,
    name: Name,
    /// The ports of the guard that raises it; nothing for a propagation of the error model itself.
    guard: Option<Ports>,
    is_event: bool,
}

struct ErrorModelLowering<'b, 'a, 'db> {
    builder: &'b mut Builder<'a, 'db>,
    actors: Vec<Actor<'db>>,
    /// The actors of connections, by owner, name and pair.
    connections: FxHashMap<(usize, Key, Option<usize>), usize>,
    /// The signals that something reads, and the in propagations that something feeds.
    heard: FxHashSet<usize>,
    fed: FxHashSet<(usize, Key)>,
    readings: readings::Outcomes,
    /// The guards and mappings whose rules have been checked against each other.
    checked: FxHashSet<Span>,
    behaviours: FxHashMap<(Declaration<'db>, Vec<Span>), Rc<Behaviour>>,
}

pub(crate) fn lower(builder: &mut Builder) {
    let mut annex = ErrorModelLowering {
        builder,
        actors: Vec::new(),
        connections: FxHashMap::default(),
        heard: FxHashSet::default(),
        fed: FxHashSet::default(),
        readings: Default::default(),
        checked: FxHashSet::default(),
        behaviours: FxHashMap::default(),
    };
    annex.gather_properties();
    let visible: Vec<usize> = (0..annex.actors.len()).filter(|&actor| !annex.actors[actor].is_hidden).collect();
    visible.iter().for_each(|&actor| annex.add_machine(actor));
    let guards: Vec<_> = visible.iter().flat_map(|&actor| annex.declare_guards(actor)).collect();
    annex.open_channels();
    guards.into_iter().for_each(|guard| annex.define_guard(guard));
    for &actor in &visible {
        annex.match_names(actor);
        annex.add_mapping(actor);
    }
    // Inner components come first, since their activity is what makes an outer component's modes matter.
    visible.iter().rev().for_each(|&actor| annex.add_mode_transitions(actor));
    annex.report_readings();
    annex.report_unmatched();
}

impl ErrorModelLowering<'_, '_, '_> {
    fn path(&self, actor: usize) -> smol_str::SmolStr {
        let Actor { component, connection, pair, .. } = &self.actors[actor];
        let index = pair.map(|it| format!("[{it}]")).unwrap_or_default();
        let owner = &self.builder.instance.components[*component].path;
        match connection.and_then(Inherited::name) {
            Some(name) if owner.is_empty() => format!("{name}{index}").into(),
            Some(name) => format!("{owner}.{name}{index}").into(),
            None => owner.clone(),
        }
    }

    fn label(&self, actor: usize) -> smol_str::SmolStr {
        if actor == 0 { self.builder.instance.label(0) } else { self.path(actor) }
    }

    /// Where the actor is declared.
    fn span(&self, actor: usize) -> Span {
        let Actor { component, connection, .. } = &self.actors[actor];
        connection.and_then(Inherited::name).map_or(self.builder.instance.components[*component].span, |name| name.span)
    }

    fn active(&mut self, actor: usize) -> When {
        match self.actors[actor] {
            Actor { component, connection: Some(connection), .. } => self.builder.member_active(component, connection),
            Actor { component, .. } => self.builder.active(component),
        }
    }

    /// When a property that may name modes is in force.
    fn in_force(&mut self, actor: usize, applied: &Applied) -> When {
        let context =
            self.builder.modal_context(applied.context, self.actors[actor].component, &applied.property.modes);
        self.builder.resolve_modes(context, &applied.property.modes);
        self.builder.in_modes(context, &applied.property.modes)
    }
}
