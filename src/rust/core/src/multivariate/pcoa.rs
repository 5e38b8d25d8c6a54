//! Principal coordinates (Gower 1966), with the additive constant of Cailliez (1983).

use ndarray::Array2;

use super::Triangle;
use crate::array::{self, Columns};
use crate::linalg::{Eigen, dot, upright};
use crate::{Error, Result, Runtime};

/// Eigenvalues below this share of the largest are rounding error.
const NOISE: f64 = 1e-13;

/// Points whose Euclidean distances approach the given ones.
pub struct Pcoa {
    /// Samples × axes.
    pub scores: Array2<f64>,
    /// The sum of squared scores on each axis.
    pub eigenvalues: Vec<f64>,
    /// The sum of all eigenvalues, kept or not.
    pub total: f64,
    /// What was added to every distance.
    pub constant: f64,
}

/// The decomposition of Gower's matrix of the distances plus `constant`.
pub(super) fn principal_axes(
    distances: &Triangle,
    constant: f64,
    runtime: &Runtime,
) -> Result<Eigen> {
    let eigen = Eigen::interruptibly(distances.centred(|d| (d + constant).powi(2))?, runtime)?;
    if eigen.values[0] <= 0.0 {
        return Err(Error::invalid("All samples are identical: every distance is zero."));
    }
    Ok(eigen)
}

/// At most `components` axes with positive eigenvalues. With `cailliez`, the smallest constant that
/// makes the distances Euclidean is first added to them.
pub fn pcoa(
    distances: &Triangle,
    components: usize,
    cailliez: bool,
    runtime: &Runtime,
) -> Result<Pcoa> {
    let n = distances.size;
    let mut constant = 0.0;
    let mut eigen = principal_axes(distances, constant, runtime)?;
    // An eigenvector with a negative eigenvalue shows how much must be added at least. Adding that
    // and looking again rises to the constant, quadratically, without the usual 2n × 2n problem.
    while cailliez && eigen.values[n - 1] < -NOISE * eigen.values[0] {
        runtime.check()?;
        let needed = constant_for(distances, eigen.vectors.column_slice(n - 1))?;
        if needed.is_nan() || needed <= constant {
            break;
        }
        constant = needed;
        eigen = principal_axes(distances, constant, runtime)?;
    }
    let Eigen { values, vectors } = eigen;
    let axes = values.iter().take(components).take_while(|&&v| v > NOISE * values[0]).count();
    let lengths: Vec<f64> = (0..axes)
        .map(|a| values[a].sqrt() * upright(vectors.column_slice(a).iter().copied()))
        .collect();
    Ok(Pcoa {
        scores: array::from_fn(n, axes, |sample, axis| vectors[[sample, axis]] * lengths[axis])?,
        eigenvalues: values[..axes].to_vec(),
        total: values.iter().sum(),
        constant,
    })
}

/// The larger root in c of x'B(c)x = c²/2 + 2c x'B₁x + x'B₂x, for a centred `direction` x of length 1.
fn constant_for(distances: &Triangle, direction: &[f64]) -> Result<f64> {
    let form = |matrix: Array2<f64>| -> f64 {
        matrix.each_column().zip(direction).map(|(row, x)| x * dot(row, direction)).sum()
    };
    let linear = 2.0 * form(distances.centred(|d| d)?);
    let fixed = form(distances.centred(|d| d * d)?);
    let root = (linear * linear - 2.0 * fixed).sqrt();
    Ok(if linear > 0.0 { -2.0 * fixed / (linear + root) } else { root - linear })
}
