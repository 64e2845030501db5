//! Independent pieces of work on all cores.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use faultnet_logic::with_large_stack;

/// The results of the pieces, in order, or the error of the first that fails. Each of at most `threads` threads keeps a
/// state of its own. They are not rayon's, since a piece may wait for work that it gives to rayon.
pub(crate) fn each<S, T: Send, E: Send>(
    pieces: usize,
    threads: usize,
    state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let (next, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
    let worker = || {
        let (mut own, mut done) = (state(), Vec::new());
        while !has_failed.load(Ordering::Relaxed) {
            let Some(piece) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&it| it < pieces) else { break };
            let (_, result) = done.push_mut((piece, work(&mut own, piece)));
            has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
        }
        done
    };
    let mut all = std::thread::scope(|scope| {
        let helper = |_| std::thread::Builder::new().spawn_scoped(scope, || with_large_stack(worker)).ok();
        let helpers: Vec<_> = (1..threads.min(pieces).min(rayon::current_num_threads())).filter_map(helper).collect();
        let mut all = with_large_stack(worker);
        for helper in helpers {
            all.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        all
    });
    all.sort_by_key(|(piece, _)| *piece);
    all.into_iter().map(|(_, result)| result).collect()
}
