//! Properties of trees grown on random points, from a fixed seed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

type Point = [f64; 3];

/// Points on a coarse grid, so that many values tie.
fn points() -> impl Strategy<Value = Vec<Point>> {
    vec(prop::array::uniform3((0..6).prop_map(f64::from)), 1..60)
}

/// Halves the range of each feature in turn, down to `deepest`. A leaf holds its first sample. Also
/// gives the samples of each leaf, in the order of growth.
fn grow(
    grower: &mut Grower<usize>,
    points: &[Point],
    deepest: usize,
) -> (Tree<usize>, Vec<Vec<usize>>) {
    let (mut bag, mut leaves) = (Vec::from_iter(0..points.len()), Vec::new());
    let tree = grower.grow(&mut bag, |samples, depth| {
        let feature = depth % 3;
        let values: Vec<f64> = samples.iter().map(|&sample| points[sample][feature]).collect();
        let (low, high) = crate::summary::range(&values);
        let Some(threshold) = midway(low, high).filter(|_| depth < deepest) else {
            leaves.push(samples.to_vec());
            return Decision::Leaf(samples[0]);
        };
        let left =
            partition(samples, &mut Vec::new(), |sample| points[sample][feature] <= threshold);
        Decision::Split { feature, threshold, gain: high - low, left }
    });
    (tree.clone(), leaves)
}

/// The node after the subtree of `at`, whose right child must follow its left subtree.
fn end(tree: &Tree<usize>, at: usize) -> usize {
    let Node::Split { right, .. } = tree.nodes[at] else { return at + 1 };
    assert_eq!(end(tree, at + 1), right);
    end(tree, right)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn each_sample_is_routed_to_the_leaf_that_grew_from_it(points in points(), deepest in 0..9usize) {
        let (tree, leaves) = grow(&mut Grower::new(Side::Left), &points, deepest);
        prop_assert_eq!(end(&tree, 0), tree.nodes.len());
        prop_assert_eq!(leaves.concat().len(), points.len());
        prop_assert!(leaves.len() <= 1 << deepest);
        for leaf in leaves {
            prop_assert!(leaf.is_sorted());
            for &sample in &leaf {
                prop_assert_eq!(tree.route(|feature| Some(points[sample][feature])), Some(leaf[0]));
            }
        }
    }

    #[test]
    fn the_first_side_changes_the_order_of_growth_and_not_the_tree(points in points()) {
        let (from_left, mut leaves) = grow(&mut Grower::new(Side::Left), &points, 9);
        leaves.reverse();
        prop_assert_eq!(grow(&mut Grower::new(Side::Right), &points, 9), (from_left, leaves));
    }

    #[test]
    fn nothing_carries_over_to_the_next_tree(earlier in points(), points in points()) {
        for side in [Side::Left, Side::Right] {
            let mut used = Grower::new(side);
            grow(&mut used, &earlier, 9);
            prop_assert_eq!(grow(&mut used, &points, 9), grow(&mut Grower::new(side), &points, 9));
        }
    }
}

fn stump(right: usize) -> Tree<f64> {
    let split = Node::Split { feature: 0, threshold: 1.0, right, gain: 0.0 };
    Tree { nodes: vec![split, Node::Leaf(-0.5), Node::Leaf(0.5)] }
}

#[test]
fn the_threshold_goes_left_and_a_missing_value_right() {
    let leaves = [1.0, 1.1, f64::NAN].map(|value| stump(2).route(|_| Some(value)));
    assert_eq!(leaves, [Some(-0.5), Some(0.5), Some(0.5)]);
}

#[test]
fn a_damaged_tree_has_no_leaf() {
    assert_eq!(stump(0).route(|_| Some(2.0)), None);
    assert_eq!(stump(3).route(|_| Some(2.0)), None);
    assert_eq!(stump(2).route(|_| None), None);
}

#[test]
fn a_threshold_parts_its_two_values() {
    assert_eq!(midway(f64::MAX / 2.0, f64::MAX), Some(0.75 * f64::MAX));
    assert_eq!(midway(1.0, 1.0), None);
    assert_eq!(midway(1.0 + f64::EPSILON, 1.0 + 2.0 * f64::EPSILON), None);
}
