//! Builds the exact diagram of a circuit, in a race between orders of its inputs.

use std::cmp::Reverse;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::circuit::{Circuit, Literal, index};
use super::order::Order;
use super::part::Part;
use super::program::{Program, Step};
use super::table::{Edge, FALSE, Table};
use crate::budget::{Budget, Stop};

/// Recursion goes as deep as a diagram has levels.
const STACK_BYTES: usize = 1 << 30;
const FIRST_STEPS: u64 = 8_000;
const LEAST_STEPS_FOR_A_THREAD: u64 = 30_000;
const LEAST_GARBAGE: usize = 1 << 21;

struct Attempt<'a> {
    program: Program<'a>,
    table: Table<'a>,
    /// One for each step that is done.
    results: Vec<Edge>,
    nodes_kept: usize,
    outcome: Result<(), Stop>,
}

impl<'a> Attempt<'a> {
    fn new(circuit: &'a Circuit, order: Order, budget: Budget<'a>) -> Result<Attempt<'a>, Stop> {
        let program = Program::new(circuit, order, budget)?;
        let (table, results) = (Table::new(program.steps.len(), budget), Vec::with_capacity(program.steps.len()));
        Ok(Attempt { program, table, results, nodes_kept: 0, outcome: Err(Stop::OutOfSteps) })
    }

    fn result(&self, step: Literal) -> Edge {
        self.results[index(step)] ^ step & 1
    }

    /// Goes on from where it stopped.
    fn advance(&mut self, steps: u64) -> Result<(), Stop> {
        self.table.most_steps = self.table.steps.saturating_add(steps);
        while let Some(&step) = self.program.steps.get(self.results.len()) {
            self.table.budget.check_at(self.results.len())?;
            if self.table.nodes.len() > 3 * self.nodes_kept + LEAST_GARBAGE {
                self.collect_garbage()?;
            }
            let before = self.table.nodes.len();
            let result = match step {
                Step::False => Ok(FALSE),
                Step::Test { input, test } => self.program.test(input, test, &mut self.table),
                Step::And(one, other) => self.table.and(self.result(one), self.result(other)),
            };
            match result {
                Err(Stop::OutOfNodes) if before > self.nodes_kept + self.nodes_kept / 8 => self.collect_garbage()?,
                _ => self.results.push(result?),
            }
        }
        Ok(())
    }

    fn collect_garbage(&mut self) -> Result<(), Stop> {
        let next = self.results.len() as u32;
        for (result, _) in self.results.iter_mut().zip(&self.program.last_readers).filter(|(_, last)| **last < next) {
            *result = FALSE;
        }
        self.table.collect_garbage(&mut self.results)?;
        self.nodes_kept = self.table.nodes.len();
        Ok(())
    }

    fn into_part(self) -> Result<Part, Stop> {
        let mut roots = [self.result(self.program.top); 2];
        let nodes = self.table.into_nodes(&mut roots)?;
        Ok(Part { inputs: self.program.inputs(), nodes, roots })
    }
}

pub(super) fn compile(circuit: &Circuit, budget: Budget) -> Result<Part, Stop> {
    let mut first = Attempt::new(circuit, Order::ALL[0], budget)?;
    let mut steps = FIRST_STEPS + 8 * first.program.steps.len() as u64;
    match first.advance(steps) {
        Ok(()) => return first.into_part(),
        Err(stop @ (Stop::Cancelled | Stop::OutOfTime)) => return Err(stop),
        Err(_) => {}
    }
    let room = (budget.most_nodes / first.program.steps.len()).clamp(1, Order::ALL.len());
    let mut attempts = vec![first];
    for &order in &Order::ALL[1..room] {
        attempts.push(Attempt::new(circuit, order, budget)?);
    }
    let mut runners = attempts.len();
    for round in 1.. {
        let used: usize = attempts.iter().map(|it| it.table.nodes.len()).sum();
        let running = runners.min(attempts.len());
        for attempt in &mut attempts[..running] {
            attempt.table.budget.most_nodes =
                attempt.table.nodes.len() + budget.most_nodes.saturating_sub(used) / running;
        }
        run(&mut attempts[..running], steps);
        if let Some(winner) = attempts.iter().position(|it| it.outcome.is_ok()) {
            return attempts.swap_remove(winner).into_part();
        }
        budget.check()?;
        attempts.sort_by_key(|it| Reverse(it.results.len()));
        if attempts.iter().any(|it| it.outcome == Err(Stop::OutOfNodes)) {
            attempts.pop();
            attempts.iter_mut().for_each(|it| it.outcome = Err(Stop::OutOfSteps));
        }
        if attempts.is_empty() {
            break;
        }
        // The two that lead get most of the time. Now and then the others may catch up.
        (runners, steps) = if round % 3 == 0 { (attempts.len(), steps / 2) } else { (2, steps * 4) };
    }
    Err(Stop::OutOfNodes)
}

/// Advances the attempts until one is done, on two threads if that pays.
fn run(attempts: &mut [Attempt], steps: u64) {
    let wants_thread = attempts.len() > 1 && steps * attempts.len() as u64 >= 2 * LEAST_STEPS_FOR_A_THREAD;
    let (queue, is_won) = (Mutex::new(attempts.iter_mut()), AtomicBool::new(false));
    let work = || {
        // An attempt that is taken runs its course, so the first that can finish wins, whatever the timing.
        while let Some(attempt) =
            queue.lock().ok().filter(|_| !is_won.load(Ordering::Relaxed)).and_then(|mut it| it.next())
        {
            attempt.outcome = attempt.advance(steps);
            is_won.fetch_or(attempt.outcome.is_ok(), Ordering::Relaxed);
        }
    };
    std::thread::scope(|scope| {
        if wants_thread {
            // If there is no thread to be had, this one does all the work.
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
        }
        work();
    });
}
