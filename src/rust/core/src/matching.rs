//! Matching features by m/z and retention time.

use crate::{Error, Result, Runtime};

/// How far apart two features may be and still match.
pub struct Windows {
    /// In m/z.
    pub mz: f64,
    /// Whether `mz` is in parts per million of the first feature's m/z, not in daltons.
    pub ppm: bool,
    /// In retention time, in the unit of the tables.
    pub rt: f64,
}

/// All pairs of `(m/z, retention time)` that differ by less than the windows or not at all, in the
/// order of `first` and then of `second`. A missing value matches nothing, unless its window is
/// infinite. Fails beyond `most` pairs.
pub fn match_features(
    first: &[(f64, f64)],
    second: &[(f64, f64)],
    windows: &Windows,
    most: usize,
    runtime: &Runtime,
) -> Result<Vec<(usize, usize)>> {
    // A difference of exactly the window is outside it, however it was rounded.
    let within = |gap: f64, window: f64| {
        gap.abs() < window * (1.0 - 1e-9) || gap == 0.0 || window.is_infinite()
    };
    let mut sorted: Vec<usize> = (0..second.len()).filter(|&at| !second[at].0.is_nan()).collect();
    sorted.sort_by(|&a, &b| second[a].0.total_cmp(&second[b].0));
    let mut pairs = Vec::new();
    for (index, &(mz, rt)) in first.iter().enumerate() {
        let window = if windows.ppm { windows.mz * mz.abs() / 1e6 } else { windows.mz };
        let start =
            sorted.partition_point(|&at| second[at].0 < mz && !within(second[at].0 - mz, window));
        let near = sorted[start..].iter().take_while(|&&at| within(second[at].0 - mz, window));
        let before = pairs.len();
        pairs.extend(
            near.filter(|&&at| within(second[at].1 - rt, windows.rt)).map(|&at| (index, at)),
        );
        pairs[before..].sort_unstable();
        if pairs.len() > most {
            return Err(Error::invalid(format!(
                "More than {most} pairs match. Narrow the windows."
            )));
        }
        runtime.check()?;
    }
    Ok(pairs)
}
