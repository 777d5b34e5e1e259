//! Derivatives, by evaluating an expression again at other pixels of its 2x2 quad.
//!
//! A GPU's helper lanes compute the same: the pixel's own triangle, extended to its neighbours.
//! Doing it in each lane frees the rasteriser to fill lanes with unrelated pixels.

use std::collections::HashMap;

use super::Lowering;
use super::budget::MAX_NODES;
use crate::ir::{Builder, Input, Node, Op, Slot, Value};

/// Along x and y: the quad's first (0) or second (1) pixel, or else the fragment's own.
type Place = [Option<i32>; 2];

/// The longest chain of operations that a derivative can be taken of.
const MAX_DEPTH: usize = 50_000;

#[derive(Default)]
pub struct Shifts {
    depth: usize,
    /// Whether it gave up on an expression, so that the shader has to be refused.
    pub has_failed: bool,
    /// The loops whose bodies are being lowered. These gain variables; a finished loop is copied.
    open: Vec<usize>,
    values: HashMap<(Value, Place), Value>,
    copies: HashMap<(usize, Place), usize>,
    slots: HashMap<(Slot, usize, Place), Slot>,
    /// Variables of open loops whose next value is not known yet: the original, and the shifted one.
    waiting: Vec<(Slot, Place, Slot)>,
}

impl Shifts {
    pub fn open(&mut self, of_loop: usize) {
        self.open.push(of_loop);
    }

    pub fn close(&mut self, build: &mut Builder, of_loop: usize) {
        while let Some(index) = self.waiting.iter().position(|(slot, ..)| slot.of_loop == of_loop) {
            let (slot, place, shifted) = self.waiting.remove(index);
            let next = self.shift(build, build.graph.variable(slot).next, place);
            build.set_next(shifted, next);
        }
        self.open.pop();
        // These may refer to the variables that the loop gained, which mean nothing outside it.
        self.values.clear();
        self.copies.clear();
    }

    fn shift(&mut self, build: &mut Builder, value: Value, place: Place) -> Value {
        if let Some(&shifted) = self.values.get(&(value, place)) {
            return shifted;
        }
        self.has_failed |= self.depth > MAX_DEPTH || build.graph.nodes.len() > MAX_NODES;
        if self.has_failed {
            return value;
        }
        self.depth += 1;
        let shifted = match build.graph.node(value).clone() {
            Node::Input(Input::Pixel(axis)) if let Some(along) = place[axis] => match along {
                0 => Node::Apply(Op::BitAnd, vec![value, build.int(!1)]),
                _ => Node::Apply(Op::BitOr, vec![value, build.int(1)]),
            },
            Node::Carried(slot) => Node::Carried(self.shift_variable(build, slot, place)),
            Node::Final(slot) => Node::Final(self.shift_variable(build, slot, place)),
            mut node => {
                for operand in node.operands() {
                    *operand = self.shift(build, *operand, place);
                }
                node
            }
        };
        self.depth -= 1;
        let shifted = build.intern(shifted);
        self.values.insert((value, place), shifted);
        shifted
    }

    fn shift_variable(&mut self, build: &mut Builder, slot: Slot, place: Place) -> Slot {
        let is_open = self.open.contains(&slot.of_loop);
        let of_loop = if is_open { slot.of_loop } else { self.copy_of(build, slot.of_loop, place) };
        if let Some(&shifted) = self.slots.get(&(slot, of_loop, place)) {
            return shifted;
        }
        let variable = build.graph.variable(slot);
        let first = self.shift(build, variable.first, place);
        let shifted = build.loop_variable(of_loop, first);
        self.slots.insert((slot, of_loop, place), shifted);
        if is_open {
            self.waiting.push((slot, place, shifted));
        } else {
            let next = self.shift(build, variable.next, place);
            build.set_next(shifted, next);
        }
        shifted
    }

    fn copy_of(&mut self, build: &mut Builder, original: usize, place: Place) -> usize {
        if let Some(&copy) = self.copies.get(&(original, place)) {
            return copy;
        }
        let copy = build.new_loop();
        self.copies.insert((original, place), copy);
        build.graph.loops[copy].repeat =
            self.shift(build, build.graph.loops[original].repeat, place);
        build.graph.loops[copy].entered =
            self.shift(build, build.graph.loops[original].entered, place);
        copy
    }
}

impl Lowering<'_> {
    /// A fine derivative is taken in the fragment's own row or column, a coarse one in the quad's first.
    /// It is computed only where it is first needed.
    pub(super) fn derivative(&mut self, value: Value, axis: usize, fine: bool) -> Value {
        let ends = [1, 0].map(|along| {
            let mut place = if fine { [None; 2] } else { [Some(0); 2] };
            place[axis] = Some(along);
            self.shifts.shift(&mut self.build, value, place)
        });
        // Never fused, so that equal ends give exactly zero.
        self.build.intern(Node::Apply(Op::Sub, ends.to_vec()))
    }
}
