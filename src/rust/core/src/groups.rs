//! Samples sorted into groups.

/// The samples of each group, in table order. A sample may belong to none.
#[derive(Clone, Debug)]
pub struct Groups {
    /// For each group, the rows of its samples.
    pub members: Vec<Vec<usize>>,
}

impl Groups {
    /// From each sample's group, counted from 0.
    pub fn new(labels: impl IntoIterator<Item = Option<usize>>) -> Self {
        let mut members: Vec<Vec<usize>> = Vec::new();
        for (sample, label) in labels.into_iter().enumerate() {
            if let Some(group) = label {
                members.resize(members.len().max(group + 1), Vec::new());
                members[group].push(sample);
            }
        }
        Self { members }
    }

    /// As `new`, where every sample has a group.
    pub fn from_labels(labels: &[usize]) -> Self {
        Self::new(labels.iter().copied().map(Some))
    }

    /// As `from_labels`, but without groups that have no member.
    pub fn occurring(labels: impl IntoIterator<Item = usize>) -> Self {
        let mut groups = Self::new(labels.into_iter().map(Some));
        groups.members.retain(|members| !members.is_empty());
        groups
    }

    /// Each of `samples` on its own.
    pub fn singles(samples: usize) -> Self {
        Self::new((0..samples).map(Some))
    }

    /// These groups sorted into classes, by the label that their samples share.
    pub(crate) fn by_class(&self, labels: impl Fn(usize) -> usize) -> Self {
        Self::new(self.members.iter().map(|members| Some(labels(members[0]))))
    }

    /// The number of groups, empty ones included.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// All pairs of groups, earlier one first, in the order of R's `combn()`.
    pub fn pairs(&self) -> Vec<(usize, usize)> {
        pairs(self.count()).collect()
    }

    /// Sorts one feature's values into `split`, a list for each group, skipping missing ones.
    pub(crate) fn split(&self, feature: &[f64], split: &mut Vec<Vec<f64>>) {
        split.resize(self.count(), Vec::new());
        for (values, members) in split.iter_mut().zip(&self.members) {
            values.clear();
            values.extend(members.iter().map(|&sample| feature[sample]));
            if values.iter().fold(false, |any, value| any | value.is_nan()) {
                values.retain(|value| !value.is_nan());
            }
        }
    }
}

pub(crate) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)))
}
