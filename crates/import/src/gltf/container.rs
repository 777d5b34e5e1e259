//! Finds the JSON and the binary chunk in a file.

use twinframe_base::{Error, Result, bail_if};

const MAGIC: &[u8] = b"glTF";
const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

/// The JSON, and the binary chunk if there is one.
pub fn split(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    if !bytes.starts_with(MAGIC) {
        return Ok((bytes, None));
    }
    let version = word(bytes, 4)?;
    bail_if!(version != 2, "is GLB version {version}; only version 2 is supported");
    let json = chunk(bytes, HEADER_BYTES)?;
    bail_if!(!has_type(bytes, HEADER_BYTES, b"JSON"), "the first chunk of the GLB is not JSON");
    // Exporters get the total length wrong, and leave the padding out of a chunk's own.
    let mut end = HEADER_BYTES + CHUNK_HEADER_BYTES + json.len();
    loop {
        let starts = [end, end.next_multiple_of(4)];
        if let Some(start) = starts.into_iter().find(|&start| has_type(bytes, start, b"BIN")) {
            return Ok((json, Some(chunk(bytes, start)?)));
        }
        match chunk(bytes, end) {
            Ok(unknown) => end += CHUNK_HEADER_BYTES + unknown.len(),
            Err(error) if word(bytes, 8)? > bytes.len().next_multiple_of(4) => return Err(error),
            Err(_) => return Ok((json, None)),
        }
    }
}

fn has_type(bytes: &[u8], start: usize, name: &[u8]) -> bool {
    bytes.get(start + 4..).is_some_and(|rest| rest.starts_with(name))
}

fn chunk(bytes: &[u8], start: usize) -> Result<&[u8]> {
    let length = word(bytes, start)?;
    let rest = bytes.get(start + CHUNK_HEADER_BYTES..).ok_or_else(cut_in_a_header)?;
    rest.get(..length).ok_or_else(|| {
        Error::input(format!("is cut short: a chunk of {length} bytes has only {}", rest.len()))
    })
}

fn word(bytes: &[u8], start: usize) -> Result<usize> {
    let word = bytes.get(start..).and_then(<[u8]>::first_chunk).ok_or_else(cut_in_a_header)?;
    Ok(u32::from_le_bytes(*word) as usize)
}

fn cut_in_a_header() -> Error {
    Error::input("is cut short: a GLB header is incomplete")
}
