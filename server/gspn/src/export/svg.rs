//! A drawing of the net, without its bookkeeping.

use quick_xml::escape::escape;

use super::annotation;
use super::layout::{Frame, Layout};
use crate::{ArcKind, PlaceRole, PlainNet, SubnetKind, Timing};

const STYLE: &str = r##"<style>text{font:12px sans-serif;text-anchor:middle}.title{text-anchor:start;font-weight:bold}path{fill:none;stroke:#555}</style>
<defs><marker id="head" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="8" markerHeight="8" orient="auto-start-reverse"><polygon points="0,1 10,5 0,9" fill="#555"/></marker>
<marker id="ring" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="10" markerHeight="10" orient="auto"><circle cx="5" cy="5" r="3.6" fill="white" stroke="#555" stroke-width="1.3"/></marker></defs>
<rect width="100%" height="100%" fill="white"/>
"##;

/// Where the line from a frame's centre towards a point leaves it.
fn edge_point(frame: Frame, is_round: bool, (x, y): (f64, f64)) -> (f64, f64) {
    let (dx, dy) = (x - frame.x, y - frame.y);
    let (across, down) = (dx / frame.width * 2.0, dy / frame.height * 2.0);
    let reach = if is_round { across.hypot(down) } else { across.abs().max(down.abs()) }.max(1e-9);
    (frame.x + dx / reach, frame.y + dy / reach)
}

/// The net as SVG: places are ellipses, timed transitions hollow and immediate ones filled.
pub fn svg(net: &PlainNet) -> String {
    let visible = || net.transitions.iter().zip(net.places.len()..).filter(|(it, _)| !it.rule.is_bookkeeping());
    let touched: rustc_hash::FxHashSet<usize> = visible().flat_map(|(it, _)| &it.arcs).map(|arc| arc.place).collect();
    let lines = |node: usize| match net.places.get(node) {
        Some(place) => vec![format!(
            "{}{}",
            match place.tokens {
                0 => String::new(),
                1 => "● ".into(),
                many => format!("{many} ● "),
            },
            place.about.label
        )],
        None => [&net.transitions[node - net.places.len()]]
            .iter()
            .flat_map(|it| [it.label.clone(), annotation(&it.timing)])
            .filter(|it| !it.is_empty())
            .collect(),
    };
    let layout = Layout::new(net, |node| {
        let width = lines(node).iter().map(|it| it.chars().count()).max().unwrap_or(0) as f64 * 7.2;
        match net.places.get(node).map(|place| &place.about) {
            Some(place) => (matches!(place.role, PlaceRole::State { .. } | PlaceRole::Signal)
                || touched.contains(&node) && (place.role == PlaceRole::Counter || place.label == "holds"))
                .then_some((width + 28.0, 34.0)),
            None => (!net.transitions[node - net.places.len()].rule.is_bookkeeping())
                .then(|| (width + 12.0, lines(node).len() as f64 * 14.0 + 6.0)),
        }
    });
    let (width, height) = (layout.width.ceil(), layout.height.ceil());
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n{STYLE}",
        escape(&net.name)
    );
    let rectangle = |it: Frame| {
        format!(
            "x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\"",
            it.x - it.width / 2.0,
            it.y - it.height / 2.0,
            it.width,
            it.height
        )
    };
    for (subnet, frame) in
        net.subnets.iter().zip(&layout.subnets).filter_map(|(subnet, frame)| Some((subnet, (*frame)?)))
    {
        let look = if subnet.kind == SubnetKind::Dependency {
            "fill=\"#eef4fd\" stroke=\"#1a6fd4\" stroke-dasharray=\"6 3\""
        } else {
            "fill=\"#f5f5f5\" stroke=\"#888\""
        };
        let (x, y) = (frame.x - frame.width / 2.0 + 8.0, frame.y - frame.height / 2.0 + 17.0);
        out += &format!(
            "<rect {} rx=\"8\" {look}/><text class=\"title\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n",
            rectangle(frame),
            escape(&subnet.name)
        );
    }
    for (arc, node) in visible().flat_map(|(it, node)| it.arcs.iter().map(move |arc| (arc, node))) {
        let Some((place, transition)) = layout.nodes[arc.place].zip(layout.nodes[node]) else { continue };
        let ((from, from_is_round), to) =
            if arc.kind == ArcKind::Output { ((transition, false), place) } else { ((place, true), transition) };
        // A slight bend keeps the arcs between two nodes apart, and shows which of several in a row belong together.
        let bend = if arc.kind == ArcKind::Inhibitor { -0.12 } else { 0.12 };
        let middle = ((from.x + to.x) / 2.0 + bend * (to.y - from.y), (from.y + to.y) / 2.0 - bend * (to.x - from.x));
        let (start, end) = (edge_point(from, from_is_round, middle), edge_point(to, !from_is_round, middle));
        let ends = match arc.kind {
            ArcKind::Inhibitor => "marker-end=\"url(#ring)\"",
            ArcKind::Test => "marker-start=\"url(#head)\" marker-end=\"url(#head)\" stroke-dasharray=\"5 3\"",
            ArcKind::Input | ArcKind::Output => "marker-end=\"url(#head)\"",
        };
        out += &format!(
            "<path d=\"M{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}\" {ends}/>\n",
            start.0, start.1, middle.0, middle.1, end.0, end.1
        );
        out.extend(
            (arc.weight > 1)
                .then(|| format!("<text x=\"{:.1}\" y=\"{:.1}\">{}</text>\n", middle.0, middle.1, arc.weight)),
        );
    }
    for (node, frame) in layout.nodes.iter().enumerate().filter_map(|(node, frame)| Some((node, (*frame)?))) {
        let is_filled = node >= net.places.len()
            && matches!(net.transitions[node - net.places.len()].timing, Timing::Immediate { .. });
        let (fill, ink) = if is_filled { ("black", "white") } else { ("white", "black") };
        out += &match net.places.get(node) {
            Some(place) => {
                let stroke = if place.about.role == PlaceRole::Signal { "#1a6fd4" } else { "black" };
                format!(
                    "<ellipse cx=\"{:.1}\" cy=\"{:.1}\" rx=\"{:.1}\" ry=\"17\" fill=\"white\" stroke=\"{stroke}\"/>",
                    frame.x,
                    frame.y,
                    frame.width / 2.0
                )
            }
            None => format!("<rect {} fill=\"{fill}\" stroke=\"black\"/>", rectangle(frame)),
        };
        let lines = lines(node);
        for (index, line) in lines.iter().enumerate() {
            out += &format!(
                "<text x=\"{:.1}\" y=\"{:.1}\" fill=\"{ink}\">{}</text>\n",
                frame.x,
                frame.y + 4.0 + 14.0 * index as f64 - 7.0 * (lines.len() - 1) as f64,
                escape(line)
            );
        }
    }
    out + "</svg>\n"
}
