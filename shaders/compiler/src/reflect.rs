//! Reads a module's interface off its global variables.

use rspirv::spirv::{Decoration, Dim, Op, StorageClass};

use crate::error::{Result, malformed, unsupported};
use crate::interface::{Interface, Resource, ResourceKind, Stage, Variable};
use crate::ir::{EXTENT_BLOCK, FIRST_UNIFORM_BLOCK, Kind};
use crate::module::{Global, Id, Module, Operands, Type};

const LOCATIONS: u32 = 16;
const CONSTANTS: usize = 256;
const INPUT_ATTACHMENTS: u32 = 8;
const MAX_RESOURCES: usize = 64;

pub fn interface(module: &Module) -> Result<Interface> {
    let constant_defaults = constant_defaults(module)?;
    let mut instructions = module.code.all_inst_iter();
    let mut interface = Interface {
        stage: module.stage,
        inputs: Vec::new(),
        outputs: Vec::new(),
        resources: Vec::new(),
        push_constant_bytes: 0,
        constant_count: constant_defaults.len() as u32,
        constant_defaults,
        has_loops: instructions.any(|instruction| instruction.class.opcode == Op::LoopMerge),
    };
    for global in &module.globals {
        match global.class {
            StorageClass::Input => interface.inputs.extend(variables(module, global)?),
            StorageClass::Output => interface.outputs.extend(variables(module, global)?),
            _ if interface.resources.len() > MAX_RESOURCES => {
                return Err(unsupported(format!("more than {MAX_RESOURCES} resources")));
            }
            StorageClass::Uniform | StorageClass::UniformConstant => {
                interface.resources.push(resource(module, global)?)
            }
            StorageClass::PushConstant if interface.push_constant_bytes == 0 => {
                interface.push_constant_bytes = block_bytes(module, global.pointee)?
            }
            StorageClass::Private => {}
            StorageClass::PushConstant => return Err(malformed("it has two push-constant blocks")),
            StorageClass::StorageBuffer => return Err(unsupported("a storage buffer")),
            class => return Err(unsupported(format!("the storage class {class:?}"))),
        }
    }
    interface.inputs.sort_by_key(|variable| variable.location);
    interface.outputs.sort_by_key(|variable| variable.location);
    interface.resources.sort_by_key(|resource| (resource.set, resource.binding));
    let blocks = interface.resources.iter().filter(|resource| resource.kind.is_block()).count();
    if FIRST_UNIFORM_BLOCK + blocks > EXTENT_BLOCK {
        return Err(unsupported(format!("having {blocks} uniform blocks and shadow samplers")));
    }
    Ok(interface)
}

fn constant_defaults(module: &Module) -> Result<Vec<u32>> {
    let mut defaults = Vec::new();
    for declaration in &module.code.types_global_values {
        let Some(id) = declaration.result_id else { continue };
        let Ok(number) = module.number(id, None, Decoration::SpecId) else { continue };
        if number as usize >= CONSTANTS {
            return Err(unsupported(format!("constant_id {number}")));
        }
        defaults.resize(defaults.len().max(number as usize + 1), 0);
        defaults[number as usize] = match declaration.class.opcode {
            Op::SpecConstant => declaration.literal(0)?,
            code => (code == Op::SpecConstantTrue).into(),
        };
    }
    Ok(defaults)
}

/// The scalars and vectors of an input or an output, in the order of its scalars. A built-in has none.
pub fn variables(module: &Module, global: &Global) -> Result<Vec<Variable>> {
    if module.built_in_of(global).is_some() {
        return Ok(Vec::new());
    }
    let name = module.name(global.id, None).to_string();
    let is_floats = matches!(
        (module.stage, global.class),
        (Stage::Vertex, StorageClass::Input) | (Stage::Fragment, StorageClass::Output)
    );
    if is_floats && module.kinds(global.pointee)?.iter().any(|&kind| kind != Kind::Float) {
        return Err(unsupported(format!(
            "`{name}`, a vertex input or a colour that is not floats,"
        )));
    }
    let mut next =
        Variable { name, location: u32::MAX, components: 0, flat: false, noperspective: false };
    qualify(module, (global.id, None), &mut next)?;
    let mut found = Vec::new();
    flatten(module, global.pointee, &mut next, &mut found)?;
    Ok(found)
}

