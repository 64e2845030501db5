//! Positions for the nodes of a net: each subnet is laid out by itself, and then the subnets as boxes.
//! Both use stress majorization, which puts things at distances like those along their arcs.

use crate::PlainNet;

/// A larger graph goes on a grid, since each round compares all pairs.
const MOST_RELAXED: usize = 250;
const ROUNDS: usize = 200;
pub(super) const TITLE_HEIGHT: f64 = 24.0;

/// A centre and a size, in pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

pub(super) struct Layout {
    /// The places, then the transitions; none for what is left out.
    pub(super) nodes: Vec<Option<Frame>>,
    pub(super) subnets: Vec<Option<Frame>>,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Frame {
    fn radius(&self) -> f64 {
        self.width.hypot(self.height) / 2.0
    }
}

impl Layout {
    /// `size` gives the width and height of a node, or nothing to leave it out.
    pub(super) fn new(net: &PlainNet, size: impl Fn(usize) -> Option<(f64, f64)>) -> Layout {
        let subnet_of: Vec<usize> =
            net.places.iter().map(|it| it.about.subnet).chain(net.transitions.iter().map(|it| it.subnet)).collect();
        let mut nodes: Vec<Option<Frame>> = (0..subnet_of.len())
            .map(|node| size(node).map(|(width, height)| Frame { width, height, ..Frame::default() }))
            .collect();
        let (mut members, mut position) = (vec![Vec::new(); net.subnets.len()], vec![0; nodes.len()]);
        for node in (0..nodes.len()).filter(|&node| nodes[node].is_some()) {
            position[node] = members[subnet_of[node]].len();
            members[subnet_of[node]].push(node);
        }
        let (mut inner, mut outer) = (vec![Vec::new(); net.subnets.len()], Vec::new());
        let arcs = net
            .transitions
            .iter()
            .zip(net.places.len()..)
            .flat_map(|(it, node)| it.arcs.iter().map(move |arc| (arc.place, node)));
        for (a, b) in arcs.filter(|&(a, b)| nodes[a].is_some() && nodes[b].is_some()) {
            if subnet_of[a] == subnet_of[b] {
                inner[subnet_of[a]].push((position[a], position[b]))
            } else {
                outer.push((subnet_of[a], subnet_of[b]))
            }
        }
        let mut boxes = Vec::new();
        for ((members, edges), subnet) in members.iter().zip(&inner).zip(&net.subnets) {
            let mut frames: Vec<Frame> = members.iter().filter_map(|&node| nodes[node]).collect();
            let (width, height) = arrange(&mut frames, edges, 26.0);
            members.iter().zip(frames).for_each(|(&node, frame)| {
                nodes[node] =
                    Some(Frame { x: frame.x - width / 2.0, y: frame.y - height / 2.0 + TITLE_HEIGHT / 2.0, ..frame })
            });
            boxes.push(Frame {
                width: width.max(subnet.name.chars().count() as f64 * 7.5 + 16.0),
                height: height + TITLE_HEIGHT,
                ..Frame::default()
            });
        }
        let (width, height) = arrange(&mut boxes, &outer, 30.0);
        for (node, &subnet) in nodes.iter_mut().zip(&subnet_of) {
            *node = node.map(|it| Frame { x: it.x + boxes[subnet].x, y: it.y + boxes[subnet].y, ..it });
        }
        Layout {
            nodes,
            subnets: boxes
                .into_iter()
                .zip(&members)
                .map(|(frame, members)| (!members.is_empty()).then_some(frame))
                .collect(),
            width,
            height,
        }
    }

