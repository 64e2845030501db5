//! The released items of `faultnet_markov`.

use std::sync::atomic::AtomicBool;

use faultnet_gspn::Net;
use faultnet_markov::{
    Control, EndlessInstant, Estimate, Failure, FirstFailure, Limits, Measures, MeasuresAt, Point, Progress, Race,
    Reductions, Request, Solution, StateSpace, Subject, Times, Validation, Values, solve, validate,
};
use faultnet_model::dependability::Parameters;

built! {
    Limits { states: usize, memory: usize }
    Control<'a> { limits: Limits, cancelled: &'a AtomicBool, progress: &'a (dyn Fn(Progress) + Sync) }
    Subject { failed: Vec<usize>, catastrophic: Vec<usize> }
    Times { all_measures: Vec<f64>, reliability: Vec<f64> }
    Request { subject: Option<Subject>, components: Vec<Subject>, times: Times, reductions: Reductions }
    Race { way: Vec<usize>, rivals: Vec<usize> }
    EndlessInstant { way: Vec<usize>, cycle: Vec<usize> }
}

read! {
    Estimate { value: f64, method: &'static str, error: f64 }
    Measures {
        availability: Estimate, unavailability: Estimate, mttr: Option<Estimate>, mtbf: Option<Estimate>,
        at: Vec<MeasuresAt>, outages_missing: Option<Failure>, first_failure: Result<FirstFailure, Failure>
    }
    MeasuresAt { availability: Estimate, unavailability: Estimate, maintainability: Option<Estimate> }
    FirstFailure { mttf: Option<Estimate>, reliability: Vec<[Estimate; 2]>, safety: Vec<[Estimate; 2]> }
    Solution { states: usize, parts: usize, lumped: Vec<Vec<usize>>, races: Vec<Race>, points: Vec<Point> }
    Point { places: Vec<f64>, accuracy: Option<Estimate>, subject: Option<Measures>, components: Vec<Option<Measures>> }
    Validation {
        races: Vec<Race>, failure: Option<Failure>, dead: Vec<usize>, absorbing: Option<(Vec<usize>, Vec<usize>)>
    }
}

variants! {
    Progress { Exploring { states: usize }, Solving { states: usize } }
    Failure {
        Cancelled, TooManyStates, TooManyOutcomes, TooMuchMemory, Endless(first: EndlessInstant),
        Unbounded(first: usize), NotExponential(first: usize), NoValue(first: usize),
        NotConverged(first: &'static str)
    }
    Reductions { WhenLarge, Always, Never }
}

calls! {
    () Control::unlimited() => Control<'static>;
    (it: StateSpace) it => StateSpace;
    (net: &Net, values: &Values, control: Control) StateSpace::new(net, values, control) => Result<StateSpace, Failure>;
    (it: &StateSpace) it.len() => usize;
    (it: &StateSpace, state: usize, place: usize) it.is_marked(state, place) => bool;
    (it: &StateSpace, places: &[usize]) it.marked_any(places) => Vec<bool>;
    (it: &StateSpace) it.initial() => Vec<(usize, f64)>;
    (it: &StateSpace, state: usize) it.successors(state) => Vec<(usize, f64)>;
    (it: &StateSpace) it.races() => &[Race];
    (net: &Net, values: &Values, request: &Request, control: Control) solve(net, values, request, control)
        => Result<Solution, Failure>;
    (net: &Net, values: &Values, control: Control) validate(net, values, control) => Validation;
    (it: Values) it => Values;
    (net: &Net, parameters: &Parameters) Values::new(net, parameters) => Result<Values, Failure>;
    (net: &Net, parameters: &Parameters) Values::typical(net, parameters) => Result<Values, Failure>;
    (it: &mut Values, other: &Values) it.join(other) => bool;
    (it: &Values, transition: usize) it.first(transition) => f64;
}
