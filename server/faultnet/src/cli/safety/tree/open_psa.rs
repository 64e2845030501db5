//! A fault tree in the Open-PSA Model Exchange Format, within what SCRAM 0.16 accepts.

use faultnet_analysis::safety::{FaultTree, Law, NodeKind, TreeNode};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::nodes;
use crate::cli::markup::{comment, escaped};
use crate::cli::safety::words;

const TIME: &str = "<system-mission-time/>";

struct Writer<'a> {
    tree: &'a FaultTree,
    /// Unique also where case is ignored. Those of helpers add `-` and a word, and so differ from all of these.
    identifiers: Vec<String>,
    /// The leaves of each draw that has several.
    draws: IndexMap<usize, Vec<usize>>,
    gates: String,
    events: String,
}

fn identifier(name: &str) -> String {
    const LONGEST: usize = 80;
    let parts: Vec<&str> = name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let joined: String = parts.join("_").chars().take(LONGEST).collect();
    if joined.starts_with(|it: char| it.is_ascii_alphabetic()) { joined } else { format!("node{joined}") }
}

fn identifiers(tree: &FaultTree) -> Vec<String> {
    let mut taken = FxHashSet::from_iter(["top".to_owned()]);
    let mut all: Vec<String> = tree.nodes.iter().map(|it| identifier(&it.name)).collect();
    // Inputs come last, so a basic event keeps its name before a gate does.
    for (index, name) in all.iter_mut().enumerate().rev() {
        if name == "node" || !taken.insert(name.to_ascii_lowercase()) {
            *name = format!("{name}-{index}");
        }
    }
    all
}

fn float(value: f64) -> String {
    format!("<float value=\"{:e}\"/>", if value < f64::MIN_POSITIVE { 0.0 } else { value })
}

/// The label and the attributes of a definition. Neither may be empty.
fn about(label: &str, attributes: &[(&str, &str)]) -> String {
    let given = attributes.iter().map(|(name, value)| (name, escaped(value))).filter(|(_, value)| !value.is_empty());
    let attributes: String =
        given.map(|(name, value)| format!("<attribute name=\"{name}\" value=\"{value}\"/>")).collect();
    let element = |tag: &str, content: String| {
        if content.is_empty() { content } else { format!("      <{tag}>{content}</{tag}>\n") }
    };
    element("label", escaped(label)) + &element("attributes", attributes)
}

fn about_node(node: &TreeNode) -> String {
    let label = if node.name.is_empty() { &node.label } else { &node.name };
    about(label, &[("name", &node.name), ("description", &node.label), ("symbol", nodes::kind_name(node.kind))])
}

fn definition(kind: &str, identifier: &str, about: &str, body: &str) -> String {
    format!("    <define-{kind} name=\"{identifier}\">\n{about}      {body}\n    </define-{kind}>\n")
}

fn reference(kind: &str, identifier: &str) -> String {
    format!("<{kind} name=\"{identifier}\"/>")
}

/// At least `least` of some different arguments, which are enough. SCRAM takes no operator where a simpler one does.
fn at_least(least: usize, arguments: &[String]) -> String {
    let (tag, attribute) = match arguments {
        [only] => return only.clone(),
        _ if least == 1 => ("or", String::new()),
        _ if least == arguments.len() => ("and", String::new()),
        _ => ("atleast", format!(" min=\"{least}\"")),
    };
    let lines: String = arguments.iter().map(|it| format!("        {it}\n")).collect();
    format!("<{tag}{attribute}>\n{lines}      </{tag}>")
}

/// How many inputs of a gate must hold.
fn needed(node: &TreeNode) -> usize {
    match node.kind {
        NodeKind::And | NodeKind::PriorityAnd | NodeKind::Inhibit => node.inputs.len(),
        NodeKind::Vote => node.at_least.unwrap_or(1),
        _ => 1,
    }
}

/// The value of a node that is a constant.
fn constant(node: &TreeNode) -> Option<bool> {
    match node.kind {
        NodeKind::Always => Some(true),
        NodeKind::Never => Some(false),
        _ if needed(node) == 0 => Some(true),
        NodeKind::Or | NodeKind::Vote if needed(node) > node.inputs.len() => Some(false),
        _ => None,
    }
}

