//! The released items of `faultnet_sim`.

use faultnet_gspn::Net;
use faultnet_model::Span;
use faultnet_model::dependability::{Condition, Parameters};
use faultnet_model::hybrid::{Network, Term};
use faultnet_sim::{
    Automata, Estimate, NetProcess, Precision, Process, Step, Story, Strategy, Stuck, estimate, witness,
};
use rand_chacha::ChaCha8Rng;

built! {
    Precision { epsilon: f64, delta: f64, is_relative: bool, seed: u64 }
    Step { time: f64, description: String, span: Span }
}

read! {
    Estimate {
        probability: Option<f64>, low: f64, high: f64, runs: u64, seed: u64, hits: u64, events: u64, converged: bool
    }
}

variants! {
    Strategy { Asap, Progressive, Local, MaxTime }
    Stuck { Endless, TimeLock, OutOfRange(first: String), TooLong }
}

calls! {
    (it: &Precision) it.runs() => u64;
    (process: &dyn Process, precision: &Precision, estimate: &Estimate) witness(process, precision, estimate)
        => Option<Story>;
    (process: &dyn Process, precision: &Precision, goes_on: &(dyn Fn() -> bool + Sync), watch: &mut dyn FnMut(&Estimate))
        estimate(process, precision, goes_on, watch) => Result<Estimate, (Stuck, Story)>;
    (it: Automata<'a>) it => Automata<'a>;
    () Automata::LONGEST => f64;
    (network: &'a Network, within: f64) Automata::new(network, within) => Automata<'a>;
    (it: &Automata<'a>, goal: &'a Term, strategy: Strategy, is_rare: bool) &it.runs(goal, strategy, is_rare)
        => &dyn Process;
    () Strategy::NAMES => [&str; 4];
    (name: &str) Strategy::named(name) => Option<Strategy>;
    (it: Story) it => Vec<Step>;
    (it: NetProcess<'a>) it => NetProcess<'a>;
    (net: &'a Net, parameters: &Parameters, goal: Condition<usize>, within: f64)
        NetProcess::new(net, parameters, goal, within) => Result<NetProcess<'a>, (usize, String)>;
    (it: &NetProcess<'a>, is_rare: bool) &it.runs(is_rare) => &dyn Process;
    (it: &dyn Process, random: &mut ChaCha8Rng, story: &mut Option<Story>) it.run(random, 0.0, &mut 0, story)
        => Result<f64, Stuck>;
}
