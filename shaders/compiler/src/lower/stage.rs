//! A stage's inputs and outputs. Interpolation is ordinary arithmetic on the triangle's table.

use rspirv::spirv::{BuiltIn, StorageClass};

use super::Lowering;
use crate::error::{Result, malformed, unsupported};
use crate::interface::{FIRST_INSTANCE_LOCATION, Stage, Variable};
use crate::ir::{FIRST_VARYING, INSTANCE_BLOCK, Input, Kind, Node, Op, Value};
use crate::module::{Global, Id};
use crate::reflect;

/// The attribute that holds the clip position's w.
const W: usize = 3;

impl Lowering<'_> {
    pub(super) fn input(&mut self, id: Id, scalar: usize, kind: Kind) -> Result<Value> {
        if let Some(built_in) = self.module.built_in(id, None) {
            return self.built_in(built_in, scalar);
        }
        self.budget.spend(self.module.globals.len())?;
        let global = self.module.globals.iter().find(|global| global.id == id);
        let places = global.map_or(Ok(Vec::new()), |global| self.places(global))?;
        let Some(&(Variable { location, components, flat, noperspective, .. }, component)) =
            places.get(scalar)
        else {
            return Err(malformed(format!("%{id} is not an input")));
        };
        let value = match self.module.stage {
            Stage::Vertex if let Some(row) = location.checked_sub(FIRST_INSTANCE_LOCATION) => {
                let index = self.build.int(row as i32 * 4 + component as i32);
                self.build.intern(Node::Uniform { block: INSTANCE_BLOCK, index })
            }
            Stage::Vertex => {
                let stream = self.build.intern(Node::Stream { location, components });
                self.build.compute(Node::Component(stream, component))
            }
            Stage::Batch => self.build.compute(Node::Input(Input::Row(row(location, component)))),
            Stage::Fragment if flat => self.build.compute(Node::Input(Input::Attribute {
                index: attribute(location, component),
                term: 0,
            })),
            Stage::Fragment if noperspective => {
                let weights = self.screen_weights();
                self.weigh(attribute(location, component), weights)
            }
            Stage::Fragment => self.interpolate(attribute(location, component)),
        };
        Ok(self.build.reinterpret(value, kind))
    }

    /// For each scalar of an input or an output, the vector that it is part of, and which part.
    fn places(&self, global: &Global) -> Result<Vec<(Variable, usize)>> {
        let variables = reflect::variables(self.module, global)?.into_iter();
        let scalars = |of: Variable| (0..of.components as usize).map(move |at| (of.clone(), at));
        Ok(variables.flat_map(scalars).collect())
    }

    fn built_in(&mut self, built_in: BuiltIn, component: usize) -> Result<Value> {
        Ok(match (built_in, component) {
            _ if self.module.stage == Stage::Batch => {
                return Err(unsupported(format!("{built_in:?} in a batch shader")));
            }
            (BuiltIn::VertexIndex, _) if self.module.stage == Stage::Vertex => {
                self.build.intern(Node::Input(Input::VertexIndex))
            }
            _ if self.module.stage == Stage::Vertex => return Err(refusal(built_in)),
            (BuiltIn::HelperInvocation, _) => self.build.bool(false),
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
                let z = if component == 2 { self.interpolate(2) } else { self.build.float(1.0) };
                let w = self.interpolate(W);
                self.build.apply(Op::Div, &[z, w])
            }
            _ => return Err(refusal(built_in)),
        })
    }

    fn interpolate(&mut self, index: usize) -> Value {
        let weights = self.barycentric_weights();
        self.weigh(index, weights)
    }

    fn terms(&mut self, index: usize) -> [Value; 3] {
        [0, 1, 2].map(|term| self.build.intern(Node::Input(Input::Attribute { index, term })))
    }

    /// The weights with the correction for perspective taken out again.
    fn screen_weights(&mut self) -> [Value; 2] {
        let (weights, terms, here) =
            (self.barycentric_weights(), self.terms(W), self.interpolate(W));
        [0, 1].map(|corner| {
            let there = self.build.apply(Op::Add, &[terms[0], terms[corner + 1]]);
            let scaled = self.build.apply(Op::Mul, &[weights[corner], there]);
            self.build.apply(Op::Div, &[scaled, here])
        })
    }

    fn weigh(&mut self, index: usize, weights: [Value; 2]) -> Value {
        let terms = self.terms(index);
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
        for global in self.module.globals.iter().filter(|it| it.class == StorageClass::Output) {
            let values = self.state.variables[&global.id].clone();
            let index = |(Variable { location, .. }, component)| match self.module.stage {
                Stage::Vertex => Ok(attribute(location, component)),
                Stage::Fragment if location > 0 => Err(unsupported("a second colour output")),
                Stage::Fragment | Stage::Batch => Ok(row(location, component)),
            };
            let indices: Vec<_> = match self.module.built_in_of(global) {
                Some(BuiltIn::Position) if self.module.stage == Stage::Vertex => {
                    (0..FIRST_VARYING).collect()
                }
                // Only triangles are drawn.
                Some(BuiltIn::PointSize) => Vec::new(),
                Some(built_in) => return Err(refusal(built_in)),
                None => self.places(global)?.into_iter().map(index).collect::<Result<_>>()?,
            };
            for (index, &value) in indices.into_iter().zip(values.iter()) {
                outputs.push((index, self.build.reinterpret(value, Kind::Float)));
            }
        }
        if self.module.stage == Stage::Vertex {
            for index in 0..FIRST_VARYING {
                if outputs.iter().all(|&(written, _)| written != index) {
                    outputs.push((index, self.build.float(0.0)));
                }
            }
        }
        outputs.sort();
        Ok(outputs)
    }
}

fn refusal(built_in: BuiltIn) -> crate::Error {
    unsupported(format!("the built-in {built_in:?}"))
}

fn attribute(location: u32, component: usize) -> usize {
    FIRST_VARYING + row(location, component)
}

fn row(location: u32, component: usize) -> usize {
    location as usize * 4 + component
}
