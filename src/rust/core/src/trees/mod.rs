//! What all decision trees share: their nodes, the way down them, and the order of their growth.
//!
//! A leaf holds anything, such as a class or a mean. What makes a good split is the caller's to
//! say, because the fastest search differs from one criterion to the next.

mod grow;
mod tree;

pub(crate) use self::grow::{Decision, Grower, Side, midway, partition};
pub use self::tree::{Node, Tree};

#[cfg(test)]
mod tests;