    /// For formats that show every node, with its identifier beside it.
    pub(super) fn of_all(net: &PlainNet) -> Vec<Frame> {
        Layout::new(net, |_| Some((90.0, 60.0))).nodes.into_iter().flatten().collect()
    }
}

/// Places frames without overlap, with their top left corner near the origin, and returns the size of the whole.
fn arrange(frames: &mut [Frame], edges: &[(usize, usize)], gap: f64) -> (f64, f64) {
    let columns = (frames.len() as f64).sqrt().ceil().max(1.0) as usize;
    let (cell_width, cell_height) = frames
        .iter()
        .fold((0.0, 0.0), |(width, height): (f64, f64), it| (width.max(it.width + gap), height.max(it.height + gap)));
    for (index, frame) in frames.iter_mut().enumerate() {
        (frame.x, frame.y) = ((index % columns) as f64 * cell_width, (index / columns) as f64 * cell_height);
    }
    if frames.len() <= MOST_RELAXED {
        relax(frames, edges, gap);
        separate(frames, gap);
    }
    let extent = |low: fn(&Frame) -> f64| frames.iter().map(low).fold(f64::INFINITY, f64::min).min(f64::MAX);
    let (left, top) = (extent(|it| it.x - it.width / 2.0) - gap / 2.0, extent(|it| it.y - it.height / 2.0) - gap / 2.0);
    frames.iter_mut().for_each(|it| (it.x, it.y) = ((it.x - left).round(), (it.y - top).round()));
    frames.iter().fold((gap, gap), |(width, height), it| {
        (width.max(it.x + (it.width + gap) / 2.0), height.max(it.y + (it.height + gap) / 2.0))
    })
}

fn relax(frames: &mut [Frame], edges: &[(usize, usize)], gap: f64) {
    let count = frames.len();
    let touching = |frames: &[Frame], a: usize, b: usize| 0.85 * (frames[a].radius() + frames[b].radius()) + gap;
    let mut distance = vec![vec![f64::INFINITY; count]; count];
    edges
        .iter()
        .for_each(|&(a, b)| (distance[a][b], distance[b][a]) = (touching(frames, a, b), touching(frames, a, b)));
    for (via, a, b) in (0..count).flat_map(|via| (0..count).flat_map(move |a| (0..count).map(move |b| (via, a, b)))) {
        distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
    }
    // A nudge off the grid, so that nodes in one row can get past each other.
    frames.iter_mut().enumerate().for_each(|(index, it)| it.y += (index * 7 % 11) as f64);
    for (_, a) in (0..ROUNDS).flat_map(|round| (0..count).map(move |a| (round, a))).filter(|_| count > 1) {
        let (mut x, mut y, mut total) = (0.0, 0.0, 0.0);
        for b in (0..count).filter(|&b| b != a) {
            let wanted = if distance[a][b].is_finite() {
                distance[a][b]
            } else {
                touching(frames, a, b) * (count as f64).sqrt() / 1.6
            };
            let (dx, dy, weight) = (frames[a].x - frames[b].x, frames[a].y - frames[b].y, 1.0 / (wanted * wanted));
            let stretch = wanted / (dx * dx + dy * dy).sqrt().max(1e-6);
            (x, y, total) =
                (x + weight * (frames[b].x + dx * stretch), y + weight * (frames[b].y + dy * stretch), total + weight);
        }
        (frames[a].x, frames[a].y) = (x / total, y / total);
    }
}

/// Pushes overlapping frames apart, each pair along the axis on which that takes least.
fn separate(frames: &mut [Frame], gap: f64) {
    for _ in 0..10 * ROUNDS {
        let mut moved = false;
        for (a, b) in (0..frames.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (dx, dy) = (frames[a].x - frames[b].x, frames[a].y - frames[b].y);
            let (across, down) = (
                (frames[a].width + frames[b].width) / 2.0 + gap - dx.abs(),
                (frames[a].height + frames[b].height) / 2.0 + gap - dy.abs(),
            );
            if across > 1.0 && down > 1.0 {
                let (x, y) =
                    if across < down { (0.6 * across.copysign(dx), 0.0) } else { (0.0, 0.6 * down.copysign(dy)) };
                (frames[a].x, frames[a].y, frames[b].x, frames[b].y, moved) =
                    (frames[a].x + x, frames[a].y + y, frames[b].x - x, frames[b].y - y, true);
            }
        }
        if !moved {
            return;
        }
    }
}
