//! ISO/IEC 15909-2 PNML, and the dialect that Storm reads. No one file can serve both.

use quick_xml::escape::escape;

use super::layout::Layout;
use super::quantities::{Refusal, rated};
use crate::identifier::identifier;
use crate::{ArcKind, Parameters, PlainNet};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// A place/transition net. The standard has no timing, priorities or inhibitor arcs, so each transition carries its
/// own as tool-specific data; an inhibitor written as an arc would be read as an input.
pub fn iso_pnml(net: &PlainNet, parameters: &Parameters) -> Result<String, Refusal> {
    let (transitions, frames) = (rated(net, parameters)?, Layout::of_all(net));
    let labels = |name: &str, node: usize| {
        format!(
            "<name><text>{}</text></name><graphics><position x=\"{:.0}\" y=\"{:.0}\"/></graphics>",
            escape(name),
            frames[node].x,
            frames[node].y
        )
    };
    let mut out = format!("{DECLARATION}<pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n");
    out += &format!(
        " <net id=\"net\" type=\"http://www.pnml.org/version-2009/grammar/ptnet\">\n  <name><text>{}</text></name>\n  <page id=\"page\">\n",
        escape(&net.name)
    );
    for (index, place) in net.places.iter().enumerate() {
        out += &format!(
            "   <place id=\"{}\">{}<initialMarking><text>{}</text></initialMarking></place>\n",
            place.id,
            labels(&place.about.name, index),
            place.tokens
        );
    }
    for it in &transitions {
        let (expression, value) =
            (escape(it.expression.to_string()), it.number().map(|it| format!(" value=\"{it}\"")).unwrap_or_default());
        let mut own = match it.priority {
            Some(priority) => format!("<immediate priority=\"{priority}\" weight=\"{expression}\"{value}/>"),
            None => format!("<timed rate=\"{expression}\"{value}/>"),
        };
        let inhibitors = it.arcs(net).filter(|(arc, ..)| arc.kind == ArcKind::Inhibitor);
        own.extend(
            inhibitors.map(|(arc, place, _)| format!("<inhibitor place=\"{place}\" weight=\"{}\"/>", arc.weight)),
        );
        let (id, labels) = (&it.transition.id, labels(&it.transition.name, it.node));
        out += &format!(
            "   <transition id=\"{id}\">{labels}<toolspecific tool=\"faultnet\" version=\"1\">{own}</toolspecific></transition>\n"
        );
    }
    for (index, (arc, source, target)) in
        transitions.iter().flat_map(|it| it.arcs(net)).filter(|(arc, ..)| arc.kind != ArcKind::Inhibitor).enumerate()
    {
        out += &format!(
            "   <arc id=\"a{index}\" source=\"{source}\" target=\"{target}\"><inscription><text>{}</text></inscription></arc>\n",
            arc.weight
        );
    }
    Ok(out + "  </page>\n </net>\n</pnml>\n")
}

/// Storm cuts the first eight characters off a marking, takes no symbols, and calls inhibitors `inhibition`.
pub fn storm_pnml(net: &PlainNet, parameters: &Parameters) -> Result<String, Refusal> {
    let net = &net.without_twins();
    let (transitions, frames) = (rated(net, parameters)?, Layout::of_all(net));
    let at = |node: usize| {
        format!("<graphics><position x=\"{:.0}\" y=\"{:.0}\"/></graphics>", frames[node].x, frames[node].y)
    };
    let mut out = format!("{DECLARATION}<pnml>\n <net id=\"net_{}\">\n", identifier(&net.name));
    for (index, place) in net.places.iter().enumerate() {
        out += &format!(
            "  <place id=\"{}\">{}<initialMarking><value>Default,{}</value></initialMarking></place>\n",
            place.id,
            at(index),
            place.tokens
        );
    }
    for it in &transitions {
        let priority =
            it.priority.map(|priority| format!("<priority><text>{priority}</text></priority>")).unwrap_or_default();
        let (id, rate, is_timed) = (&it.transition.id, it.number()?, it.priority.is_none());
        out += &format!(
            "  <transition id=\"{id}\">{}<rate><value>{rate}</value></rate><timed><value>{is_timed}</value></timed>{priority}</transition>\n",
            at(it.node)
        );
    }
    for (index, (arc, source, target)) in transitions.iter().flat_map(|it| it.arcs(net)).enumerate() {
        let kind = if arc.kind == ArcKind::Inhibitor { "inhibition" } else { "normal" };
        out += &format!(
            "  <arc id=\"a{index}\" source=\"{source}\" target=\"{target}\"><inscription><value>Default,{}</value></inscription><type value=\"{kind}\"/></arc>\n",
            arc.weight
        );
    }
    Ok(out + " </net>\n</pnml>\n")
}
