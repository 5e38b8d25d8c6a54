//! The features that a question tests, in classes that share a prior and a null distribution.
//!
//! Gaps give a feature another variance and heavier tails, which should cost the features without
//! gaps nothing. Neither the choice of features nor their classes look at the labels.

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::null::{Measures, Null};
use super::pool::{Pool, Statistic};
use super::shuffle::Shuffles;
use super::{Design, Question};
use crate::array::Columns;
use crate::distribution::{f_upper, t_critical};
use crate::summary::is_negligible;
use crate::univariate::moderation::{Freedom, Prior};
use crate::{Result, Runtime};

/// A class with fewer features joins its neighbour.
const FEWEST: usize = 50;

pub(super) struct Class {
    pub features: Vec<usize>,
    /// The share of the residual degrees of freedom that counts. Another group in which a feature
    /// was never detected is constant, which says nothing of how those compared vary.
    shares: Vec<f64>,
}

impl Class {
    /// The features that all of the question's samples have, that over half have, and the others.
    /// `df` is the residual degrees of freedom.
    pub fn all(
        logs: ArrayView2<f64>,
        filled: ArrayView2<f64>,
        df: f64,
        design: &Design,
        question: &Question,
    ) -> Vec<Self> {
        let samples = &question.samples;
        let apart = |cell: &&Vec<usize>| samples.binary_search(&cell[0]).is_err();
        let others: Vec<_> = design.cells.members.iter().filter(apart).collect();
        let place = |(feature, values): (usize, &[f64])| {
            let seen = samples.iter().map(|&at| usize::from(!values[at].is_nan())).sum::<usize>();
            let own = filled.column_slice(feature);
            let varies =
                samples.iter().any(|&at| !is_negligible((own[at] - own[samples[0]]).abs(), 10.0));
            let empty = others.iter().filter(|cell| cell.iter().all(|&at| values[at].is_nan()));
            let share = 1.0 - empty.map(|cell| cell.len() - 1).sum::<usize>() as f64 / df;
            let testable = seen >= question.fewest.max(1) && varies;
            let class = usize::from(seen < samples.len()) + usize::from(2 * seen <= samples.len());
            (testable && share > 0.0).then_some((class, feature, share))
        };
        let places: Vec<_> = logs.par_columns().enumerate().filter_map(place).collect();
        let mut classes: Vec<Vec<(usize, f64)>> = Vec::new();
        for class in 0..3 {
            let members = places.iter().filter(|own| own.0 == class).map(|own| (own.1, own.2));
            let members: Vec<_> = members.collect();
            match classes.last_mut() {
                Some(last) if last.len().min(members.len()) < FEWEST => last.extend(members),
                _ => classes.push(members),
            }
        }
        let class = |members: Vec<(usize, f64)>| {
            let (features, shares) = members.into_iter().unzip();
            Self { features, shares }
        };
        classes.into_iter().filter(|members| !members.is_empty()).map(class).collect()
    }

    /// The rows of its features. `schemes` has the shuffles of each, and whether it is a spare one.
    pub fn tested(
        &self,
        filled: ArrayView2<f64>,
        null: &Null,
        schemes: &[(Shuffles, bool)],
        runtime: &Runtime,
    ) -> Result<Vec<[f64; 8]>> {
        let (hypothesis, count) = (null.hypothesis, null.hypothesis.count());
        let narrow = Moderation::new(self.shares.clone(), hypothesis.df);
        let observed = narrow.observed(&null.observed());
        let usual: Vec<_> = observed.par_iter().map(|own| f_upper(own.f, count, own.df)).collect();
        let mut p_values = usual.clone();
        for (shuffles, spare) in schemes {
            // A spare scheme stirs the empty groups in with the others.
            let wide = spare.then(|| Moderation::new(vec![1.0; usual.len()], hypothesis.df));
            let moderation = wide.as_ref().unwrap_or(&narrow);
            let pool =
                Pool::of(&observed, null, shuffles, |own| moderation.shuffled(own, runtime))?;
            let features = p_values.par_iter_mut().zip(&observed).zip(&usual);
            features.filter(|own| !own.1.is_nan()).for_each(|((p_value, &own), &usual)| {
                *p_value = p_value.max(pool.p_value(own, usual, count));
            });
        }
        let mut criticals: Vec<(f64, f64)> = Vec::new();
        let row = |((own, values), p_value): ((&Statistic, &[f64]), f64)| {
            if p_value.is_nan() {
                return [f64::NAN; 8];
            }
            let known = criticals.iter().find(|known| known.0 == own.df).map(|known| known.1);
            let critical = known.unwrap_or_else(|| t_critical(0.05, own.df));
            criticals.extend(known.is_none().then_some((own.df, critical)));
            let (estimate, error) =
                (hypothesis.estimate(values), hypothesis.length * own.variance.sqrt());
            let (low, high) = (estimate - critical * error, estimate + critical * error);
            [estimate, error, low, high, own.f, count, own.df, p_value]
        };
        let values = self.features.iter().map(|&at| filled.column_slice(at));
        let rows = observed.iter().zip(values).zip(p_values).map(row);
        Ok(rows.collect())
    }
}

struct Moderation {
    shares: Vec<f64>,
    df: f64,
    freedom: Freedom,
}

impl Moderation {
    fn new(shares: Vec<f64>, df: f64) -> Self {
        Self { freedom: Freedom::new(shares.iter().map(|share| share * df)), shares, df }
    }

    #[inline(always)]
    fn variances(&self, measures: &Measures) -> Vec<f64> {
        let mut variances = measures.variances.clone();
        variances.iter_mut().zip(&self.shares).for_each(|(own, share)| *own /= share);
        variances
    }

    /// Too few features have no prior, and are left unmoderated.
    #[inline(always)]
    fn statistic(&self, prior: Option<Prior>, square: f64, variance: f64, share: f64) -> Statistic {
        let df = share * self.df;
        let (variance, df) = match prior {
            Some(prior) => prior.moderate(variance, df),
            None => (variance, df),
        };
        let f = square / variance;
        Statistic { f: if variance > 1e-14 * square { f } else { f64::NAN }, variance, df }
    }

    fn observed(&self, measures: &Measures) -> Vec<Statistic> {
        let variances = self.variances(measures);
        let prior = self.freedom.prior(&variances).ok();
        let features = measures.squares.iter().zip(variances).zip(&self.shares);
        features.map(|((&square, own), &share)| self.statistic(prior, square, own, share)).collect()
    }

    /// The F of each feature. The prior is fitted anew after each shuffle.
    fn shuffled(&self, measures: &Measures, runtime: &Runtime) -> Vec<f64> {
        runtime.vectorised(
            #[inline(always)]
            || {
                let mut values = self.variances(measures);
                let prior = self.freedom.quick_prior(&values);
                for ((own, &square), &share) in
                    values.iter_mut().zip(&measures.squares).zip(&self.shares)
                {
                    *own = self.statistic(prior, square, *own, share).f;
                }
                values
            },
        )
    }
}
