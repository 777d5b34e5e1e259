//! Text encodings: UTF-8, UTF-16 and UTF-32, with or without a BOM, and Windows-1252.

use std::borrow::Cow;

/// Decodes text in any encoding that we know. What is not Unicode is read as Windows-1252, which
/// includes Latin-1.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match decode_wide(bytes) {
        Some(text) => Cow::Owned(text),
        None => decode_narrow(without_bom(bytes)),
    }
}

/// Transcodes UTF-16 and UTF-32 to UTF-8, and strips a BOM. Unlike [`decode`] it does not scan
/// 8-bit text, so readers of large files call this, and [`decode_narrow`] on the few names in them.
pub fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    match decode_wide(bytes) {
        Some(text) => Cow::Owned(text.into_bytes()),
        None => Cow::Borrowed(without_bom(bytes)),
    }
}

/// Decodes UTF-8, in which any stray byte is taken for Windows-1252.
pub fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(windows_1252));
    }
    Cow::Owned(text)
}

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

fn without_bom(mut bytes: &[u8]) -> &[u8] {
    while let Some(rest) = bytes.strip_prefix(UTF8_BOM) {
        bytes = rest;
    }
    bytes
}

/// Decodes UTF-16 and UTF-32, detected by their BOM or by the zeros in their first two characters.
fn decode_wide(bytes: &[u8]) -> Option<String> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => {
            utf32(bytes, u32::from_le_bytes)
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => {
            utf32(bytes, u32::from_be_bytes)
        }
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => return None,
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Some(text)
}

fn utf16(bytes: &[u8], unit: impl Fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
        .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: impl Fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn windows_1252(byte: u8) -> char {
    /// Bytes 0x80 to 0x9f: the only ones that differ from Latin-1.
    const EXTRAS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let extra = byte.checked_sub(0x80).and_then(|index| EXTRAS.chars().nth(index.into()));
    extra.unwrap_or(byte.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "usemtl Grün € Ÿ";

    #[test]
    fn every_unicode_encoding_reads_alike_with_or_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let encodings: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode(&bytes), TEXT);
                assert_eq!(narrow(&bytes), TEXT.as_bytes());
            }
        }
    }

    #[test]
    fn stray_bytes_are_windows_1252() {
        assert_eq!(decode(b"usemtl Gr\xfcn \x80 \x9f"), TEXT);
        assert_eq!(decode(b"\xc3\xbc and \xfc"), "ü and ü");
    }
}
