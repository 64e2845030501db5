//! Units of time, and what one after a divisor belongs to: `1/2 hour` is half an hour, but `c / 2 hour` is a ratio.

use faultnet_hir::symbols::SymbolKind;
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::{SyntaxNode, ast};

use super::terms::Type;
use super::{Entity, Lowerer, child, children};
use crate::diagnostics::type_error;

/// What the place of an expression says that it measures.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Time,
    PerTime,
    Unknown,
}

enum UnitOwner {
    Divisor,
    Fraction,
    Either,
}

fn operands(node: &SyntaxNode) -> Vec<SyntaxNode> {
    children(node, Expression).collect()
}

/// The operands of a product, each with whether it is a divisor; none if the node is no product.
fn factors(node: &SyntaxNode) -> Vec<(SyntaxNode, bool)> {
    let words = ast::own_token_kinds(node);
    if !matches!(words.first(), Some(Star | Slash | ModKw)) {
        return Vec::new();
    }
    operands(node).into_iter().zip([false].into_iter().chain(words.iter().map(|&it| it == Slash))).collect()
}

fn is_plain_constant(node: &SyntaxNode) -> bool {
    node.descendants().all(|it| !matches!(it.kind(), Path | Unit))
}

fn starts_with(node: &SyntaxNode, kind: SyntaxKind) -> bool {
    ast::own_token_kinds(node).first() == Some(&kind)
}

impl Lowerer {
    pub(super) fn seconds(&mut self, unit: Option<SyntaxNode>) -> Option<f64> {
        const UNITS: [(&str, f64); 5] =
            [("msec", 1e-3), ("sec", 1.0), ("min", 60.0), ("hour", 3600.0), ("day", 86_400.0)];
        let Some(unit) = unit.map(|it| self.name(&it)) else { return Some(1.0) };
        let found = UNITS.iter().find(|(name, _)| unit.is(name)).map(|&(_, seconds)| seconds);
        if found.is_none() {
            let candidates =
                UNITS.iter().map(|&(name, _)| faultnet_hir::symbols::Candidate::new(name, SymbolKind::Constant));
            self.findings.unresolved(&unit, "a unit of time", candidates.collect());
        }
        found
    }

    /// The type of the datum that a path names. It reports nothing.
    fn type_at(&self, scope: usize, path: &SyntaxNode) -> Option<&Type> {
        let inside = |outer, segment: SyntaxNode| match outer {
            Entity::Part(part) => self.scopes[part].names.get(&self.name(&segment).key).map(|&(_, entity)| entity),
            _ => None,
        };
        match children(path, PathSegment).try_fold(Entity::Part(scope), inside)? {
            Entity::Variable(variable) => self.types.get(variable),
            _ => None,
        }
    }

    /// 1 for a time and -1 for a rate, as far as units and clocks tell.
    pub(super) fn power_of_time(&self, scope: usize, node: &SyntaxNode) -> i32 {
        let is_clock = child(node, Path).is_some_and(|it| self.type_at(scope, &it) == Some(&Type::Clock));
        if is_clock || child(node, Unit).is_some() {
            return 1;
        }
        let factors = factors(node);
        if factors.is_empty() {
            return operands(node).iter().map(|it| self.power_of_time(scope, it)).find(|&it| it != 0).unwrap_or(0);
        }
        let signed = |(factor, is_divisor): &(SyntaxNode, bool)| {
            let power = self.power_of_time(scope, factor);
            if *is_divisor && !self.denominators.contains(factor) { -power } else { power }
        };
        factors.iter().map(signed).sum()
    }

    /// Finds the `denominators` of an expression; nothing if one of its units can be read in two ways.
    pub(super) fn assign_units(&mut self, scope: usize, node: &SyntaxNode, wanted: Quantity) -> Option<()> {
        let factors = factors(node);
        if factors.is_empty() {
            // What is added to a time, or compared with one, is a time.
            let operands = operands(node);
            let quantity = match wanted {
                _ if child(node, Unit).is_some() => Quantity::Unknown,
                Quantity::Unknown if operands.iter().any(|it| self.is_time(scope, it)) => Quantity::Time,
                _ => wanted,
            };
            operands.iter().try_for_each(|it| self.assign_units(scope, it, quantity))?;
            return self.check_mixed_number(node, &operands);
        }
        for (factor, is_divisor) in &factors {
            let is_rate = wanted == Quantity::PerTime && !is_divisor;
            self.assign_units(scope, factor, if is_rate { wanted } else { Quantity::Unknown })?;
        }
        for (position, (factor, is_divisor)) in factors.iter().enumerate() {
            if !is_divisor || child(factor, Unit).is_none() {
                continue;
            }
            match self.unit_owner(scope, node, (&factors[position - 1], factor), wanted) {
                UnitOwner::Divisor => {}
                UnitOwner::Fraction => self.denominators.push(factor.clone()),
                UnitOwner::Either => return self.ambiguous(node, "`(a / 2) hour` or `a / (2 hour)`"),
            }
        }
        Some(())
    }

    fn is_time(&self, scope: usize, node: &SyntaxNode) -> bool {
        let is_condition = |it: SyntaxKind| matches!(it, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual);
        let compares = node.descendants_with_tokens().any(|it| is_condition(it.kind()));
        !compares && self.power_of_time(scope, node) == 1
    }

    fn unit_owner(
        &self,
        scope: usize,
        product: &SyntaxNode,
        ((before, is_before_divisor), divisor): (&(SyntaxNode, bool), &SyntaxNode),
        wanted: Quantity,
    ) -> UnitOwner {
        let power_of_rest = self.power_of_time(scope, product) + 1;
        let is_one = divisor.first_token().is_some_and(|it| it.text().parse() == Ok(1.0));
        // A real number may hold a time.
        let mut paths = product.descendants().filter(|it| it.kind() == Path);
        let is_count = is_plain_constant(before) && paths.all(|it| self.type_at(scope, &it) == Some(&Type::Integer));
        match wanted {
            Quantity::Time if power_of_rest == 0 => UnitOwner::Fraction,
            _ if is_one => UnitOwner::Divisor,
            Quantity::Unknown if power_of_rest == 0 && is_count => UnitOwner::Fraction,
            // As in `c / 1/2 hour`.
            _ if *is_before_divisor && is_plain_constant(before) => UnitOwner::Either,
            Quantity::PerTime => UnitOwner::Divisor,
            _ if power_of_rest > 0 => UnitOwner::Divisor,
            _ => UnitOwner::Either,
        }
    }

    /// `1 + 1/2 hour` may be 90 minutes, or half an hour and a second.
    fn check_mixed_number(&mut self, node: &SyntaxNode, operands: &[SyntaxNode]) -> Option<()> {
        let is_fraction = |node: &SyntaxNode| node.children().any(|it| self.denominators.contains(&it));
        let is_mixed = operands.windows(2).any(|it| is_plain_constant(&it[0]) && is_fraction(&it[1]));
        if is_mixed && (starts_with(node, Plus) || starts_with(node, Minus)) {
            return self.ambiguous(node, "`(1 + 1/2) hour` or `1 sec + 1/2 hour`");
        }
        Some(())
    }

    fn ambiguous(&mut self, node: &SyntaxNode, choices: &str) -> Option<()> {
        let message =
            format!("it is not clear what the unit belongs to, and the value depends on it. Write it like {choices}.");
        self.findings.report(type_error::at(self.span(node), &message));
        None
    }
}
