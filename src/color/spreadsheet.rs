//! Reads two columns of numbers, as spreadsheets and instruments save them.
//!
//! The text may be UTF-8, UTF-16 or a Windows code page, with any line ending. Columns are parted
//! by commas, semicolons, tabs or spaces. Headings come first, and comments start with `#`.

use crate::error::{Error, Result};

pub fn pairs(bytes: &[u8]) -> Result<Vec<(f64, f64)>> {
    let text = text(bytes)?.replace("\r\n", "\n").replace('\r', "\n") + "\n";
    let delimiter = delimiter(&text);
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .comment(Some(b'#'))
        .from_reader(text.as_bytes());

    let (mut pairs, mut record) = (Vec::new(), csv::StringRecord::new());
    while reader.read_record(&mut record).map_err(Error::input)? {
        let mut fields: Vec<_> = record.iter().map(unquoted).collect();
        // Empty cells within a row are missing values, but those before it are only a margin.
        let margin = fields.iter().take_while(|field| field.is_empty()).count();
        fields.drain(..margin);
        fields.retain(|field| delimiter != b' ' || !field.is_empty());
        match fields.first() {
            None => {}
            Some(first) if first.starts_with('#') => {}
            Some(first) if pairs.is_empty() && !starts_like_number(first) => {}
            Some(_) => {
                let line = format!("line {}", reader.position().line() - 1);
                pairs.push(pair(&fields).map_err(|error| error.within(line))?);
            }
        }
    }
    Ok(pairs)
}

fn text(bytes: &[u8]) -> Result<String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [] => return Err(Error::input("the file is empty")),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(Error::input("this is a workbook; save its sheet as CSV"));
        }
        _ if bytes.starts_with(b"version https://git-lfs") => {
            return Err(Error::input("this is a Git LFS pointer; run `git lfs pull`"));
        }
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        // Only headings have letters that a code page would spell otherwise.
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    if text.contains('\0') { Err(Error::input("this is not a text file")) } else { Ok(text) }
}

/// Judged by the first row of numbers. A comma comes after the others, beside which it is a decimal
/// mark.
fn delimiter(text: &str) -> u8 {
    let mut lines = text.lines().map(|line| line.trim_matches([' ', '\t', '"', ',', ';']));
    let row = lines.find(|line| starts_like_number(line)).unwrap_or_default();
    let row = row.split('#').next().unwrap_or_default().replace(",\t", ",");
    b";\t, ".iter().copied().find(|mark| row.as_bytes().contains(mark)).unwrap_or(b',')
}

/// The CSV reader leaves the quotes on a field that has a space before it.
fn unquoted(field: &str) -> &str {
    field.trim().trim_matches('"').trim()
}

fn starts_like_number(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    digits.strip_prefix('.').unwrap_or(digits).starts_with(|first: char| first.is_ascii_digit())
}

fn pair(fields: &[&str]) -> Result<(f64, f64)> {
    let ([wavelength, value], notes) = match fields.split_first_chunk() {
        Some((&[wavelength, value], notes)) if !value.is_empty() => ([wavelength, value], notes),
        _ => return Err(Error::input(format!("{:?} has no value beside it", brief(fields[0])))),
    };
    let mut notes = notes.iter().take_while(|note| !note.starts_with('#'));
    if notes.any(|note| number(note).is_ok()) {
        return Err(Error::input("expected a wavelength and a value, but there are more numbers"));
    }
    let wavelength = number(wavelength.strip_suffix("nm").unwrap_or(wavelength))?;
    let value = value.split('#').next().unwrap_or(value).trim();
    match value.strip_suffix('%') {
        Some(percent) => Ok((wavelength, number(percent)? / 100.0)),
        None => Ok((wavelength, number(value)?)),
    }
}

fn number(field: &str) -> Result<f64> {
    let number = field.trim().replace(',', ".").replace('\u{2212}', "-").parse().ok();
    let number = number.filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::input(format!("{:?} is not a number", brief(field))))
}

fn brief(field: &str) -> String {
    field.chars().take(24).collect()
}
