//! The face of a cube that a direction points at, by Vulkan's table.

use super::expression::{dot, expression};
use crate::ir::{Builder, Op, Value};

pub struct Face {
    /// Unit vectors: out through the face, across it, and down it.
    axes: [[Value; 3]; 3],
    /// Half the inverse of the direction's largest component.
    scale: Value,
    /// From 0 to 1.
    pub uv: [Value; 2],
}

impl Face {
    pub fn towards(build: &mut Builder, direction: &[Value]) -> Self {
        macro_rules! is {
            ($($formula:tt)*) => { expression!(build, $($formula)*) };
        }
        let [x, y, z] = [0, 1, 2].map(|axis| direction[axis]);
        let along_z = is!(LessOrEqual(Max(Abs(x), Abs(y)), Abs(z)));
        let along_y = is!(LessOrEqual(Abs(x), Abs(y)));
        let major = is!(Select(along_z, z, Select(along_y, y, x)));
        let sign = is!(Select(Less(major, 0.0), { -1.0 }, 1.0));
        let [zero, one, down, opposite] = [is!(0.0), is!(1.0), is!({ -1.0 }), is!(Neg(sign))];
        let for_x = [[sign, zero, zero], [zero, zero, opposite], [zero, down, zero]];
        let for_y = [[zero, sign, zero], [one, zero, zero], [zero, zero, sign]];
        let for_z = [[zero, zero, sign], [sign, zero, zero], [zero, down, zero]];
        let axes = [0, 1, 2].map(|axis| {
            [0, 1, 2].map(|component| {
                let [x, y, z] = [for_x, for_y, for_z].map(|axes| axes[axis][component]);
                is!(Select(along_z, z, Select(along_y, y, x)))
            })
        });
        let scale = is!(Div(0.5, Abs(major)));
        let uv = [1, 2].map(|axis| {
            let along = dot(build, axes[axis], direction);
            is!(MulAdd(along, scale, 0.5))
        });
        Self { axes, scale, uv }
    }

    /// What a small change of the direction does to `uv`.
    pub fn change(&self, build: &mut Builder, change: &[Value]) -> [Value; 2] {
        let (outwards, scale) = (dot(build, self.axes[0], change), self.scale);
        [0, 1].map(|axis| {
            let (along, at) = (dot(build, self.axes[axis + 1], change), self.uv[axis]);
            expression!(build, Mul(NegMulAdd(MulSub(at, 2.0, 1.0), outwards, along), scale))
        })
    }

    /// Through a point of the face's plane, which may lie past its edge.
    pub fn direction(&self, build: &mut Builder, uv: [Value; 2]) -> Vec<Value> {
        let [across, down] = uv.map(|at| expression!(build, MulSub(at, 2.0, 1.0)));
        let parts = [build.float(1.0), across, down];
        (0..3).map(|component| dot(build, self.axes.map(|axis| axis[component]), &parts)).collect()
    }
}
