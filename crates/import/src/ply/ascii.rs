//! The records of an ASCII PLY file.

use super::block::{Block, Column};
use super::header::Element;
use crate::scan::{ParseResult, Scanner};

#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    /// A line for each record, as nearly every file has. Values beyond those declared are ignored.
    Lines,
    /// Line ends mean nothing.
    Free,
}

/// Where a block ends, if it is all there.
pub fn skip(text: &[u8], element: &Element, block: Block, spacing: Spacing) -> Option<usize> {
    if spacing == Spacing::Free {
        let mut columns = vec![Column::default(); element.properties.len()];
        return read(text, element, block, spacing, &mut columns).ok();
    }
    let mut scanner = Scanner::new(text, block.at);
    for _ in 0..block.records {
        seek_record(&mut scanner).then(|| scanner.finish_line())?;
    }
    Some(scanner.at)
}

/// Appends a block to its columns, and gives its end.
pub fn read(
    text: &[u8],
    element: &Element,
    block: Block,
    spacing: Spacing,
    columns: &mut [Column],
) -> ParseResult<usize> {
    let mut scanner = Scanner::new(text, block.at);
    let seek_value = |scanner: &mut Scanner| {
        let found =
            if spacing == Spacing::Free { seek_record(scanner) } else { scanner.has_more() };
        if found { Ok(()) } else { Err(scanner.missing("a number")) }
    };
    for _ in 0..block.records {
        seek_record(&mut scanner);
        for (property, column) in element.properties.iter().zip(&mut *columns) {
            let mut length = 1;
            if property.length.is_some() {
                seek_value(&mut scanner)?;
                let start = scanner;
                let number = scanner.number()?;
                length = number as usize;
                if length as f64 != number {
                    return Err(start.unexpected("the length of a list"));
                }
                column.lengths.push(length);
            }
            for _ in 0..length {
                seek_value(&mut scanner)?;
                if column.is_wanted {
                    column.values.push(scanner.number()?);
                } else {
                    scanner.word();
                }
            }
        }
        if spacing == Spacing::Lines {
            scanner.finish_line();
        }
    }
    Ok(scanner.at)
}

/// Passes blank lines and comments. False at the end of the text.
pub fn seek_record(scanner: &mut Scanner) -> bool {
    while scanner.seek_word() {
        if scanner.peek() != b'#' && !scanner.rest().starts_with(b"comment") {
            return true;
        }
        scanner.finish_line();
    }
    false
}
