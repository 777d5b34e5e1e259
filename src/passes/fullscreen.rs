//! Draws that cover their whole target.

use std::sync::LazyLock;

use crate::frame::{BindingSetId, Draw, Frame, Mesh, Pipeline};
use crate::shading::block::Block;
use crate::shared::Shared;

static TRIANGLE: LazyLock<Shared<Mesh>> = LazyLock::new(|| {
    let corners = vec![-1.0, -1.0, -1.0, 3.0, 3.0, -1.0];
    let name = "full-screen triangle".to_owned();
    Mesh { name, indices: vec![0, 1, 2].into(), streams: vec![Some(corners.into())] }.into()
});

pub fn draw(frame: &mut Frame, pipeline: Pipeline, set: BindingSetId, constants: Block) -> Draw {
    Draw {
        pipeline: frame.add_pipeline(pipeline),
        binding_sets: [Some(set), None],
        mesh: TRIANGLE.clone(),
        indices: 0..3,
        first_instance_row: 0,
        instances: 1,
        push_constants: constants.words(),
    }
}
