//! A continuous-time Markov chain at one point of the parameters, and its strongly connected components.

/// A transition to or from a state, with the index of its rate in a table.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    pub(crate) state: u32,
    pub(crate) label: u32,
}

/// The edges are shared by all points; the rates are this point's. No edge leads from a state to itself.
pub(crate) struct Chain<'a> {
    pub(crate) offsets: &'a [usize],
    pub(crate) edges: &'a [Edge],
    pub(crate) rates: Vec<f64>,
    pub(crate) initial: Vec<(u32, f64)>,
}

impl Chain<'_> {
    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(crate) fn row(&self, state: usize) -> &[Edge] {
        &self.edges[self.offsets[state]..self.offsets[state + 1]]
    }

    pub(crate) fn successors(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        self.row(state).iter().map(|edge| (edge.state as usize, self.rates[edge.label as usize]))
    }

    /// The probability that it starts in each state.
    pub(crate) fn start(&self) -> Vec<f64> {
        let mut start = vec![0.0; self.len()];
        self.initial.iter().for_each(|&(state, probability)| start[state as usize] += probability);
        start
    }

    /// Whether a few passes in order show that state 0 leads to every state, and every state back to it.
    fn is_plainly_connected(&self) -> bool {
        let from_first = || (0..self.len()).map(|it| it == 0).collect::<Vec<bool>>();
        let all_are_reached = || {
            let mut is_reached = from_first();
            (0..self.len()).all(|state| {
                self.row(state).iter().for_each(|edge| is_reached[edge.state as usize] = true);
                is_reached[state]
            })
        };
        let all_lead_back = || {
            let mut leads_back = from_first();
            (0..4).any(|_| {
                for state in (0..self.len()).chain((0..self.len()).rev()) {
                    leads_back[state] =
                        leads_back[state] || self.row(state).iter().any(|edge| leads_back[edge.state as usize]);
                }
                !leads_back.contains(&false)
            })
        };
        crate::parallel::both(self.len(), all_are_reached, all_lead_back) == (true, true)
    }

    /// Most chains are one component, and showing that is much faster than a search.
    pub(crate) fn components(&self) -> Components {
        if self.len() > 0 && self.is_plainly_connected() {
            return Components { members: (0..self.len() as u32).collect(), ends: vec![self.len()] };
        }
        strongly_connected(self.len(), |state| self.row(state), |edge| edge.state)
    }
}

/// Strongly connected components, each after all that it can reach.
pub(crate) struct Components {
    members: Vec<u32>,
    ends: Vec<usize>,
}

impl Components {
    pub(crate) fn groups(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        (0..self.ends.len())
            .map(|index| &self.members[index.checked_sub(1).map_or(0, |it| self.ends[it])..self.ends[index]])
    }
}

/// Tarjan's algorithm, with its own stack, on the caller's rows. The members of a component are in rising order.
pub(crate) fn strongly_connected<'a, E: 'a>(
    count: usize,
    row: impl Fn(usize) -> &'a [E],
    target: impl Fn(&E) -> u32,
) -> Components {
    const UNSEEN: u32 = 0;
    const DONE: u32 = u32::MAX;
    let mut low = vec![UNSEEN; count];
    let mut components = Components { members: Vec::with_capacity(count), ends: Vec::new() };
    let (mut open, mut calls, mut seen): (Vec<u32>, Vec<(u32, u32, u32)>, u32) = (Vec::new(), Vec::new(), 0);
    for start in 0..count as u32 {
        let mut enter = (low[start as usize] == UNSEEN).then_some(start);
        loop {
            if let Some(node) = enter.take() {
                seen += 1;
                low[node as usize] = seen;
                open.push(node);
                calls.push((node, seen, 0));
            }
            let Some((node, number, next)) = calls.last_mut() else { break };
            let (edges, mut lowest) = (row(*node as usize), low[*node as usize]);
            while let Some(successor) = edges.get(*next as usize).map(&target) {
                if low[successor as usize] == UNSEEN {
                    enter = Some(successor);
                    break;
                }
                lowest = lowest.min(low[successor as usize]);
                *next += 1;
            }
            low[*node as usize] = lowest;
            if enter.is_none() {
                if lowest == *number {
                    let first = open.iter().rposition(|it| it == node).unwrap_or(0);
                    open[first..].iter().for_each(|&member| low[member as usize] = DONE);
                    open[first..].sort_unstable();
                    components.members.extend(open.drain(first..));
                    components.ends.push(components.members.len());
                }
                calls.pop();
            }
        }
    }
    components
}
