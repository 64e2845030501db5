//! A net as masks over the bits of a marking.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use faultnet_gspn::{Condition, Net, Timing};
use smallvec::SmallVec;

use crate::Values;
use crate::markings::{has, set, words_for};

/// The marked and the empty places that one word of a marking is asked for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Masks {
    word: usize,
    ones: u64,
    zeros: u64,
}

impl Masks {
    #[inline(always)]
    pub(crate) fn hold(&self, marking: &[u64]) -> bool {
        !marking[self.word] & self.ones | marking[self.word] & self.zeros == 0
    }
}

fn masks(literals: impl IntoIterator<Item = (usize, bool)>) -> SmallVec<[Masks; 1]> {
    let mut words: BTreeMap<usize, Masks> = BTreeMap::new();
    for (place, is_one) in literals {
        let masks = words.entry(place / 64).or_insert(Masks { word: place / 64, ..Masks::default() });
        *(if is_one { &mut masks.ones } else { &mut masks.zeros }) |= 1 << (place % 64);
    }
    words.into_values().collect()
}

/// A condition, with the literals of each threshold counted a word at a time.
pub(crate) struct Test {
    /// How many parts must hold; none for all.
    count: Option<u32>,
    literals: SmallVec<[Masks; 1]>,
    rest: Vec<Test>,
}

impl Test {
    pub(crate) fn new(condition: &Condition<usize>) -> Test {
        let (count, parts) = match condition {
            Condition::Constant(false) => (Some(1), &[][..]),
            Condition::AtLeast(count, parts) if *count < parts.len() => (Some(*count as u32), &parts[..]),
            _ => (None, condition.conjuncts()),
        };
        let mut seen = rustc_hash::FxHashSet::default();
        let (literals, rest): (Vec<_>, Vec<_>) =
            parts.iter().partition(|part| part.literal().is_some_and(|it| seen.insert(it)));
        Test {
            count,
            literals: masks(literals.into_iter().filter_map(Condition::literal)),
            rest: rest.into_iter().map(Test::new).collect(),
        }
    }

    #[inline(always)]
    pub(crate) fn holds(&self, marking: &[u64]) -> bool {
        match self.count {
            None => {
                self.literals.iter().all(|it| it.hold(marking))
                    && (self.rest.is_empty() || self.rest.iter().all(|part| part.counts(marking)))
            }
            Some(_) => self.counts(marking),
        }
    }

    #[inline(never)]
    fn counts(&self, marking: &[u64]) -> bool {
        let Some(count) = self.count else { return self.holds(marking) };
        let held: u32 = self
            .literals
            .iter()
            .map(|it| (marking[it.word] & it.ones).count_ones() + (!marking[it.word] & it.zeros).count_ones())
            .sum();
        let missing = count.saturating_sub(held) as usize;
        missing == 0 || self.rest.iter().filter(|part| part.counts(marking)).take(missing).count() == missing
    }
}

pub(crate) struct Rule {
    pub(crate) test: Test,
    effect: SmallVec<[Masks; 1]>,
    takes: Vec<(usize, usize)>,
    /// The steps that firing may enable.
    wakes: SmallVec<[Masks; 1]>,
}

impl Rule {
    /// Fires and adds to `awake` the steps to look at. False if a place would get a second token.
    #[inline(always)]
    pub(crate) fn fire(&self, marking: &mut [u64], awake: &mut [u64]) -> bool {
        for &(signal, flag) in &self.takes {
            if has(marking, signal) {
                set(marking, flag);
            }
        }
        let mut overflow = 0;
        for change in &self.effect {
            let emptied = marking[change.word] & !change.zeros;
            overflow |= emptied & change.ones;
            marking[change.word] = emptied | change.ones;
        }
        self.wakes.iter().for_each(|steps| awake[steps.word] |= steps.ones);
        overflow == 0
    }
}

/// Immediate transitions that are the outcomes of one draw.
pub(crate) struct Step {
    pub(crate) transitions: SmallVec<[usize; 2]>,
    /// Part of what a step with one outcome needs. Most steps that are looked at fail on this alone.
    pub(crate) needs: Masks,
    /// The steps of the same priority.
    pub(crate) rank: Range<usize>,
}

/// What enables each transition if it yields to none.
pub(crate) struct Preconditions {
    pub(crate) of: Vec<Condition<usize>>,
    /// Each immediate transition after its step, in the order of the steps.
    pub(crate) tests: Vec<(usize, usize, Test)>,
    /// For each place, the immediate transitions that want it empty and those that want it marked.
    pub(crate) readers: Vec<[Vec<usize>; 2]>,
}

/// Transitions whose rate or weight is zero are left out.
pub(crate) struct Compiled<'n> {
    pub(crate) net: &'n Net,
    pub(crate) values: &'n Values,
    pub(crate) words: usize,
    pub(crate) rules: Vec<Rule>,
    /// By falling priority.
    pub(crate) steps: Vec<Step>,
    /// The timed transitions, under one place that each needs.
    pub(crate) timed: Vec<SmallVec<[usize; 2]>>,
    pub(crate) has_timed: Vec<u64>,
    preconditions: OnceLock<Preconditions>,
}

