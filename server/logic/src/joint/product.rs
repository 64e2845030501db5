//! The states of independent modules together. Each is kept as its few differences from the likeliest initial state.

use faultnet_markov::{Admission, Control, ExplicitChain, Failure, Generator, Successor};
use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::starts::{Law, Starts};
use crate::formula::{Formula, Formulas};

#[derive(Clone, Copy)]
pub(crate) struct JointModule<'a> {
    pub(crate) chain: &'a ExplicitChain,
    /// The value of the module's variable in each state.
    pub(crate) class_of: &'a [usize],
}

/// A module with its state.
pub(super) type Difference = (u32, u32);

pub(super) struct Product<'a> {
    modules: &'a [JointModule<'a>],
    /// The modules that the formula reads. No other has a bearing on it.
    read: Vec<u32>,
    circuit: Circuit<'a>,
    starts: Starts,
    usual: Vec<u32>,
    /// The state of each module that the circuit is set to, its differences, and the sum of their hashes.
    current: Vec<u32>,
    loaded: Vec<Difference>,
    hash: u64,
    /// The differences of each stored state, by rising module.
    differences: Vec<Difference>,
    offsets: Vec<usize>,
    /// A state whose hash is taken has the next that is free.
    by_hash: FxHashMap<u64, u32>,
    scratch: Vec<Difference>,
    fastest_exit: f64,
}

/// The finalizer of SplitMix64.
fn hash((module, state): Difference) -> u64 {
    let bits = (u64::from(module) << 32 | u64::from(state)).wrapping_add(0x9E37_79B9_7F4A_7C15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}

impl<'a> Product<'a> {
    pub(super) fn new(formulas: &'a Formulas, top: Formula, modules: &'a [JointModule<'a>], law: Law) -> Product<'a> {
        let mut circuit = Circuit::new(formulas, top, modules.len());
        let likeliest = |module: &JointModule| law(module.chain).first().map_or(0, |&(state, _)| state);
        let usual: Vec<u32> = modules.iter().map(likeliest).collect();
        let read: Vec<u32> = (0..modules.len() as u32).filter(|&it| circuit.reads(it as usize)).collect();
        let mut fastest_exit = 0.0;
        for variable in read.iter().map(|&it| it as usize) {
            let JointModule { chain, class_of } = modules[variable];
            circuit.set(variable, class_of[usual[variable] as usize]);
            let exit = |state: usize| chain.successors(state).map(|(_, rate)| rate).sum::<f64>();
            fastest_exit += (0..chain.states()).map(exit).fold(0.0, f64::max);
        }
        Product {
            modules,
            starts: Starts::new(read.iter().map(|&it| (it, modules[it as usize].chain)), law),
            read,
            circuit,
            current: usual.clone(),
            usual,
            loaded: Vec::new(),
            hash: 0,
            differences: Vec::new(),
            offsets: vec![0],
            by_hash: FxHashMap::default(),
            scratch: Vec::new(),
            fastest_exit,
        }
    }

    pub(super) fn modules(&self) -> impl Iterator<Item = &'a JointModule<'a>> {
        self.read.iter().map(|&it| &self.modules[it as usize])
    }

    pub(super) fn start_at(&mut self, differences: Vec<Difference>) -> Successor {
        self.load(differences);
        if self.circuit.holds() {
            return Successor::Failed;
        }
        Successor::Stored(self.find(None).unwrap_or_else(|key| self.store(None, key)))
    }

    /// Takes the next start, and tells `add` of each transition from there that ends the formula: where it leads, and its
    /// rate. Gives the number of transitions that were tried.
    pub(super) fn endings_of_start(&mut self, mut add: impl FnMut(&[Difference], f64)) -> usize {
        let (differences, mut tried) = (self.starts.take(), 1);
        self.load(differences);
        for index in 0..if self.circuit.holds() { self.read.len() } else { 0 } {
            let module = self.read[index];
            let JointModule { chain, class_of } = self.modules[module as usize];
            for (to, rate) in chain.successors(self.current[module as usize] as usize) {
                tried += 1;
                if rate > 0.0 && !self.circuit.holds_with(module as usize, class_of[to]) {
                    self.spell(Some((module, to as u32)));
                    add(&self.scratch, rate);
                }
            }
        }
        tried
    }

    fn stored(&self, state: usize) -> &[Difference] {
        &self.differences[self.offsets[state]..self.offsets[state + 1]]
    }

    fn load(&mut self, differences: Vec<Difference>) {
        let undone = self.loaded.iter().filter(|it| differences.binary_search(it).is_err());
        let undone = undone.map(|&(module, _)| (module, self.usual[module as usize]));
        for (module, state) in undone.chain(differences.iter().copied()) {
            self.current[module as usize] = state;
            self.circuit.set(module as usize, self.modules[module as usize].class_of[state as usize]);
        }
        self.hash = differences.iter().fold(0, |sum, &it| sum.wrapping_add(hash(it)));
        self.loaded = differences;
    }

    /// Writes into `scratch` the differences of the loaded state after a change.
    fn spell(&mut self, change: Option<Difference>) {
        self.scratch.clone_from(&self.loaded);
        if let Some((module, state)) = change {
            self.scratch.retain(|&(other, _)| other != module);
            if state != self.usual[module as usize] {
                self.scratch.insert(self.scratch.partition_point(|&(other, _)| other < module), (module, state));
            }
        }
    }

    /// The number of the loaded state after a change, or else the hash to store it under.
    fn find(&mut self, change: Option<Difference>) -> Result<u32, u64> {
        let mut key = self.hash;
        if let Some((module, state)) = change {
            let part = |state: u32| if state == self.usual[module as usize] { 0 } else { hash((module, state)) };
            key = key.wrapping_sub(part(self.current[module as usize])).wrapping_add(part(state));
        }
        while let Some(&known) = self.by_hash.get(&key) {
            self.spell(change);
            if self.stored(known as usize) == self.scratch {
                return Ok(known);
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }

    fn store(&mut self, change: Option<Difference>, key: u64) -> u32 {
        let state = self.states() as u32;
        self.spell(change);
        self.differences.extend_from_slice(&self.scratch);
        self.offsets.push(self.differences.len());
        self.by_hash.insert(key, state);
        state
    }
}

impl Generator for Product<'_> {
    fn starts_left(&self) -> Option<[f64; 2]> {
        self.starts.left()
    }

    fn take_start(&mut self) -> Successor {
        let differences = self.starts.take();
        self.start_at(differences)
    }

    fn expand(
        &mut self,
        state: usize,
        admission: &mut Admission,
        row: &mut Vec<(Successor, f64)>,
        _: Control,
    ) -> Result<(), Failure> {
        self.load(self.stored(state).to_vec());
        for index in 0..self.read.len() {
            let module = self.read[index];
            let JointModule { chain, class_of } = self.modules[module as usize];
            for (to, rate) in chain.successors(self.current[module as usize] as usize).filter(|(_, it)| *it > 0.0) {
                let change = Some((module, to as u32));
                let successor = match self.find(change) {
                    Ok(known) => Successor::Stored(known),
                    Err(_) if self.circuit.holds_with(module as usize, class_of[to]) => Successor::Failed,
                    Err(key) if admission.admits(rate) => Successor::Stored(self.store(change, key)),
                    Err(_) => Successor::LeftOut,
                };
                row.push((successor, rate));
            }
        }
        Ok(())
    }

    fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    fn bytes(&self) -> usize {
        16 * self.differences.len() + 64 * self.offsets.len() + self.starts.bytes()
    }

    fn fastest_exit(&self) -> f64 {
        self.fastest_exit
    }
}
