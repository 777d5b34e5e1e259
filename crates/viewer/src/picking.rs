//! Picking: what both back ends have at a clicked pixel.

use glam::UVec2;
use twinframe_base::Result;
use twinframe_image::compare::pixel::Table;
use twinframe_image::compare::{Tolerance, compare};
use twinframe_render::renderer::explain::{Recipe, window_around};

use super::renderers::Renderers;
use super::state::ViewState;

/// Valid until the view changes.
pub struct PickedPixel {
    pub pixel: UVec2,
    pub table: Table,
}

/// Draws only the pixel and its neighbours, which are all that its cause depends on.
pub fn pick(renderers: &mut Renderers, state: &ViewState, pixel: UVec2) -> Result<Table> {
    let (scene, camera, mut settings) = (&state.scene, state.camera(), state.settings.clone());
    let region = window_around([pixel], state.size().into());
    settings.tone.region = Some(region);
    let within = [pixel.x - region.x, pixel.y - region.y];

    let [vulkan, cpu] = renderers.both();
    let cpu = cpu?;
    let on_cpu = cpu.render(scene, camera, &settings)?;
    let cpu_recipe = Recipe::new(cpu, scene, camera, &settings);
    let Ok(vulkan) = vulkan else {
        let heading = format!("pixel {},{}, with no Vulkan device to compare", pixel.x, pixel.y);
        return Ok(Table::new(heading, &[&cpu_recipe.values(&on_cpu, within)?]));
    };
    let on_vulkan = vulkan.render(scene, camera, &settings)?;
    let recipes = [Recipe::new(vulkan, scene, camera, &settings), cpu_recipe];
    let mut report =
        compare(&on_vulkan, &on_cpu, Tolerance::STRICT)?.explain(recipes, &[within])?.remove(0);
    [report.x, report.y] = pixel.into();
    Ok(report.table())
}
