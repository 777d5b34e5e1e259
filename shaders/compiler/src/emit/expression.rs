//! Writes single values. One that is uniform is an `f32`, an `i32` or a `bool`, and the rest are vectors.

use super::Emitter;
use crate::case::Assumption;
use crate::ir::{Input, Kind, Node, Op, Value};

impl Emitter<'_> {
    pub(super) fn is_varying(&self, value: Value) -> bool {
        self.varying[value.0]
    }

    /// Code for a value, as a scalar if it is uniform. Emits its computation first if it is not in scope.
    pub(super) fn operand(&mut self, value: Value) -> String {
        if let Some(bits) = self.known.bits(value) {
            return literal(self.graph.kind(value), bits);
        } else if let Some(chosen) = self.known.chosen(value) {
            return self.operand(chosen);
        }
        if !self.available.contains(&value) {
            match *self.graph.node(value) {
                Node::Final(slot) => self.repeat(slot.of_loop),
                Node::Lookup(..) => self.look_up(value),
                _ => {
                    let code = self.expression(value);
                    self.bind(value, &code);
                }
            }
        }
        format!("v{}", value.0)
    }

    pub(super) fn bind(&mut self, value: Value, code: &str) {
        self.line(format!("let v{} = {code};", value.0));
        self.available.insert(value);
    }

    pub(super) fn vector(&mut self, value: Value) -> String {
        self.in_form(value, true)
    }

    pub(super) fn in_form(&mut self, value: Value, as_vector: bool) -> String {
        let code = self.operand(value);
        if as_vector && !self.is_varying(value) {
            splat(self.graph.kind(value), &code)
        } else {
            code
        }
    }

    fn expression(&mut self, value: Value) -> String {
        let varies = self.is_varying(value);
        match self.graph.node(value) {
            &Node::Specialised(id) => {
                let twin = self.case.iter().find_map(|assumption| match *assumption {
                    Assumption::Same(first, second) if second == id => Some(first),
                    _ => None,
                });
                format!("constants[{}] as i32", twin.unwrap_or(id))
            }
            &Node::Uniform { block, index } => {
                match (self.graph.constant(index), self.operand(index)) {
                    (Some(word), _) => format!("block{block}[{word}] as i32"),
                    (None, index) if varies => format!("gather(simd, block{block}, {index})[0]"),
                    (None, index) => format!("word(block{block}, {index})"),
                }
            }
            &Node::Words { block, index } => {
                format!("floats_at(simd, uniforms.blocks[{block}], {})", self.vector(index))
            }
            Node::Input(input) => match *input {
                Input::Row(row) => format!("simd.load_floats(&inputs[{row}])"),
                Input::VertexIndex => "vertices".into(),
                Input::Pixel(axis) => ["batch.x", "batch.y"][axis].into(),
                Input::Origin(axis) => format!("fragments.origin[{axis}]"),
                Input::IsFront => from_table("fronts"),
                Input::Plane(term) => from_table(&format!("planes[{term}]")) + ".as_floats()",
                Input::Attribute { index, term } => {
                    from_table(&format!("attributes[{index}][{term}]")) + ".as_floats()"
                }
            },
            Node::Apply(op, operands) => match (varies, scalar_template(*op)) {
                (false, Some(template)) => self.fill(template, operands, false),
                (true, _) => self.fill(vector_template(*op), operands, true),
                // The vector code is the definition, so a uniform value is one lane of it.
                (false, None) => self.fill(vector_template(*op), operands, true) + ".first()",
            },
            &Node::Select { condition, set, clear } => {
                let test = self.operand(condition);
                let [set, clear] = [set, clear].map(|side| self.in_form(side, varies));
                match self.is_varying(condition) {
                    true => select(self.graph.kind(value), &test, &set, &clear),
                    false => format!("if {test} {{ {set} }} else {{ {clear} }}"),
                }
            }
            Node::Stream { location, components } => {
                format!("vertex_input(simd, uniforms.streams[{location}], {components}, vertices)")
            }
            &Node::Attachment { index, sample } => {
                let sample = self.vector(sample);
                format!("fragments.inputs[{index}].load(simd, packed, {sample}.first())")
            }
            Node::Component(tuple, index) => format!("{}[{index}]", self.operand(*tuple)),
            &Node::Texel { lookup, resource, channel } => {
                self.operand(lookup);
                let (group, row) = self.program.texel_row(lookup, resource, channel);
                format!("simd.load_floats(&texels{group}[{row}])")
            }
            Node::Pick { .. } => unreachable!("only loaded shaders pick"),
            Node::Constant(..) | Node::Lookup(..) | Node::Final(_) | Node::Carried(_) => {
                unreachable!("these are bound by `operand`, or by their loop")
            }
        }
    }

    fn fill(&mut self, template: &str, operands: &[Value], as_vectors: bool) -> String {
        let mut code = template.to_owned();
        for (hole, &operand) in ["$a", "$b", "$c"].into_iter().zip(operands) {
            code = code.replace(hole, &self.in_form(operand, as_vectors));
        }
        code
    }
}

