//! A net with the iteration that made each part of it, as `faultnet net --format json` and the preview show it.

use faultnet_gspn::export::annotation;
use faultnet_gspn::{ArcKind, Distribution, Net, PlaceRole, PlainNet, SubnetKind, Timing};
use faultnet_model::dependability::Words;
use faultnet_model::diagnostics::Diagnostic;
use faultnet_model::{Iteration, Span};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::error_flows;
use crate::evaluation::Evaluation;
use crate::net_words::{Caption, NetWords, unnumbered};
use crate::question::Question;

pub struct NetView {
    pub evaluation: Evaluation,
    pub net: Net,
    pub plain: PlainNet,
    /// For each name in the net, the iteration since which it has been there.
    since: FxHashMap<String, u32>,
    /// What the iteration before had, and this one has not.
    pub removed: Vec<String>,
    /// The same, in the model's words.
    removed_descriptions: Vec<String>,
    words: NetWords,
}

fn names(net: &Net) -> impl Iterator<Item = (&String, bool)> {
    let transitions = net.transitions.iter().map(|it| (&it.name, it.rule.is_bookkeeping()));
    net.subnets
        .iter()
        .map(|it| (&it.name, false))
        .chain(net.places.iter().map(|it| (&it.name, it.role == PlaceRole::Flag)))
        .chain(transitions)
}

/// What each of [`names`] stands for.
fn descriptions(words: &NetWords) -> impl Iterator<Item = &String> {
    let nodes = words.places.iter().chain(&words.transitions).map(|it| &it.description);
    words.subnets.iter().map(|it| &it.title).chain(nodes)
}

/// Those of the iteration with this number and of the ones before it.
fn up_to<T>(mut each: Vec<T>, all: &[Iteration], number: Option<u32>) -> Vec<T> {
    each.truncate(all.partition_point(|it| number.is_none_or(|number| it.number <= number)).max(1));
    each
}

impl NetView {
    /// The views of successive iterations. One that has errors counts as no change for those after it.
    pub fn of_each(
        iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>,
    ) -> impl Iterator<Item = Result<NetView, Vec<Diagnostic>>> {
        NetView::of_each_measuring(iterations, Question::default())
    }

    /// An iteration that lacks what the question names keeps its usual failed states.
    fn of_each_measuring(
        iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>,
        question: Question,
    ) -> impl Iterator<Item = Result<NetView, Vec<Diagnostic>>> {
        let (mut since, mut before): (FxHashMap<String, u32>, Vec<(String, String)>) = Default::default();
        iterations.into_iter().map(move |evaluation| {
            let evaluation = evaluation?;
            let (evaluation, net) = match evaluation.failed_class(&question) {
                Ok(class) => {
                    let observed = evaluation.observing(&class);
                    let net = observed.evaluation.net()?;
                    let failed = observed.subject(&net).failed;
                    (observed.evaluation, Net { failed, ..net })
                }
                Err(_) => evaluation.net().map(|net| (evaluation, net))?,
            };
            since = names(&net)
                .map(|(name, _)| (name.clone(), since.get(name).copied().unwrap_or(evaluation.iteration.number)))
                .collect();
            let words = NetWords::new(&evaluation.model, &net);
            let visible = names(&net).zip(descriptions(&words)).filter(|((_, is_bookkeeping), _)| !is_bookkeeping);
            let visible = visible.map(|((name, _), description)| (name.clone(), description.clone())).collect();
            let gone = std::mem::replace(&mut before, visible).into_iter().filter(|it| !since.contains_key(&it.0));
            let (removed, removed_descriptions) = gone.unzip();
            let plain = PlainNet::new(&net);
            Ok(NetView { plain, evaluation, net, since: since.clone(), removed, removed_descriptions, words })
        })
    }

    /// The net of a model as it is, with no earlier iteration to compare with.
    pub(crate) fn alone(evaluation: Evaluation) -> Result<NetView, Vec<Diagnostic>> {
        let net = evaluation.net()?;
        let (plain, words) = (PlainNet::new(&net), NetWords::new(&evaluation.model, &net));
        let (since, removed, removed_descriptions) = Default::default();
        Ok(NetView { plain, evaluation, net, since, removed, removed_descriptions, words })
    }

    /// The view of the iteration with this number, or of the last.
    pub fn new(
        iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>,
        all: &[Iteration],
        number: Option<u32>,
    ) -> Result<NetView, Vec<Diagnostic>> {
        NetView::of_each(up_to(iterations, all, number)).last().unwrap_or(Err(Vec::new()))
    }

    /// [`NetView::new`], with the failed class of a question.
    pub fn measuring(
        iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>,
        all: &[Iteration],
        number: Option<u32>,
        question: &Question,
    ) -> Result<NetView, Vec<Diagnostic>> {
        let iterations = up_to(iterations, all, number);
        if let Some(Ok(last)) = iterations.last() {
            last.failed_class(question).map_err(|it| vec![it])?;
        }
        NetView::of_each_measuring(iterations, question.clone()).last().unwrap_or(Err(Vec::new()))
    }

    /// The plain net to be drawn: its subnets, places and transitions are labelled in the model's words.
    pub fn labelled(&self) -> PlainNet {
        self.words.label(&self.plain)
    }

    fn since(&self, name: &str) -> Option<u32> {
        self.since.get(name).copied()
    }

    /// How many places and transitions this iteration brings, bookkeeping aside, and the subnets that are new.
    pub fn additions(&self) -> (usize, usize, Vec<&str>) {
        let is_new = |name: &str| self.since(name) == Some(self.evaluation.iteration.number);
        let places = self.net.places.iter().filter(|it| it.role != PlaceRole::Flag && is_new(&it.name));
        let transitions = self.net.transitions.iter().filter(|it| !it.rule.is_bookkeeping() && is_new(&it.name));
        (
            places.count(),
            transitions.count(),
            self.net.subnets.iter().map(|it| it.name.as_str()).filter(|it| is_new(it)).collect(),
        )
    }

