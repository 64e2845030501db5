//! Room for recursion as deep as the longest chain of guards, or the number of a diagram's variables.

/// Only the pages that are touched take memory.
const STACK: usize = 1 << 30;

/// Runs work on a thread with a large stack, or on this one if there can be no such thread.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let (mut work, mut result) = (Some(work), None);
    std::thread::scope(|scope| {
        let run = || result = work.take().map(|it| it());
        if let Ok(Err(panic)) =
            std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, run).map(|it| it.join())
        {
            std::panic::resume_unwind(panic);
        }
    });
    result.or_else(|| work.map(|it| it())).unwrap_or_else(|| unreachable!("the work has run, or it is still there"))
}
