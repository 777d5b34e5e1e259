//! A tokeniser for text that may be gigabytes long. It neither decodes nor allocates.

use std::fmt::Display;

use twinframe_base::Error;
use twinframe_base::files::text;

/// The size of the chunks that are parsed in parallel.
const CHUNK_BYTES: usize = 1 << 19;

/// An error at a byte offset. Its line number is computed only if it is reported.
pub struct ParseError {
    at: usize,
    pub message: String,
}

pub type ParseResult<T> = Result<T, ParseError>;

impl ParseError {
    pub fn locate(self, text: &[u8]) -> Error {
        let before = &text[..self.at];
        let count = |end| memchr::memchr_iter(end, before).count();
        Error::input(format!("line {}: {}", 1 + count(b'\n').max(count(b'\r')), self.message))
    }
}

/// The chunks' results, or the error that comes first in the file.
pub fn first_error<T>(results: Vec<ParseResult<T>>, text: &[u8]) -> Result<Vec<T>, Error> {
    results.into_iter().map(|result| result.map_err(|error| error.locate(text))).collect()
}

/// A cursor in a text. Lines end with LF, CR or both, and continue after a backslash.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a [u8],
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], at: usize) -> Self {
        Self { text, at }
    }

    /// Cuts a text into chunks. `next_cut` gives the first offset at which its argument may be cut.
    pub fn chunks(text: &'a [u8], next_cut: impl Fn(&[u8]) -> Option<usize>) -> Vec<Self> {
        let mut chunks = vec![];
        let mut at = 0;
        while at < text.len() {
            let least = text.len().min(at + CHUNK_BYTES);
            let end = next_cut(&text[least..]).map_or(text.len(), |cut| least + cut);
            chunks.push(Self::new(&text[..end], at));
            at = end;
        }
        chunks
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// The next byte. The end of the text reads as the end of a line.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.text.get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    /// Moves to the next word, on this line or a later one. False at the end of the text.
    #[inline]
    pub fn seek_word(&mut self) -> bool {
        while let Some(&byte) = self.text.get(self.at) {
            if byte == 0xef && self.rest().starts_with(text::UTF8_BOM) {
                // A BOM left by concatenating files.
                self.at += text::UTF8_BOM.len();
            } else if byte > b' ' {
                return true;
            } else {
                self.at += 1;
            }
        }
        false
    }

    /// Moves to the next word on this line. False at the line's end or at a comment.
    #[inline]
    pub fn has_more(&mut self) -> bool {
        loop {
            match self.peek() {
                b'\n' | b'\r' | b'#' => return false,
                ..=b' ' => self.at += 1,
                b'\\' if self.continue_line() => {}
                _ => return true,
            }
        }
    }

    #[cold]
    fn continue_line(&mut self) -> bool {
        let blanks = self.rest()[1..].iter().take_while(|byte| b" \t".contains(byte)).count();
        let mut next = Self::new(self.text, self.at + 1 + blanks);
        let has_ended = next.eat(b'\r') | next.eat(b'\n') | next.rest().is_empty();
        if has_ended {
            *self = next;
        }
        has_ended
    }

    /// The word that starts here.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        let start = self.at;
        while self.peek() > b' ' {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// Moves to the end of the line, and gives what it passed.
    #[inline]
    pub fn finish_line(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// The rest of the line as a name, which may hold spaces.
    pub fn name(&mut self) -> String {
        let is_padding = |character: char| character.is_whitespace() || character.is_control();
        text::decode_narrow(self.finish_line()).trim_matches(is_padding).to_owned()
    }

    /// The next number on this line.
    #[inline]
    pub fn number(&mut self) -> ParseResult<f64> {
        if !self.has_more() {
            return Err(self.missing("a number"));
        }
        let rest = self.rest();
        if let Ok((number, length)) = fast_float2::parse_partial(rest)
            && rest.get(length).is_none_or(|&next| next <= b' ' || next == b'\\')
        {
            self.at += length;
            return Ok(number);
        }
        let start = *self;
        unusual_number(self.word()).ok_or_else(|| start.unexpected("a number"))
    }

    /// The integer that starts here, saturated at 2^59.
    #[inline]
    pub fn integer(&mut self) -> Option<i64> {
        let is_negative = self.peek() < b'0' && !self.eat(b'+') && self.eat(b'-');
        let start = self.at;
        let mut value = 0_i64;
        while let digit @ 0..=9 = self.peek().wrapping_sub(b'0') {
            value = (value * 10 + i64::from(digit)).min(1 << 59);
            self.at += 1;
        }
        (self.at > start).then_some(if is_negative { -value } else { value })
    }

    #[cold]
    pub fn error(&self, message: impl Display) -> ParseError {
        ParseError { at: self.at, message: message.to_string() }
    }

    #[cold]
    pub fn missing(&self, what: &str) -> ParseError {
        let is_at_end = self.rest().trim_ascii_start().is_empty();
        let hint = if is_at_end { "; the file may be cut short" } else { "" };
        self.error(format!("{what} is missing{hint}"))
    }

    #[cold]
    pub fn unexpected(mut self, what: &str) -> ParseError {
        let word = self.word();
        self.error(format!("\"{}\" is not {what}", excerpt(word)))
    }
}

/// The start of a word, for a message.
pub fn excerpt(word: &[u8]) -> String {
    text::decode_narrow(&word[..word.len().min(40)]).into_owned()
}

/// Numbers as other locales, Fortran and Microsoft's C library print them.
#[cold]
fn unusual_number(word: &[u8]) -> Option<f64> {
    let contains = |part: &[u8]| word.windows(part.len()).any(|at| at.eq_ignore_ascii_case(part));
    if contains(b"#in") || contains(b"nan") {
        return Some(f64::NAN);
    }
    let word = word.strip_suffix(b",").or(word.strip_suffix(b"\\")).unwrap_or(word);
    let mut buffer = [0; 64];
    let plain = buffer.get_mut(..word.len())?;
    for (plain, &byte) in plain.iter_mut().zip(word) {
        *plain = match byte {
            b',' => b'.',
            b'd' | b'D' => b'e',
            _ => byte,
        };
    }
    fast_float2::parse(plain).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(line: &str) -> Result<Vec<f64>, String> {
        let mut scanner = Scanner::new(line.as_bytes(), 0);
        std::iter::from_fn(|| scanner.has_more().then(|| scanner.number()))
            .collect::<Result<_, _>>()
            .map_err(|error| error.locate(line.as_bytes()).to_string())
    }

    #[test]
    fn numbers_are_read_as_exporters_print_them() {
        let line = "+1.5 .5 2. -1,25 1,5e+001 2.5D-1 3.0, 4\\\r\n5 \\ \n\t6 # 7";
        assert_eq!(numbers(line).unwrap(), [1.5, 0.5, 2.0, -1.25, 15.0, 0.25, 3.0, 4.0, 5.0, 6.0]);
        assert!(numbers("-1.#IND00 1.#QNAN -nan(ind) NaN").unwrap().iter().all(|n| n.is_nan()));
    }

    #[test]
    fn digit_groups_are_refused_rather_than_misread() {
        assert_eq!(numbers("1 \\\n1,234.5").unwrap_err(), "line 2: \"1,234.5\" is not a number");
    }
}
