//! The nodes of a tree as plain logic.

use faultnet_analysis::safety::{FaultTree, NodeKind, TreeNode};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many inputs of a gate must hold.
pub(super) fn needed(node: &TreeNode) -> usize {
    match node.kind {
        NodeKind::And | NodeKind::PriorityAnd | NodeKind::Inhibit => node.inputs.len(),
        NodeKind::Vote => node.at_least.unwrap_or(1),
        _ => 1,
    }
}

/// The value of a node that is a constant.
pub(super) fn constant(node: &TreeNode) -> Option<bool> {
    match node.kind {
        NodeKind::Always => Some(true),
        NodeKind::Never => Some(false),
        _ if needed(node) == 0 => Some(true),
        NodeKind::Or | NodeKind::Vote if needed(node) > node.inputs.len() => Some(false),
        _ => None,
    }
}

/// The value of each node in 128 arbitrary cases, in which from few to most of the leaves hold.
pub(super) struct Samples(Vec<u128>);

fn cases(mut holds: impl FnMut(u32) -> bool) -> u128 {
    (0..u128::BITS).fold(0, |all, case| all | u128::from(holds(case)) << case)
}

impl Samples {
    pub(super) fn new(tree: &FaultTree) -> Samples {
        const SIXTY_FOURTHS: [u64; 8] = [1, 4, 8, 16, 32, 48, 60, 63];
        let (mut values, mut drawn, mut state) = (vec![0; tree.nodes.len()], FxHashMap::default(), 1u64);
        let mut arbitrary = |case: u32| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            state >> 58 < SIXTY_FOURTHS[case as usize % SIXTY_FOURTHS.len()]
        };
        for (index, node) in tree.nodes.iter().enumerate().rev() {
            let inputs = node.inputs.iter().map(|&it| values[it]);
            values[index] = match (constant(node), node.draw, needed(node)) {
                (Some(value), ..) => cases(|_| value),
                (_, Some(draw), _) => {
                    let others: &mut u128 = drawn.entry(draw).or_default();
                    let own = cases(&mut arbitrary) & !*others;
                    *others |= own;
                    own
                }
                _ if node.inputs.is_empty() => cases(&mut arbitrary),
                _ if node.kind == NodeKind::Not => !inputs.fold(0, |any, it| any | it),
                (.., 1) => inputs.fold(0, |any, it| any | it),
                (.., least) if least == node.inputs.len() => inputs.fold(u128::MAX, |all, it| all & it),
                (.., least) => cases(|case| inputs.clone().filter(|it| it >> case & 1 == 1).count() >= least),
            };
        }
        Samples(values)
    }

    /// If so, it is certain that no two of the nodes are the same condition, or each other's opposite.
    pub(super) fn all_differ(&self, nodes: &[usize]) -> bool {
        let (Samples(values), mut seen) = (self, FxHashSet::default());
        nodes.iter().all(|&it| seen.insert(values[it].min(!values[it])))
    }
}
