//! The statistical routines of peakstats. Nothing here knows about R.
//!
//! Tables are samples × features in column-major order (see [`mod@array`]), and NaN is a missing value.
//!
//! Parallel work runs on whichever rayon pool the caller installed. Results never depend on the
//! thread count: each task has its own random stream, and floating-point sums are taken in a fixed
//! order.
//!
//! Modules come in layers: the foundations, then `trees`, then the areas such as `clean` and
//! `model`. `tests/layers.rs` lists them, and fails on a use of a later layer or on a cycle.

#![deny(missing_docs)]
#![forbid(unsafe_code)]

pub mod array;
mod cache;
pub mod clean;
pub mod distribution;
mod error;
pub mod flag;
pub mod forest;
mod groups;
pub mod ions;
mod linalg;
pub mod magnitude;
pub mod matching;
pub mod model;
pub mod multivariate;
pub mod network;
pub mod random;
mod runtime;
mod summary;
pub mod table;
pub mod trees;
pub mod univariate;

pub use error::{Error, Result};
pub use groups::Groups;
pub use runtime::Runtime;
pub use summary::Center;