impl<'n> Compiled<'n> {
    pub(crate) fn new(net: &'n Net, values: &'n Values) -> Self {
        Compiled::without(net, values, 0..0)
    }

    /// Leaves out the transitions that mark some places.
    pub(crate) fn without(net: &'n Net, values: &'n Values, places: Range<usize>) -> Self {
        let words = words_for(net.places.len());
        let enabling: Vec<Condition<usize>> = (0..net.transitions.len()).map(|it| net.enabling(it)).collect();
        let (mut timed, mut has_timed) = (vec![SmallVec::new(); net.places.len()], vec![0; words]);
        let mut grouped: BTreeMap<(std::cmp::Reverse<u32>, usize), SmallVec<[usize; 2]>> = BTreeMap::new();
        let kept =
            net.transitions.iter().enumerate().filter(|(_, it)| !it.outputs.iter().any(|place| places.contains(place)));
        for (index, transition) in kept.filter(|(index, _)| !values.is_zero(*index)) {
            if let Timing::Immediate { priority, step, .. } = transition.timing {
                grouped.entry((std::cmp::Reverse(priority), step)).or_default().push(index);
            } else if let Some((place, _)) =
                enabling[index].conjuncts().iter().filter_map(Condition::literal).find(|(_, is_positive)| *is_positive)
            {
                timed[place].push(index);
                set(&mut has_timed, place);
            }
        }
        let priorities: Vec<u32> = grouped.keys().map(|(priority, _)| priority.0).collect();
        let rank = |priority| {
            priorities.partition_point(|&it| it > priority)..priorities.partition_point(|&it| it >= priority)
        };
        let needs = |transitions: &[usize]| match transitions {
            [only] => {
                masks(enabling[*only].conjuncts().iter().filter_map(Condition::literal)).pop().unwrap_or_default()
            }
            _ => Masks::default(),
        };
        let steps: Vec<Step> = grouped
            .into_iter()
            .map(|((it, _), transitions)| Step { needs: needs(&transitions), transitions, rank: rank(it.0) })
            .collect();

        let mut readers: Vec<[Vec<usize>; 2]> = vec![Default::default(); net.places.len()];
        for (index, step) in steps.iter().enumerate() {
            step.transitions.iter().for_each(|&it| {
                enabling[it]
                    .for_each_atom(&mut |place, is_positive| readers[place][usize::from(is_positive)].push(index))
            });
        }
        let rule = |(transition, enabling): (&faultnet_gspn::Transition, &Condition<usize>)| {
            let emptied = transition.inputs.iter().chain(&transition.resets).map(|&place| (place, false));
            let changes: Vec<(usize, bool)> =
                emptied.chain(transition.outputs.iter().map(|&place| (place, true))).collect();
            let flags = transition.takes.iter().map(|&(_, flag)| (flag, true));
            let woken = changes
                .iter()
                .copied()
                .chain(flags)
                .flat_map(|(place, is_marked)| &readers[place][usize::from(is_marked)]);
            Rule {
                test: Test::new(enabling),
                wakes: masks(woken.map(|&step| (step, true))),
                effect: masks(changes),
                takes: transition.takes.clone(),
            }
        };
        let rules = net.transitions.iter().zip(&enabling).map(rule).collect();
        Compiled { net, values, words, rules, steps, timed, has_timed, preconditions: OnceLock::new() }
    }

    pub(crate) fn preconditions(&self) -> &Preconditions {
        self.preconditions.get_or_init(|| {
            let of: Vec<Condition<usize>> = self.net.transitions.iter().map(|it| it.precondition()).collect();
            let mut readers: Vec<[Vec<usize>; 2]> = vec![Default::default(); self.net.places.len()];
            let mut tests = Vec::new();
            for (position, step) in self.steps.iter().enumerate() {
                for &index in &step.transitions {
                    of[index]
                        .for_each_atom(&mut |place, is_positive| readers[place][usize::from(is_positive)].push(index));
                    tests.push((position, index, Test::new(&of[index])));
                }
            }
            Preconditions { of, tests, readers }
        })
    }

    pub(crate) fn initial(&self) -> Vec<u64> {
        let mut marking = vec![0; self.words];
        self.net
            .places
            .iter()
            .enumerate()
            .filter(|(_, place)| place.is_marked)
            .for_each(|(index, _)| set(&mut marking, index));
        marking
    }

    /// Adds the enabled timed transitions to a list. Exploring spends a tenth of its time here, hence the plain loops.
    pub(crate) fn enabled_timed(&self, marking: &[u64], mut enabled: Vec<usize>) -> Vec<usize> {
        for (word, (marked, useful)) in marking.iter().zip(&self.has_timed).enumerate() {
            let mut places = marked & useful;
            while places != 0 {
                for &timed in &self.timed[word * 64 + places.trailing_zeros() as usize] {
                    if self.rules[timed].test.holds(marking) {
                        enabled.push(timed);
                    }
                }
                places &= places - 1;
            }
        }
        enabled
    }

    /// The outcomes of a step that are enabled.
    pub(crate) fn outcomes<'a>(&'a self, step: usize, marking: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
        self.steps[step].transitions.iter().copied().filter(|&it| self.rules[it].test.holds(marking))
    }
}
