//! Parses the JSON: strictly at first, which is quick, and after repairs if that fails.

use serde::Deserialize;
use twinframe_base::files::text;
use twinframe_base::{Error, Result, bail_if};

use super::budget::MAX_JSON_OBJECTS;
use super::extensions;
use super::schema::{Asset, Document};
use crate::limits;
use crate::source::Source;

/// Members that hold an index, for which some exporters write -1 to mean none.
const INDICES: &[&str] = &[
    "bufferView",
    "camera",
    "indices",
    "material",
    "mesh",
    "mode",
    "node",
    "sampler",
    "scene",
    "skin",
    "source",
    "inverseBindMatrices",
    "magFilter",
    "minFilter",
    "light",
    "index",
];
const BOOLEANS: &[&str] = &["doubleSided", "normalized", "visible"];
const STRINGS: &[&str] = &["name", "version"];

/// The version and the required extensions, which are checked even if the rest does not parse.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Header {
    asset: Asset,
    extensions_required: Vec<String>,
}

pub fn parse(bytes: &[u8], source: &Source) -> Result<Document> {
    let text = text::decode(bytes);
    let text = text.trim_end_matches(['\0', '\x1a', ' ', '\r', '\n']);
    let objects = memchr::memchr_iter(b'{', text.as_bytes()).count();
    limits::check(objects, MAX_JSON_OBJECTS, "JSON objects")?;
    let document = serde_json::from_str(text).or_else(|_| parse_repaired(text, source))?;
    let Document { asset, extensions_required, .. } = &document;
    check_header(asset, extensions_required)?;
    bail_if!(asset.version.is_empty() && document.meshes.is_empty(), "is JSON, but not glTF");
    Ok(document)
}

fn parse_repaired(text: &str, source: &Source) -> Result<Document> {
    let repaired = JsonRepairer::repair(text);
    if repaired.has_non_finite {
        source.warn("the JSON holds numbers that are not finite; they are ignored");
    }
    serde_json::from_str(&repaired.output).or_else(|error| {
        if let Ok(header) = serde_json::from_str::<Header>(&repaired.output) {
            check_header(&header.asset, &header.extensions_required)?;
        }
        if error.is_eof() {
            return Err(Error::input("is cut short: the JSON does not end").caused_by(error));
        }
        let invalid = Error::input(format!("is not valid glTF: {}", shortened(&error)));
        if !error.to_string().starts_with("duplicate field") {
            return Err(invalid.caused_by(error));
        }
        // In a `Value`, the last of two duplicate members wins. It goes back to text, since
        // `from_value` would compile the whole schema a second time.
        serde_json::from_str::<serde_json::Value>(&repaired.output)
            .and_then(|value| serde_json::from_str(&value.to_string()))
            .map_err(|_| invalid.caused_by(error))
    })
}

/// serde quotes a misplaced string whole, and it may be megabytes of base64.
fn shortened(error: &serde_json::Error) -> String {
    let message = error.to_string();
    match message.char_indices().nth(200) {
        Some((end, _)) => format!("{}... at line {}", &message[..end], error.line()),
        None => message,
    }
}

fn check_header(asset: &Asset, required: &[String]) -> Result<()> {
    let version = asset.version.trim();
    let is_supported = matches!(version.split('.').next(), Some("" | "2"));
    bail_if!(!is_supported, "is glTF {version}; only glTF 2 is supported");
    extensions::check_required(required)
}

/// Rewrites lax JSON as strict JSON, line for line. It drops comments, trailing commas and members
/// that are null or not finite, writes whole numbers without a point, and escapes what strings should.
#[derive(Default)]
struct JsonRepairer<'a> {
    output: String,
    has_non_finite: bool,
    /// The last string, and where it starts in the output.
    string: (&'a str, usize),
    /// Whether that string is the key of the value that comes next.
    after_colon: bool,
    /// Whether the last token ended a value that was kept, so that a comma may follow.
    after_value: bool,
    /// Where the last token is in the output, if it is a comma.
    comma: Option<usize>,
    /// The same for the token before the last string.
    comma_before_string: Option<usize>,
}

