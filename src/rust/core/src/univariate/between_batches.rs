//! How much the true effects of a meta-analysis vary between its batches.

/// The restricted log-likelihood of a variance `between`, doubled, and the sign of its slope.
fn restricted(effects: &[(f64, f64)], between: f64) -> (f64, bool) {
    let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        effects.iter().map(|&(value, variance)| term(value, 1.0 / (variance + between))).sum()
    };
    let total = sum(&|_, weight| weight);
    let mean = sum(&|value, weight| weight * value) / total;
    let fit = sum(&|value, weight| libm::log(weight) - weight * (value - mean).powi(2));
    let slope = sum(&|value, weight| weight * weight * ((value - mean).powi(2) + 1.0 / total));
    (fit - libm::log(total), slope > total)
}

/// τ² by restricted maximum likelihood, from each batch's effect and its variance. The likelihood
/// can have several peaks, so each that a grid of halvings encloses is found, and the highest taken.
pub(super) fn variance_between(effects: &[(f64, f64)]) -> f64 {
    if effects.len() < 2 {
        return 0.0;
    }
    let rises = |between: f64| restricted(effects, between).1;
    let reach = |&(value, variance): &(f64, f64)| 4.0 * (value - effects[0].0).powi(2) + variance;
    let least = 1e-12 * effects.iter().map(|effect| effect.1).fold(f64::INFINITY, f64::min);
    let (mut high, mut best) = (effects.iter().map(reach).sum::<f64>(), 0.0);
    let mut rose = false;
    while high > least && high.is_finite() {
        let low = high / 2.0;
        let rising = rises(low);
        if rising && !rose {
            let narrow = |(low, high): (f64, f64), _| {
                let middle = (low + high) / 2.0;
                if rises(middle) { (middle, high) } else { (low, middle) }
            };
            let peak = (0..50).fold((low, high), narrow).0;
            if restricted(effects, peak).0 > restricted(effects, best).0 {
                best = peak;
            }
        }
        (high, rose) = (low, rising);
    }
    best
}
