//! The features that a question tests, in classes that share a prior and a null distribution.
//!
//! Gaps give a feature another variance and heavier tails, which should cost the features without
//! gaps nothing. Neither the choice of features nor their classes look at the labels.

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::Question;
use super::null::{Fit, Measures, Null};
use super::pool::{Pool, Statistic};
use super::shuffle::Shuffles;
use crate::array::Columns;
use crate::distribution::{f_upper, t_critical};
use crate::summary::is_negligible;
use crate::univariate::moderation::{Freedom, Prior};
use crate::{Groups, Result, Runtime};

/// A class with fewer features joins its neighbour.
const FEWEST: usize = 50;

/// In how many samples of each cell each feature was detected.
pub(super) struct Detections<'a> {
    cells: &'a [Vec<usize>],
    /// Feature after feature.
    counts: Vec<u32>,
}

impl<'a> Detections<'a> {
    pub fn new(logs: ArrayView2<f64>, cells: &'a Groups) -> Self {
        let cells = &cells.members[..];
        let mut counts = vec![0; cells.len() * logs.ncols()];
        counts.par_chunks_mut(cells.len()).zip(logs.par_columns()).for_each(|(counts, values)| {
            for (count, cell) in counts.iter_mut().zip(cells) {
                *count = cell.iter().map(|&at| u32::from(!values[at].is_nan())).sum();
            }
        });
        Self { cells, counts }
    }
}

pub(super) struct Class {
    pub features: Vec<usize>,
    /// The share of the residual degrees of freedom that counts. Another group in which a feature
    /// was never detected is constant, which says nothing of how those compared vary.
    shares: Vec<f64>,
}

impl Class {
    /// The features that all of the question's samples have, that over half have, and the others.
    pub fn all(detections: &Detections, fit: &Fit, question: &Question) -> Vec<Self> {
        let (samples, cells) = (&question.samples, detections.cells);
        let (asked, others): (Vec<_>, Vec<_>) =
            (0..cells.len()).partition(|&at| samples.binary_search(&cells[at][0]).is_ok());
        let place = |(feature, counts): (usize, &[u32])| {
            let seen = asked.iter().map(|&at| counts[at] as usize).sum::<usize>();
            let own = fit.table.column_slice(feature);
            // A gap lies below every measured value.
            let varies = (1..samples.len()).contains(&seen)
                || samples
                    .iter()
                    .any(|&at| !is_negligible((own[at] - own[samples[0]]).abs(), 10.0));
            let constant =
                others.iter().map(|&at| usize::from(counts[at] == 0) * (cells[at].len() - 1));
            let share = 1.0 - constant.sum::<usize>() as f64 / fit.model.df;
            let testable = seen >= question.fewest.max(1) && varies;
            let class = usize::from(seen < samples.len()) + usize::from(2 * seen <= samples.len());
            (testable && share > 0.0).then_some((class, feature, share))
        };
        let counts = detections.counts.par_chunks(cells.len()).with_min_len(1 << 12);
        let places: Vec<_> = counts.enumerate().filter_map(place).collect();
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
            let pool = Pool::of(&observed, null, shuffles, runtime, |own| {
                moderation.shuffled(own, runtime)
            })?;
            let features = p_values.par_iter_mut().zip(&observed).zip(&usual);
            features.filter(|own| !own.1.is_nan()).for_each(|((p_value, &own), &usual)| {
                *p_value = p_value.max(pool.p_value(own, usual, count));
            });
        }
        let mut criticals: Vec<(f64, f64)> = Vec::new();
        let row = |((own, estimate), p_value): ((&Statistic, f64), f64)| {
            if p_value.is_nan() {
                return [f64::NAN; 8];
            }
            let known = criticals.iter().find(|known| known.0 == own.df).map(|known| known.1);
            let critical = known.unwrap_or_else(|| t_critical(0.05, own.df));
            criticals.extend(known.is_none().then_some((own.df, critical)));
            let error = hypothesis.length * own.variance.sqrt();
            let (low, high) = (estimate - critical * error, estimate + critical * error);
            [estimate, error, low, high, own.f, count, own.df, p_value]
        };
        let rows = observed.iter().zip(null.estimates()).zip(p_values).map(row);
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
