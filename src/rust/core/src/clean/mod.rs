//! From a raw table to one that can be analysed.

pub mod batch;
pub mod blanks;
pub mod combat;
pub mod detection;
pub mod drift;
pub mod impute;
pub mod impute_forest;
pub mod impute_knn;
mod loess;
pub mod medoid;
pub mod normalize;
pub mod ranks;
pub mod refill;
mod regression_forest;
pub mod scale;
pub mod transform;