/// Takes over what a variable or a member is decorated with.
fn qualify(module: &Module, (id, member): (Id, Option<u32>), next: &mut Variable) -> Result<()> {
    for qualifier in [Decoration::Centroid, Decoration::Sample, Decoration::Component] {
        if module.has(id, member, qualifier) {
            return Err(unsupported(format!("{qualifier:?} on `{}`", next.name)));
        }
    }
    next.location = module.number(id, member, Decoration::Location).unwrap_or(next.location);
    next.flat |= module.has(id, member, Decoration::Flat);
    next.noperspective |= module.has(id, member, Decoration::NoPerspective);
    Ok(())
}

fn flatten(module: &Module, id: Id, next: &mut Variable, found: &mut Vec<Variable>) -> Result<()> {
    match *module.type_of(id)? {
        Type::Matrix { column: element, count } | Type::Array { element, count } => {
            (0..count).try_for_each(|_| flatten(module, element, next, found))?
        }
        Type::Struct(ref members) => {
            for (index, &member) in (0..).zip(members) {
                let mut inner = next.clone();
                qualify(module, (id, Some(index)), &mut inner)?;
                flatten(module, member, &mut inner, found)?;
                next.location = inner.location;
            }
        }
        Type::Float | Type::Int { .. } | Type::Vector { .. } if next.location < LOCATIONS => {
            found.push(Variable { components: module.scalars(id)? as u32, ..next.clone() });
            next.location += 1;
        }
        _ if next.location == u32::MAX => {
            return Err(malformed(format!("`{}` has no location", next.name)));
        }
        _ => return Err(unsupported(format!("`{}` at location {}", next.name, next.location))),
    }
    Ok(())
}

fn resource(module: &Module, global: &Global) -> Result<Resource> {
    let name = module.name(global.id, None).to_string();
    let kind = match *module.type_of(global.pointee)? {
        Type::Struct(_) if module.has(global.pointee, None, Decoration::Block) => {
            ResourceKind::Uniforms { bytes: block_bytes(module, global.pointee)? }
        }
        Type::Struct(_) => return Err(unsupported("a storage buffer")),
        Type::Image { dimension: Dim::DimSubpassData, multisampled } => {
            let index = module.number(global.id, None, Decoration::InputAttachmentIndex)?;
            if index >= INPUT_ATTACHMENTS || module.stage != Stage::Fragment {
                return Err(unsupported(format!("input attachment {index} in this stage")));
            }
            ResourceKind::InputAttachment { index, multisampled }
        }
        Type::SampledImage(image) => match module.type_of(image)? {
            Type::Image { dimension: Dim::Dim2D, multisampled: false } => ResourceKind::Texture2d,
            Type::Image { dimension: Dim::Dim3D, .. } => ResourceKind::Texture3d,
            Type::DepthLayers => ResourceKind::DepthLayers,
            Type::Image { dimension: Dim::DimCube, .. } => ResourceKind::TextureCube,
            _ => return Err(unsupported(format!("the kind of texture that `{name}` is"))),
        },
        _ => return Err(unsupported(format!("the kind of resource that `{name}` is"))),
    };
    let set = module.number(global.id, None, Decoration::DescriptorSet)?;
    Ok(Resource { name, set, binding: module.number(global.id, None, Decoration::Binding)?, kind })
}

fn block_bytes(module: &Module, block: Id) -> Result<u32> {
    Ok(module.offsets(block)?.into_iter().max().map_or(0, |last| last.saturating_add(4)))
}
