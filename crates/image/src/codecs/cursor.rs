//! Reads little-endian fields, and fails cleanly at the end of the data.

use twinframe_base::{Error, Result};

pub struct Cursor<'a> {
    pub rest: &'a [u8],
}

pub fn truncated() -> Error {
    Error::input("the file is cut short")
}

impl<'a> Cursor<'a> {
    pub fn at(bytes: &'a [u8], offset: usize) -> Result<Self> {
        Ok(Self { rest: bytes.get(offset..).ok_or_else(truncated)? })
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(truncated)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (array, rest) = self.rest.split_first_chunk().ok_or_else(truncated)?;
        self.rest = rest;
        Ok(*array)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    /// The next line, without the white space around it.
    pub fn line(&mut self) -> Result<&'a [u8]> {
        let end = memchr::memchr(b'\n', self.rest).ok_or_else(truncated)?;
        self.take(end + 1).map(<[u8]>::trim_ascii)
    }
}
