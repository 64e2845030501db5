//! The minimal solutions of an exact diagram (Rauzy), where each value of a variable needs one of some sets of events.

use rustc_hash::FxHashMap;

use super::circuit::{Source, index};
use super::part::Part;
use super::table::{Edge, FALSE, TRUE};
use crate::budget::Stop;
use crate::families::{ANY_SIZE, Families, Family, NONE, UNIT, less};

struct Solver<'s, 'b> {
    part: &'s Part,
    levels: Vec<(usize, u32)>,
    /// For each input, what each of its values needs.
    needs: Vec<&'s [Family]>,
    families: &'s mut Families<'b>,
    /// By edge if the size has no limit, and else by edge and limit.
    unlimited: Vec<Option<Family>>,
    limited: FxHashMap<(Edge, u32), Family>,
}

/// `needs[variable][value]` has minimal sets. The result has them too, unless two variables share an event.
pub(super) fn solutions(
    parts: &[Part],
    needs: &[Vec<Family>],
    most: u32,
    families: &mut Families,
) -> Result<Family, Stop> {
    let mut of_parts: Vec<[Family; 2]> = Vec::with_capacity(parts.len());
    for part in parts {
        let of_input = |source: Source| match source {
            Source::Variable(variable) => &needs[variable][..],
            Source::Part(inner) => &of_parts[inner][..],
        };
        let needs = part.inputs.iter().map(|it| of_input(it.source)).collect();
        let unlimited = vec![None; if most == ANY_SIZE { 2 * part.nodes.len() } else { 0 }];
        let mut solver =
            Solver { part, levels: part.levels(), needs, families, unlimited, limited: FxHashMap::default() };
        let is_last = of_parts.len() + 1 == parts.len();
        let fails = if is_last { NONE } else { solver.solve(part.roots[0] ^ 1, most)? };
        let holds = solver.solve(part.roots[0], most)?;
        of_parts.push([fails, holds]);
    }
    Ok(of_parts.last().map_or(NONE, |[_, holds]| *holds))
}

/// The variables, as a walk from the top meets them.
pub(super) fn variables(parts: &[Part]) -> Vec<usize> {
    let (mut pending, mut met) = (Vec::from_iter(parts.len().checked_sub(1).map(Source::Part)), Vec::new());
    while let Some(source) = pending.pop() {
        match source {
            Source::Variable(variable) => met.push(variable),
            Source::Part(part) => pending.extend(parts[part].inputs.iter().rev().map(|it| it.source)),
        }
    }
    met
}

impl Solver<'_, '_> {
    fn solve(&mut self, edge: Edge, most: u32) -> Result<Family, Stop> {
        let known = match edge {
            FALSE => Some(NONE),
            TRUE => Some(UNIT),
            _ if most == ANY_SIZE => self.unlimited[edge as usize],
            _ => self.limited.get(&(edge, most)).copied(),
        };
        if let Some(known) = known {
            return Ok(known);
        }
        let family = self.expand(edge, most)?;
        if most == ANY_SIZE {
            self.unlimited[edge as usize] = Some(family);
        } else {
            self.families.budget.check_at(self.limited.len())?;
            self.limited.insert((edge, most), family);
        }
        if self.limited.len() > self.families.budget.most_nodes { Err(Stop::OutOfNodes) } else { Ok(family) }
    }

    fn expand(&mut self, edge: Edge, most: u32) -> Result<Family, Stop> {
        let part = self.part;
        let (position, _) = self.levels[part.nodes[index(edge)].level as usize];
        let (input, needs) = (&part.inputs[position], self.needs[position]);
        let (mut sound, mut others) = (NONE, NONE);
        for value in (0..needs.len()).filter(|&it| needs[it] == UNIT) {
            let rest = self.solve(part.given(edge, input, value), most)?;
            sound = self.families.either(sound, rest)?;
        }
        let Some(room) = less(most, 1).filter(|_| sound != UNIT) else { return Ok(sound) };
        for value in (0..needs.len()).filter(|&it| needs[it] > UNIT) {
            let rest = self.solve(part.given(edge, input, value), room)?;
            let rest = self.families.prune(rest, sound)?;
            let whole = self.families.join(needs[value], rest, most)?;
            others = self.families.either(others, whole)?;
        }
        self.families.union(sound, others)
    }
}
