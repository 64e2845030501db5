//! The two outputs of the thesis's own tool, ADAPT: its XMI, and the archive of Surf-2. Neither has priorities, so
//! the net must be one that needs none.

use super::layout::Layout;
use super::quantities::{Refusal, rated};
use crate::{ArcKind, Parameters, PlainNet, Timing};

/// Whether the immediate transitions of a net have different priorities.
pub fn needs_priorities(net: &PlainNet) -> bool {
    net.transitions.iter().any(|it| matches!(it.timing, Timing::Immediate { priority, .. } if priority > 1))
}

pub fn xmi(net: &PlainNet, parameters: &Parameters) -> Result<String, Refusal> {
    let transitions = rated(net, parameters)?;
    let mut out = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<PetriNet:PetriNet xmi:version=\"2.0\" xmlns:xmi=\"http://www.omg.org/XMI\"",
    );
    out += " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xmlns:PetriNet=\"http://PetriNet\">\n";
    for place in &net.places {
        out += &format!(
            " <namedElement xsi:type=\"PetriNet:Place\" name=\"{}\" InitialMarking=\"{}\"/>\n",
            place.id, place.tokens
        );
    }
    for it in &transitions {
        let occurrence = if it.priority.is_some() { "fixed" } else { "poisson" };
        out += &format!(
            " <namedElement xsi:type=\"PetriNet:Transition\" name=\"{}\" Occurrence=\"{occurrence}\" Param=\"{}\"/>\n",
            it.transition.id,
            it.number()?
        );
    }
    for (it, element) in transitions.iter().zip(net.places.len()..) {
        for (arc, ..) in it.arcs(net) {
            let kind = match arc.kind {
                ArcKind::Output => "TransitionToPlace\"".into(),
                kind => format!("PlaceToTransition\" Inhibitor=\"{}\"", kind == ArcKind::Inhibitor),
            };
            out += &format!(
                " <arcs xsi:type=\"PetriNet:{kind} weight=\"{}\" place=\"//@namedElement.{}\" transition=\"//@namedElement.{element}\"/>\n",
                arc.weight, arc.place
            );
        }
    }
    Ok(out + "</PetriNet:PetriNet>\n")
}

/// A `.petri` file. Surf-2 marks an inhibitor arc by the weight 0, so those must all have the weight 1.
/// `catastrophic` lists the places of that class.
pub fn surf2(net: &PlainNet, parameters: &Parameters, catastrophic: &[usize]) -> Result<Vec<u8>, Refusal> {
    const PLACE: u8 = 2;
    let (transitions, frames) = (rated(net, parameters)?, Layout::of_all(net));
    let at = |node: usize| format!("{:.1} {:.1}", frames[node].x, frames[node].y);
    let node = |number: usize, kind: u8, name: &str, text: &str, at: String| {
        format!("@ {number} {kind}\n{} {name}\n0.0 -20.0\n@ {} {text}\n0.0 20.0\n0\n0\n{at}\n", name.len(), text.len())
    };
    let mut nodes: Vec<String> = net
        .places
        .iter()
        .enumerate()
        .map(|(index, it)| node(index + 1, PLACE, &it.id, &it.tokens.to_string(), at(index)))
        .collect();
    let mut arcs = Vec::new();
    for it in &transitions {
        let (number, kind) = (nodes.len() + 1, if it.priority.is_some() { 4 } else { 3 });
        nodes.push(node(number, kind, &it.transition.id, &it.number()?, at(it.node)));
        for (arc, ..) in it.arcs(net) {
            let mut ends =
                [(format!("{} {PLACE}", arc.place + 1), at(arc.place)), (format!("{number} {kind}"), at(it.node))];
            ends.rotate_left(usize::from(arc.kind == ArcKind::Output));
            let weight = if arc.kind == ArcKind::Inhibitor { 0 } else { arc.weight }.to_string();
            arcs.push(format!(
                "@ {} {}\n@ {} {weight}\n0.0 0.0\n0\n2 {} {}\n",
                ends[0].0,
                ends[1].0,
                weight.len(),
                ends[0].1,
                ends[1].1
            ));
        }
    }
    let class = |places: &[usize]| {
        Some(places.iter().map(|&it| format!("{{m({}) = 1}}", net.places[it].id)).collect::<Vec<_>>().join(" or "))
            .filter(|it| !it.is_empty())
            .unwrap_or("{}".into())
    };
    let partition = format!(
        "STATE_CLASS\nFailed={};\nCatastrophic={};\nPARTITION\nPart=IMPROPER Failed CATASTROPHIC Catastrophic;\n",
        class(net.failed.as_slice()),
        class(catastrophic)
    );
    let (graph, date) =
        (format!("# {} {}\n{}{}0\n", nodes.len(), arcs.len(), nodes.concat(), arcs.concat()), "20000101 000000\n");
    let empty = ["Etude", "Invariant", "Invariant.tmp", "Noms_Etudes", "lock"].map(|name| (name, ""));
    let mut archive = tar::Builder::new(Vec::new());
    for (name, text) in empty.into_iter().chain([
        ("date_sauv_modele", date),
        ("date_sauv_part", date),
        ("Part", &partition),
        ("Part.tmp", &partition),
        ("Net", &graph),
    ]) {
        let mut header = tar::Header::new_ustar();
        header.set_size(text.len() as u64);
        header.set_mode(0o644);
        header.set_mtime(0);
        // Writing to memory, under short names, cannot fail.
        _ = archive.append_data(&mut header, format!("RP1/{name}"), text.as_bytes());
    }
    Ok(archive.into_inner().unwrap_or_default())
}
