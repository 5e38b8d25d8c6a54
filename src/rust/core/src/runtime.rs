//! What a running computation shares with its caller: progress, cancellation and vector dispatch.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::{Error, Result};

/// Workers count their progress here, and the caller may cancel them from another thread.
pub struct Runtime {
    arch: pulp::Arch,
    /// Which of how many machines this is.
    part: (usize, usize),
    cancelled: Arc<AtomicBool>,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Default for Runtime {
    fn default() -> Self {
        Self::new(true)
    }
}

impl Runtime {
    /// With `vector`, kernels use the widest instruction set that this processor has.
    pub fn new(vector: bool) -> Self {
        Self {
            arch: if vector { pulp::Arch::new() } else { pulp::Arch::Scalar },
            part: (0, 1),
            cancelled: Arc::default(),
            done: AtomicUsize::new(0),
            total: AtomicUsize::new(0),
        }
    }

    /// For one of `parts` calls, each of which makes its own share of a test's permutations.
    pub fn in_part(self, part: usize, parts: usize) -> Self {
        Self { part: (part, parts), ..self }
    }

    /// This call's share of `count` permutations.
    pub fn share(&self, count: usize) -> Range<usize> {
        let (part, parts) = self.part;
        count * part / parts..count * (part + 1) / parts
    }

    /// Runs `work` on a pool of its own. A pool that outlived the call would hang a forked child,
    /// which inherits the pool's bookkeeping but not its threads.
    pub fn on_threads<T: Send>(
        &self,
        threads: usize,
        work: impl FnOnce(&Self) -> Result<T> + Send,
    ) -> Result<T> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_scoped(|thread| thread.run(), |pool| pool.install(|| work(self)))
            .map_err(|cause| Error::invalid(format!("Cannot start {threads} threads: {cause}.")))?
    }

    /// For a routine that is one step of another: it is cancelled with it, but shows no progress.
    pub(crate) fn inner(&self) -> Self {
        Self { arch: self.arch, cancelled: Arc::clone(&self.cancelled), ..Self::new(false) }
    }

    /// Runs a library's routine that cannot be stopped. If it is `long`, it gets a thread of its own,
    /// which a cancelled caller leaves to finish unheard.
    pub(crate) fn abandonable<T: Send + 'static>(
        &self,
        long: bool,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if !long {
            return work();
        }
        let (sender, receiver) = channel();
        std::thread::Builder::new()
            .spawn(move || sender.send(work()).is_ok())
            .map_err(|cause| Error::invalid(format!("Cannot start a thread: {cause}.")))?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => panic!("a decomposition failed"),
            }
        }
    }

    /// Makes the routine end with [`Error::Cancelled`] when it next looks.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The share of the announced work that is done.
    pub fn progress(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    /// Announces `steps` units of work. Routines within it get an `inner()` runtime.
    pub(crate) fn expect(&self, steps: usize) {
        self.total.fetch_add(steps, Relaxed);
    }

    /// Counts one unit of work, and fails if the caller has cancelled.
    pub(crate) fn step(&self) -> Result<()> {
        self.done.fetch_add(1, Relaxed);
        self.check()
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    pub(crate) fn arch(&self) -> pulp::Arch {
        self.arch
    }

    /// Runs `kernel` compiled for this processor's vectors. The closure and all that it calls must
    /// be `#[inline(always)]`. Rust neither fuses nor reorders arithmetic, so the bits are the same.
    #[inline(always)]
    pub(crate) fn vectorised<T>(&self, kernel: impl FnOnce() -> T) -> T {
        self.arch.dispatch(kernel)
    }
}
