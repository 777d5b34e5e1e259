//! Checks on SPIR-V that may hold anything. Lowering checks the types of whatever it runs.

use std::collections::HashSet;

use rspirv::dr::{self, Operand};
use rspirv::spirv::{Capability, ExecutionMode, MAGIC_NUMBER, Op};

use crate::Result;
use crate::module::{Module, malformed, unsupported};

const HEADER_WORDS: usize = 5;

/// The specification's limit.
const MOST_IDS: u32 = (1 << 22) - 1;

/// The parser panics on an instruction that runs past the end, and on some operations on
/// specialisation constants, which the specification does not allow either.
pub fn words(spirv: &[u8]) -> Result<()> {
    let (words, odd) = spirv.as_chunks();
    let words: Vec<_> = words.iter().map(|&word| u32::from_le_bytes(word)).collect();
    if words.first().is_some_and(|&first| first != MAGIC_NUMBER) {
        return Err(malformed("it does not start with SPIR-V's magic number"));
    }
    let mut rest = words.get(HEADER_WORDS..).filter(|_| odd.is_empty());
    while let Some(words @ [first, ..]) = rest {
        let is_allowed = |&code: &u32| {
            [
                Op::VectorShuffle as u32..=Op::CompositeInsert as u32,
                Op::ConvertFToU as u32..=Op::Not as u32,
            ]
            .iter()
            .any(|codes| codes.contains(&code))
        };
        if first & 0xffff == Op::SpecConstantOp as u32 && !words.get(3).is_some_and(is_allowed) {
            return Err(malformed("OpSpecConstantOp has an operation that it may not have"));
        }
        rest = words.get((first >> 16) as usize..).filter(|_| first >> 16 > 0);
    }
    rest.map(|_| ()).ok_or_else(|| malformed("it is cut short"))
}

/// Each id is defined once, and none is used that is not.
pub fn ids(code: &dr::Module) -> Result<()> {
    let bound = code.header.as_ref().map_or(0, |header| header.bound);
    let mut defined = HashSet::new();
    for id in code.all_inst_iter().filter_map(|instruction| instruction.result_id) {
        if !(1..bound).contains(&id) || bound > MOST_IDS || !defined.insert(id) {
            return Err(malformed(format!("%{id} is out of bounds, or is defined twice")));
        }
    }
    for instruction in code.all_inst_iter() {
        let operands = instruction.operands.iter().filter_map(Operand::id_ref_any);
        if let Some(id) = operands.chain(instruction.result_type).find(|id| !defined.contains(id)) {
            return Err(malformed(format!("%{id} is never defined")));
        }
    }
    Ok(())
}

/// Refuses what the CPU cannot do, and what a Vulkan 1.2 device does only when asked to.
pub fn features(module: &Module) -> Result<()> {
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
