//! Variables, and pointers into them.

use std::rc::Rc;

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, StorageClass};

use super::{Entity, Lowering, Origin};
use crate::error::{Result, malformed};
use crate::ir::{FIRST_UNIFORM_BLOCK, Kind, Node, Op, PUSH_BLOCK, Value};
use crate::module::{Id, Operands, Type};

/// For the executor, selecting among more elements than this is slower than picking one.
const LONGEST_CHAIN: usize = 4;

#[derive(Clone)]
enum Root {
    Variable(Id),
    Input(Id),
    /// A block, and the byte offset of each of its scalars.
    Block(usize, Rc<Vec<u32>>),
    Image(usize),
}

#[derive(Clone)]
pub struct Pointer {
    root: Root,
    pub pointee: Id,
    /// Counted in scalars, as if every index that is not a constant were zero.
    first: usize,
    indices: Vec<Index>,
}

/// An index that is known only at run time, already clamped to its array.
#[derive(Clone, Copy)]
struct Index {
    value: Value,
    count: usize,
    scalars: usize,
}

impl Pointer {
    /// How many places it can point to.
    fn choices(&self) -> usize {
        self.indices.iter().map(|index| index.count).product()
    }

    pub fn indices(&mut self) -> impl Iterator<Item = &mut Value> {
        self.indices.iter_mut().map(|index| &mut index.value)
    }
}

