//! A file's bytes before they are text.

use std::io::Read;

use sha2::{Digest, Sha256};

use crate::{Error, Result, Runtime};

/// The checksum in lower-case hexadecimal, as `sha256sum` prints it.
pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// Whether there is a zero byte, as in UTF-16 and binary files but not in other text.
pub fn has_nul(bytes: &[u8]) -> bool {
    memchr::memchr(0, bytes).is_some()
}

/// What is not UTF-8 in some bytes.
pub struct Foreign {
    /// Bytes that belong to no UTF-8 character.
    pub invalid: usize,
    /// Characters beyond ASCII that are valid UTF-8.
    pub valid: usize,
    /// Whether four bytes beyond ASCII follow each other, as they hardly do in Western text.
    pub in_runs: bool,
}

/// The evidence for guessing an encoding. Nothing is counted if all is valid UTF-8.
pub fn foreign(bytes: &[u8]) -> Foreign {
    let mut found = Foreign { invalid: 0, valid: 0, in_runs: false };
    if std::str::from_utf8(bytes).is_err() {
        for chunk in bytes.utf8_chunks() {
            found.invalid += chunk.invalid().len();
            found.valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        }
        found.in_runs = bytes.split(u8::is_ascii).any(|run| run.len() >= 4);
    }
    found
}

/// UTF-8 into which some Latin-1 was pasted, as UTF-8 throughout.
pub fn mend_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

/// Unpacks gzip, stopping soon after `limit` bytes. Unlike R's `gzfile()`, it notices a cut-off file.
pub fn gunzip(packed: &[u8], limit: usize, runtime: &Runtime) -> Result<Vec<u8>> {
    const STEP: usize = 1 << 22;
    let (mut decoder, mut bytes) = (flate2::bufread::MultiGzDecoder::new(packed), Vec::new());
    while bytes.len() <= limit {
        runtime.check()?;
        bytes.try_reserve(STEP).map_err(|_| Error::Memory { bytes: bytes.len() + STEP })?;
        let read = decoder.by_ref().take(STEP as u64).read_to_end(&mut bytes);
        if read.map_err(|cause| Error::invalid(cause.to_string()))? == 0 {
            break;
        }
    }
    Ok(bytes)
}
