//! The XML of PIPE 4.3 and PIPE 5.

use super::layout::Layout;
use super::quantities::{Refusal, rated};
use crate::identifier::identifier;
use crate::{Arc, ArcKind, Parameters, PlainNet, PlainPlace};

/// PIPE 5 drops the weight of an inhibitor arc. So each counter that has such an arc gets a complement, which holds
/// the tokens that it lacks, and the arc becomes a test on that.
fn with_unit_inhibitors(net: &PlainNet) -> PlainNet {
    let mut unit = net.clone();
    let is_heavy = |arc: &Arc| arc.kind == ArcKind::Inhibitor && arc.weight > 1;
    let counters: std::collections::BTreeSet<usize> =
        net.transitions.iter().flat_map(|it| &it.arcs).filter(|it| is_heavy(it)).map(|it| it.place).collect();
    for counter in counters {
        let (own, complement) = (&net.places[counter], unit.places.len());
        unit.places.push(PlainPlace { id: format!("rest_{}", own.id), tokens: own.bound - own.tokens, ..own.clone() });
        for transition in &mut unit.transitions {
            let weight = |kind| {
                transition.arcs.iter().find(|it| it.place == counter && it.kind == kind).map_or(0, |it| it.weight)
            };
            let (taken, given, blocks_at) =
                (weight(ArcKind::Input), weight(ArcKind::Output), weight(ArcKind::Inhibitor));
            let test = if blocks_at > 1 { own.bound + 1 - blocks_at } else { 0 };
            let arcs = [
                (ArcKind::Input, given.saturating_sub(taken)),
                (ArcKind::Output, taken.saturating_sub(given)),
                (ArcKind::Test, test),
            ];
            transition.arcs.retain(|arc| !(arc.place == counter && is_heavy(arc)));
            transition.arcs.extend(crate::plain::merged(&arcs.map(|(kind, weight)| Arc {
                place: complement,
                kind,
                weight,
            })));
        }
    }
    unit
}

pub fn pipe(net: &PlainNet, parameters: &Parameters) -> Result<String, Refusal> {
    let net = &with_unit_inhibitors(net);
    let (transitions, frames) = (rated(net, parameters)?, Layout::of_all(net));
    let labels = |id: &str, node: usize| {
        format!(
            "<graphics><position x=\"{:.0}\" y=\"{:.0}\"/></graphics><name><value>{id}</value><graphics/></name>",
            frames[node].x, frames[node].y
        )
    };
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<pnml>\n <net id=\"net_{}\" type=\"P/T net\">\n",
        identifier(&net.name)
    );
    out += "  <token id=\"Default\" enabled=\"true\" red=\"0\" green=\"0\" blue=\"0\"/>\n";
    for (index, place) in net.places.iter().enumerate() {
        out += &format!(
            "  <place id=\"{}\">{}<initialMarking><value>Default,{}</value></initialMarking></place>\n",
            place.id,
            labels(&place.id, index),
            place.tokens
        );
    }
    for it in &transitions {
        let (id, rate, is_timed, priority) =
            (&it.transition.id, it.number()?, it.priority.is_none(), it.priority.unwrap_or(1));
        out += &format!(
            "  <transition id=\"{id}\">{}<rate><value>{rate}</value></rate><timed><value>{is_timed}</value></timed>",
            labels(id, it.node)
        );
        out += &format!(
            "<infiniteServer><value>false</value></infiniteServer><priority><value>{priority}</value></priority></transition>\n"
        );
    }
    for (index, (arc, source, target)) in transitions.iter().flat_map(|it| it.arcs(net)).enumerate() {
        let kind = if arc.kind == ArcKind::Inhibitor { "inhibitor" } else { "normal" };
        out += &format!(
            "  <arc id=\"a{index}\" source=\"{source}\" target=\"{target}\"><inscription><value>Default,{}</value></inscription><type value=\"{kind}\"/></arc>\n",
            arc.weight
        );
    }
    Ok(out + " </net>\n</pnml>\n")
}
