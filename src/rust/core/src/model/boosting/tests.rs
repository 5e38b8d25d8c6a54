use super::bounds::{MOST_SAMPLES, Orders};
use super::search::{Search, Sorted, Sums};
use super::*;
use crate::model::validation::Folds;
use crate::random::{Purpose, Stream};
use crate::trees::Node;

const PLAIN: Candidate = Candidate {
    rounds: 4,
    rate: 0.3,
    depth: 4,
    child_weight: 0.2,
    gamma: 0.0,
    lambda: 1.0,
    rows: 1.0,
    columns: 1.0,
};

/// With ties and gaps, a constant feature and an empty one.
fn table(stream: &mut Stream, samples: usize, features: usize) -> Array2<f64> {
    let value = |at: usize| match (at / samples, stream.below(7)) {
        (0, _) => 1.0,
        (1, _) => f64::NAN,
        (column, 0) if column % 2 == 0 => f64::NAN,
        (column, _) => stream.below(2 + 3 * column) as f64 - 2.0,
    };
    array::from_vec(samples, features, (0..samples * features).map(value).collect())
}

#[test]
fn the_bounds_never_rule_out_the_best_split() {
    let (runtime, mut found) = (Runtime::default(), 0);
    for case in 0..200 {
        let mut stream = Stream::new(1, Purpose::Simulation, case);
        let (table, labels) = (table(&mut stream, 40, 21), [0; 40]);
        let data = Labelled::new(table.view(), &labels, &runtime);
        let sorted = Sorted::new(&data, &data.rows()).unwrap();
        let (mut slopes, mut total, mut count) = (vec![[0.0; 2]; MOST_SAMPLES], Sums::default(), 0);
        for own in &mut slopes[..40] {
            if stream.below(3) > 0 {
                *own = [stream.below(3) as f32 * 0.7 - 0.6, 0.25];
                total.add(*own);
                count += 1;
            }
        }
        let (lambda, child_weight) = ((case % 2) as f32, (case % 3) as f32);
        let settings = Candidate { lambda, child_weight, ..PLAIN };
        let search = Search { sorted: &sorted, slopes: &slopes, total, settings: &settings };
        let each = (0..21).filter_map(|column| search.best_of(column));
        let expected = each.reduce(|best, cut| if cut.gain > best.gain { cut } else { best });
        let orders = Orders::new(&sorted).unwrap();
        for orders in [&orders.narrowed(&slopes, count), &orders] {
            assert_eq!(search.best(orders, &[true; 21], &runtime), expected);
        }
        found += usize::from(expected.is_some());
    }
    assert!(found > 150);
}

/// The mean of a subtree's leaves, by their covers.
fn expected_value(boosted: &Boosted, node: usize) -> f64 {
    let weighted = |child| f64::from(boosted.covers[child]) * expected_value(boosted, child);
    match boosted.tree.nodes[node] {
        Node::Leaf(leaf) => f64::from(leaf),
        Node::Split { right, .. } => {
            (weighted(node + 1) + weighted(right)) / f64::from(boosted.covers[node])
        }
    }
}

#[test]
fn shap_values_add_up_to_the_margin() {
    let runtime = Runtime::default();
    let table = table(&mut Stream::new(2, Purpose::Simulation, 0), 60, 6);
    let labels: Vec<usize> = (0..60).map(|sample| sample % 2).collect();
    let data = Labelled::new(table.view(), &labels, &runtime);
    let validation = Validation { folds: Folds::Each, units: data.rows(), repeats: 0, seed: 1 };
    let ensemble = fit(&data, &validation, &[Candidate { rows: 0.8, ..PLAIN }]).unwrap().ensemble;
    let start: f64 = ensemble.trees.iter().map(|boosted| expected_value(boosted, 0)).sum();
    let margins = ensemble.margins(table.view(), &runtime).unwrap();
    let shap = ensemble.shap(table.view(), &runtime).unwrap();
    assert!(shap.iter().any(|value| value.abs() > 0.1));
    for (margin, values) in margins.iter().zip(shap.each_column()) {
        assert!((start + values.iter().sum::<f64>() - margin).abs() < 1e-6);
        assert_eq!(values[..2], [0.0; 2]);
    }
}
