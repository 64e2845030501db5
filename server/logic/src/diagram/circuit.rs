//! One independent part of a formula, as gates over its inputs.

/// Twice an index, plus one if negated.
pub(super) type Literal = u32;

pub(super) fn literal(index: usize) -> Literal {
    (index as u32) << 1
}

pub(super) fn index(literal: Literal) -> usize {
    (literal >> 1) as usize
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Variable(usize),
    /// An earlier part, whose value is 1 if it holds.
    Part(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Input {
    pub(super) source: Source,
    /// The values that some test names, in rising order. All others act as 0 does. Each takes one level of a diagram,
    /// which asks whether the input has this value, given that it has none of the earlier ones.
    pub(super) tested: Vec<usize>,
    pub(super) tests: Vec<Test>,
    /// Set if the source is a part that always holds, or never.
    pub(super) constant: Option<bool>,
}

#[derive(Clone, Debug)]
pub(super) struct Test {
    pub(super) values: Box<[usize]>,
    /// Whether the top reads it through an even number of negations, and whether through an odd number.
    pub(super) signs: [bool; 2],
}

#[derive(Clone, Debug)]
pub(super) enum Gate {
    Test { input: usize, test: usize },
    AtLeast(usize, Vec<Literal>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Circuit {
    pub(super) inputs: Vec<Input>,
    /// Each comes after its parts.
    pub(super) gates: Vec<Gate>,
    pub(super) top: Literal,
}

impl Input {
    /// Whether the signs of the tests leave it open that a change of value makes the top true, and false.
    pub(super) fn may_turn(&self, from: usize, to: usize) -> [bool; 2] {
        let mut may = [false; 2];
        for Test { values, signs } in &self.tests {
            let (before, after) = (values.contains(&from), values.contains(&to));
            if before != after {
                may = [may[0] || signs[usize::from(before)], may[1] || signs[usize::from(after)]];
            }
        }
        may
    }
}

impl Circuit {
    pub(super) fn parts(&self, gate: usize) -> &[Literal] {
        match &self.gates[gate] {
            Gate::Test { .. } => &[],
            Gate::AtLeast(_, parts) => parts,
        }
    }

    /// Fills in the signs of the tests and the tested values.
    pub(super) fn finish(&mut self) {
        let mut is_read = vec![false; 2 * self.gates.len()];
        is_read[self.top as usize] = true;
        for (position, gate) in self.gates.iter().enumerate().rev() {
            let signs = [is_read[2 * position], is_read[2 * position + 1]];
            match gate {
                Gate::Test { input, test } => self.inputs[*input].tests[*test].signs = signs,
                Gate::AtLeast(_, parts) => {
                    for &part in parts {
                        is_read[part as usize] |= signs[0];
                        is_read[part as usize ^ 1] |= signs[1];
                    }
                }
            }
        }
        for input in &mut self.inputs {
            input.tested = input.tests.iter().flat_map(|it| &it.values).copied().collect();
            input.tested.sort_unstable();
            input.tested.dedup();
        }
    }
}
