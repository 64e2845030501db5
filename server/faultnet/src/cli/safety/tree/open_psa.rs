//! A fault tree in the Open-PSA Model Exchange Format, within what SCRAM 0.16 accepts.

mod elements;
mod logic;

use std::collections::BTreeMap;

use faultnet_analysis::safety::{FaultTree, Law, NodeKind, TreeNode};
use indexmap::{IndexMap, IndexSet};

use self::elements::{about, about_node, at_least, definition, float, identifier, identifiers, reference};
use self::logic::{Samples, constant, needed};
use super::nodes;
use crate::cli::markup::comment;
use crate::cli::safety::words;

const TIME: &str = "<system-mission-time/>";

struct Writer<'a> {
    tree: &'a FaultTree,
    /// Unique also where case is ignored. Auxiliary gates and events add `-` and a word to one of them.
    identifiers: Vec<String>,
    /// The leaves of each draw that has several.
    draws: IndexMap<usize, Vec<usize>>,
    samples: Samples,
    gates: String,
    events: String,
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

    /// A vote without `atleast`: for each first few inputs and each count, a gate says that so many of them hold.
    fn counted(&mut self, index: usize, node: &TreeNode) -> String {
        let (least, mut reached) = (needed(node), BTreeMap::<usize, String>::new());
        for (&input, seen) in node.inputs.iter().zip(1..) {
            let (own, before) = (self.refer(input), std::mem::take(&mut reached));
            for count in least.saturating_sub(node.inputs.len() - seen).max(1)..=least.min(seen) {
                let with_own = before.get(&(count - 1)).map_or(own.clone(), |it| format!("<and>{it}{own}</and>"));
                let formula = at_least(1, &Vec::from_iter(before.get(&count).cloned().into_iter().chain([with_own])));
                let name = format!("{}-{count}of{seen}", self.identifiers[index]);
                reached.insert(count, self.gate(&name, "", &formula));
            }
        }
        reached.remove(&least).unwrap_or_default()
    }

    /// SCRAM 0.16 takes no argument twice, and gets an `atleast` wrong if it comes down to three arguments of which
    /// two are the same. A vote of hundreds does not, and there an input that counts twice only needs a second name.
    fn formula(&mut self, index: usize, node: &TreeNode) -> String {
        const MOST_COUNTING_GATES: usize = 10_000;
        let (least, count) = (needed(node), node.inputs.len());
        let is_vote = (2..count).contains(&least);
        if is_vote && least * (count - least) <= MOST_COUNTING_GATES && !self.samples.all_differ(&node.inputs) {
            return self.counted(index, node);
        }
        let mut arguments = IndexSet::new();
        for (place, &input) in node.inputs.iter().enumerate() {
            if !arguments.insert(self.refer(input)) && is_vote {
                arguments.insert(self.gate(
                    &format!("{}-input{place}", self.identifiers[index]),
                    "",
                    &self.refer(input),
                ));
            }
        }
        let formula = at_least(least.min(arguments.len()), &Vec::from_iter(arguments));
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
    remarks.extend(
        tree.heading
            .time
            .map(|time| format!("The mission time is {time} {}, and rates are per that unit.", tree.heading.time_unit)),
    );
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
    let mut writer = Writer {
        tree,
        identifiers: identifiers(tree),
        draws,
        samples: Samples::new(tree),
        gates: String::new(),
        events: String::new(),
    };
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
