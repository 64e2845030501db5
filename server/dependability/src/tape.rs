//! Arithmetic that is recorded once, and then run forwards for values and backwards for derivatives.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::expression::Operator;
use crate::{Expression, Key, Parameters};

/// Where a value stands among those of a tape. Equal formulas have the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);

/// A derivative, with an estimate of its absolute error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slope {
    pub value: f64,
    pub doubt: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Input(u32),
    /// The bits of a float.
    Constant(u64),
    Apply(Operator, Slot, Slot),
}

/// Formulas over some symbols, its inputs. Those have the first slots, in order.
pub struct Tape {
    inputs: IndexSet<Key, FxBuildHasher>,
    steps: IndexSet<Step, FxBuildHasher>,
    /// Floats would lose the digits of these, as of `1 - p` for a `p` near 1.
    differences: FxHashMap<Slot, Expression>,
}

impl Slot {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Slope {
    /// Adds a multiple of another.
    pub fn add(&mut self, factor: f64, other: Slope) {
        let value = factor * other.value;
        self.value += value;
        self.doubt += factor.abs() * other.doubt + f64::EPSILON * value.abs();
    }
}

impl Tape {
    pub fn new(inputs: impl IntoIterator<Item = Key>) -> Tape {
        let inputs: IndexSet<Key, FxBuildHasher> = inputs.into_iter().collect();
        let steps = (0..inputs.len() as u32).map(Step::Input).collect();
        Tape { inputs, steps, differences: FxHashMap::default() }
    }

    pub fn slots(&self) -> usize {
        self.steps.len()
    }

    fn step(&mut self, step: Step) -> Slot {
        Slot(self.steps.insert_full(step).0 as u32)
    }

    pub fn constant(&mut self, value: f64) -> Slot {
        self.step(Step::Constant(value.to_bits()))
    }

    fn is_one(&self, slot: Slot) -> bool {
        self.steps[slot.index()] == Step::Constant(1f64.to_bits())
    }

    pub fn sum(&mut self, one: Slot, other: Slot) -> Slot {
        self.step(Step::Apply(Operator::Add, one.min(other), one.max(other)))
    }

    pub fn product(&mut self, one: Slot, other: Slot) -> Slot {
        match (self.is_one(one), self.is_one(other)) {
            (true, _) => other,
            (_, true) => one,
            _ => self.step(Step::Apply(Operator::Multiply, one.min(other), one.max(other))),
        }
    }

    pub fn quotient(&mut self, above: Slot, below: Slot) -> Slot {
        if above == below { self.constant(1.0) } else { self.step(Step::Apply(Operator::Divide, above, below)) }
    }

    pub fn depends_on_inputs(&self, expression: &Expression) -> bool {
        expression.symbols().iter().any(|it| self.inputs.contains(&it.key))
    }

    /// Symbols that are no inputs keep their values in `parameters`. Nothing if one has none.
    pub fn record(&mut self, expression: &Expression, parameters: &Parameters) -> Option<Slot> {
        match expression {
            Expression::Symbol(name) if self.inputs.contains(&name.key) => {
                self.inputs.get_index_of(&name.key).map(|it| Slot(it as u32))
            }
            Expression::Binary(operator, parts) if self.depends_on_inputs(expression) => {
                let (left, right) = (self.record(&parts[0], parameters)?, self.record(&parts[1], parameters)?);
                let slot = self.step(Step::Apply(*operator, left, right));
                if *operator == Operator::Subtract {
                    self.differences.entry(slot).or_insert_with(|| expression.clone());
                }
                Some(slot)
            }
            _ => Some(self.constant(expression.value(parameters)?.to_f64())),
        }
    }

    fn run(&self, input: impl Fn(usize) -> f64, exact: impl Fn(Slot) -> Option<f64>) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match *step {
                Step::Input(index) => input(index as usize),
                Step::Constant(bits) => f64::from_bits(bits),
                Step::Apply(operator, left, right) => {
                    let (left, right) = (values[left.index()], values[right.index()]);
                    match operator {
                        Operator::Add => left + right,
                        Operator::Subtract => exact(Slot(values.len() as u32)).unwrap_or(left - right),
                        Operator::Multiply => left * right,
                        Operator::Divide => left / right,
                        Operator::Within => -(-left * right).exp_m1(),
                    }
                }
            });
        }
        values
    }

    /// The value of each slot, from one for each input.
    pub fn values(&self, inputs: &[f64]) -> Vec<f64> {
        self.run(|index| inputs[index], |_| None)
    }

    /// The same from exact numbers, which is slower.
    pub fn values_at(&self, parameters: &Parameters) -> Vec<f64> {
        self.run(
            |index| parameters.get(&self.inputs[index]).map_or(f64::NAN, |it| it.to_f64()),
            |slot| Some(self.differences.get(&slot)?.value(parameters)?.to_f64()),
        )
    }

    /// From the derivatives of a result by each slot, as far as it reads them itself, to those by each input.
    pub fn pull_back(&self, values: &[f64], mut slopes: Vec<Slope>) -> Vec<Slope> {
        for (index, step) in self.steps.iter().enumerate().rev() {
            let (&Step::Apply(operator, left, right), own) = (step, slopes[index]) else { continue };
            let (one, other) = (values[left.index()], values[right.index()]);
            let factors = match operator {
                _ if own == Slope::default() => continue,
                Operator::Add => [1.0, 1.0],
                Operator::Subtract => [1.0, -1.0],
                Operator::Multiply => [other, one],
                Operator::Divide => [1.0 / other, -values[index] / other],
                Operator::Within => [other, one].map(|it| it * (-one * other).exp()),
            };
            slopes[left.index()].add(factors[0], own);
            slopes[right.index()].add(factors[1], own);
        }
        slopes.truncate(self.inputs.len());
        slopes
    }
}
