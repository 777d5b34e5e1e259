//! The records of a binary PLY file.
//!
//! In nearly every block the records have one size, as when all its faces are triangles. Then each
//! column is read by a tight loop for its type.

use half::f16;

use super::block::{Block, Column};
use super::header::{Element, Property, Scalar};

pub struct Reader<'a> {
    pub bytes: &'a [u8],
    pub element: &'a Element,
    pub is_big_endian: bool,
}

/// Where one property's values lie in a record.
struct Field {
    at: usize,
    count: usize,
    end: usize,
}

impl Reader<'_> {
    /// Where a block ends, if it is all there. Sets its stride if it has one.
    pub fn skip(&self, block: &mut Block) -> Option<usize> {
        let stride = self.skip_record(block.at)? - block.at;
        let end = stride.checked_mul(block.records).and_then(|size| size.checked_add(block.at));
        if let Some(records) = self.bytes.get(block.at..end?)
            && self.has_constant_stride(block.at, records, stride)
        {
            block.stride = Some(stride);
            return end;
        }
        (0..block.records).try_fold(block.at, |at, _| self.skip_record(at))
    }

    fn skip_record(&self, at: usize) -> Option<usize> {
        let mut properties = self.element.properties.iter();
        properties.try_fold(at, |at, property| Some(self.field(property, at)?.end))
    }

    fn has_constant_stride(&self, start: usize, records: &[u8], stride: usize) -> bool {
        let mut at = start;
        self.element.properties.iter().all(|property| {
            let Some(field) = self.field(property, at) else { return false };
            let mut bytes_of_length = at - start..field.at - start;
            at = field.end;
            bytes_of_length
                .all(|byte| records[byte..].iter().step_by(stride).all(|&it| it == records[byte]))
        })
    }

    /// The property that starts at `at`, if it lies within the file.
    #[inline]
    fn field(&self, property: &Property, mut at: usize) -> Option<Field> {
        let mut count = 1;
        if let Some(scalar) = property.length {
            let bytes = self.bytes.get(at..at + scalar.size())?;
            let mut length = 0.0;
            self.decode(scalar, [(&mut length, bytes)].into_iter());
            count = (length >= 0.0).then_some(length as usize)?;
            at += scalar.size();
        }
        let end = count.checked_mul(property.scalar.size())?.checked_add(at)?;
        (end <= self.bytes.len()).then_some(Field { at, count, end })
    }

    /// Decodes a block that [`Self::skip`] has checked, and appends it to the columns.
    pub fn read(&self, block: Block, columns: &mut [Column]) {
        if block.stride.is_some() {
            self.read_strided(block, columns);
        } else {
            let record = |at| Block { at, records: 1, stride: None };
            (0..block.records).fold(block.at, |at, _| self.read_strided(record(at), columns));
        }
    }

    /// Reads records that are laid out like the first, and gives the end of that one.
    fn read_strided(&self, block: Block, columns: &mut [Column]) -> usize {
        let Block { mut at, records, stride } = block;
        let stride = stride.unwrap_or(usize::MAX);
        for (property, column) in self.element.properties.iter().zip(columns) {
            let Some(field) = self.field(property, at) else { break };
            at = field.end;
            if property.length.is_some() {
                column.lengths.extend(std::iter::repeat_n(field.count, records));
            }
            if !column.is_wanted {
                continue;
            }
            let first = column.values.len();
            column.values.resize(first + records * field.count, 0.0);
            for item in 0..field.count {
                let bytes = &self.bytes[field.at + item * property.scalar.size()..];
                let places = column.values[first + item..].iter_mut().step_by(field.count);
                self.decode(property.scalar, places.zip(bytes.chunks(stride)));
            }
        }
        at
    }

    /// Decodes one number from the start of each byte slice.
    #[inline(always)]
    fn decode<'a>(&self, scalar: Scalar, items: impl Iterator<Item = (&'a mut f64, &'a [u8])>) {
        macro_rules! each {
            ($type:ty) => {
                each!($type, |value| value as f64)
            };
            ($type:ty, $widen:expr) => {
                for (place, bytes) in items {
                    let Some(&bytes) = bytes.first_chunk() else { break };
                    *place = $widen(match self.is_big_endian {
                        true => <$type>::from_be_bytes(bytes),
                        false => <$type>::from_le_bytes(bytes),
                    });
                }
            };
        }
        match scalar {
            Scalar::I8 => each!(i8),
            Scalar::U8 => each!(u8),
            Scalar::I16 => each!(i16),
            Scalar::U16 => each!(u16),
            Scalar::I32 => each!(i32),
            Scalar::U32 => each!(u32),
            Scalar::I64 => each!(i64),
            Scalar::U64 => each!(u64),
            Scalar::F16 => each!(f16, f16::to_f64),
            Scalar::F32 => each!(f32),
            Scalar::F64 => each!(f64),
        }
    }
}
