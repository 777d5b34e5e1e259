//! The descriptor set of a custom shader, as twinframe.glsl declares it.

use rspirv::spirv::{Decoration, Op, StorageClass};
use twinframe_base::{Result, bail, bail_if};
use twinframe_shaders::Stage;

use super::code::{Code, Global, id_at, member_used, users};
use super::types::{declared, spelling};
use crate::settings::shader::slots;

/// A member's offset in bytes, its type, and its name. A block keeps a bool as a uint.
type Member = (u32, &'static str, &'static str);

const FRAME: &[Member] = &[
    (0, "float", "time"),
    (8, "vec2", "picture_size"),
    (16, "vec3", "eye"),
    (28, "uint", "is_parallel"),
    (32, "vec3", "backward"),
    (48, "vec3", "scene_min"),
    (64, "vec3", "scene_max"),
    (80, "mat4", "view_from_world"),
    (144, "mat4", "clip_from_world"),
];
const LIGHTING: &[Member] = &[
    (0, "int", "light_count"),
    (4, "float", "roughest_level"),
    (16, "vec3[9]", "irradiance"),
    (160, "{vec3, float, vec3, float, vec3, float, vec3, uint}[128]", "lights"),
];
const MATERIAL: &[Member] = &[
    (0, "vec4", "base_color"),
    (16, "vec3", "emissive"),
    (28, "float", "alpha_cutoff"),
    (32, "float", "metallic"),
    (36, "float", "roughness"),
    (40, "float", "normal_scale"),
    (44, "float", "occlusion_strength"),
    (48, "mat3x2[5]", "map_from_uv"),
];

/// What one of a custom shader's variables is joined to.
#[derive(Clone, Copy, PartialEq)]
pub enum Connection {
    /// A variable of the built-in shader.
    Variable(&'static str),
    /// A location between the two custom stages.
    Varying(u32),
    /// A descriptor of the linked shader.
    Binding { set: u32, binding: u32 },
}

enum Kind {
    Block(&'static str, &'static [Member]),
    Map(&'static str),
}

/// Checks a resource, and finds its place in the frame's binding sets.
pub fn connection(code: &Code, global: Global, stage: Stage) -> Result<Connection> {
    let variable = declared(code, global);
    let is_buffer = code.decoration(global.pointee, None, Decoration::BufferBlock).is_some();
    let refuse = |what: &str| bail!("{what} are not supported, and it has {variable}");
    match global.class {
        StorageClass::Uniform | StorageClass::UniformConstant if !is_buffer => {}
        StorageClass::Uniform | StorageClass::StorageBuffer => return refuse("storage buffers"),
        StorageClass::PushConstant => return refuse("push constants"),
        other => return refuse(&format!("{other:?} variables")),
    }

    let number = |kind| code.number(global.id, None, kind);
    let Some((set, binding)) = number(Decoration::DescriptorSet).zip(number(Decoration::Binding))
    else {
        bail!("{variable} has no set or no binding");
    };
    let frame = if stage == Stage::Vertex { slots::CAMERA } else { slots::VIEW };
    let (kind, set, slot) = match (set, binding) {
        (0, 0) => (Kind::Block("Frame", FRAME), 0, frame),
        (0, 1) => (Kind::Block("Lighting", LIGHTING), 0, slots::LIGHTING),
        (0, 2) => (Kind::Block("Material", MATERIAL), 1, slots::MATERIAL),
        (0, 3..=7) => (Kind::Map("sampler2D"), 1, slots::FIRST_MAP + binding as usize - 3),
        (0, 8) => (Kind::Map("samplerCube"), 0, slots::ENVIRONMENT),
        _ => bail!(
            "{variable} is at set {set}, binding {binding}, but there is only set 0, with \
             bindings 0 to 8"
        ),
    };
    let is_struct =
        code.declaration(global.pointee).is_some_and(|it| it.class.opcode == Op::TypeStruct);
    match kind {
        Kind::Block(name, members) if is_struct => check_members(code, global, name, members)?,
        Kind::Block(name, _) => bail!("binding {binding} is the block `{name}`, not {variable}"),
        Kind::Map(name) if spelling(code, global.pointee) == name => {}
        Kind::Map(name) => bail!("binding {binding} is a {name}, not {variable}"),
    }
    Ok(Connection::Binding { set, binding: slot as u32 })
}

/// A shader may leave members out, and end an array early.
fn check_members(code: &Code, block: Global, name: &str, members: &[Member]) -> Result<()> {
    let declaration = code.declaration(block.pointee);
    for (index, member) in (0..).map_while(|index| Some((index, id_at(declaration?, index)?))) {
        let offset = code.number(block.pointee, Some(index as u32), Decoration::Offset);
        let (offset, found) = (offset.unwrap_or(u32::MAX), spelling(code, member));
        let fault = match members.iter().find(|member| member.0 == offset) {
            Some((_, wanted, _)) if starts(wanted, &found) => continue,
            Some((_, wanted, member)) => format!("has `{wanted} {member}` at byte {offset}"),
            None => match members.last() {
                Some((last, _, member)) if offset > *last => format!("ends with `{member}`"),
                _ => format!("has no member that starts at byte {offset}"),
            },
        };
        let variable = declared(code, block);
        bail!("{variable} has a {found} at byte {offset}, but the block `{name}` {fault}");
    }
    Ok(())
}

/// Whether `part` is the type `whole`, or a shorter array of the same elements.
fn starts(whole: &str, part: &str) -> bool {
    let [whole, part] = [whole, part].map(|name| {
        let array = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        array.map_or((name, None), |(element, length)| (element, length.parse::<u32>().ok()))
    });
    whole.0 == part.0 && part.1 <= whole.1
}

/// For a resource that the shader reads.
pub fn check_use(code: &Code, global: Global, stage: Stage) -> Result<()> {
    let is_refused = stage == Stage::Vertex && global.class == StorageClass::UniformConstant;
    bail_if!(is_refused, "reading {} in a vertex shader is not supported", declared(code, global));
    Ok(())
}

pub fn reads_time(code: &Code, global: Global) -> bool {
    let is_time = |member| code.number(global.pointee, Some(member), Decoration::Offset) == Some(0);
    code.number(global.id, None, Decoration::Binding) == Some(0)
        && users(code, global.id).any(|user| member_used(code, user).is_none_or(is_time))
}
