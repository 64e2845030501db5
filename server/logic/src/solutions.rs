//! From formulas whose values need events to minimal cut sets: all of them, or those up to the order that fits.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::{Budget, Stop};
use crate::cut_sets::MinimalSets;
use crate::diagram::Diagram;
use crate::families::{ANY_SIZE, Families, Family, NONE, UNIT};
use crate::formula::{Formula, Formulas, Node};

/// Up to this order, a formula with no negation is quicker to work through than to compile.
const LOW_ORDER: usize = 2;

/// The least sets of events that bring a variable to one value.
pub(crate) type Needs = Vec<Vec<usize>>;

/// One way for the top to hold.
pub(crate) struct Way {
    pub(crate) formulas: Formulas,
    pub(crate) top: Formula,
    /// By variable and value.
    pub(crate) needs: Vec<Vec<Needs>>,
}

struct Attempt<'a> {
    families: Families<'a>,
    events: IndexSet<usize, FxBuildHasher>,
    most: u32,
}

/// The sets that make any of the ways hold, with at most `most` events if that is given.
pub(crate) fn minimal_sets(ways: &[Way], most: Option<usize>, budget: Budget) -> Result<MinimalSets, Stop> {
    let (mut diagrams, compiling) = (Vec::new(), budget.share(0.7));
    for way in ways {
        let is_plain = way.is_monotone();
        let diagram = match is_plain && most.is_some_and(|it| it <= LOW_ORDER) {
            true => Err(Stop::OutOfSteps),
            false => Diagram::compile_exact(&way.formulas, way.top, if is_plain { compiling } else { budget }),
        };
        diagrams.push(match diagram {
            Err(stop) if stop == Stop::Cancelled || !is_plain => return Err(stop),
            diagram => diagram.ok(),
        });
    }
    let attempt = |most: Option<usize>, budget: Budget| Attempt::run(ways, &diagrams, most, budget);
    if most.is_some() || diagrams.iter().all(Option::is_some) {
        match attempt(most, budget.share(0.7)) {
            Err(Stop::OutOfNodes | Stop::OutOfTime) => {}
            outcome => return outcome,
        }
    }
    // The single points are always worth their time.
    let mut best = attempt(Some(1), Budget { deadline: None, ..budget })?;
    for order in 2..most.unwrap_or(ways.iter().map(|it| it.needs.len()).sum::<usize>() + 1) {
        match budget.check().and_then(|()| attempt(Some(order), budget)) {
            Ok(sets) => best = sets,
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            Err(_) => break,
        }
    }
    Ok(best)
}

impl Way {
    /// Whether it only asks that variables with two values have left the one that needs no event.
    fn is_monotone(&self) -> bool {
        let (mut pending, mut seen) = (vec![self.top], rustc_hash::FxHashSet::default());
        while let Some(next) = pending.pop() {
            match self.formulas.node(next) {
                _ if !seen.insert(next) => {}
                Node::False => {}
                Node::AtLeast(_, parts) => pending.extend(parts.iter().map(|it| it.negated_if(next.is_negated()))),
                Node::Leaf { variable, .. } => match &self.needs[*variable][..] {
                    [sound, _] if !next.is_negated() && sound.iter().any(Vec::is_empty) => {}
                    _ => return false,
                },
            }
        }
        true
    }
}

impl Attempt<'_> {
    fn run(
        ways: &[Way],
        diagrams: &[Option<Diagram>],
        most: Option<usize>,
        budget: Budget,
    ) -> Result<MinimalSets, Stop> {
        let limit = most.and_then(|it| u32::try_from(it).ok()).unwrap_or(ANY_SIZE);
        let mut attempt = Attempt { families: Families::new(budget), events: IndexSet::default(), most: limit };
        let each = ways
            .iter()
            .zip(diagrams)
            .map(|(way, diagram)| attempt.solve(way, diagram.as_ref()))
            .collect::<Result<_, _>>()?;
        let all = attempt.families.in_pairs(each, Families::either)?;
        let (nodes, root) = attempt.families.extract(all);
        Ok(MinimalSets { nodes, root, event_of: attempt.events.into_iter().collect(), complete_up_to: most })
    }

    fn solve(&mut self, way: &Way, diagram: Option<&Diagram>) -> Result<Family, Stop> {
        let order = diagram.map_or_else(|| (0..way.needs.len()).collect(), Diagram::variables);
        let (mut needs, mut owners, mut is_shared) = (vec![Vec::new(); way.needs.len()], FxHashMap::default(), false);
        for variable in order {
            for sets in &way.needs[variable] {
                let mut element = |&event: &usize| {
                    is_shared |= *owners.entry(event).or_insert(variable) != variable;
                    self.events.insert_full(event).0 as u32
                };
                let sets: Vec<Vec<u32>> = sets
                    .iter()
                    .filter(|it| it.len() <= self.most as usize)
                    .map(|it| it.iter().map(&mut element).collect())
                    .collect();
                needs[variable].push(self.families.of_sets(sets)?);
            }
        }
        match diagram {
            Some(diagram) if is_shared => {
                // A set that two variables add to can be smaller than the limit lets the diagram see.
                let sets = diagram.solutions(&needs, ANY_SIZE, &mut self.families)?;
                let sets = self.families.minimal(sets)?;
                self.families.join(sets, UNIT, self.most)
            }
            Some(diagram) => diagram.solutions(&needs, self.most, &mut self.families),
            None => self.gate(way, way.top, &needs, &mut FxHashMap::default()),
        }
    }

    /// Works up through a monotone formula.
    fn gate(
        &mut self,
        way: &Way,
        formula: Formula,
        needs: &[Vec<Family>],
        known: &mut FxHashMap<Formula, Family>,
    ) -> Result<Family, Stop> {
        let (count, parts) = match way.formulas.node(formula) {
            Node::False => return Ok(if formula.is_negated() { UNIT } else { NONE }),
            Node::Leaf { variable, .. } => return Ok(needs[*variable][1]),
            Node::AtLeast(count, parts) if formula.is_negated() => (parts.len() + 1 - count, parts),
            Node::AtLeast(count, parts) => (*count, parts),
        };
        if let Some(&family) = known.get(&formula) {
            return Ok(family);
        }
        let each: Vec<Family> = parts
            .iter()
            .map(|it| self.gate(way, it.negated_if(formula.is_negated()), needs, known))
            .collect::<Result<_, _>>()?;
        let family =
            if count == 1 { self.families.in_pairs(each, Families::either)? } else { self.at_least(count, &each)? };
        known.insert(formula, family);
        Ok(family)
    }

    fn at_least(&mut self, count: usize, parts: &[Family]) -> Result<Family, Stop> {
        let mut reached = vec![NONE; count + 1];
        reached[0] = UNIT;
        for (number, &part) in parts.iter().rev().enumerate() {
            let least = count.saturating_sub(parts.len() - number - 1).max(1);
            for sum in (least..=count.min(number + 1)).rev() {
                let more = self.families.join(part, reached[sum - 1], self.most)?;
                let more = self.families.minimal(more)?;
                reached[sum] = self.families.either(reached[sum], more)?;
            }
        }
        Ok(reached[count])
    }
}
