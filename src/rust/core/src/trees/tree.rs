//! A grown tree, and the way of a sample down it.

/// One node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node<Leaf> {
    /// What the tree predicts for the samples that end here.
    Leaf(Leaf),
    /// A question about one feature.
    Split {
        /// The feature, as the tree's grower numbered them.
        feature: usize,
        /// Values up to this go to the next node. Larger and missing ones go to `right`.
        threshold: f64,
        /// The position of the right child in the tree.
        right: usize,
        /// How much the split improved the criterion, summed over the node's samples.
        gain: f64,
    },
}

/// A binary decision tree.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree<Leaf> {
    /// In preorder with left before right, so that each subtree is a run of them.
    pub nodes: Vec<Node<Leaf>>,
}

impl<Leaf: Copy> Tree<Leaf> {
    /// The leaf of the sample that has `value(feature)`. A saved tree may be damaged, so this is
    /// `None` if the way leads backwards, out of the tree, or to a feature for which `value` is.
    #[inline]
    pub fn route(&self, value: impl Fn(usize) -> Option<f64>) -> Option<Leaf> {
        let mut at = 0;
        loop {
            at = match *self.nodes.get(at)? {
                Node::Leaf(leaf) => return Some(leaf),
                Node::Split { right, .. } if right <= at => return None,
                Node::Split { feature, threshold, .. } if value(feature)? <= threshold => at + 1,
                Node::Split { right, .. } => right,
            };
        }
    }
}
