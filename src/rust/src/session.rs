//! Running a computation off R's thread, which stays free to show progress and to notice Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use extendr_api::prelude::*;
use peakstats_core::{Error, Result, Runtime};

use crate::convert::{number, unwritten};

const POLL: Duration = Duration::from_millis(50);

/// The settings of one call, as R's `core()` passes them.
pub struct Session {
    threads: usize,
    vector: bool,
    /// Takes the share of work done, and returns whether to go on.
    poll: Function,
    /// Counted from 1.
    part: usize,
    parts: usize,
}

impl TryFrom<&Robj> for Session {
    type Error = extendr_api::Error;

    fn try_from(settings: &Robj) -> std::result::Result<Self, Self::Error> {
        let settings = List::try_from(settings)?;
        Ok(Self {
            threads: settings.elt(0)?.try_into()?,
            vector: settings.elt(1)?.try_into()?,
            poll: settings.elt(2)?.try_into()?,
            part: settings.elt(3)?.try_into()?,
            parts: settings.elt(4)?.try_into()?,
        })
    }
}

impl Session {
    /// Runs `work`, which must not touch R, and hands its result to `present`, which may.
    ///
    /// Failures go back as data for R to raise: an R error would jump over Rust's destructors, and
    /// extendr would pass its text to C as a format string.
    pub fn run<T: Send, R: Into<Robj>>(
        &self,
        work: impl FnOnce(&Runtime) -> Result<T> + Send,
        present: impl FnOnce(T) -> R,
    ) -> List {
        match self.wait_for(work) {
            Ok(Ok(result)) => list!(value = present(result).into()),
            Ok(Err(error)) => failure(error),
            Err(panic) => {
                let text = panic.downcast_ref::<&str>().copied();
                let text = text.or(panic.downcast_ref::<String>().map(String::as_str));
                list!(kind = "internal", message = text.unwrap_or("unknown failure"))
            }
        }
    }

    /// As `run`, for work that writes each value of a matrix with the size and names of `like`.
    /// That spares a copy.
    pub fn fill(&self, like: &RMatrix<f64>, work: impl FnOnce(&mut [f64]) + Send) -> List {
        let mut result = unwritten(like.len());
        for name in ["dim", "dimnames"] {
            if let Some(value) = like.get_attrib(name) {
                result.set_attrib(name, value).expect("it fits the values");
            }
        }
        let (whole, out) = (result.clone(), result.as_real_slice_mut().unwrap_or_default());
        let work = |_: &Runtime| {
            work(out);
            out.iter_mut().for_each(|value| *value = number(*value));
            Ok(())
        };
        self.run(work, |()| whole)
    }

    fn wait_for<T: Send>(
        &self,
        work: impl FnOnce(&Runtime) -> Result<T> + Send,
    ) -> std::thread::Result<Result<T>> {
        let (runtime, threads) =
            (&Runtime::new(self.vector).in_part(self.part - 1, self.parts), self.threads);
        let (finished, waiting) = channel::<()>();
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
                let _hang_up_when_done = finished;
                catch_unwind(AssertUnwindSafe(|| runtime.on_threads(threads, work)))
            });
            let Ok(worker) = worker else {
                return Ok(Err(Error::invalid("Cannot start a thread.")));
            };
            while waiting.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                // extendr evaluates under `R_tryEval`, so no jump in R can pass through here.
                let answer = self.poll.call(pairlist!(runtime.progress()));
                if !answer.is_ok_and(|go_on| go_on.as_bool() == Some(true)) {
                    runtime.cancel();
                    return worker.join()?.map(|_| Err(Error::Cancelled));
                }
            }
            worker.join()?
        })
    }
}

/// For a binding that reads its options before it runs: a failure to do so goes back as data too.
pub fn checked(binding: impl FnOnce() -> Result<List>) -> List {
    binding().unwrap_or_else(failure)
}

/// What R's `raise()` makes a condition of.
fn failure(error: Error) -> List {
    let (kind, sample) = match error {
        Error::Cancelled => ("cancelled", None),
        Error::Memory { .. } => ("memory", None),
        Error::Sample { index, .. } => ("sample", Some(index as i32 + 1)),
        Error::Argument { .. } => ("argument", None),
        Error::File(_) => ("file", None),
        Error::Invalid(_) => ("data", None),
    };
    list!(kind = kind, message = error.to_string(), sample = sample)
}

/// The cores that this process may use, which a container or a scheduler may have limited.
#[extendr]
fn rs_cores() -> i32 {
    std::thread::available_parallelism().map_or(1, |cores| cores.get() as i32)
}

#[extendr]
fn rs_release_memory() {
    #[cfg(target_os = "linux")]
    crate::pages::release();
}

extendr_module! {
    mod session;
    fn rs_cores;
    fn rs_release_memory;
}
