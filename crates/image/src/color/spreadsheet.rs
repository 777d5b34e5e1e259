//! Reads two columns of numbers, as spreadsheets and instruments save them.
//!
//! The text may be Unicode or Windows-1252, with any line ending. Columns are separated
//! by commas, semicolons, tabs or spaces. Headings come first, and comments start with `#`.

use std::borrow::Cow;

use twinframe_base::files::text;
use twinframe_base::{Error, Result, bail, bail_if};

use crate::error::input_error;

/// The cells of a line that are not empty, as far as any comment.
struct Row {
    line: u64,
    cells: Vec<String>,
}

/// Pairs of wavelength and value. A heading may swap the columns.
pub fn pairs(bytes: &[u8]) -> Result<Vec<(f64, f64)>> {
    let mut rows = rows(&decode_text(bytes)?)?;
    let start = rows.iter().position(|row| !row.is_heading()).unwrap_or(rows.len());
    let (headings, rows) = rows.split_at_mut(start);
    if let Some(Row { line, cells }) = headings.last()
        && let [first, second, ..] = &cells[..]
        && !names_wavelength(first)
    {
        if number(second).is_ok() {
            // It is a row of the table, with a damaged wavelength.
            nanometres(first).map_err(|error| error.within(format_args!("line {line}")))?;
        } else if names_wavelength(second) {
            rows.iter_mut().filter(|row| row.cells.len() > 1).for_each(|row| row.cells.swap(0, 1));
        }
    }

    let commas_are_decimal = commas_are_decimal(rows);
    let mut pairs: Vec<(f64, f64)> = Vec::new();
    for row in rows {
        let within = |error: Error| error.within(format_args!("line {}", row.line));
        let pair = row.pair(commas_are_decimal).map_err(within)?;
        if let [.., (earlier, _), (last, _)] = pairs[..]
            && (last - earlier) * (pair.0 - last) < 0.0
        {
            let fault = format!("the wavelengths must rise or fall, but {} follows {last}", pair.0);
            return Err(within(Error::input(fault)));
        }
        pairs.push(pair);
    }
    Ok(pairs)
}

fn rows(text: &str) -> Result<Vec<Row>> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n") + "\n";
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter(&text))
        .from_reader(text.as_bytes());
    let (mut rows, mut record) = (Vec::new(), csv::StringRecord::new());
    while reader.read_record(&mut record).map_err(input_error)? {
        // The reader leaves the quotes on a cell that has a space before it.
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim());
        let cells: Vec<_> = cells
            .take_while(|&cell| !starts_comment(cell))
            .map(|cell| cell.split(" #").next().unwrap_or(cell).to_owned())
            .filter(|cell| !cell.is_empty())
            .collect();
        if !cells.is_empty() {
            rows.push(Row { line: reader.position().line() - 1, cells });
        }
    }
    Ok(rows)
}

impl Row {
    /// A title may start with a digit, but a mistyped first row must not pass for one.
    fn is_heading(&self) -> bool {
        let has_value = self.cells.get(1).is_some_and(|value| starts_like_number(value));
        !starts_like_number(&self.cells[0]) || !has_value && nanometres(&self.cells[0]).is_err()
    }

    fn pair(&self, commas_are_decimal: bool) -> Result<(f64, f64)> {
        let [wavelength, value, notes @ ..] = &self.cells[..] else {
            bail!("{:?} has no value beside it", brief(&self.cells[0]));
        };
        let has_more = notes.iter().any(|note| number(note).is_ok());
        bail_if!(has_more, "expected a wavelength and a value, but there are more numbers");
        if let Some(cell) = [wavelength, value].iter().find(|cell| may_have_thousands(cell))
            && !commas_are_decimal
        {
            bail!("{:?} is ambiguous; save it without thousands separators", brief(cell));
        }
        match value.strip_suffix('%') {
            Some(percent) => Ok((nanometres(wavelength)?, number(percent)? / 100.0)),
            None => Ok((nanometres(wavelength)?, number(value)?)),
        }
    }
}

fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let text = match bytes {
        [] => bail!("the file is empty"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            bail!("this is a workbook; save its sheet as CSV");
        }
        _ if bytes.starts_with(b"version https://git-lfs") => {
            bail!("this is a Git LFS pointer; run `git lfs pull`");
        }
        _ => text::decode(bytes),
    };
    if text.contains('\0') { Err(Error::input("this is not a text file")) } else { Ok(text) }
}

/// Guesses from the middle row of numbers. Beside a semicolon or a tab, a comma is a decimal mark.
fn delimiter(text: &str) -> u8 {
    let lines = text.lines().map(|line| line.trim_matches([' ', '\t', '"', ',', ';']));
    let rows: Vec<_> = lines.filter(|line| starts_like_number(line)).collect();
    let row = rows.get(rows.len() / 2).copied().unwrap_or_default();
    let row = row.split('#').next().unwrap_or_default().replace(",\t", ",");
    b";\t, ".iter().copied().find(|mark| row.as_bytes().contains(mark)).unwrap_or(b',')
}

/// A failed formula leaves `#N/A`, `#NAME?` or the like in its cell.
fn starts_comment(cell: &str) -> bool {
    let is_failure = cell == "#N/A" || cell.ends_with(['!', '?']) && !cell.contains(' ');
    cell.starts_with('#') && !is_failure
}

fn names_wavelength(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    // A unit such as W/m²/nm is the value's.
    let is_in_nanometres = heading.contains("nm") && !heading.contains(['/', '-', '^']);
    is_in_nanometres || ["wavelength", "lambda", "λ"].iter().any(|name| heading.contains(name))
}

/// Whether the table shows that the comma of `1,250` is a decimal mark.
fn commas_are_decimal(rows: &[Row]) -> bool {
    let mut cells = rows.iter().flat_map(|row| row.cells.iter().take(2));
    let has_fixed_places =
        rows.iter().all(|row| row.cells.get(1).is_some_and(|it| it.contains(',')));
    has_fixed_places || cells.any(|cell| cell.contains(',') && !may_have_thousands(cell))
}

fn may_have_thousands(cell: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.split_once(',').is_some_and(|(before, after)| {
        matches!(before.as_bytes(), [b'1'..=b'9', ..])
            && before.len() <= 3
            && after.len() == 3
            && is_digits(after)
    })
}

fn starts_like_number(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    digits.strip_prefix('.').unwrap_or(digits).starts_with(|first: char| first.is_ascii_digit())
}

fn nanometres(field: &str) -> Result<f64> {
    number(field.strip_suffix("nm").unwrap_or(field))
}

fn number(field: &str) -> Result<f64> {
    let number = field.trim().replace(',', ".").replace('\u{2212}', "-").parse().ok();
    let number = number.filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::input(format!("{:?} is not a number", brief(field))))
}

fn brief(field: &str) -> String {
    field.chars().take(24).collect()
}
