//! The inputs and outputs of a custom shader, as docs/custom-shaders.md fixes them. Holds a shader to
//! them, and says what each of its variables is to be joined to.

use std::ops::RangeInclusive;

use rspirv::dr::Operand;
use rspirv::spirv::{BuiltIn, Decoration, ExecutionModel, Op, StorageClass};
use rustc_hash::FxHashMap;
use twinframe_base::{Error, Result, bail, bail_if};
use twinframe_shaders::Stage;

use super::code::{Code, Global, Id, id_at, member_used, users};
use super::resources::{self, Connection};
use super::types::{declared, spelling};
use crate::settings::shader::{Traits, Varying};

/// A location, its type, its name in the manual, and the built-in shader's variable for it.
type Port = (u32, &'static str, &'static str, &'static str);

const VERTEX_INPUTS: &[Port] = &[
    (0, "vec3", "position", "custom_in_position"),
    (1, "vec3", "normal", "custom_in_normal"),
    (2, "vec2", "uv", "custom_in_uv"),
    (3, "vec4", "color", "custom_in_color"),
    (4, "vec3", "object_position", "custom_in_object_position"),
];
const VERTEX_OUTPUTS: &[Port] = &[
    (0, "vec3", "world_position", "custom_out_position"),
    (1, "vec3", "world_normal", "custom_out_normal"),
    (2, "vec2", "uv", "custom_out_uv"),
    (3, "vec4", "color", "custom_out_color"),
];
const FRAGMENT_INPUTS: &[Port] = &[
    (0, "vec3", "world_position", "custom_in_position"),
    (1, "vec3", "world_normal", "custom_in_normal"),
    (2, "vec2", "uv", "custom_in_uv"),
    (3, "vec4", "color", "custom_in_color"),
    (12, "vec4", "light_visibility", "custom_in_visibility"),
    (13, "vec4", "world_tangent", "custom_in_tangent"),
];
const FRAGMENT_OUTPUTS: &[Port] =
    &[(0, "vec4", "result", "custom_out_color"), (0, "vec3", "result", "custom_out_rgb")];

/// What a pair of custom shaders may pass between them, and where that follows custom.vert's varyings.
const FREE_LOCATIONS: RangeInclusive<u32> = 4..=11;
const FIRST_FREE_VARYING: u32 = 8;

pub fn stage(code: &Code) -> Result<Stage> {
    match code.module.entry_points[0].operands[0] {
        Operand::ExecutionModel(ExecutionModel::Vertex) => Ok(Stage::Vertex),
        Operand::ExecutionModel(ExecutionModel::Fragment) => Ok(Stage::Fragment),
        ref other => Err(wrong_stage(&other.to_string())),
    }
}

pub fn wrong_stage(stage: &str) -> Error {
    Error::input(format!("is for the stage {stage}, and not a vertex or a fragment shader"))
}

/// Checks all that the shader declares, and then prunes what it does not use.
pub fn check(code: &mut Code, stage: Stage) -> Result<(Traits, FxHashMap<Id, Connection>)> {
    let mut connections = FxHashMap::default();
    for global in code.globals() {
        let connection = match global.class {
            StorageClass::Private => None,
            StorageClass::Input | StorageClass::Output => port(code, global, stage)?,
            _ => Some(resources::connection(code, global, stage)?),
        };
        if let Some(connection) = connection {
            connections.entry(global.id).or_insert(connection);
        }
    }
    code.prune();

    let discards = code.instructions().any(|instruction| instruction.class.opcode == Op::Kill);
    let mut traits = Traits { discards, ..Traits::default() };
    let mut has_result = false;
    for global in code.globals() {
        match connections.get(&global.id).copied() {
            Some(Connection::Variable("custom_out_color")) if stage == Stage::Vertex => {
                traits.writes_color = true
            }
            Some(Connection::Variable("custom_out_color" | "custom_out_rgb")) => has_result = true,
            Some(Connection::Variable("custom_in_visibility")) => traits.reads_shadows = true,
            Some(Connection::Varying(_)) => traits.varyings.push(Varying {
                location: code.number(global.id, None, Decoration::Location).unwrap_or_default(),
                type_name: spelling(code, global.pointee),
            }),
            Some(Connection::Binding { .. }) => {
                resources::check_use(code, global, stage)?;
                traits.reads_time |= resources::reads_time(code, global);
            }
            _ => {}
        }
    }
    bail_if!(stage == Stage::Fragment && !has_result, "writes no colour to location 0");
    Ok((traits, connections))
}

/// `None` for a built-in input that stays as it is.
fn port(code: &mut Code, global: Global, stage: Stage) -> Result<Option<Connection>> {
    let Some(location) = code.number(global.id, None, Decoration::Location) else {
        return built_in(code, global);
    };
    let (ports, side, may_be_free) = match (stage, global.class == StorageClass::Input) {
        (Stage::Vertex, true) => (VERTEX_INPUTS, "vertex input", false),
        (Stage::Vertex, false) => (VERTEX_OUTPUTS, "vertex output", true),
        (_, true) => (FRAGMENT_INPUTS, "fragment input", true),
        (_, false) => (FRAGMENT_OUTPUTS, "fragment output", false),
    };
    if may_be_free && FREE_LOCATIONS.contains(&location) {
        let varying = location - FREE_LOCATIONS.start() + FIRST_FREE_VARYING;
        return Ok(Some(Connection::Varying(varying)));
    }
    let (found, variable) = (spelling(code, global.pointee), declared(code, global));
    let here = || ports.iter().filter(|port| port.0 == location);
    let Some((_, wanted, label, _)) = here().next() else {
        bail!("there is no {side} at location {location}, where it has {variable}");
    };
    let Some(&(.., name)) = here().find(|port| port.1 == found) else {
        bail!("the {side} at location {location} is `{wanted} {label}`, not {variable}");
    };
    use Decoration::{Centroid, Component, Flat, Index, NoPerspective, Sample};
    let qualifiers = [Flat, NoPerspective, Centroid, Sample, Component, Index];
    match qualifiers.iter().find(|&&kind| code.decoration(global.id, None, kind).is_some()) {
        Some(kind) => bail!("{kind:?} is not supported on {variable}"),
        None => Ok(Some(Connection::Variable(name))),
    }
}

fn built_in(code: &mut Code, global: Global) -> Result<Option<Connection>> {
    let kind = match code.decoration(global.id, None, Decoration::BuiltIn) {
        Some(&[Operand::BuiltIn(kind)]) => kind,
        _ if code.decoration(global.pointee, Some(0), Decoration::BuiltIn).is_some() => {
            narrow_to_position(code, global)?;
            BuiltIn::Position
        }
        _ => bail!("{} has no location", declared(code, global)),
    };
    match kind {
        BuiltIn::Position => Ok(Some(Connection::Variable("custom_out_clip_position"))),
        BuiltIn::VertexIndex => Ok(Some(Connection::Variable("custom_in_index"))),
        BuiltIn::FragCoord | BuiltIn::FrontFacing => Ok(None),
        // Some compilers declare these whether or not they are used.
        _ if users(code, global.id).next().is_none() => Ok(None),
        _ => Err(unsupported(kind)),
    }
}

fn unsupported(kind: BuiltIn) -> Error {
    Error::input(format!("the built-in gl_{kind:?} is not supported"))
}

/// Has the code use the block gl_PerVertex as if it were its member gl_Position.
fn narrow_to_position(code: &mut Code, Global { id, pointee, .. }: Global) -> Result<()> {
    for user in users(code, id) {
        let member = member_used(code, user);
        match member.and_then(|_| code.decoration(pointee, member, Decoration::BuiltIn)) {
            Some([Operand::BuiltIn(BuiltIn::Position)]) => {}
            Some(&[Operand::BuiltIn(other)]) => return Err(unsupported(other)),
            _ => bail!("using gl_PerVertex as a whole is not supported"),
        }
    }
    let mut whole = FxHashMap::default();
    code.edit(|instruction| {
        if id_at(instruction, 0) != Some(id) {
            return true;
        }
        instruction.operands.remove(1);
        let is_whole = instruction.operands.len() == 1;
        whole.extend(instruction.result_id.filter(|_| is_whole).map(|chain| (chain, id)));
        !is_whole
    });
    code.replace(&whole);
    Ok(())
}
