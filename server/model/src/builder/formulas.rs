//! The condition that a formula stands for, in either annex, with arrays taken apart where they are counted.

use faultnet_dependability::{Condition, Span};
use faultnet_hir::def::{Formula, Reading, Typed, path_key};

use super::{Builder, When};

/// An atom of a formula, which may name an array.
pub(crate) trait Operand {
    fn span(&self) -> Span;
    fn names_same_array(&self, other: &Self) -> bool;
}

impl Operand for Reading {
    fn span(&self) -> Span {
        self.source.span
    }

    fn names_same_array(&self, other: &Self) -> bool {
        let both = || self.source.segments.iter().zip(&other.source.segments);
        self.source.segments.len() == other.source.segments.len()
            && both().all(|(a, b)| a.name.key == b.name.key && a.indices.is_empty() && b.indices.is_empty())
    }
}

impl Operand for Typed {
    fn span(&self) -> Span {
        self.span
    }

    fn names_same_array(&self, other: &Self) -> bool {
        let holder = |it: &Typed| path_key(it.path.iter().take(it.path.len().saturating_sub(1).max(1)));
        holder(self) == holder(other)
    }
}

/// A condition, or the place of an array that cannot be counted.
pub(crate) struct Translated(Result<When, Span>);

impl Translated {
    pub(crate) fn or_refused(self, builder: &mut Builder) -> When {
        self.0.unwrap_or_else(|span| {
            let what = "an array beside another in one counted operand, since nothing pairs their elements";
            builder.refuse(span, what, "Put the parts that belong together in one subcomponent.");
            Condition::FALSE
        })
    }
}

/// An atom gives several conditions if it reads an array, and holds if any of them does. But an operand of `ormore`,
/// `orless` or `all` that names an array counts once for each element. `atom` is told whether it is counted: only then
/// is an array of ports taken apart, so that "nothing is shown there" means the whole array.
pub(crate) fn condition_of<'f, A: Operand>(
    formula: &'f Formula<A>,
    others: &When,
    atom: &mut dyn FnMut(&'f A, bool) -> Vec<When>,
) -> Translated {
    let mut translator = Translator { others, atom, arrays: Vec::new(), clash: None };
    let condition = translator.whole(formula);
    Translated(translator.clash.map_or(Ok(condition), Err))
}

struct Translator<'t, 'f, A> {
    others: &'t When,
    atom: &'t mut dyn FnMut(&'f A, bool) -> Vec<When>,
    /// The counted atoms so far that name an array, with its length while their operand is being read.
    arrays: Vec<(&'f A, Option<usize>)>,
    clash: Option<Span>,
}

impl<'f, A: Operand> Translator<'_, 'f, A> {
    fn whole(&mut self, formula: &'f Formula<A>) -> When {
        match formula {
            Formula::Others => self.others.clone(),
            Formula::OrMore(count, parts) => Condition::at_least(*count, self.counted(parts)),
            Formula::OrLess(count, parts) => !Condition::at_least(count.saturating_add(1), self.counted(parts)),
            Formula::AllBut(spared, parts) => {
                let parts = self.counted(parts);
                Condition::at_least(parts.len().saturating_sub(*spared), parts)
            }
            Formula::Or(parts) => Condition::any(parts.iter().map(|part| self.whole(part))),
            Formula::And(parts) => Condition::all(parts.iter().map(|part| self.whole(part))),
            Formula::Not(inner) => !self.whole(inner),
            Formula::Atom(it) => Condition::any((self.atom)(it, false)),
        }
    }

    fn counted(&mut self, operands: &'f [Formula<A>]) -> Vec<When> {
        let mut all = Vec::new();
        for operand in operands {
            let before = self.arrays.len();
            let elements = self.by_element(operand);
            let arrays = &mut self.arrays[before..];
            let own = arrays.iter().position(|it| it.1.is_some());
            let differs = |&(index, it): &(usize, &(&A, Option<usize>))| {
                own.is_some_and(|own| index != own && !(it.1 == arrays[own].1 && it.0.names_same_array(arrays[own].0)))
            };
            self.clash = self.clash.or(arrays.iter().enumerate().find(differs).map(|(_, it)| it.0.span()));
            arrays.iter_mut().for_each(|it| it.1 = None);
            all.extend(elements.into_iter().filter(|_| self.clash.is_none()));
        }
        all
    }

    fn by_element(&mut self, formula: &'f Formula<A>) -> Vec<When> {
        match formula {
            Formula::Atom(it) => {
                let elements = (self.atom)(it, true);
                self.arrays.extend((elements.len() > 1).then_some((it, Some(elements.len()))));
                elements
            }
            Formula::Not(inner) => self.by_element(inner).into_iter().map(|it| !it).collect(),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts: Vec<Vec<When>> = parts.iter().map(|part| self.by_element(part)).collect();
                let element = |index: usize| {
                    let own = parts.iter().map(|it| it.get(index).or(it.first()).cloned().unwrap_or(Condition::FALSE));
                    if matches!(formula, Formula::And(_)) { Condition::all(own) } else { Condition::any(own) }
                };
                (0..parts.iter().map(Vec::len).max().unwrap_or(0)).map(element).collect()
            }
            _ => vec![self.whole(formula)],
        }
    }
}