fn from_table(column: &str) -> String {
    format!("simd.look_up_run(&fragments.triangles.{column}, batch.triangles)")
}

pub fn literal(kind: Kind, bits: u32) -> String {
    match kind {
        Kind::Bool => (bits != 0).to_string(),
        Kind::Int => format!("({}i32)", bits as i32),
        _ if f32::from_bits(bits).is_finite() => format!("({:?}f32)", f32::from_bits(bits)),
        _ => format!("f32::from_bits({bits:#x})"),
    }
}

pub fn splat(kind: Kind, scalar: &str) -> String {
    match kind {
        Kind::Bool => format!("simd.int(-i32::from({scalar})).is_negative()"),
        Kind::Int => format!("simd.int({scalar})"),
        _ => format!("simd.float({scalar})"),
    }
}

pub fn select(kind: Kind, mask: &str, set: &str, clear: &str) -> String {
    match kind {
        Kind::Bool => format!("{mask} & {set} | !{mask} & {clear}"),
        Kind::Int => format!("{mask}.select_ints({set}, {clear})"),
        _ => format!("{mask}.select({set}, {clear})"),
    }
}

fn vector_template(op: Op) -> &'static str {
    match op {
        Op::Add | Op::IntAdd => "$a + $b",
        Op::Sub | Op::IntSub => "$a - $b",
        Op::Mul | Op::IntMul => "$a * $b",
        Op::Div => "$a / $b",
        Op::Neg => "-$a",
        Op::MulAdd => "$a.mul_add($b, $c)",
        Op::MulSub => "$a.mul_sub($b, $c)",
        Op::NegMulAdd => "$a.neg_mul_add($b, $c)",
        Op::Sqrt => "$a.sqrt()",
        Op::Abs => "$a.abs()",
        Op::Min | Op::IntMin => "$a.min($b)",
        Op::Max | Op::IntMax => "$a.max($b)",
        Op::Floor => "$a.floor()",
        Op::Trunc => "$a.trunc()",
        Op::Round => "$a.round()",
        Op::Exp2 => "math::exp2(simd, $a)",
        Op::Log2 => "math::log2(simd, $a)",
        Op::Sin => "math::sin(simd, $a)",
        Op::Cos => "math::cos(simd, $a)",
        Op::Atan2 => "math::atan2(simd, $a, $b)",
        Op::FromSigned => "$a.to_floats()",
        Op::FromUnsigned => "from_unsigned(simd, $a)",
        Op::AsFloat => "$a.as_floats()",
        Op::FromHalf => "$a.unpack_halves()[0]",
        Op::PackHalves => "$a.pack_halves($b)",
        Op::ToSigned => "$a.truncate_to_ints()",
        Op::ToUnsigned => "to_unsigned(simd, $a)",
        Op::AsInt => "$a.as_ints()",
        Op::DivSigned => "math::divide(simd, $a, $b, true)",
        Op::DivUnsigned => "math::divide(simd, $a, $b, false)",
        Op::BitAnd | Op::And => "$a & $b",
        Op::BitOr | Op::Or => "$a | $b",
        Op::BitXor | Op::Xor => "$a ^ $b",
        Op::ShiftLeft => "$a.shift_left($b)",
        Op::ShiftRight => "$a.shift_right($b)",
        Op::ShiftRightUnsigned => "$a.shift_right_unsigned($b)",
        Op::MinUnsigned => "$a.min_unsigned($b)",
        Op::Equal | Op::IntEqual => "$a.eq($b)",
        Op::Less => "$a.lt($b)",
        Op::LessOrEqual => "$a.le($b)",
        Op::IntGreater => "$a.gt($b)",
        Op::Not => "!$a",
    }
}

/// For the operations that Rust's scalars do exactly as the vectors do.
fn scalar_template(op: Op) -> Option<&'static str> {
    let same = vector_template(op);
    Some(match op {
        Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg | Op::Sqrt | Op::Abs | Op::MulAdd => same,
        Op::BitAnd | Op::BitOr | Op::BitXor | Op::And | Op::Or | Op::Xor | Op::Not => same,
        Op::IntMin | Op::IntMax => same,
        Op::IntAdd => "$a.wrapping_add($b)",
        Op::IntSub => "$a.wrapping_sub($b)",
        Op::IntMul => "$a.wrapping_mul($b)",
        Op::ShiftLeft => "$a.unbounded_shl($b as u32)",
        Op::ShiftRight => "$a.unbounded_shr($b as u32)",
        Op::ShiftRightUnsigned => "($a as u32).unbounded_shr($b as u32) as i32",
        Op::MinUnsigned => "($a as u32).min($b as u32) as i32",
        Op::FromSigned => "$a as f32",
        Op::AsFloat => "f32::from_bits($a as u32)",
        Op::AsInt => "$a.to_bits() as i32",
        Op::Equal | Op::IntEqual => "$a == $b",
        Op::Less => "$a < $b",
        Op::LessOrEqual => "$a <= $b",
        Op::IntGreater => "$a > $b",
        _ => return None,
    })
}
