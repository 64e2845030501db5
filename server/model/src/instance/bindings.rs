//! The `Actual_*_Binding` properties, with the precedence and inheritance of property associations.

use indexmap::{IndexMap, IndexSet};
use smol_str::format_smolstr;

use super::{Instance, Segment};
use crate::dependability::Hop;
use crate::diagnostics::{Diagnostic, Severity, unresolved_name, unsupported};
use crate::hir::{self, InModes, Life, Property, Value};
use crate::items::Declaration;
use crate::name::Key;
use crate::span::Span;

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
pub(crate) enum Bound {
    Component(usize),
    /// A connection, a port or a call, by its owner and name.
    Member(usize, Key),
}

#[derive(Clone)]
pub(crate) struct Binding<'db> {
    pub(crate) platform: usize,
    pub(crate) bound: Bound,
    /// `processor`, `memory`, `connection`, `function` or `call`.
    pub(crate) kind: &'static str,
    /// The component whose declaration holds the association.
    pub(crate) context: usize,
    pub(crate) modes: &'db InModes,
    /// The modes of the other values of the association, which this one gives way to if it names none.
    pub(crate) except: Vec<&'db InModes>,
    pub(crate) life: Life,
    pub(crate) hop: Hop,
}

/// The bindings of each bound thing and property, with the declaration that gave them.
type Table<'db> = IndexMap<(Bound, usize), (Option<(usize, Declaration<'db>)>, Vec<Binding<'db>>)>;

impl<'db> Instance<'db> {
    /// Later associations replace earlier ones, so inner components and old declarations go first.
    pub(super) fn bind(&mut self) {
        let mut table = Table::default();
        for context in (0..self.components.len()).rev() {
            for from in self.lineage(context) {
                let classifier = hir::classifier(self.db, from);
                for member in classifier.members.iter().filter(|member| !member.properties.is_empty()) {
                    let mut members = self.members(context).into_iter().flatten();
                    let key = member
                        .name
                        .as_ref()
                        .map(|name| &name.key)
                        .or_else(|| members.find(|(_, it)| it.first == *member).map(|(key, _)| key));
                    let Some(key) = key else { continue };
                    let holders = match self.by_name.get(&(context, key.clone())) {
                        Some(children) if member.kind != hir::MemberKind::Call => {
                            children.clone().map(Bound::Component).collect()
                        }
                        _ => vec![Bound::Member(context, key.clone())],
                    };
                    member
                        .properties
                        .iter()
                        .for_each(|property| self.associate(&mut table, context, from, &holders, property));
                }
                classifier
                    .properties
                    .iter()
                    .for_each(|it| self.associate(&mut table, context, from, &[Bound::Component(context)], it));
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
                let own = outside.map(|it| Binding { bound: Bound::Component(component), ..it.clone() }).collect();
                table.entry((Bound::Component(component), kind)).or_insert((None, own));
            }
        }
        self.bindings = table.into_values().flat_map(|(_, bindings)| bindings).collect();
    }

    /// A virtual processor inside a processor is bound to it, and a virtual bus inside a bus.
    fn bind_virtual_parts(&self, table: &mut Table<'db>) {
        let category =
            |component: usize| self.components[component].classifier.map(|it| &hir::classifier(self.db, it).category);
        for (component, own) in self.components.iter().enumerate() {
            let Some((platform, (inner, outer))) =
                own.parent.and_then(|it| Some((it, category(component).zip(category(it))?)))
            else {
                continue;
            };
            let kind = match &**inner {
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
        for route in &self.routes {
            let segments = || route.segments.iter().map(|&it| &self.segments[it]);
            let is_plain = segments().all(|it| !is_bound(&declared(it)))
                && self.ends(route).all(|it| !it.feature.as_str().is_empty());
            let Some(across) = segments().min_by_key(|it| self.components[it.owner].depth).filter(|_| is_plain) else {
                continue;
            };
            let names = self.ends(route).flat_map(|end| {
                end.feature.as_str().split('.').map(|it| (end.component, Key::new(it.split('[').next().unwrap_or(it))))
            });
            let ports = names.map(|(component, name)| Bound::Member(component, name));
            let giver = ports.chain(self.ancestors(across.owner).map(Bound::Component)).find(is_bound);
            givers.entry(declared(across)).or_insert((across.member.first.span, IndexSet::new())).1.insert(giver);
        }
        for (bound, (span, givers)) in givers {
            let given = |giver: &Option<Bound>| {
                giver.iter().flat_map(|it| &table[&(it.clone(), CONNECTION)].1).collect::<Vec<_>>()
            };
            let platforms = |giver| given(giver).iter().map(|it| (it.platform, it.hop.span)).collect::<Vec<_>>();
            if givers.iter().any(|it| platforms(it) != platforms(&givers[0])) {
                let found = unsupported::at(
                    span,
                    "a connection whose parts are bound differently by their ports",
                    "Bind the connection itself.",
                );
                self.problems.push(Diagnostic { severity: Severity::Warning, ..found });
            }
            let own = given(&givers[0]).into_iter().map(|it| Binding { bound: bound.clone(), ..it.clone() }).collect();
            table.insert((bound, CONNECTION), (None, own));
        }
    }

    fn associate(
        &mut self,
        table: &mut Table<'db>,
        context: usize,
        from: Declaration<'db>,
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
            self.problems.extend(found.is_empty().then(|| unresolved_name::no_such_element(path)));
            targets.extend(found.into_iter().map(|(component, rest)| match rest.last() {
                Some(member) => Bound::Member(component, member.name.key.clone()),
                None => Bound::Component(component),
            }));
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
            self.problems.extend(found.is_empty().then(|| unresolved_name::no_such_element(path)));
            platforms.extend(found.into_iter().map(|(platform, _)| (platform, modes)));
        }
        for bound in targets {
            let (level, bindings) = table.entry((bound.clone(), kind)).or_default();
            if level.replace((context, from)) != Some((context, from)) && !property.appends {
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
