//! Packing bytes and numbers with gzip, on all threads.

use std::io::{Read, Write};

use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};

use super::pieces::write_pieces;
use crate::{Error, Result, Runtime};

/// Each stretch is packed on its own, so the bytes do not depend on the number of threads.
const STRETCH: u64 = 1 << 19;
/// Deflated, without a name or a time, from an unknown system (RFC 1952).
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
/// An empty deflate block that is marked as the last.
const LAST_BLOCK: [u8; 2] = [3, 0];

/// Packs `source` as one gzip member, since browsers read no more. A `level` is from 1 to 9.
pub fn gzip(
    mut source: impl Read,
    level: u32,
    out: &mut (impl Write + Send),
    runtime: &Runtime,
) -> Result<()> {
    let mut check = Crc::new();
    let mut read = || {
        let mut bytes = Vec::with_capacity(STRETCH as usize);
        source.by_ref().take(STRETCH).read_to_end(&mut bytes).map_err(Error::file)?;
        check.update(&bytes);
        Ok((!bytes.is_empty()).then_some(bytes))
    };
    let deflated = |bytes: Vec<u8>| {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(level));
        // This ends on a whole byte without ending the stream, so another stretch can follow.
        encoder.write_all(&bytes).and_then(|()| encoder.flush_finish()).map_err(Error::file)
    };
    out.write_all(&HEADER).map_err(Error::file)?;
    write_pieces(std::iter::from_fn(|| read().transpose()), deflated, out, runtime)?;
    let end = [&LAST_BLOCK[..], &check.sum().to_le_bytes(), &check.amount().to_le_bytes()];
    out.write_all(&end.concat()).map_err(Error::file)
}

/// Single precision without its last byte, which leaves four digits. Each byte has a plane of its
/// own, since neighbouring numbers share their first and then pack well.
pub fn planes(values: &[f64]) -> Vec<u8> {
    let bits = |value: f64| match value.is_nan() {
        true => f32::NAN.to_bits(),
        false => ((value * (1.0 + 0.5f64.powi(17))) as f32).to_bits(),
    };
    let mut bytes = Vec::with_capacity(3 * values.len());
    for shift in [8, 16, 24] {
        bytes.extend(values.iter().map(|&value| (bits(value) >> shift) as u8));
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Stream};

    #[test]
    fn a_reader_of_one_member_gets_every_byte_back() {
        let mut stream = Stream::new(1, Purpose::Simulation, 0);
        for length in [0, 1, STRETCH, 9 * STRETCH + 5] {
            let bytes: Vec<u8> = (0..length).map(|_| stream.below(40) as u8).collect();
            let packed = |threads| {
                let mut packed = Vec::new();
                let pack = |runtime: &_| gzip(&bytes[..], 2, &mut packed, runtime);
                Runtime::default().on_threads(threads, pack).unwrap();
                packed
            };
            let mut back = Vec::new();
            flate2::read::GzDecoder::new(&packed(1)[..]).read_to_end(&mut back).unwrap();
            assert!(back == bytes && packed(1) == packed(3));
        }
    }
}
