//! Buffers and buffer views. An error in one is reported only if something reads it.

use std::path::PathBuf;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use twinframe_base::{Error, Result, Shared, bail, files};

use super::budget::Budget;
use super::schema::{self, BufferView, Document};
use super::{item, meshopt, uri};
use crate::source::Source;

enum Bytes<'a> {
    Chunk(&'a [u8]),
    Loaded(Shared<Vec<u8>>),
}

pub struct Buffers<'a> {
    document: &'a Document,
    buffers: Vec<Result<Bytes<'a>>>,
    /// By view.
    decompressed: Vec<OnceLock<Result<Vec<u8>>>>,
    pub bytes_from_files: usize,
}

impl<'a> Buffers<'a> {
    pub fn load(document: &'a Document, mut chunk: Option<&'a [u8]>, source: &Source) -> Self {
        let read_by =
            |view: &BufferView| view.extensions.meshopt().map_or(view.buffer, |it| it.buffer);
        let viewed: FxHashSet<_> = document.buffer_views.iter().map(read_by).collect();
        let mut files = FxHashMap::default();
        let load = |(index, buffer): (usize, &schema::Buffer)| match buffer.uri.as_str() {
            _ if !viewed.contains(&index) => Err(Error::input("no view reads it")),
            "" => chunk.take().map(Bytes::Chunk).ok_or_else(|| Error::input("it has no data")),
            uri if uri::is_data(uri) => Ok(Bytes::Loaded(uri::data(uri)?.into())),
            uri => read_once(uri, source, &mut files).map(Bytes::Loaded),
        };
        Self {
            document,
            buffers: document.buffers.iter().enumerate().map(load).collect(),
            decompressed: document.buffer_views.iter().map(|_| OnceLock::new()).collect(),
            bytes_from_files: files.values().map(|bytes| bytes.len()).sum(),
        }
    }

    /// A view's bytes, and its stride if it has one.
    pub fn view(&self, index: usize, budget: &Budget) -> Result<(&[u8], Option<usize>)> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let bytes = match view.extensions.meshopt() {
            Some(compressed) => {
                let decode = || {
                    let (offset, length) = (compressed.byte_offset, compressed.byte_length);
                    let stream = self.range(compressed.buffer, offset, length)?;
                    meshopt::decode(compressed, stream, budget)
                };
                self.decompressed[index].get_or_init(decode).as_deref().map_err(Error::clone)
            }
            None => self.range(view.buffer, view.byte_offset, view.byte_length),
        };
        let bytes = bytes.map_err(|error| error.within(format!("buffer view {index}")))?;
        Ok((bytes, view.byte_stride.filter(|&stride| stride > 0)))
    }

    fn range(&self, buffer: usize, offset: usize, length: usize) -> Result<&[u8]> {
        let bytes = self.buffer(buffer)?;
        let size = bytes.len();
        match bytes.get(offset..).and_then(|rest| rest.get(..length)) {
            Some(range) => Ok(range),
            None => bail!(
                "{length} bytes at offset {offset} do not fit in buffer {buffer}, which has {size}"
            ),
        }
    }

    fn buffer(&self, index: usize) -> Result<&[u8]> {
        let bytes: &[u8] = match item(&self.buffers, index, "buffer")? {
            Ok(Bytes::Chunk(bytes)) => bytes,
            Ok(Bytes::Loaded(bytes)) => bytes,
            Err(error) => return Err(error.clone().within(format!("buffer {index}"))),
        };
        let schema::Buffer { uri, byte_length } = &self.document.buffers[index];
        // `byteLength` may include padding that was never written.
        if *byte_length <= bytes.len().next_multiple_of(4) {
            return Ok(bytes);
        }
        let is_file = !uri.is_empty() && !uri::is_data(uri);
        let name = if is_file { uri::file_name(uri) } else { format!("buffer {index}") };
        bail!("{name} is cut short: it has {} of {byte_length} bytes", bytes.len())
    }
}

/// Reads a file, unless another URI has led to it already.
fn read_once(
    uri: &str,
    source: &Source,
    files: &mut FxHashMap<PathBuf, Shared<Vec<u8>>>,
) -> Result<Shared<Vec<u8>>> {
    let path = uri::find(uri, source)?;
    if let Some(bytes) = files.get(&path) {
        return Ok(bytes.clone());
    }
    let bytes = files::read_found(&path).map_err(|error| error.within(uri::file_name(uri)))?;
    Ok(files.entry(path).or_insert(bytes.into()).clone())
}
