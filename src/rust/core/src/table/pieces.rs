//! Making a long file in pieces on all threads, with only a few of them in memory.

use std::io::Write;

use rayon::prelude::*;

use crate::{Error, Result, Runtime};

/// Writes what `make` gives for each of `tasks`, in their order. One round of pieces is written
/// while the next is made.
pub(super) fn write_pieces<T: Send>(
    mut tasks: impl Iterator<Item = Result<T>>,
    make: impl Fn(T) -> Result<Vec<u8>> + Sync,
    out: &mut (impl Write + Send),
    runtime: &Runtime,
) -> Result<()> {
    let (round, mut made) = (4 * rayon::current_num_threads().min(16), Vec::<Vec<u8>>::new());
    loop {
        runtime.check()?;
        let next: Vec<_> = tasks.by_ref().take(round).collect::<Result<_>>()?;
        let (written, more) = rayon::join(
            || made.iter().try_for_each(|piece| out.write_all(piece)),
            || next.into_par_iter().map(&make).collect::<Result<Vec<_>>>(),
        );
        written.map_err(Error::file)?;
        made = more?;
        if made.is_empty() {
            return Ok(());
        }
    }
}
