//! The `Actual_*_Binding` properties, with the precedence and inheritance of property associations.

use faultnet_dependability::{Hop, Key, Span};
use indexmap::{IndexMap, IndexSet};
use smol_str::format_smolstr;

use super::{Instance, Route, Segment};
use crate::def::{self, InModes, Life, Property, Value};
use crate::diagnostics::{unresolved_name, unsupported};
use crate::items::Declaration;
use crate::scope::MapKey;

/// The properties, what each is called in a path, and whether subcomponents inherit it.
const KINDS: [(&str, &str, bool); 6] = [
    ("actual_processor_binding", "processor", true),
    ("actual_memory_binding", "memory", true),
    ("actual_connection_binding", "connection", false),
    ("actual_function_binding", "function", true),
    ("actual_subprogram_call", "call", false),
    ("actual_subprogram_call_binding", "connection", false),
];

const PROCESSOR: usize = 0;
const CONNECTION: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Component(usize),
    /// A connection, a port or a call, by its owner and name.
    Member(usize, Key),
}

#[derive(Clone)]
pub struct Binding<'db> {
    pub platform: usize,
    pub bound: Bound,
    /// `processor`, `memory`, `connection`, `function` or `call`.
    pub kind: &'static str,
    /// The component whose declaration holds the association.
    pub context: usize,
    pub modes: &'db InModes,
    /// The modes in which it gives way to other values.
    pub except: Vec<&'db InModes>,
    pub life: Life,
    pub hop: Hop,
}

/// A component, the declaration in it, and how closely an association there names its target. Associations of one
/// level add up, as for several modes.
type Level<'db> = (usize, Declaration<'db>, usize);

/// The bindings of each bound thing and property, with the level that gave them.
type Table<'db> = IndexMap<(Bound, usize), (Option<Level<'db>>, Vec<Binding<'db>>)>;

fn closeness(property: &Property) -> usize {
    let of_path = |path: &def::Path| path.segments.iter().map(|it| 1 + it.indices.len()).sum();
    property.applies_to.iter().map(of_path).max().unwrap_or(0)
}

impl<'db> Instance<'db> {
    /// Later associations replace earlier ones, so inner components and old declarations go first.
    pub(super) fn bind(&mut self) {
        let mut table = Table::default();
        for context in (0..self.components.len()).rev() {
            for from in self.lineage(context) {
                let classifier = def::classifier(self.db, from);
                for member in classifier.members.iter().filter(|member| !member.properties.is_empty()) {
                    let mut members = self.members(context).into_iter().flatten();
                    let key = member
                        .name
                        .as_ref()
                        .map(|name| &name.key)
                        .or_else(|| members.find(|(_, it)| it.first == *member).map(|(MapKey(key), _)| key));
                    let Some(key) = key else { continue };
                    let holders = match self.by_name.get(&(context, key.clone())) {
                        Some(children) if member.kind != def::MemberKind::Call => {
                            children.clone().map(Bound::Component).collect()
                        }
                        _ => vec![Bound::Member(context, key.clone())],
                    };
                    member
                        .properties
                        .iter()
                        .for_each(|property| self.associate(&mut table, (context, from, 0), &holders, property));
                }
                let mut contained: Vec<&Property> = classifier.properties.iter().collect();
                contained.sort_by_key(|it| (it.life.first(), closeness(it)));
                for property in contained {
                    self.associate(
                        &mut table,
                        (context, from, 1 + closeness(property)),
                        &[Bound::Component(context)],
                        property,
                    );
                }
            }
        }
        self.bind_virtual_parts(&mut table);
        self.bind_connections(&mut table);
        for component in 1..self.components.len() {
            for kind in (0..KINDS.len()).filter(|&kind| KINDS[kind].2) {
                let above =
                    self.components[component].parent.and_then(|parent| table.get(&(Bound::Component(parent), kind)));
                let Some((_, inherited)) = above else { continue };
                let outside = inherited.iter().filter(|it| !self.is_within(component, it.platform));
                let inherited: Vec<_> =
                    outside.map(|it| Binding { bound: Bound::Component(component), ..it.clone() }).collect();
                // A binding for some modes leaves the inherited one in the others.
                let (_, own) = table.entry((Bound::Component(component), kind)).or_default();
                let modes: Vec<&InModes> = own.iter().map(|it| it.modes).collect();
                let elsewhere = inherited.into_iter().filter(|_| modes.iter().all(|it| it.is_some()));
                own.extend(elsewhere.map(|it| Binding { except: [&it.except[..], &modes].concat(), ..it }));
            }
        }
        self.bindings = table.into_values().flat_map(|(_, bindings)| bindings).collect();
    }

