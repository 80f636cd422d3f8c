//! Threads of its own for each view and solve.
//!
//! In a shared pool, one long job takes every thread and the others wait for its end. Between
//! separate pools, the operating system shares the cores out.

use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::error::EngineError;

/// The most threads that a view has: the speed of its rebuilds against the threads that 64 views keep.
const MAX_VIEW_THREADS: usize = 8;

/// A pool as large as the global one, but of at most `max_threads`.
pub(crate) fn thread_pool(name: String, max_threads: usize) -> Result<ThreadPool, EngineError> {
    ThreadPoolBuilder::new()
        .num_threads(rayon::current_num_threads().min(max_threads))
        .thread_name(move |_| name.clone())
        // The panic has been printed. Without a handler it would end the process.
        .panic_handler(drop)
        .build()
        .map_err(|error| EngineError::Thread(Arc::new(std::io::Error::other(error))))
}

/// Runs a view's whole life in a pool that ends with it.
pub(super) fn spawn_view(name: &str, work: impl FnOnce() + Send + 'static) -> Result<(), EngineError> {
    thread_pool(format!("view {name}"), MAX_VIEW_THREADS).map(|pool| pool.spawn(work))
}
