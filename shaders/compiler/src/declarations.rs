//! A shader's blocks and specialisation constants with their names, from which Rust is generated.

use rspirv::spirv::{Decoration, StorageClass};

use crate::error::Result;
pub use crate::module::{Layout, Member, Scalar};
use crate::module::{Module, Operands};

pub struct Declarations {
    /// The uniform and push-constant blocks.
    pub blocks: Vec<Layout>,
    pub constants: Vec<SpecConstant>,
}

pub struct SpecConstant {
    pub name: String,
    pub id: u32,
    pub scalar: Scalar,
}

/// Reflects SPIR-V that has kept its debug names.
pub fn declarations(spirv: &[u8]) -> Result<Declarations> {
    let module = &Module::parse(spirv)?;
    let blocks = (module.globals.iter())
        .filter(|global| matches!(global.class, StorageClass::Uniform | StorageClass::PushConstant))
        .map(|global| module.layout(global.pointee, (global.pointee, None)));
    let mut constants = Vec::new();
    for declaration in &module.code.types_global_values {
        if let Some(result) = declaration.result_id
            && let Ok(id) = module.number(result, None, Decoration::SpecId)
        {
            let scalar = module.scalar(declaration.result_type()?)?;
            let name = module.name(result, None).to_string();
            constants.push(SpecConstant { name, id, scalar });
        }
    }
    constants.sort_by_key(|constant| constant.id);
    Ok(Declarations { blocks: blocks.collect::<Result<_>>()?, constants })
}
