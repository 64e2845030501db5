//! When each automaton can act and by when it must, summed up in a tree, so that a step costs the logarithm of their number.

use faultnet_dependability::hybrid::Edge;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::Move;
use super::times::{Moment, Times};

/// The edges that an automaton can take by itself, each with the times at which it is enabled.
pub(super) type Windows<'n> = SmallVec<[(&'n Edge, Times); 1]>;

/// The sum of some automata.
#[derive(Clone)]
struct Node {
    deadline: Moment,
    /// When an edge is enabled, up to the deadline.
    enabled: Times,
    /// How many edges are enabled at every moment from `steady.0` to `steady.1`.
    count: usize,
    steady: (Moment, Moment),
}

/// Node `n` has the parts `2n` and `2n + 1`. The second half are the automata.
#[derive(Clone)]
pub(super) struct Agenda<'n> {
    nodes: Vec<Node>,
    windows: Vec<Windows<'n>>,
}

impl<'n> Agenda<'n> {
    pub(super) fn new(automata: usize) -> Self {
        let idle =
            Node { deadline: Moment::END, enabled: Times::default(), count: 0, steady: (Moment::START, Moment::END) };
        Agenda { nodes: vec![idle; 2 * automata.max(1)], windows: vec![Windows::new(); automata.max(1)] }
    }

    pub(super) fn deadline(&self) -> Moment {
        self.nodes[1].deadline
    }

    pub(super) fn enabled(&self) -> &Times {
        &self.nodes[1].enabled
    }

    pub(super) fn set(&mut self, automaton: usize, windows: Windows<'n>, deadline: Moment, now: Moment) {
        let mut node = self.windows.len() + automaton;
        if windows.is_empty() && self.windows[automaton].is_empty() && deadline == self.nodes[node].deadline {
            return;
        }
        self.nodes[node].enabled = windows.iter().fold(Times::default(), |all, (_, times)| all.or(times));
        (self.nodes[node].deadline, self.windows[automaton]) = (deadline, windows);
        self.count_edges(automaton, now);
        while node > 1 {
            node /= 2;
            let (left, right) = (&self.nodes[2 * node], &self.nodes[2 * node + 1]);
            let deadline = left.deadline.min(right.deadline);
            self.nodes[node].enabled = left.enabled.or(&right.enabled).within(now, deadline.max(now));
            self.nodes[node].deadline = deadline;
            self.add_counts(node);
        }
    }

    fn count_edges(&mut self, automaton: usize, moment: Moment) {
        let node = &mut self.nodes[self.windows.len() + automaton];
        (node.count, node.steady) = (0, (Moment::START, Moment::END));
        for (holds, first, last) in self.windows[automaton].iter().map(|(_, times)| times.around(moment)) {
            node.count += usize::from(holds);
            node.steady = (node.steady.0.max(first), node.steady.1.min(last));
        }
    }

    fn add_counts(&mut self, node: usize) {
        let (left, right) = (&self.nodes[2 * node], &self.nodes[2 * node + 1]);
        let steady = (left.steady.0.max(right.steady.0), left.steady.1.min(right.steady.1));
        (self.nodes[node].count, self.nodes[node].steady) = (left.count + right.count, steady);
    }

    /// Counts again below a node where a window has opened or closed.
    fn turn_to(&mut self, node: usize, moment: Moment) {
        if self.nodes[node].steady.0 <= moment && moment <= self.nodes[node].steady.1 {
            return;
        }
        if let Some(automaton) = node.checked_sub(self.windows.len()) {
            return self.count_edges(automaton, moment);
        }
        self.turn_to(2 * node, moment);
        self.turn_to(2 * node + 1, moment);
        self.add_counts(node);
    }

    /// One of the edges that are enabled at a moment, each as likely as the others.
    pub(super) fn pick(&mut self, moment: Moment, random: &mut ChaCha8Rng) -> Option<Move<'n>> {
        self.turn_to(1, moment);
        let mut skipped = random.random_range(0..=self.nodes[1].count.checked_sub(1)?);
        let mut node = 1;
        while node < self.windows.len() {
            node *= 2;
            if let Some(rest) = skipped.checked_sub(self.nodes[node].count) {
                (skipped, node) = (rest, node + 1);
            }
        }
        let automaton = node - self.windows.len();
        let mut enabled = self.windows[automaton].iter().filter(|(_, times)| times.around(moment).0);
        enabled.nth(skipped).map(|(edge, _)| (automaton, *edge))
    }
}
