//! What enters and leaves a stage. Interpolation is ordinary arithmetic on the triangle's table.

use rspirv::spirv::{BuiltIn, Decoration, StorageClass};

use super::Lowering;
use crate::Result;
use crate::interface::{FIRST_INSTANCE_LOCATION, Stage};
use crate::ir::{FIRST_VARYING, INSTANCE_BLOCK, Input, Kind, Node, Op, Value};
use crate::module::{Id, unsupported};

const LOCATIONS: u32 = 16;

impl Lowering<'_> {
    pub(super) fn input(&mut self, id: Id, component: usize, kind: Kind) -> Result<Value> {
        if let Some(built_in) = self.module.built_in(id, None) {
            return self.built_in(built_in, component);
        }
        let location = self.location(id)?;
        let value = match self.module.stage {
            Stage::Vertex if let Some(row) = location.checked_sub(FIRST_INSTANCE_LOCATION) => {
                let index = self.build.int(row as i32 * 4 + component as i32);
                self.build.intern(Node::Uniform { block: INSTANCE_BLOCK, index })
            }
            Stage::Vertex => {
                let declared =
                    self.interface.inputs.iter().find(|input| input.location == location);
                let components = declared.map_or(4, |input| input.components);
                let stream = self.build.intern(Node::Stream { location, components });
                self.build.compute(Node::Component(stream, component))
            }
            Stage::Batch => self.build.compute(Node::Input(Input::Row(row(location, component)))),
            Stage::Fragment if self.module.has(id, None, Decoration::Flat) => {
                self.build.compute(Node::Input(Input::Attribute {
                    index: attribute(location, component),
                    term: 0,
                }))
            }
            Stage::Fragment => self.interpolate(attribute(location, component)),
        };
        Ok(self.build.reinterpret(value, kind))
    }

    fn location(&self, id: Id) -> Result<u32> {
        let location = self.module.number(id, None, Decoration::Location)?;
        if location < LOCATIONS {
            Ok(location)
        } else {
            Err(unsupported(format!("location {location}")))
        }
    }

    fn built_in(&mut self, built_in: BuiltIn, component: usize) -> Result<Value> {
        Ok(match (built_in, component) {
            _ if self.module.stage == Stage::Batch => {
                return Err(unsupported(format!("{built_in:?} in a batch shader")));
            }
            (BuiltIn::VertexIndex, _) => self.build.intern(Node::Input(Input::VertexIndex)),
            (BuiltIn::FrontFacing, _) => {
                let front = self.build.intern(Node::Input(Input::IsFront));
                self.build.reinterpret(front, Kind::Bool)
            }
            (BuiltIn::FragCoord, axis @ (0 | 1)) => {
                let terms = [Input::Origin(axis), Input::Pixel(axis)]
                    .map(|input| self.build.intern(Node::Input(input)));
                let pixel = self.build.apply(Op::IntAdd, &terms);
                let terms = [self.build.apply(Op::FromSigned, &[pixel]), self.build.float(0.5)];
                self.build.apply(Op::Add, &terms)
            }
            (BuiltIn::FragCoord, _) => {
                let quotient = [
                    if component == 2 { self.interpolate(2) } else { self.build.float(1.0) },
                    self.interpolate(3),
                ];
                self.build.apply(Op::Div, &quotient)
            }
            _ => return Err(unsupported(format!("the built-in {built_in:?}"))),
        })
    }

    fn interpolate(&mut self, index: usize) -> Value {
        let weights = self.barycentric_weights();
        let terms =
            [0, 1, 2].map(|term| self.build.intern(Node::Input(Input::Attribute { index, term })));
        let partial =
            self.build.intern(Node::Apply(Op::MulAdd, vec![weights[0], terms[1], terms[0]]));
        self.build.compute(Node::Apply(Op::MulAdd, vec![weights[1], terms[2], partial]))
    }

    /// Of the second and the third corner.
    fn barycentric_weights(&mut self) -> [Value; 2] {
        let build = &mut self.build;
        let [x, y] = [0, 1].map(|axis| {
            let pixel = build.intern(Node::Input(Input::Pixel(axis)));
            build.intern(Node::Apply(Op::FromSigned, vec![pixel]))
        });
        let [second, third, total] = [0, 3, 6].map(|first| {
            let [across, down, constant] =
                [0, 1, 2].map(|term| build.intern(Node::Input(Input::Plane(first + term))));
            let at_row = build.intern(Node::Apply(Op::MulAdd, vec![down, y, constant]));
            build.intern(Node::Apply(Op::MulAdd, vec![across, x, at_row]))
        });
        let one = build.float(1.0);
        let scale = build.intern(Node::Apply(Op::Div, vec![one, total]));
        [second, third].map(|weight| build.intern(Node::Apply(Op::Mul, vec![weight, scale])))
    }

    /// The final values of the output variables.
    pub(super) fn outputs(&mut self) -> Result<Vec<(usize, Value)>> {
        let mut outputs = Vec::new();
        for global in
            self.module.globals.iter().filter(|global| global.class == StorageClass::Output)
        {
            let values = self.state.variables[&global.id].clone();
            let built_in = self
                .module
                .built_in(global.id, None)
                .or(self.module.built_in(global.pointee, Some(0)));
            let first = match (built_in, self.module.stage) {
                (Some(BuiltIn::Position), _) => 0,
                (Some(built_in), _) => {
                    return Err(unsupported(format!("the built-in {built_in:?}")));
                }
                (None, Stage::Vertex) => attribute(self.location(global.id)?, 0),
                (None, Stage::Batch) => row(self.location(global.id)?, 0),
                (None, Stage::Fragment) if self.location(global.id)? == 0 => 0,
                (None, Stage::Fragment) => return Err(unsupported("a second colour output")),
            };
            for (index, &value) in (first..).zip(values.iter().take(4)) {
                outputs.push((index, self.build.reinterpret(value, Kind::Float)));
            }
        }
        outputs.sort();
        Ok(outputs)
    }
}

fn attribute(location: u32, component: usize) -> usize {
    FIRST_VARYING + row(location, component)
}

fn row(location: u32, component: usize) -> usize {
    location as usize * 4 + component
}
