//! The one error type of the crate.

/// Why a routine gave no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The caller cancelled it through its runtime.
    #[error("The computation was interrupted.")]
    Cancelled,
    /// An allocation was refused.
    #[error("Cannot get {:.1} GB of memory.", *bytes as f64 / 1e9)]
    Memory {
        /// The size that was asked for.
        bytes: usize,
    },
    /// One sample is at fault. The caller knows its name, and puts it before the text.
    #[error("{problem}")]
    Sample {
        /// Its row in the table.
        index: usize,
        /// The rest of a sentence that starts with the sample.
        problem: &'static str,
    },
    /// An option or a setting is not one of the values that it may have.
    #[error("`{option}` must be {expected}, but it is {found}.")]
    Argument {
        /// Its name, as the caller knows it.
        option: String,
        /// The choices, or the kind of value.
        expected: String,
        /// The value that was given, in words.
        found: String,
    },
    /// A file could not be read or written. The text is the system's.
    #[error("{0}.")]
    File(String),
    /// The data do not allow it. The text is for the user, and says why.
    #[error("{0}")]
    Invalid(String),
}

/// What every routine that can fail returns.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An [`Error::Invalid`] from whole sentences.
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }

    /// An [`Error::File`].
    pub fn file(cause: std::io::Error) -> Self {
        Self::File(cause.to_string())
    }
}

/// A filled vector, or an error where a plain allocation would abort the process.
pub(crate) fn try_filled<T: Clone>(value: T, length: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector
        .try_reserve_exact(length)
        .map_err(|_| Error::Memory { bytes: length.saturating_mul(size_of::<T>()) })?;
    vector.resize(length, value);
    Ok(vector)
}

/// As `try_filled`, but the system zeroes each page when some thread first writes to it.
pub(crate) fn try_zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(length)
        .map_err(|()| Error::Memory { bytes: length.saturating_mul(size_of::<T>()) })
}

/// Fails unless `bytes` can be had, for a library that would abort if they could not.
pub(crate) fn try_room(bytes: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(bytes).map_err(|_| Error::Memory { bytes })?;
    std::hint::black_box(&probe);
    Ok(())
}
