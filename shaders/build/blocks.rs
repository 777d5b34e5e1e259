//! Writes a `#[repr(C)]` struct for each uniform or push-constant block, and for the structs in it.

use std::collections::BTreeMap;

use twinframe_compiler::declarations::{Layout, Member, Scalar, Struct};

/// The fields of each struct, by its name. Shaders that declare the same struct share one.
#[derive(Default)]
pub struct Blocks(BTreeMap<String, String>);

impl Blocks {
    pub fn add(&mut self, blocks: &[Struct]) -> Result<(), String> {
        let whole_rows = |bytes: u32| bytes.next_multiple_of(16);
        blocks.iter().try_for_each(|block| self.declare(block, whole_rows).map(drop))
    }

    pub fn to_rust(&self) -> String {
        self.0
            .iter()
            .map(|(name, fields)| format!("block! {{ {name} {{\n{fields}}} }}\n"))
            .collect()
    }

    /// Returns the struct's size in bytes, which `padded` gives from the end of its last member.
    fn declare(&mut self, block: &Struct, padded: impl Fn(u32) -> u32) -> Result<u32, String> {
        let (mut fields, mut end, mut pads) = (String::new(), 0, 0..);
        let mut pad = |bytes: u32| {
            format!("    pub _pad{}: [u32; {}],\n", pads.next().unwrap_or_default(), bytes / 4)
        };
        for Member { name, offset, layout } in &block.members {
            match offset.checked_sub(end) {
                None => return Err(format!("`{}.{name}` is out of order", block.name)),
                Some(0) => {}
                Some(gap) => fields += &pad(gap),
            }
            let (rust_type, bytes) = self.rust_type(layout, None)?;
            fields += &format!("    pub r#{name}: {rust_type},\n");
            end = offset + bytes;
        }
        // Even if empty, so that every literal can end in `..Default::default()`.
        fields += &pad(padded(end) - end);
        if *self.0.entry(block.name.clone()).or_insert_with(|| fields.clone()) != fields {
            return Err(format!("another shader lays `{}` out differently", block.name));
        }
        Ok(padded(end))
    }

    /// The type and its size in bytes. An array's element is widened to the array's `stride`.
    fn rust_type(&mut self, layout: &Layout, stride: Option<u32>) -> Result<(String, u32), String> {
        Ok(match *layout {
            Layout::Vector(scalar, count) => {
                let count = stride.map_or(count, |stride| stride / 4);
                let name = match scalar {
                    _ if count == 1 => scalar.rust_type().to_owned(),
                    Scalar::Float => format!("glam::Vec{count}"),
                    Scalar::Int => format!("glam::IVec{count}"),
                    Scalar::Uint | Scalar::Bool => format!("glam::UVec{count}"),
                };
                (name, 4 * count)
            }
            Layout::Mat4 => ("glam::Mat4".to_owned(), 64),
            Layout::Array { ref element, count, stride } => {
                let (element, _) = self.rust_type(element, Some(stride))?;
                (format!("[{element}; {count}]"), count * stride)
            }
            Layout::Struct(ref inner) => {
                (inner.name.clone(), self.declare(inner, |end| stride.unwrap_or(end))?)
            }
        })
    }
}