    /// The arrows of the dependency block diagram: from what a subnet reads to it, and from it to what it moves.
    fn influences(&self) -> IndexSet<(usize, usize)> {
        let mut arrows = IndexSet::new();
        for transition in self.net.transitions.iter().filter(|it| !it.rule.is_bookkeeping()) {
            let moved = transition.inputs.first().map(|&place| self.net.places[place].owner);
            let read = transition
                .guard
                .atoms()
                .into_iter()
                .map(|(place, _)| &self.net.places[place])
                .filter(|it| it.role != PlaceRole::Flag);
            arrows.extend(
                read.map(|place| (place.owner, transition.subnet)).chain(moved.map(|it| (transition.subnet, it))),
            );
        }
        arrows.retain(|(from, to)| from != to);
        arrows
    }

    /// `source` says where a span is, in the form that the reader wants.
    pub fn to_json(&self, source: &dyn Fn(Span) -> Value) -> Value {
        let (plain, own) = (&self.plain, &self.evaluation);
        let words = Words::new(&own.model);
        let subnet_since = |subnet: usize| self.since(&plain.subnets[subnet].name);
        let subnets = plain.subnets.iter().enumerate().map(|(index, it)| {
            let kind = match it.kind {
                SubnetKind::Component => "component",
                SubnetKind::Modes => "modes",
                SubnetKind::Derived => "derived",
                SubnetKind::Dependency => "dependency",
            };
            let caption = self.words.subnets.get(index);
            let mut subnet = json!({
                "id": index, "name": it.name, "title": caption.map_or(&it.name, |it| &it.title), "detail": it.detail, "kind": kind,
                "component": caption.map_or("", |it| &it.component), "iteration": subnet_since(index), "source": source(it.span),
            });
            if let Some(machine) = own.model.machines.get(index).filter(|_| it.kind == SubnetKind::Derived) {
                let rules = machine.mapping.iter().map(|rule| {
                    json!({"state": words.state(index, rule.state), "when": words.condition(&rule.condition), "source": source(rule.span)})
                });
                subnet["rules"] = rules.collect();
            }
            subnet
        });
        let places = plain.places.iter().enumerate().map(|(index, place)| {
            let it = &place.about;
            let Caption { label, description } = self.words.place(index, it);
            let role = match it.role {
                PlaceRole::State { .. } => "state",
                PlaceRole::Signal => "signal",
                PlaceRole::Flag => "flag",
                PlaceRole::Counter => "counter",
            };
            let iteration = self.since(&it.name).or(subnet_since(it.subnet));
            json!({"id": place.id, "name": it.name, "label": label, "description": description, "role": role, "subnet": it.subnet, "tokens": place.tokens, "iteration": iteration, "source": source(it.span)})
        });
        let transitions = plain.transitions.iter().map(|it| {
            let value = |expression: &faultnet_gspn::Expression| expression.value(&own.settings.parameters).map(|it| it.to_f64());
            let (kind, priority, expression, value) = match &it.timing {
                Timing::Timed(Distribution::Poisson(rate)) => ("timed", 0, rate.to_string(), value(rate)),
                Timing::Timed(other) => ("timed", 0, other.to_string(), None),
                Timing::Immediate { priority, weight, .. } => ("immediate", *priority, weight.to_string(), value(weight)),
            };
            let iteration = it.origin.and_then(|origin| self.since(&self.net.transitions[origin].name)).or(subnet_since(it.subnet));
            let caption = it.origin.and_then(|origin| self.words.transitions.get(origin));
            let (label, description) = caption.map_or_else(|| (&it.label, unnumbered(&it.name)), |it| (&it.label, it.description.clone()));
            json!({
                "id": it.id, "name": it.name, "label": label, "description": description, "kind": kind, "priority": priority, "expression": expression, "value": value,
                "annotation": annotation(&it.timing), "rule": it.rule.name(), "bookkeeping": it.rule.is_bookkeeping(), "origin": it.origin,
                "subnet": it.subnet, "iteration": iteration, "source": source(it.span),
            })
        });
        let arcs = plain.transitions.iter().flat_map(|transition| {
            transition.arcs.iter().map(|arc| {
                let kind = match arc.kind {
                    ArcKind::Input => "input",
                    ArcKind::Output => "output",
                    ArcKind::Test => "test",
                    ArcKind::Inhibitor => "inhibitor",
                };
                json!({"place": plain.places[arc.place].id, "transition": transition.id, "kind": kind, "weight": arc.weight})
            })
        });
        let components = error_flows::components(&own.model).into_iter();
        // An earlier iteration leaves out reactions, and the ways to them would suggest otherwise.
        let flows = if own.is_last { error_flows::flows(&own.model) } else { Default::default() };
        json!({
            "components": components.map(|(path, span)| json!({"path": path, "source": source(span)})).collect::<Vec<_>>(),
            "flows": flows.into_iter().map(|((from, to), at)| json!({"from": from, "to": to, "at": Vec::from_iter(at)})).collect::<Vec<_>>(),
            "root": plain.name,
            "iteration": own.iteration.number,
            "title": own.iteration.title,
            "subnets": subnets.collect::<Vec<_>>(),
            "places": places.collect::<Vec<_>>(),
            "transitions": transitions.collect::<Vec<_>>(),
            "arcs": arcs.collect::<Vec<_>>(),
            "influences": self.influences().into_iter().map(|(from, to)| json!({"from": from, "to": to})).collect::<Vec<_>>(),
            "removed": self.removed,
            "removed_descriptions": self.removed_descriptions,
        })
    }
}
