//! SPIR-V's types as GLSL spells them, which is how they are compared and reported.

use rspirv::dr::Operand::{Dim, IdRef, LiteralBit32 as Number};
use rspirv::spirv::{self, Op};

use super::code::{Code, Global, Id, id_at};

/// No type of the interface is nested more deeply.
const MAX_DEPTH: u32 = 5;

pub fn spelling(code: &Code, id: Id) -> String {
    spell(code, id, MAX_DEPTH).unwrap_or_else(|| "unknown".to_owned())
}

/// A variable's type, and its name unless that was stripped, in quotes.
pub fn declared(code: &Code, global: Global) -> String {
    let name_of = |id| code.names().find(|&(named, name)| named == id && !name.is_empty());
    match (name_of(global.pointee), name_of(global.id)) {
        (Some((_, block)), _) => format!("`{block}`"),
        (None, Some((_, name))) => format!("`{} {name}`", spelling(code, global.pointee)),
        (None, None) => format!("`{}`", spelling(code, global.pointee)),
    }
}

fn spell(code: &Code, id: Id, depth: u32) -> Option<String> {
    let declaration = code.declaration(id)?;
    let inner = |id| spell(code, id, depth.checked_sub(1)?);
    Some(match (declaration.class.opcode, &declaration.operands[..]) {
        (Op::TypeBool, _) => "bool".to_owned(),
        (Op::TypeFloat, [Number(32)]) => "float".to_owned(),
        (Op::TypeInt, [Number(32), Number(0)]) => "uint".to_owned(),
        (Op::TypeInt, [Number(32), _]) => "int".to_owned(),
        (Op::TypeVector, &[IdRef(element), Number(count)]) => {
            format!("{}vec{count}", inner(element)?[..1].trim_matches('f'))
        }
        (Op::TypeMatrix, &[IdRef(column), Number(count)]) => {
            let rows = inner(column)?.strip_prefix("vec")?.parse::<u32>().ok()?;
            if rows == count { format!("mat{count}") } else { format!("mat{count}x{rows}") }
        }
        (Op::TypeArray, &[IdRef(element), IdRef(length)]) => {
            format!("{}[{}]", inner(element)?, code.constant(length)?)
        }
        (Op::TypeStruct, members @ [..]) if members.len() <= 16 => {
            let members = (0..members.len()).map(|index| inner(id_at(declaration, index)?));
            format!("{{{}}}", members.collect::<Option<Vec<_>>>()?.join(", "))
        }
        (Op::TypeSampler, _) => "sampler".to_owned(),
        (Op::TypeSampledImage, &[IdRef(image)]) => inner(image)?.replace("texture", "sampler"),
        (
            Op::TypeImage,
            &[IdRef(texel), Dim(dim), Number(depth), Number(array), Number(ms), ..],
        ) => {
            let shape = match dim {
                spirv::Dim::DimSubpassData => return Some("subpassInput".to_owned()),
                _ => format!("{dim:?}").replace("Dim", ""),
            };
            let word = |flag, word| if flag == 1 { word } else { "" };
            let ending = [word(ms, "MS"), word(array, "Array"), word(depth, "Shadow")].concat();
            format!("{}texture{shape}{ending}", inner(texel)?[..1].trim_matches('f'))
        }
        _ => return None,
    })
}