impl<'a> JsonRepairer<'a> {
    fn repair(text: &'a str) -> Self {
        let mut repairer = Self { output: String::with_capacity(text.len()), ..Self::default() };
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '"' => repairer.string(rest),
                '{' | '}' | '[' | ']' | ':' | ',' => repairer.punctuation(first),
                '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
                '/' if rest.starts_with("/*") => {
                    repairer.blank(&rest[..rest.find("*/").map_or(rest.len(), |end| end + 2)])
                }
                _ if is_blank(first) => repairer.blank(&rest[..first.len_utf8()]),
                _ => {
                    let ends = |next: char| is_blank(next) || "\"{}[]:,/".contains(next);
                    repairer.word(&rest[..rest.find(ends).unwrap_or(rest.len()).max(1)])
                }
            };
            rest = &rest[length..];
        }
        repairer
    }

    fn blank(&mut self, text: &str) -> usize {
        self.output.extend(text.chars().map(|blank| if blank == '\n' { '\n' } else { ' ' }));
        text.len()
    }

    fn punctuation(&mut self, mark: char) -> usize {
        if mark == ',' && !self.after_value {
            return self.blank(",");
        }
        let closes = matches!(mark, '}' | ']');
        if let Some(comma) = self.comma.filter(|_| closes) {
            self.output.replace_range(comma..=comma, " ");
        }
        self.comma = (mark == ',').then_some(self.output.len());
        (self.after_colon, self.after_value) = (mark == ':', closes);
        self.output.push(mark);
        1
    }

    fn string(&mut self, text: &'a str) -> usize {
        let start = self.output.len();
        self.output.push('"');
        let mut rest = &text[1..];
        while let Some(special) = rest.find(|next| matches!(next, '"' | '\\' | ..' ')) {
            self.output.push_str(&rest[..special]);
            rest = &rest[special..];
            let (repaired, length) = match rest.as_bytes() {
                [b'"', ..] => {
                    self.output.push('"');
                    self.string = (&text[1..text.len() - rest.len()], start);
                    self.comma_before_string = self.comma.take();
                    (self.after_colon, self.after_value) = (false, true);
                    return text.len() - rest.len() + 1;
                }
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => {
                    (&rest[..2], 2)
                }
                [b'\\', ..] => match (code_unit(rest), rest.get(6..).and_then(code_unit)) {
                    (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (&rest[..12], 12),
                    (Some(0xd800..0xe000), _) => ("\u{fffd}", 6),
                    (Some(_), _) => (&rest[..6], 6),
                    (None, _) => ("\\\\", 1),
                },
                _ => (" ", 1),
            };
            self.output.push_str(repaired);
            rest = &rest[length..];
        }
        text.len()
    }

    /// A number, or a word such as `true`, `null` or `NaN`.
    fn word(&mut self, word: &str) -> usize {
        let key = if self.after_colon { self.string.0 } else { "" };
        let number = if word.contains('#') || word.contains("nan(") {
            Some(f64::NAN) // As Microsoft's C library prints it: 1.#QNAN, -nan(ind).
        } else {
            word.parse::<f64>().ok()
        };
        let is_non_finite = number.is_some_and(|number| !number.is_finite());
        // No warning for an infinite distance, which is the default, or for bounds that we never read.
        self.has_non_finite |= is_non_finite
            && !matches!(self.string.0, "attenuationDistance" | "range" | "zfar" | "min" | "max");
        let is_absent =
            is_non_finite || word == "null" || (number == Some(-1.0) && INDICES.contains(&key));
        if is_absent && self.after_colon {
            self.output.truncate(self.string.1);
            (self.after_colon, self.after_value) = (false, false);
            self.comma = self.comma_before_string;
            return word.len();
        }
        match number {
            _ if is_absent => self.output += "null",
            Some(_) if STRINGS.contains(&key) => self.output += &format!("\"{word}\""),
            Some(number) if BOOLEANS.contains(&key) => self.output += &(number != 0.0).to_string(),
            Some(number) if number.fract() == 0.0 && number.abs() < 1e18 => {
                self.output += &(number as i64).to_string();
            }
            Some(number) => self.output += &format!("{number:?}"),
            None => self.output += word,
        }
        (self.after_colon, self.after_value, self.comma) = (false, true, None);
        word.len()
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// The value of a `\uXXXX` at the start of the text.
fn code_unit(text: &str) -> Option<u16> {
    let digits = text.strip_prefix("\\u")?.get(..4)?;
    u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn repaired(text: &str) -> Value {
        serde_json::from_str(&JsonRepairer::repair(text).output).unwrap()
    }

    #[test]
    fn absent_members_go_wherever_they_stand() {
        let text = r#"{"a":null,"b":1,"c":NaN,"mesh":-1,"d":{"e":null,"f":null},"g":-1,"h":1e999}"#;
        assert_eq!(repaired(text), json!({"b": 1, "d": {}, "g": -1}));
        assert_eq!(repaired("[1, -Infinity, null, 1.#QNAN, ]"), json!([1, null, null, null]));
    }

    #[test]
    fn values_take_the_type_that_was_meant() {
        let text =
            r#"{"count": 3.0, "x": [1e2, .5, +2], "name": 7, "doubleSided": 1 /* yes */,} // end"#;
        let meant = json!({"count": 3, "x": [100, 0.5, 2], "name": "7", "doubleSided": true});
        assert_eq!(repaired(text), meant);
    }

    #[test]
    fn strings_keep_what_looks_like_syntax() {
        let text = r#"["a\"//,]: null", "maps\wood\uv.png", "\ud83d\ude00\ud83d", "\\"]"#;
        assert_eq!(
            repaired(text),
            json!(["a\"//,]: null", r"maps\wood\uv.png", "😀\u{fffd}", "\\"])
        );
    }
}
