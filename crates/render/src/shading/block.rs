//! Lays values out as a shader's uniform or push-constant block has them (std140).

use glam::{Mat4, Vec2, Vec3, Vec4};

#[derive(Default)]
pub struct Block(Vec<u32>);

pub trait Member: bytemuck::Pod {
    /// In 32-bit words.
    const ALIGNMENT: usize;
}

impl Member for f32 {
    const ALIGNMENT: usize = 1;
}

impl Member for i32 {
    const ALIGNMENT: usize = 1;
}

impl Member for Vec2 {
    const ALIGNMENT: usize = 2;
}

impl Member for Vec3 {
    const ALIGNMENT: usize = 4;
}

impl Member for Vec4 {
    const ALIGNMENT: usize = 4;
}

impl Member for Mat4 {
    const ALIGNMENT: usize = 4;
}

impl Block {
    pub fn new() -> Self {
        // Room for a core material: a frame may have thousands.
        Self(Vec::with_capacity(52))
    }

    pub fn with<T: Member>(self, member: T) -> Self {
        let mut words = self.aligned(T::ALIGNMENT).0;
        words.extend_from_slice(bytemuck::cast_slice(&[member]));
        Self(words)
    }

    pub fn with_array(self, elements: impl IntoIterator<Item = Vec3>) -> Self {
        elements.into_iter().fold(self, Self::with).aligned(4)
    }

    pub fn words(self) -> Vec<u32> {
        self.aligned(4).0
    }

    fn aligned(mut self, words: usize) -> Self {
        self.0.resize(self.0.len().next_multiple_of(words), 0);
        self
    }
}
