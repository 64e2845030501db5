//! The identifiers and the elements of the Open-PSA Model Exchange Format.

use faultnet_analysis::safety::{FaultTree, TreeNode};
use rustc_hash::FxHashSet;

use crate::cli::markup::escaped;
use crate::cli::safety::tree::nodes;

pub(super) fn identifier(name: &str) -> String {
    const LONGEST: usize = 80;
    let parts: Vec<&str> = name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let joined: String = parts.join("_").chars().take(LONGEST).collect();
    if joined.starts_with(|it: char| it.is_ascii_alphabetic()) { joined } else { format!("node{joined}") }
}

pub(super) fn identifiers(tree: &FaultTree) -> Vec<String> {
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

pub(super) fn float(value: f64) -> String {
    format!("<float value=\"{:e}\"/>", if value < f64::MIN_POSITIVE { 0.0 } else { value })
}

/// The label and the attributes of a definition. Neither may be empty.
pub(super) fn about(label: &str, attributes: &[(&str, &str)]) -> String {
    let given = attributes.iter().map(|(name, value)| (name, escaped(value))).filter(|(_, value)| !value.is_empty());
    let attributes: String =
        given.map(|(name, value)| format!("<attribute name=\"{name}\" value=\"{value}\"/>")).collect();
    let element = |tag: &str, content: String| {
        if content.is_empty() { content } else { format!("      <{tag}>{content}</{tag}>\n") }
    };
    element("label", escaped(label)) + &element("attributes", attributes)
}

pub(super) fn about_node(node: &TreeNode) -> String {
    let label = if node.name.is_empty() { &node.label } else { &node.name };
    about(label, &[("name", &node.name), ("description", &node.label), ("symbol", nodes::kind_name(node.kind))])
}

pub(super) fn definition(kind: &str, identifier: &str, about: &str, body: &str) -> String {
    format!("    <define-{kind} name=\"{identifier}\">\n{about}      {body}\n    </define-{kind}>\n")
}

pub(super) fn reference(kind: &str, identifier: &str) -> String {
    format!("<{kind} name=\"{identifier}\"/>")
}

/// At least `least` of some different arguments, which are enough. SCRAM takes no operator where a simpler one does.
pub(super) fn at_least(least: usize, arguments: &[String]) -> String {
    let (tag, attribute) = match arguments {
        [only] => return only.clone(),
        _ if least == 1 => ("or", String::new()),
        _ if least == arguments.len() => ("and", String::new()),
        _ => ("atleast", format!(" min=\"{least}\"")),
    };
    let lines: String = arguments.iter().map(|it| format!("        {it}\n")).collect();
    format!("<{tag}{attribute}>\n{lines}      </{tag}>")
}
