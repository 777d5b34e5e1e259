//! Reads a module's interface off its global variables.

use rspirv::spirv::{Decoration, Dim, StorageClass};

use crate::Result;
use crate::interface::{Interface, Resource, ResourceKind, Variable};
use crate::module::{Global, Id, Module, Type, unsupported};

pub fn interface(module: &Module) -> Result<Interface> {
    let declared =
        module.code.types_global_values.iter().filter_map(|declaration| declaration.result_id);
    let last_constant =
        declared.filter_map(|id| module.number(id, None, Decoration::SpecId).ok()).max();
    let mut interface = Interface {
        stage: module.stage,
        inputs: Vec::new(),
        outputs: Vec::new(),
        resources: Vec::new(),
        push_constant_bytes: 0,
        constant_count: last_constant.map_or(0, |last| last.saturating_add(1)),
    };
    for global in &module.globals {
        match global.class {
            StorageClass::Input => interface.inputs.extend(variable(module, global)?),
            StorageClass::Output => interface.outputs.extend(variable(module, global)?),
            StorageClass::Uniform | StorageClass::UniformConstant => {
                interface.resources.push(resource(module, global)?)
            }
            StorageClass::PushConstant => {
                interface.push_constant_bytes = block_bytes(module, global.pointee)?
            }
            StorageClass::Private => {}
            class => return Err(unsupported(format!("the storage class {class:?}"))),
        }
    }
    interface.inputs.sort_by_key(|variable| variable.location);
    interface.outputs.sort_by_key(|variable| variable.location);
    interface.resources.sort_by_key(|resource| (resource.set, resource.binding));
    Ok(interface)
}

/// `None` for a built-in, which has no location.
fn variable(module: &Module, global: &Global) -> Result<Option<Variable>> {
    let Ok(location) = module.number(global.id, None, Decoration::Location) else {
        return Ok(None);
    };
    let name = module.name(global.id);
    if !matches!(module.type_of(global.pointee)?, Type::Float | Type::Int | Type::Vector { .. }) {
        return Err(unsupported(format!(
            "passing `{name}`, which is not a scalar or a vector, between stages"
        )));
    }
    for qualifier in
        [Decoration::NoPerspective, Decoration::Centroid, Decoration::Sample, Decoration::Component]
    {
        if module.has(global.id, None, qualifier) {
            return Err(unsupported(format!("{qualifier:?} on `{name}`")));
        }
    }
    let components = module.scalars(global.pointee)? as u32;
    Ok(Some(Variable {
        name,
        location,
        components,
        flat: module.has(global.id, None, Decoration::Flat),
    }))
}

fn resource(module: &Module, global: &Global) -> Result<Resource> {
    let name = module.name(global.id);
    let kind = match *module.type_of(global.pointee)? {
        Type::Struct(_) if module.has(global.pointee, None, Decoration::Block) => {
            ResourceKind::Uniforms { bytes: block_bytes(module, global.pointee)? }
        }
        Type::Image { dimension: Dim::DimSubpassData, multisampled } => {
            let index = module.number(global.id, None, Decoration::InputAttachmentIndex)?;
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