    /// A virtual processor inside a processor is bound to it, and a virtual bus inside a bus.
    fn bind_virtual_parts(&self, table: &mut Table<'db>) {
        let category =
            |component: usize| self.components[component].classifier.map(|it| def::classifier(self.db, it).category);
        for (component, own) in self.components.iter().enumerate() {
            let Some((platform, (inner, outer))) =
                own.parent.and_then(|it| Some((it, category(component).zip(category(it))?)))
            else {
                continue;
            };
            let kind = match inner {
                "virtual processor" if outer.ends_with("processor") => PROCESSOR,
                "virtual bus" if outer.ends_with("bus") => CONNECTION,
                _ => continue,
            };
            let (bound, hop) = (
                Bound::Component(component),
                Hop { label: format_smolstr!("place in {}", self.label(platform)), span: own.span },
            );
            let binding = Binding {
                platform,
                bound: bound.clone(),
                kind: KINDS[kind].1,
                context: platform,
                modes: &None,
                except: Vec::new(),
                life: own.life,
                hop,
            };
            table.entry((bound, kind)).or_insert((None, vec![binding]));
        }
    }

    /// A semantic connection with no binding of its own takes that of a port on it, else that of the nearest component
    /// around it. A binding holds for a declaration, so all the connections that this stands for must agree.
    fn bind_connections(&mut self, table: &mut Table<'db>) {
        if table.keys().all(|(_, kind)| *kind != CONNECTION) {
            return;
        }
        let declared = |segment: &Segment| Bound::Member(segment.owner, segment.key.clone());
        let is_bound = |bound: &Bound| table.contains_key(&(bound.clone(), CONNECTION));
        let mut givers: IndexMap<Bound, (Span, IndexSet<Option<Bound>>)> = IndexMap::new();
        let segments = |route: &Route| route.segments.iter().map(|&it| &self.segments[it]).collect::<Vec<_>>();
        let (own, plain): (Vec<&Route>, Vec<&Route>) =
            self.routes.iter().partition(|it| segments(it).iter().any(|it| is_bound(&declared(it))));
        let taken: IndexSet<Bound> = own.into_iter().flat_map(segments).map(declared).collect();
        for route in plain.into_iter().filter(|it| self.ends(it).all(|end| !end.feature.as_str().is_empty())) {
            let (all, depth) = (segments(route), |it: &&&Segment| self.components[it.owner].depth);
            let Some(across) = all.iter().min_by_key(depth) else { continue };
            let ports = self.ends(route).map(|it| Bound::Member(it.component, it.feature.clone()));
            let giver = ports.chain(self.ancestors(across.owner).map(Bound::Component)).find(is_bound);
            let carrier = all.iter().filter(|it| !taken.contains(&declared(it))).min_by_key(depth).unwrap_or(across);
            let others = IndexSet::from_iter(taken.contains(&declared(carrier)).then_some(None));
            givers.entry(declared(carrier)).or_insert((carrier.member.first.span, others)).1.insert(giver);
        }
        for (bound, (span, givers)) in givers {
            let given = |giver: &Option<Bound>| {
                giver.iter().flat_map(|it| &table[&(it.clone(), CONNECTION)].1).collect::<Vec<_>>()
            };
            let platforms = |giver| given(giver).iter().map(|it| (it.platform, it.hop.span)).collect::<Vec<_>>();
            if givers.iter().any(|it| platforms(it) != platforms(&givers[0])) {
                self.problems.push(unsupported::until_evaluated(
                    span,
                    "a connection whose parts are bound differently",
                    "Bind the connection itself.",
                ));
            }
            let own = given(&givers[0]).into_iter().map(|it| Binding { bound: bound.clone(), ..it.clone() }).collect();
            table.insert((bound, CONNECTION), (None, own));
        }
    }

