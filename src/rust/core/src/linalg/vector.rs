//! Sums over vectors, in an order that gives the same bits on every processor.

/// The sum of `term(a[i], b[i])` in sixteen running sums, an order that suits any vector width.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let (a, b) = (a.chunks_exact(16), b[..a.len()].chunks_exact(16));
    let rest: f64 = a.remainder().iter().zip(b.remainder()).map(|(&a, &b)| term(a, b)).sum();
    let mut sums = [0.0; 16];
    for (a, b) in a.zip(b) {
        for lane in 0..16 {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    // Opaque, or the compiler narrows the loop's vectors to suit the sums below.
    let sums = std::hint::black_box(sums);
    let fours: [f64; 4] =
        std::array::from_fn(|at| (sums[at] + sums[at + 4]) + (sums[at + 8] + sums[at + 12]));
    (fours[0] + fours[2]) + (fours[1] + fours[3]) + rest
}

/// Σ aᵢbᵢ over the length of `a`.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

/// Σ (aᵢ − bᵢ)².
#[inline(always)]
pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| (a - b) * (a - b))
}

/// Adds `factor` times `values` to `target`.
#[inline(always)]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, values: &[f64]) {
    target.iter_mut().zip(values).for_each(|(target, value)| *target += factor * value);
}

/// The sign that makes the largest entry of `axis` positive. A decomposition fixes an axis only up
/// to its sign; this keeps plots from flipping between machines.
pub(crate) fn upright(axis: impl Iterator<Item = f64>) -> f64 {
    let largest =
        axis.fold(0.0, |best: f64, v| if v.abs() > best.abs() * (1.0 + 1e-9) { v } else { best });
    1f64.copysign(largest)
}
