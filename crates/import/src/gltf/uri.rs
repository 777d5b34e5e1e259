//! The two kinds of URI that a model may use: data, and files beside it.

use std::borrow::Cow;
use std::path::PathBuf;

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use twinframe_base::files::text;
use twinframe_base::{Error, Result};

use crate::source::Source;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

pub fn is_data(uri: &str) -> bool {
    uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"))
}

/// The bytes of a data URI, whose base64 may be wrapped, escaped, unpadded or URL-safe.
pub fn data(uri: &str) -> Result<Vec<u8>> {
    let (header, body) =
        uri.split_once(',').ok_or_else(|| Error::input("its data URI has no comma"))?;
    if !header.to_ascii_lowercase().contains("base64") {
        return Ok(unescape(body));
    }
    BASE64.decode(body).or_else(|_| {
        let standard = |byte| match byte {
            b'-' => Some(b'+'),
            b'_' => Some(b'/'),
            _ => (!u8::is_ascii_whitespace(&byte)).then_some(byte),
        };
        let body: Vec<_> = unescape(body).into_iter().filter_map(standard).collect();
        BASE64
            .decode(body)
            .map_err(|error| Error::input("its data URI is not valid base64").caused_by(error))
    })
}

/// A URI as a person would write the file's name.
pub fn file_name(uri: &str) -> String {
    text::decode_narrow(&unescape(uri)).into_owned()
}

/// Some exporters do not escape a `%` in a name, and models saved from the web keep a `?query`.
pub fn find(uri: &str, source: &Source) -> Result<PathBuf> {
    source.find(&file_name(uri), None).or_else(|error| {
        let as_typed = uri.contains('%').then_some(Cow::Borrowed(uri));
        let bare = uri.split_once(['?', '#']).map(|(path, _)| file_name(path).into());
        as_typed.into_iter().chain(bare).find_map(|name| source.find(&name, None).ok()).ok_or(error)
    })
}

fn unescape(text: &str) -> Vec<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let [first, after @ ..] = rest {
        if let [b'%', high, low, after @ ..] = rest
            && let (Some(high), Some(low)) = (digit(high), digit(low))
        {
            bytes.push((16 * high + low) as u8);
            rest = after;
        } else {
            bytes.push(*first);
            rest = after;
        }
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_data_uri_gives_the_same_bytes() {
        for tail in
            [";base64,+/8=", ";base64,+/8", ";BASE64,-_\r\n8=", ";base64,%2B/8%3D", ",%FB%ff"]
        {
            assert_eq!(data(&format!("data:a/b{tail}")).unwrap(), [0xfb, 0xff], "{tail}");
        }
    }

    #[test]
    fn escapes_in_names_are_utf8_or_latin1() {
        assert_eq!(file_name("gr%C3%BCn%20gr%FCn+100%.png"), "grün grün+100%.png");
    }
}