    fn associate(
        &mut self,
        table: &mut Table<'db>,
        own_level @ (context, from, _): Level<'db>,
        holders: &[Bound],
        property: &'db Property,
    ) {
        let is_predeclared = property.name.package.as_ref().is_none_or(|set| set.is("deployment_properties"));
        let Some(kind) = KINDS.iter().position(|(name, ..)| is_predeclared && property.name.name.is(name)) else {
            return;
        };
        if !property.in_binding.is_empty() {
            return self.problems.push(unsupported::at(
                property.span,
                "a binding that depends on another by `in binding`",
                "State it without the clause.",
            ));
        }
        let mut targets = if property.applies_to.is_empty() { holders.to_vec() } else { Vec::new() };
        for (holder, path) in
            holders.iter().flat_map(|holder| property.applies_to.iter().map(move |path| (holder, path)))
        {
            let Bound::Component(holder) = *holder else { continue };
            let found = self.descend(holder, from, &path.segments);
            self.problems
                .extend(found.is_empty().then(|| unresolved_name::no_such_element(path.span, &path.to_string())));
            for (component, rest) in found {
                let ports = self.feature_elements(component, from, rest).into_iter().flat_map(|it| it.leaves);
                let ports: Vec<Bound> = ports.map(|it| Bound::Member(component, it.path)).collect();
                match rest.last() {
                    None => targets.push(Bound::Component(component)),
                    Some(member) if ports.is_empty() => targets.push(Bound::Member(component, member.name.key.clone())),
                    Some(_) => targets.extend(ports),
                }
            }
        }
        let mut platforms = Vec::new();
        for (term, modes) in
            property.values.iter().flat_map(|(value, modes)| value.flattened().into_iter().map(move |it| (it, modes)))
        {
            let Value::Reference(path) = &term.value else {
                self.problems.push(unsupported::at(
                    term.span,
                    "a binding to anything but a `reference`",
                    "Write `reference (name)`.",
                ));
                continue;
            };
            let found = self.descend(context, from, &path.segments);
            self.problems
                .extend(found.is_empty().then(|| unresolved_name::no_such_element(path.span, &path.to_string())));
            platforms.extend(found.into_iter().map(|(platform, _)| (platform, modes)));
        }
        for bound in targets {
            let (level, bindings) = table.entry((bound.clone(), kind)).or_default();
            let is_replacement = level.replace(own_level) != Some(own_level) && !property.appends;
            if is_replacement
                && property.values.iter().all(|(_, modes)| modes.is_some())
                && property.life == Life::default()
            {
                // What is replaced in some modes stays in the others.
                bindings.iter_mut().for_each(|it| it.except.extend(property.values.iter().map(|(_, modes)| modes)));
            } else if is_replacement {
                // What is replaced in a later iteration stays until then.
                bindings
                    .iter_mut()
                    .for_each(|it| it.life = it.life.and(Life { from: None, until: Some(property.life.first() - 1) }));
                bindings.retain(|it| !it.life.is_empty());
            }
            for &(platform, modes) in &platforms {
                let except = property
                    .values
                    .iter()
                    .map(|(_, modes)| modes)
                    .filter(|other| modes.is_none() && other.is_some())
                    .collect();
                let hop = Hop { label: format_smolstr!("binding to {}", self.label(platform)), span: property.span };
                bindings.push(Binding {
                    platform,
                    bound: bound.clone(),
                    kind: KINDS[kind].1,
                    context,
                    modes,
                    except,
                    life: property.life,
                    hop,
                });
            }
        }
    }
}
