//! Local regression (Cleveland 1979), as R's `loess(surface = "direct")` computes it.

/// The polynomial of a local fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Degree {
    /// A line.
    Linear = 1,
    /// A parabola.
    Quadratic = 2,
}

/// One candidate for a smooth curve, with tricube weights.
#[derive(Clone, Copy)]
pub struct Loess {
    /// The share of the points that each local fit uses. Above 1, it widens the weights further.
    pub span: f64,
    /// What is fitted around each place.
    pub degree: Degree,
}

impl Loess {
    /// Among `count` points, the rank of the neighbour at which the weights reach zero.
    pub(super) fn neighbours(self, count: usize) -> usize {
        count.min((count as f64 * self.span + 1e-5) as usize)
    }

    /// Whether a local fit of `count` points leaves a residual, also between two that tie.
    pub(super) fn suits(self, count: usize) -> bool {
        self.neighbours(count) >= self.degree as usize + if self.span > 1.0 { 2 } else { 4 }
    }

    /// The fit at `at` is the sum of `weights` times the values. `places` must be rising, and the
    /// span must suit their number.
    pub(super) fn weights(self, places: &[f64], at: f64, weights: &mut [f64]) {
        let count = self.neighbours(places.len());
        let mut first = 0;
        while first + count < places.len() && places[first + count] - at < at - places[first] {
            first += 1;
        }
        let near = &places[first..first + count];
        let radius = (at - near[0]).max(near[count - 1] - at) * self.span.max(1.0).sqrt();
        weights.fill(0.0);
        let weights = &mut weights[first..first + count];
        let mut sums = [0.0; 5];
        for (weight, place) in weights.iter_mut().zip(near) {
            let x = (place - at) / radius;
            *weight = (1.0 - x.abs().powi(3)).max(0.0).powi(3);
            sums.iter_mut().fold(*weight, |term, sum| {
                *sum += term;
                term * x
            });
        }
        // The first row of the inverse of the matrix of these moments, up to its determinant.
        let [s0, s1, s2, s3, s4] = sums;
        let row = match self.degree {
            Degree::Linear => [s2, -s1, 0.0],
            Degree::Quadratic => [s2 * s4 - s3 * s3, s2 * s3 - s1 * s4, s1 * s3 - s2 * s2],
        };
        let determinant = row[0] * s0 + row[1] * s1 + row[2] * s2;
        for (weight, place) in weights.iter_mut().zip(near) {
            let x = (place - at) / radius;
            *weight *= (row[0] + x * (row[1] + x * row[2])) / determinant;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::dot;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

        #[test]
        fn a_polynomial_of_its_degree_is_reproduced(
            places in prop::collection::btree_set(0..200u8, 12..40),
            span in 0.5..2.0,
            degree in prop::sample::select(&[Degree::Linear, Degree::Quadratic][..]),
            at in 0.0..200.0,
        ) {
            let places: Vec<f64> = places.into_iter().map(f64::from).collect();
            let curve = |x: f64| 3.0 + (x / 100.0).powi(degree as i32);
            let mut weights = places.clone();
            Loess { span, degree }.weights(&places, at, &mut weights);
            let values: Vec<f64> = places.iter().map(|&x| curve(x)).collect();
            prop_assert!((dot(&weights, &values) - curve(at)).abs() < 1e-6);
        }
    }
}
