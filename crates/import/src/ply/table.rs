//! An element's records as columns of numbers, a block at a time, whichever way the file holds them.

use twinframe_base::{Error, Result};

use super::ascii::Spacing;
use super::block::{Block, Column};
use super::header::{Element, Encoding, Header};
use super::{ascii, binary};

/// Records in a block. Its columns stay in the cache while they are used.
pub const BLOCK: usize = 4096;

pub struct Table<'a> {
    pub element: &'a Element,
    pub blocks: Vec<Block>,
    bytes: &'a [u8],
    encoding: Encoding,
    spacing: Spacing,
}

/// Finds every element's records, which verifies the header's counts before anything is allocated
/// for them. Also returns the bytes that are left over.
pub fn locate<'a>(
    bytes: &'a [u8],
    header: &'a Header,
    spacing: Spacing,
) -> Result<(Vec<Table<'a>>, &'a [u8])> {
    let (encoding, is_big_endian) = (header.encoding, header.encoding == Encoding::BigEndian);
    let mut at = header.end;
    let mut tables = vec![];
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let Element { name, count, properties } = element;
        let cut_short = || {
            Error::input(format!(
                "holds fewer than the {count} \"{name}\" elements that it claims; it may be cut short"
            ))
        };
        if count.saturating_mul(properties.len()) > bytes.len() - at {
            return Err(cut_short());
        }
        let mut blocks = vec![];
        for first in (0..*count).step_by(BLOCK) {
            let mut block = Block { at, records: BLOCK.min(count - first), stride: None };
            let end = match encoding {
                Encoding::Ascii => ascii::skip(bytes, element, block, spacing),
                _ => binary::Reader { bytes, element, is_big_endian }.skip(&mut block),
            };
            at = end.ok_or_else(cut_short)?;
            blocks.push(block);
        }
        tables.push(Table { element, blocks, bytes, encoding, spacing });
    }
    Ok((tables, &bytes[at..]))
}

impl Table<'_> {
    /// A column for each property, to keep the values of those in `wanted`.
    pub fn columns(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<Column> {
        let mut columns = vec![Column::default(); self.element.properties.len()];
        wanted.into_iter().for_each(|property| columns[property].is_wanted = true);
        columns
    }

    pub fn read(&self, block: Block, columns: &mut [Column]) -> Result<()> {
        for column in &mut *columns {
            column.values.clear();
            column.lengths.clear();
        }
        let Self { bytes, element, encoding, spacing, .. } = *self;
        if encoding == Encoding::Ascii {
            ascii::read(bytes, element, block, spacing, columns).map_err(|it| it.locate(bytes))?;
        } else {
            let is_big_endian = encoding == Encoding::BigEndian;
            binary::Reader { bytes, element, is_big_endian }.read(block, columns);
        }
        Ok(())
    }
}