impl Writer<'_> {
    fn is_drawn(&self, node: &TreeNode) -> bool {
        node.draw.is_some_and(|it| self.draws.contains_key(&it))
    }

    fn refer(&self, index: usize) -> String {
        let node = &self.tree.nodes[index];
        let kind = match constant(node) {
            Some(_) => "house-event",
            None if node.inputs.is_empty() && !self.is_drawn(node) => "basic-event",
            None => "gate",
        };
        reference(kind, &self.identifiers[index])
    }

    /// Defines a gate, and returns a reference to it.
    fn gate(&mut self, identifier: &str, about: &str, formula: &str) -> String {
        self.gates += &definition("gate", identifier, about, formula);
        reference("gate", identifier)
    }

    fn expression(&self, node: &TreeNode) -> String {
        match (node.law, self.tree.heading.time) {
            (Some(Law::Fixed { probability }), _) => float(probability),
            (Some(Law::Exponential { rate, repair_rate }), Some(_)) if rate > 0.0 && repair_rate > 0.0 => {
                format!("<GLM>{}{}{}{TIME}</GLM>", float(0.0), float(rate), float(repair_rate))
            }
            (Some(Law::Exponential { rate, .. }), Some(_)) => {
                format!("<exponential>{}{TIME}</exponential>", float(rate))
            }
            (Some(Law::Weibull { shape, scale }), Some(_)) => {
                format!("<Weibull>{}{}{}{TIME}</Weibull>", float(scale), float(shape), float(0.0))
            }
            _ => float(node.probability.unwrap_or(0.0).clamp(0.0, 1.0)),
        }
    }

    /// An input that a vote counts twice needs a second name.
    fn formula(&mut self, index: usize, node: &TreeNode) -> String {
        let (mut arguments, mut least) = (IndexSet::new(), needed(node));
        for (place, &input) in node.inputs.iter().enumerate() {
            let argument = self.refer(input);
            if !arguments.insert(argument.clone()) && (2..node.inputs.len()).contains(&least) {
                arguments.insert(self.gate(&format!("{}-input{place}", self.identifiers[index]), "", &argument));
            }
        }
        least = least.min(arguments.len());
        let formula = at_least(least, &Vec::from_iter(arguments));
        if node.kind == NodeKind::Not { format!("<not>{formula}</not>") } else { formula }
    }

    fn add_node(&mut self, index: usize, node: &TreeNode) {
        let (identifier, about) = (self.identifiers[index].clone(), about_node(node));
        if let Some(value) = constant(node) {
            self.events += &definition("house-event", &identifier, &about, &format!("<constant value=\"{value}\"/>"));
        } else if !node.inputs.is_empty() {
            let formula = self.formula(index, node);
            self.gate(&identifier, &about, &formula);
        } else if !self.is_drawn(node) {
            self.events += &definition("basic-event", &identifier, &about, &self.expression(node));
        }
    }

    /// An outcome holds if no earlier one does and its own event does, which has the probability given just that.
    fn add_draw(&mut self, outcomes: &[usize]) {
        let (mut left, mut no_earlier) = (1.0, None::<String>);
        for (place, &index) in outcomes.iter().enumerate() {
            let (node, identifier) = (&self.tree.nodes[index], self.identifiers[index].clone());
            let probability = match node.law {
                Some(Law::Fixed { probability }) => probability,
                _ => node.probability.unwrap_or(0.0),
            };
            let given = if probability < left { probability / left } else { f64::from(probability > 0.0) };
            left -= probability;
            let (chance, label) =
                (format!("{identifier}-chance"), nodes::caption(node) + ", if no earlier outcome is drawn");
            self.events +=
                &definition("basic-event", &chance, &about(&label, &[("outcome", &node.name)]), &float(given));
            let with_earlier = |own: String| {
                let arguments = Vec::from_iter(no_earlier.clone().into_iter().chain([own]));
                at_least(arguments.len(), &arguments)
            };
            let drawn = reference("basic-event", &chance);
            let (holds, passed) = (with_earlier(drawn.clone()), with_earlier(format!("<not>{drawn}</not>")));
            self.gate(&identifier, &about_node(node), &holds);
            no_earlier = (place + 1 < outcomes.len()).then(|| self.gate(&format!("{identifier}-passed"), "", &passed));
        }
    }
}

fn remarks(tree: &FaultTree) -> String {
    let mut remarks = vec![format!("{}, written by faultnet.", words::title("Fault tree", &tree.heading))];
    remarks.extend(tree.heading.time.map(|time| {
        format!(
            "Rates are per {}. To solve it: scram with the options probability true and mission-time {time}",
            tree.heading.time_unit
        )
    }));
    remarks.extend(tree.top.probability.map(|_| format!("The model gives {}.", words::top_probability(&tree.top))));
    let lacks_values = tree.nodes.iter().any(|it| it.kind.is_basic_event() && it.law.is_none());
    remarks.extend(lacks_values.then(|| "An event that has no value in the model has the probability 0 here.".into()));
    remarks.extend(nodes::inexactness(tree).map(|it| format!("This tree is not exact. {it}")));
    remarks.iter().map(|it| comment(it)).collect()
}

/// The top is the gate `top`.
pub(super) fn model(tree: &FaultTree) -> String {
    let mut draws: IndexMap<usize, Vec<usize>> = IndexMap::new();
    for (index, node) in tree.nodes.iter().enumerate() {
        node.draw.into_iter().for_each(|draw| draws.entry(draw).or_default().push(index));
    }
    draws.retain(|_, outcomes| outcomes.len() > 1);
    let mut writer =
        Writer { tree, identifiers: identifiers(tree), draws, gates: String::new(), events: String::new() };
    if !tree.nodes.is_empty() {
        writer.gate("top", &about(&tree.heading.top, &[]), &writer.refer(0));
    }
    tree.nodes.iter().enumerate().for_each(|(index, node)| writer.add_node(index, node));
    writer.draws.clone().values().for_each(|outcomes| writer.add_draw(outcomes));
    let (root, time) = (&tree.heading.root, tree.heading.time.map(|it| it.to_string()).unwrap_or_default());
    let facts =
        [("name", root.as_str()), ("exact", if tree.exact { "true" } else { "false" }), ("mission-time", &time)];
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}<opsa-mef>\n  <define-fault-tree name=\"{}\">\n{}{}  \
         </define-fault-tree>\n  <model-data>\n{}  </model-data>\n</opsa-mef>\n",
        remarks(tree),
        identifier(root),
        about(root, &facts),
        writer.gates,
        writer.events
    )
}
