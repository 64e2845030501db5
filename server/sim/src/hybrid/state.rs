//! The modes and data of a network, and what its terms are worth now and after any delay.

use faultnet_model::hybrid::{Mode, Network, Operator, Term};

use super::Move;
use super::times::Times;
use crate::Stuck;

/// Two values that time has brought this close, relative to their size, have met.
const ROUNDING: f64 = 1e-11;

pub(super) struct State<'n> {
    network: &'n Network,
    modes: Vec<usize>,
    is_active: Vec<bool>,
    stored: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'n> State<'n> {
    pub(super) fn new(network: &'n Network) -> Self {
        let (modes, stored) = (
            network.automata.iter().map(|it| it.initial).collect(),
            network.variables.iter().map(|it| it.initial).collect(),
        );
        let mut state =
            State { network, modes, is_active: vec![true; network.automata.len()], stored, slopes: Vec::new() };
        state.reconfigure();
        state
    }

    fn active_modes(&self) -> impl Iterator<Item = (usize, &'n Mode)> {
        let automata = &self.network.automata;
        (0..automata.len()).filter(|&it| self.is_active[it]).map(move |it| (it, &automata[it].modes[self.modes[it]]))
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Move<'n>> {
        self.active_modes().flat_map(|(owner, mode)| mode.edges.iter().map(move |it| (owner, it)))
    }

    pub(super) fn invariants(&self) -> Times {
        let constrained = self.active_modes().filter(|(_, it)| !matches!(it.invariant, Term::Constant(1.0)));
        constrained.fold(Times::constant(true), |all, (_, mode)| all.and(&self.times(&mode.invariant)))
    }

    /// The fault effect or the flow that gives a variable its value now.
    fn definition(&self, leaf: &Term) -> Result<&'n Term, (f64, f64)> {
        let (variable, is_faulted) = match *leaf {
            Term::Variable(it) => (it, true),
            Term::Unfaulted(it) => (it, false),
            Term::ModeOf(it) => return Err((self.modes[it] as f64, 0.0)),
            _ => return Err((self.value(leaf), 0.0)),
        };
        let own = &self.network.variables[variable];
        let mut cases = own.faults.iter().filter(|_| is_faulted).chain(&own.flows);
        let found = cases.find(|(when, _)| when.value(&|it| self.line(it).0) != 0.0);
        found
            .map(|(_, value)| value)
            .ok_or_else(|| (self.stored[variable], self.slopes.get(variable).copied().unwrap_or(0.0)))
    }

    pub(super) fn value(&self, term: &Term) -> f64 {
        match term {
            Term::Constant(value) => *value,
            _ => self.line(term).0,
        }
    }

    /// The value now, and its change in a second.
    fn line(&self, term: &Term) -> (f64, f64) {
        let Term::Binary(operator, sides) = term else {
            return match term {
                Term::Not(inner) => (f64::from(self.value(inner) == 0.0), 0.0),
                _ => self.definition(term).map_or_else(|line| line, |it| self.line(it)),
            };
        };
        let ((a, da), (b, db)) = (self.line(&sides[0]), self.line(&sides[1]));
        let b = if operator.compares() && (a - b).abs() <= ROUNDING * a.abs().max(b.abs()) && (da, db) != (0.0, 0.0) {
            a
        } else {
            b
        };
        let slope = match operator {
            Operator::Add => da + db,
            Operator::Subtract => da - db,
            Operator::Multiply => da * b + a * db,
            Operator::Divide => da / b,
            _ => 0.0,
        };
        (operator.apply(a, b), slope)
    }

    fn is_truth(&self, term: &Term) -> bool {
        match term {
            Term::Not(_) => true,
            Term::Binary(operator, _) => operator.compares() || matches!(operator, Operator::And | Operator::Or),
            _ => self.definition(term).is_ok_and(|it| self.is_truth(it)),
        }
    }

    /// The delays after which a condition holds.
    pub(super) fn times(&self, term: &Term) -> Times {
        let (operator, [left, right]) = match term {
            Term::Not(inner) => return self.times(inner).not(),
            Term::Binary(operator, sides) => (*operator, &**sides),
            _ => {
                return self
                    .definition(term)
                    .map_or_else(|(value, _)| Times::constant(value != 0.0), |it| self.times(it));
            }
        };
        match operator {
            Operator::And => return self.times(left).and(&self.times(right)),
            Operator::Or => return self.times(left).or(&self.times(right)),
            Operator::Equal if self.is_truth(left) || self.is_truth(right) => {
                let (a, b) = (self.times(left), self.times(right));
                return a.and(&b).or(&a.not().and(&b.not()));
            }
            _ => {}
        }
        let ((a, da), (b, db)) = (self.line(left), self.line(right));
        let gap =
            if (a - b).abs() <= ROUNDING * a.abs().max(b.abs()).max((da - db).abs()) && a.fract() + b.fract() != 0.0 {
                0.0
            } else {
                a - b
            };
        let below = Times::negative(gap, da - db, operator != Operator::Less);
        if operator == Operator::Equal { below.and(&Times::negative(-gap, db - da, true)) } else { below }
    }

    /// The event ports and propagations that an event reaches, its own included.
    pub(super) fn reached_from(&self, channel: usize) -> Vec<usize> {
        let (mut reached, mut next) = (vec![channel], 0);
        while let Some(&from) = reached.get(next) {
            for (to, when) in &self.network.channels[from] {
                reached.extend((!reached.contains(to) && self.value(when) != 0.0).then_some(*to));
            }
            next += 1;
        }
        reached
    }

    pub(super) fn wait(&mut self, delay: f64) {
        self.stored.iter_mut().zip(&self.slopes).for_each(|(value, slope)| *value += slope * delay);
    }

    /// Takes edges together, with effects that read the old values. Returns the automata that this activates.
    pub(super) fn take(&mut self, moves: &[Move]) -> Result<Vec<usize>, Stuck> {
        let effects: Vec<(usize, f64)> = moves
            .iter()
            .flat_map(|(_, edge)| &edge.effects)
            .map(|(variable, term)| (*variable, self.value(term)))
            .collect();
        effects.into_iter().for_each(|(variable, value)| self.stored[variable] = value);
        for &(owner, edge) in moves {
            (self.modes[owner], self.stored[self.network.automata[owner].clock]) = (edge.to, 0.0);
        }
        let activated = self.reconfigure();
        for (index, variable) in self.network.variables.iter().enumerate() {
            let value = self.value(&Term::Variable(index));
            if !value.is_finite() || variable.range.is_some_and(|(low, high)| !(low..=high).contains(&value)) {
                return Err(Stuck::OutOfRange(variable.name.to_string()));
            }
        }
        Ok(activated)
    }

    fn reconfigure(&mut self) -> Vec<usize> {
        let (network, mut activated) = (self.network, Vec::new());
        for (index, automaton) in network.automata.iter().enumerate() {
            let is_active = self.value(&automaton.active) != 0.0;
            if !std::mem::replace(&mut self.is_active[index], is_active) && is_active {
                activated.push(index);
                if automaton.restarts {
                    self.modes[index] = automaton.initial;
                    let own = network.variables.iter().zip(&mut self.stored).filter(|(it, _)| it.owner == index);
                    own.for_each(|(variable, value)| *value = variable.initial);
                }
            }
        }
        let mut slopes: Vec<f64> =
            network.variables.iter().map(|it| it.slope * f64::from(self.is_active[it.owner])).collect();
        self.active_modes().flat_map(|(_, mode)| &mode.slopes).for_each(|&(variable, slope)| slopes[variable] = slope);
        self.slopes = slopes;
        activated
    }
}
