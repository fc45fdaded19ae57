//! A parallel map on scoped threads, so that the build script does not depend on rayon.

use std::thread;

use crate::Result;

/// Applies `work` to every item, on one thread per core. The results keep the items' order.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> Result<R> + Sync) -> Result<Vec<R>> {
    let thread_count = thread::available_parallelism().map_or(1, usize::from);
    let chunk_size = items.len().div_ceil(thread_count);
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for chunk in items.chunks(chunk_size) {
            threads.push(scope.spawn(|| chunk.iter().map(&work).collect::<Result<Vec<_>>>()));
        }
        let mut results = Vec::new();
        for thread in threads {
            let chunk_results = thread.join().map_err(|_| "a thread panicked")?;
            results.extend(chunk_results?);
        }
        Ok(results)
    })
}
