//! The SPIR-V versions, capabilities and execution modes that a loaded shader may use.

use rspirv::dr::Operand;
use rspirv::spirv::{Capability, ExecutionMode};

use crate::error::{Result, malformed, unsupported};
use crate::module::Module;

/// Refuses what the CPU cannot do, and what a Vulkan 1.2 device does only when asked to.
pub fn check(module: &Module) -> Result<()> {
    use Capability::{DerivativeControl, ImageQuery, InputAttachment, Matrix, Shader};
    let code = &module.code;
    let version = code.header.as_ref().map_or((0, 0), |header| header.version());
    if !((1, 0)..=(1, 5)).contains(&version) {
        return Err(unsupported(format!("SPIR-V {}.{}", version.0, version.1)));
    }

    let declared = code.capabilities.iter().chain(&code.extensions).chain(&code.ext_inst_imports);
    for instruction in declared.chain(&code.execution_modes) {
        match instruction.operands.as_slice() {
            [
                Operand::Capability(
                    Shader | Matrix | ImageQuery | DerivativeControl | InputAttachment,
                ),
            ]
            | [_, Operand::ExecutionMode(ExecutionMode::OriginUpperLeft)] => {}
            [Operand::LiteralString(name)] if name == "GLSL.std.450" => {}
            [Operand::Capability(capability)] => return Err(unsupported(feature(*capability))),
            [Operand::LiteralString(name)] => {
                return Err(unsupported(format!("the extension {name}")));
            }
            [_, Operand::ExecutionMode(ExecutionMode::DepthReplacing)] => {
                return Err(unsupported("writing gl_FragDepth"));
            }
            [_, Operand::ExecutionMode(mode), ..] => {
                return Err(unsupported(format!("the execution mode {mode:?}")));
            }
            _ => return Err(malformed("a declaration has the wrong operands")),
        }
    }
    match &code.entry_points[..] {
        _ if code.memory_model.is_none() || code.capabilities.is_empty() => {
            Err(malformed("it has no memory model or no capabilities"))
        }
        [only] if only.operands.get(2) == Some(&Operand::LiteralString("main".into())) => Ok(()),
        _ => Err(unsupported("an entry point other than `main`")),
    }
}

/// As GLSL has it, where that is not plain from the capability.
fn feature(capability: Capability) -> String {
    match capability {
        Capability::InterpolationFunction => "interpolateAtCentroid, AtSample or AtOffset".into(),
        Capability::ImageGatherExtended => "textureGatherOffsets, or an offset that varies,".into(),
        Capability::SampleRateShading => "shading each sample".into(),
        Capability::Geometry => "gl_PrimitiveID or gl_Layer".into(),
        _ => format!("the capability {capability:?}"),
    }
}
