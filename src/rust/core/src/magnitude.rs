//! Values so large or so small that their squares cannot be represented.
//!
//! They are divided by a power of two, which changes none of their digits. Ordinary values have the
//! unit 1, and are not touched.

use crate::summary::Moments;

/// Below this, a sum of squares has lost digits to underflow.
const LEAST_SQUARES: f64 = 1e-290;

/// The largest size among `values`, skipping missing ones.
pub fn largest(values: &[f64]) -> f64 {
    let larger =
        |largest: f64, value: &f64| if value.abs() > largest { value.abs() } else { largest };
    // Side by side, which compiles to vector instructions.
    let (parts, mut lanes) = (values.chunks_exact(16), [0.0; 16]);
    for part in parts.clone() {
        lanes.iter_mut().zip(part).for_each(|(lane, value)| *lane = larger(*lane, value));
    }
    lanes.iter().chain(parts.remainder()).fold(0.0, larger)
}

/// What to divide by, if no value is larger than `size`. Large values are brought down no further
/// than they must be, so that small ones beside them keep their squares.
pub(crate) fn unit_for(size: f64) -> f64 {
    if size > 1e100 && size.is_finite() {
        libm::ldexp(1.0, libm::ilogb(size) - 300)
    } else if size < 1e-100 && size > 0.0 {
        libm::ldexp(1.0, -700)
    } else {
        1.0
    }
}

pub(crate) fn divide(values: &mut [f64], unit: f64) {
    if unit != 1.0 {
        values.iter_mut().for_each(|value| *value /= unit);
    }
}

/// Whether the values clearly need no unit.
fn is_ordinary(values: &[f64]) -> bool {
    let mark = |(large, sized): (bool, bool), value: &f64| {
        (large | (value.abs() > 1e100), sized | (value.abs() >= 1e-100))
    };
    values.iter().fold((false, false), mark) == (false, true)
}

/// Divides the values by their unit, and returns it.
pub(crate) fn rescale(values: &mut [f64]) -> f64 {
    let unit = if is_ordinary(values) { 1.0 } else { unit_for(largest(values)) };
    divide(values, unit);
    unit
}

/// The same with one unit for all groups.
pub(crate) fn rescale_groups(split: &mut [Vec<f64>]) -> f64 {
    if split.iter().all(|values| is_ordinary(values)) {
        return 1.0;
    }
    let unit = unit_for(split.iter().map(|values| largest(values)).fold(0.0, f64::max));
    split.iter_mut().for_each(|values| divide(values, unit));
    unit
}

/// Whether a variance or a sum of squares is finite, and has all its digits.
pub(crate) fn is_represented(squares: f64) -> bool {
    (LEAST_SQUARES..f64::INFINITY).contains(&squares)
}

/// `squares` in the unit of the values as they were given, or NaN if that cannot be represented.
pub(crate) fn restore_squares(squares: f64, unit: f64) -> f64 {
    let restored = squares * unit * unit;
    if unit == 1.0 || squares == 0.0 || restored.is_normal() { restored } else { f64::NAN }
}

/// The standard deviation of `values` of any size, which have these `moments`.
pub(crate) fn deviation(values: &[f64], moments: Moments) -> f64 {
    if is_represented(moments.squares) {
        return moments.variance().sqrt();
    }
    let mut values = values.to_vec();
    rescale(&mut values) * Moments::of(&values).variance().sqrt()
}
