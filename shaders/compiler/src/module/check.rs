//! Structural checks on untrusted SPIR-V. Lowering checks the types of whatever it runs.

use std::collections::HashSet;

use rspirv::dr::{self, Operand};
use rspirv::spirv::{MAGIC_NUMBER, Op};

use crate::error::{Result, malformed};

const HEADER_WORDS: usize = 5;

/// The specification's limit.
const MAX_IDS: u32 = (1 << 22) - 1;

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
        let is_allowed = |code: &u32| {
            (Op::VectorShuffle as u32..=Op::CompositeInsert as u32).contains(code)
                || (Op::ConvertFToU as u32..=Op::Not as u32).contains(code)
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
        if !(1..bound).contains(&id) || bound > MAX_IDS || !defined.insert(id) {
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
