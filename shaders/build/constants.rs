//! Reads scalar constants from GLSL source, since SPIR-V keeps their values but not their names.

use twinframe_compiler::declarations::Scalar;

#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    pub name: String,
    pub scalar: Scalar,
    pub bits: u32,
}

/// The top-level `const int`, `uint` and `float` declarations that fit on one line. A float must be
/// a literal. An integer may also be an earlier constant, or two operands joined by `<<` or `*`.
/// Any other constant is left out.
pub fn parse(source: &str) -> Vec<Constant> {
    let mut constants = Vec::new();
    for line in source.lines().filter_map(|line| line.strip_prefix("const ")?.split_once(';')) {
        let (scalar, declarators) = match line.0.split_once(' ') {
            Some(("int", rest)) => (Scalar::Int, rest),
            Some(("uint", rest)) => (Scalar::Uint, rest),
            Some(("float", rest)) => (Scalar::Float, rest),
            _ => continue,
        };
        for (name, value) in declarators.split(',').filter_map(|one| one.split_once('=')) {
            let bits = match scalar {
                Scalar::Float => value.trim().parse().ok().map(f32::to_bits),
                _ => integer(value, &constants),
            };
            constants.extend(bits.map(|bits| Constant { name: name.trim().into(), scalar, bits }));
        }
    }
    constants
}

fn integer(expression: &str, earlier: &[Constant]) -> Option<u32> {
    let operand = |word: &str| {
        let digits = word.trim_end_matches('u');
        let literal = match digits.strip_prefix('0') {
            Some(rest) if let Some(hex) = rest.strip_prefix('x') => i64::from_str_radix(hex, 16),
            Some(_) => i64::from_str_radix(digits, 8),
            None => digits.parse(),
        };
        let named = || earlier.iter().find(|constant| constant.name == word);
        literal.ok().map(|value| value as u32).or_else(|| Some(named()?.bits))
    };
    match expression.split_whitespace().collect::<Vec<_>>()[..] {
        [only] => operand(only),
        [a, "<<", b] => operand(a)?.checked_shl(operand(b)?),
        [a, "*", b] => Some(operand(a)?.wrapping_mul(operand(b)?)),
        _ => None,
    }
}