impl Lowering<'_> {
    pub(super) fn variable(&mut self, declaration: &Instruction) -> Result<Entity> {
        let (Some(id), Some(Operand::StorageClass(class)), &Type::Pointer(pointee)) = (
            declaration.result_id,
            declaration.operands.first(),
            self.module.type_of(declaration.result_type()?)?,
        ) else {
            return Err(malformed("a variable is not a pointer"));
        };
        if (*class == StorageClass::Function) == self.calls.is_empty() {
            return Err(malformed("a variable is declared in the wrong place"));
        }
        self.budget.spend(self.module.scalars(pointee)?)?;
        let root = match class {
            StorageClass::Input => Root::Input(id),
            StorageClass::PushConstant => {
                Root::Block(PUSH_BLOCK, self.module.offsets(pointee)?.into())
            }
            StorageClass::Uniform => {
                Root::Block(self.block_of(self.resource(id)?), self.module.offsets(pointee)?.into())
            }
            StorageClass::UniformConstant => Root::Image(self.resource(id)?),
            _ => {
                let values = match declaration.id(1) {
                    Ok(initialiser) => self.data_of_type(initialiser, pointee)?,
                    Err(_) => self.zeros(pointee)?,
                };
                self.state.variables.insert(id, Rc::new(values));
                Root::Variable(id)
            }
        };
        Ok(Entity::Pointer(Pointer { root, pointee, first: 0, indices: Vec::new() }))
    }

    fn resource(&self, id: Id) -> Result<usize> {
        let set = self.module.number(id, None, Decoration::DescriptorSet)?;
        let binding = self.module.number(id, None, Decoration::Binding)?;
        let mut resources = self.interface.resources.iter();
        let found = resources.position(|it| (it.set, it.binding) == (set, binding));
        found.ok_or_else(|| malformed("a resource is declared inside a function"))
    }

    /// The block of words that the CPU finds a resource in.
    pub(super) fn block_of(&self, resource: usize) -> usize {
        let earlier = self.interface.resources[..resource].iter();
        FIRST_UNIFORM_BLOCK + earlier.filter(|other| other.kind.is_block()).count()
    }

    fn pointer(&self, id: Id) -> Result<Pointer> {
        match &self.entity(id)?.0 {
            Entity::Pointer(pointer) => Ok(pointer.clone()),
            _ => Err(malformed(format!("%{id} is not a pointer"))),
        }
    }

    pub(super) fn access(&mut self, chain: &Instruction) -> Result<Entity> {
        let mut pointer = self.pointer(chain.id(0)?)?;
        for index in chain.ids(1)? {
            let index = self.scalar(index, Kind::Int)?;
            let known = self.build.graph.constant(index);
            let part = self.module.part(pointer.pointee, known.unwrap_or(0))?;
            (pointer.pointee, pointer.first) = (part.type_id, pointer.first + part.first);
            if known.is_none() && part.siblings > 1 {
                let last = self.build.int(part.siblings as i32 - 1);
                let value = self.build.apply(Op::MinUnsigned, &[index, last]);
                let scalars = self.module.scalars(part.type_id)?;
                pointer.indices.push(Index { value, count: part.siblings, scalars });
            }
        }
        Ok(Entity::Pointer(pointer))
    }

    pub(super) fn load(&mut self, id: Id) -> Result<Entity> {
        let pointer = self.pointer(id)?;
        if let Root::Image(resource) = pointer.root {
            return Ok(Entity::Image(resource));
        }
        self.budget.spend(pointer.choices() * self.module.scalars(pointer.pointee)?)?;
        let scalars = (pointer.first..).zip(self.module.kinds(pointer.pointee)?);
        let values = scalars
            .map(|(scalar, kind)| self.load_scalar(&pointer.root, scalar, &pointer.indices, kind));
        values.collect::<Result<_>>().map(Entity::Data)
    }

    fn load_scalar(
        &mut self,
        root: &Root,
        scalar: usize,
        indices: &[Index],
        kind: Kind,
    ) -> Result<Value> {
        match (root, indices.split_first()) {
            (Root::Block(block, offsets), _) => {
                let mut word = self.build.int(offsets[scalar] as i32 / 4);
                for index in indices {
                    let bytes = offsets[scalar + index.scalars].wrapping_sub(offsets[scalar]);
                    let stride = self.build.int(bytes as i32 / 4);
                    let skipped = self.build.apply(Op::IntMul, &[index.value, stride]);
                    word = self.build.apply(Op::IntAdd, &[skipped, word]);
                }
                let word = self.build.intern(Node::Uniform { block: *block, index: word });
                Ok(self.build.reinterpret(word, kind))
            }
            (_, Some((index, inner)))
                if self.origin == Origin::Loaded && index.count > LONGEST_CHAIN =>
            {
                let load = |at| self.load_scalar(root, scalar + at * index.scalars, inner, kind);
                let options = (0..index.count).map(load).collect::<Result<_>>()?;
                Ok(self.build.intern(Node::Pick { index: index.value, options }))
            }
            // Other memory is in registers, so indexing it is a chain of selections.
            (_, Some((index, inner))) => {
                let mut value = self.load_scalar(root, scalar, inner, kind)?;
                for element in 1..index.count {
                    let other =
                        self.load_scalar(root, scalar + element * index.scalars, inner, kind)?;
                    let chosen = self.is_element(index.value, element);
                    value = self.build.select(chosen, other, value);
                }
                Ok(value)
            }
            (Root::Input(id), None) => self.input(*id, scalar, kind),
            (Root::Variable(id), None) => {
                let value = self.state.variables.get(id).and_then(|values| values.get(scalar));
                value.copied().ok_or_else(|| malformed("a pointer dangles"))
            }
            (Root::Image(_), None) => Err(malformed("an image is read as a number")),
        }
    }

    pub(super) fn store(&mut self, id: Id, values: &[Value]) -> Result<()> {
        let pointer = self.pointer(id)?;
        let Root::Variable(variable) = pointer.root else {
            return Err(malformed("a read-only variable is written"));
        };
        let kinds = values.iter().map(|&value| self.build.graph.kind(value));
        if !kinds.eq(self.module.kinds(pointer.pointee)?) {
            return Err(malformed("a value is stored in a variable of another type"));
        }
        self.budget.spend(pointer.choices() * values.len())?;
        let always = self.build.bool(true);
        self.store_where(always, variable, pointer.first, &pointer.indices, values)?;
        self.check_size()
    }

    fn store_where(
        &mut self,
        chosen: Value,
        variable: Id,
        first: usize,
        indices: &[Index],
        values: &[Value],
    ) -> Result<()> {
        if let Some((index, inner)) = indices.split_first() {
            for element in 0..index.count {
                let is_element = self.is_element(index.value, element);
                let chosen = self.build.apply(Op::And, &[chosen, is_element]);
                self.store_where(chosen, variable, first + element * index.scalars, inner, values)?;
            }
        } else {
            for (scalar, &value) in (first..).zip(values) {
                let old = *self.scalar_of(variable, scalar)?;
                *self.scalar_of(variable, scalar)? = self.build.merge(chosen, value, old);
            }
        }
        Ok(())
    }

    fn scalar_of(&mut self, variable: Id, scalar: usize) -> Result<&mut Value> {
        let values = self.state.variables.get_mut(&variable);
        let value = values.and_then(|values| Rc::make_mut(values).get_mut(scalar));
        value.ok_or_else(|| malformed("a pointer dangles"))
    }

    pub(super) fn is_element(&mut self, index: Value, element: usize) -> Value {
        let element = self.build.int(element as i32);
        self.build.apply(Op::IntEqual, &[index, element])
    }
}
