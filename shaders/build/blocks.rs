//! Writes a `#[repr(C)]` struct for each uniform or push-constant block, and for the structs in it.

use std::collections::BTreeMap;

use twinframe_compiler::declarations::{Layout, Member, Scalar};

/// The fields of each struct, by its name. Shaders that declare the same struct share one.
#[derive(Default)]
pub struct Blocks(BTreeMap<String, String>);

impl Blocks {
    pub fn to_rust(&self) -> String {
        let item = |(name, fields)| format!("block! {{ {name} {{\n{fields}}} }}\n");
        self.0.iter().map(item).collect()
    }

    /// Declares the structs in a layout, and gives its Rust type and size. That is padded to a
    /// multiple of `unit` bytes, such as the stride of the array that it is an element of.
    pub fn declare(&mut self, layout: &Layout, unit: u32) -> Result<(String, u32), String> {
        Ok(match *layout {
            Layout::Vector(scalar, count) => {
                let bytes = (4 * count).next_multiple_of(unit);
                let (alone, vector) = match scalar {
                    Scalar::Float => ("f32", "Vec"),
                    Scalar::Int => ("i32", "IVec"),
                    Scalar::Uint | Scalar::Bool => ("u32", "UVec"),
                };
                (
                    if bytes == 4 { alone.into() } else { format!("glam::{vector}{}", bytes / 4) },
                    bytes,
                )
            }
            Layout::Matrix { columns: 4, rows: 4, is_row_major: false, .. } => {
                ("glam::Mat4".into(), 64)
            }
            Layout::Matrix { columns, rows, stride, is_row_major } => {
                let count = if is_row_major { rows } else { columns };
                (format!("[glam::Vec{}; {count}]", stride / 4), count * stride)
            }
            Layout::Array { ref element, count, stride } => {
                (format!("[{}; {count}]", self.declare(element, stride)?.0), count * stride)
            }
            Layout::Struct { ref name, ref members } => {
                (name.to_string(), self.declare_struct(name, members, unit)?)
            }
        })
    }

    fn declare_struct(
        &mut self,
        block: &str,
        members: &[Member],
        unit: u32,
    ) -> Result<u32, String> {
        let (mut fields, mut end, mut pads) = (String::new(), 0, 0..);
        let mut pad = |bytes: u32| {
            format!("    pub _pad{}: [u32; {}],\n", pads.next().unwrap_or_default(), bytes / 4)
        };
        for Member { name, offset, layout } in members {
            match offset.checked_sub(end) {
                None => return Err(format!("`{block}.{name}` is out of order")),
                Some(0) => {}
                Some(gap) => fields += &pad(gap),
            }
            let (rust_type, bytes) = self.declare(layout, 4)?;
            fields += &format!("    pub r#{name}: {rust_type},\n");
            end = offset + bytes;
        }
        // Even if empty, so that every literal can end in `..Default::default()`.
        fields += &pad(end.next_multiple_of(unit) - end);
        if *self.0.entry(block.to_owned()).or_insert_with(|| fields.clone()) != fields {
            return Err(format!("another shader lays `{block}` out differently"));
        }
        Ok(end.next_multiple_of(unit))
    }
}
