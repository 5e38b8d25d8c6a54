//! Running sums of a group's values, for tests that are repeated after many shuffles.

/// Features that are summed side by side.
pub(super) const LANES: usize = 16;

/// Of the values that are not missing.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub count: f64,
    pub values: f64,
    squares: f64,
}

impl Sums {
    pub fn of(values: &[f64], members: &[usize]) -> Self {
        let known = members.iter().map(|&at| values[at]).filter(|value| !value.is_nan());
        known.map(Self::single).sum()
    }

    pub fn single(value: f64) -> Self {
        Self { count: 1.0, values: value, squares: value * value }
    }

    pub fn mean(&self) -> f64 {
        self.values / self.count
    }

    pub fn deviations(&self) -> f64 {
        (self.squares - self.values * self.mean()).max(0.0)
    }
}

impl std::iter::Sum for Sums {
    fn sum<Parts: Iterator<Item = Self>>(parts: Parts) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            count: sum.count + part.count,
            values: sum.values + part.values,
            squares: sum.squares + part.squares,
        })
    }
}

/// The sums of several features.
#[derive(Clone, Copy, Default)]
pub(super) struct LaneSums([[f64; LANES]; 3]);

impl LaneSums {
    pub fn of_lane(&self, lane: usize) -> Sums {
        let [count, values, squares] = self.0.each_ref().map(|own| own[lane]);
        Sums { count, values, squares }
    }
}

/// What each sample adds to those.
pub(super) struct Lanes(Vec<LaneSums>);

impl Lanes {
    /// Of up to `LANES` features.
    pub fn of(features: &[Vec<f64>], samples: usize) -> Self {
        let mut terms = vec![LaneSums::default(); samples];
        for (lane, values) in features.iter().enumerate() {
            for (own, &value) in terms.iter_mut().zip(values).filter(|pair| !pair.1.is_nan()) {
                (own.0[0][lane], own.0[1][lane], own.0[2][lane]) = (1.0, value, value * value);
            }
        }
        Self(terms)
    }

    /// As `Sums::of`, for all at once.
    #[inline(always)]
    pub fn sum(&self, members: &[usize]) -> LaneSums {
        let mut sums = LaneSums::default();
        for &member in members {
            let terms = self.0[member].0.as_flattened();
            for (sum, term) in sums.0.as_flattened_mut().iter_mut().zip(terms) {
                *sum += term;
            }
        }
        sums
    }
}
