//! The container of every binary file in a run directory: a line with the file's role and version,
//! then checksummed frames.
//!
//! A frame starts with a marker and a length that has a checksum of its own. So a damaged length is
//! never trusted, and the frames after a damaged one can be found again.

use std::convert::Infallible;
use std::io::{self, BufRead, Read, Write};

pub const FORMAT_VERSION: u32 = 1;

const MARKER: [u8; 4] = *b"\xf5PF\x9d";
/// A frame's header holds the marker, a length of 8 bytes, and the length's checksum.
const HEADER_BYTES: u64 = 16;

#[derive(Debug, thiserror::Error)]
pub enum FrameError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is not a polyfleet {0} file")]
    Foreign(&'static str),
    #[error("it has format version {0}, and this polyfleet reads version {FORMAT_VERSION}")]
    Version(u32),
    #[error("it is cut short")]
    Torn,
    #[error("it is damaged")]
    Damaged,
}

/// Writes the first line of a file. The `role` says which file it is, such as `plan`.
pub fn write_heading(out: &mut impl Write, role: &str) -> io::Result<()> {
    writeln!(out, "polyfleet {role} {FORMAT_VERSION}")
}

pub fn read_heading(input: &mut impl BufRead, role: &'static str) -> Result<(), FrameError> {
    let mut line = Vec::new();
    input.take(64).read_until(b'\n', &mut line)?;
    let version = str::from_utf8(&line).ok().and_then(|line| {
        line.strip_prefix(&format!("polyfleet {role} "))?.strip_suffix('\n')?.parse().ok()
    });
    match version {
        Some(FORMAT_VERSION) => Ok(()),
        Some(other) => Err(FrameError::Version(other)),
        None => Err(FrameError::Foreign(role)),
    }
}

fn header(length: u64) -> Vec<u8> {
    let length = length.to_le_bytes();
    [&MARKER[..], &length, &checksum(&length)].concat()
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}

pub fn write(out: &mut impl Write, payload: &[u8]) -> io::Result<()> {
    out.write_all(&header(payload.len() as u64))?;
    out.write_all(payload)?;
    out.write_all(&checksum(payload))
}

/// Returns the next frame's payload, or `None` at the end of the file.
pub fn read(input: &mut impl BufRead) -> Result<Option<Vec<u8>>, FrameError> {
    if input.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let length = length_in(&read_exactly(input, HEADER_BYTES)?).ok_or(FrameError::Damaged)?;
    read_payload(input, length).map(Some)
}

/// Visits every intact frame of a file, whatever lies between them, and counts the damaged places.
/// A tail that is cut short is no damage: a writer was killed there, or is still at work.
pub fn salvage(
    input: &mut impl BufRead,
    role: &str,
    mut visit: impl FnMut(Vec<u8>),
) -> io::Result<usize> {
    let mut damaged = 0;
    let mut read_to_end = || -> Result<Infallible, FrameError> {
        let mut heading = Vec::new();
        write_heading(&mut heading, role)?;
        damaged += usize::from(read_exactly(input, heading.len() as u64)? != heading);
        loop {
            let mut window = read_exactly(input, HEADER_BYTES)?;
            damaged += usize::from(length_in(&window).is_none());
            // After a damaged header, slide on a byte at a time to the next intact one.
            let length = loop {
                if let Some(length) = length_in(&window) {
                    break length;
                }
                window.remove(0);
                window.push(input.bytes().next().ok_or(FrameError::Torn)??);
            };
            match read_payload(input, length) {
                Err(FrameError::Damaged) => damaged += 1,
                payload => visit(payload?),
            }
        }
    };
    match read_to_end() {
        Err(FrameError::Io(error)) => Err(error),
        _ => Ok(damaged),
    }
}

/// Returns the payload's length if these [`HEADER_BYTES`] bytes are an intact header.
fn length_in(bytes: &[u8]) -> Option<u64> {
    let length = u64::from_le_bytes(*bytes.strip_prefix(&MARKER)?.first_chunk()?);
    (bytes == header(length)).then_some(length)
}

fn read_payload(input: &mut impl Read, length: u64) -> Result<Vec<u8>, FrameError> {
    let payload = read_exactly(input, length)?;
    if read_exactly(input, 4)? != checksum(&payload) {
        return Err(FrameError::Damaged);
    }
    Ok(payload)
}

/// Reads `length` bytes. Memory grows only with the bytes that are there, so a huge `length`
/// allocates nothing.
fn read_exactly(input: &mut impl Read, length: u64) -> Result<Vec<u8>, FrameError> {
    let mut bytes = Vec::new();
    input.take(length).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == length { Ok(bytes) } else { Err(FrameError::Torn) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn framed(payload: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        write(&mut bytes, payload).unwrap();
        bytes
    }

    #[test]
    fn notices_every_cut_and_every_flipped_bit() {
        let bytes = framed(b"residues");
        assert_eq!(read(&mut &bytes[..]).unwrap().unwrap(), b"residues");
        assert!(read(&mut &bytes[..0]).unwrap().is_none());
        for length in 1..bytes.len() {
            assert!(matches!(read(&mut &bytes[..length]), Err(FrameError::Torn)));
        }
        for bit in 0..8 * bytes.len() {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert!(matches!(read(&mut &flipped[..]), Err(FrameError::Damaged)));
        }
    }

    #[test]
    fn a_flipped_bit_costs_only_its_own_frame_and_a_cut_only_the_tail() {
        let payloads = [&b"first"[..], &MARKER, b"", b"last"];
        let (mut bytes, mut places) = (b"polyfleet journal 1\n".to_vec(), Vec::new());
        for payload in payloads {
            let start = bytes.len();
            bytes.extend(framed(payload));
            places.push((start..bytes.len(), payload.to_vec()));
        }
        let salvaged = |mut bytes: &[u8]| {
            let mut found = Vec::new();
            (salvage(&mut bytes, "journal", |payload| found.push(payload)).unwrap(), found)
        };
        for bit in 0..8 * bytes.len() {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            let others = places.iter().filter(|(place, _)| !place.contains(&(bit / 8)));
            assert_eq!(salvaged(&flipped), (1, others.map(|other| other.1.clone()).collect()));
        }
        for cut in 0..=bytes.len() {
            let whole = places.iter().filter(|(place, _)| place.end <= cut);
            assert_eq!(salvaged(&bytes[..cut]), (0, whole.map(|frame| frame.1.clone()).collect()));
        }
    }

    #[test]
    fn a_huge_length_allocates_nothing() {
        assert!(matches!(read(&mut &header(u64::MAX)[..]), Err(FrameError::Torn)));
    }

    #[test]
    fn headings_tell_roles_and_versions_apart() {
        let read = |mut bytes: &[u8]| read_heading(&mut bytes, "plan");
        assert!(read(b"polyfleet plan 1\n").is_ok());
        assert!(matches!(read(b"polyfleet plan 2\n"), Err(FrameError::Version(2))));
        assert!(matches!(read(b"polyfleet job 1\n"), Err(FrameError::Foreign(_))));
    }
}
