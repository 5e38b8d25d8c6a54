//! Means, medians, ranks and sums of short vectors without missing values.

/// The middle of a group.
#[derive(Clone, Copy)]
pub enum Center {
    /// The median; of points in several dimensions, the spatial one.
    Median,
    /// The arithmetic mean.
    Mean,
}

/// The count, mean and sum of squared deviations of some values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    pub count: f64,
    pub mean: f64,
    pub squares: f64,
}

impl Moments {
    pub fn of(values: &[f64]) -> Self {
        let mean = mean(values);
        let squares = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { count: values.len() as f64, mean, squares }
    }

    pub fn variance(&self) -> f64 {
        if self.count < 2.0 {
            return f64::NAN;
        }
        self.squares / (self.count - 1.0)
    }
}

/// The mean, refined by a second pass so that equal values give exactly that value.
pub(crate) fn mean(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let rough = values.iter().sum::<f64>() / count;
    rough + values.iter().map(|value| value - rough).sum::<f64>() / count
}

/// The `mean` of those values that are not missing. It does not branch on them, because gaps at
/// random would keep being mispredicted.
pub(crate) fn present_mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    const NOTHING: u64 = (-0f64).to_bits();
    let sum = |less: f64| -> f64 {
        let term = |value: f64| {
            let kept = u64::from(value.is_nan()).wrapping_sub(1);
            f64::from_bits(((value - less).to_bits() & kept) | (NOTHING & !kept))
        };
        values.clone().map(term).sum()
    };
    let count = values.clone().map(|value| u32::from(!value.is_nan())).sum::<u32>();
    let rough = sum(0.0) / f64::from(count);
    rough + sum(rough) / f64::from(count)
}

/// The median, or NaN of nothing. Reorders `values`.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    let count = values.len();
    if count == 0 {
        return f64::NAN;
    }
    let (below, &mut upper, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    if count % 2 == 1 {
        return upper;
    }
    (range(below).1 + upper) / 2.0
}

/// R's default quantile of sorted values, or NaN of nothing.
pub(crate) fn quantile(sorted: &[f64], level: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let position = level * last as f64;
    let (low, high) = (sorted[position as usize], sorted[last.min(position as usize + 1)]);
    low + position.fract() * (high - low)
}

/// Replaces values by their ranks, and tied ones by their mean rank. Missing values stay.
pub(crate) fn mid_ranks(values: &mut [f64]) {
    let mut known: Vec<_> =
        values.iter().copied().zip(0..).filter(|(value, _)| !value.is_nan()).collect();
    let mut ranks = vec![0.0; values.len()];
    rank_sums(&mut known, &mut ranks);
    known.iter().for_each(|&(_, at)| values[at] = ranks[at]);
}

/// The smallest and the largest value.
pub(crate) fn range(values: &[f64]) -> (f64, f64) {
    let widest = (f64::INFINITY, f64::NEG_INFINITY);
    values.iter().fold(widest, |(low, high), &value| (low.min(value), high.max(value)))
}

/// The running minimum from the last value to the first.
pub(crate) fn step_up(mut values: Vec<f64>) -> Vec<f64> {
    (1..values.len()).rev().for_each(|at| values[at - 1] = values[at - 1].min(values[at]));
    values
}

/// The values that are not missing.
pub(crate) fn present(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let values = values.into_iter();
    let mut present = Vec::with_capacity(values.size_hint().0);
    present.extend(values.filter(|value| !value.is_nan()));
    present
}

/// Whether a spread is no more than the rounding error of values around `size`.
pub(crate) fn is_negligible(spread: f64, size: f64) -> bool {
    spread.is_nan() || spread <= 10.0 * f64::EPSILON * size.abs()
}

/// Sorts by value. Whole numbers sort several times as fast as pairs, so each value's leading bits
/// are sorted with its position behind them, and only if that leaves some out of order are they compared in full.
pub(crate) fn sort_tagged(values: &mut [(f64, usize)]) {
    let compare = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
    if values.len() < 24 {
        return values.sort_unstable_by(compare);
    }
    let places = values.len().next_power_of_two() as u64 - 1;
    let key = |(&(value, _), place): (&(f64, usize), u64)| {
        let bits = value.to_bits();
        (bits ^ ((bits as i64 >> 63) as u64 | (1 << 63))) & !places | place
    };
    let mut keys: Vec<u64> = values.iter().zip(0..).map(key).collect();
    keys.sort_unstable();
    let given = values.to_vec();
    values.iter_mut().zip(keys).for_each(|(to, key)| *to = given[(key & places) as usize]);
    if !values.is_sorted_by(|a, b| a.0 <= b.0) {
        values.sort_unstable_by(compare);
    }
}

/// Ranks the values of `(value, group)` together, giving ties their mean rank. Writes each group's
/// rank sum to `sums`, and returns the sum of t³ − t over runs of t tied values.
pub(crate) fn rank_sums(values: &mut [(f64, usize)], sums: &mut [f64]) -> f64 {
    sort_tagged(values);
    sums.fill(0.0);
    let (mut below, mut ties) = (0.0, 0.0);
    for run in values.chunk_by(|a, b| a.0 == b.0) {
        let length = run.len() as f64;
        for &(_, group) in run {
            sums[group] += below + (length + 1.0) / 2.0;
        }
        below += length;
        ties += length.powi(3) - length;
    }
    ties
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_values_have_no_spread() {
        let moments = Moments::of(&[0.1; 7]);
        assert_eq!((moments.mean, moments.squares), (0.1, 0.0));
    }

    #[test]
    fn the_mean_beside_gaps_has_the_bits_of_the_plain_one() {
        let values = [0.1, f64::NAN, -0.0, 1e9 / 3.0, f64::NAN, -7.7, 0.1];
        for run in (1..=7).flat_map(|length| values.windows(length)) {
            let found = present_mean(run.iter().copied());
            let expected = mean(&present(run.iter().copied()));
            assert!(found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan());
        }
    }

    #[test]
    fn values_that_differ_in_their_last_bit_are_sorted() {
        let value =
            |at: usize| (at as f64 % 3.0 - 1.0) * (1.0 + f64::EPSILON * (at * 7 % 50) as f64);
        let mut values: Vec<_> = (0..50).map(|at| (value(at), at)).collect();
        sort_tagged(&mut values);
        assert!(values.is_sorted_by(|a, b| a.0 <= b.0));
        assert!(values.iter().all(|&(sorted, at)| sorted == value(at)));
    }

    #[test]
    fn ties_share_their_mean_rank() {
        let mut values = [(5.0, 0), (0.0, 0), (-0.0, 1), (7.0, 1)];
        let mut sums = [0.0; 2];
        assert_eq!(rank_sums(&mut values, &mut sums), 6.0);
        assert_eq!(sums, [4.5, 5.5]);
    }
}
