//! Answers a click with what both back ends have at that pixel.

use glam::{DVec2, UVec2};
use twinframe_base::{ErrorKind, Result};
use twinframe_image::compare::pixel::Table;
use twinframe_image::compare::{Tolerance, compare};
use twinframe_render::renderer::explain::{Recipe, window_around};

use super::app::App;
use super::pictures::Pictures;
use super::stage::Stage;

/// It holds until the stage changes.
pub struct Inspection {
    pub pixel: UVec2,
    pub table: Table,
}

impl App {
    /// Stops any animation, since the answer is about one picture.
    pub fn click(&mut self, cursor: DVec2) {
        self.stage.playback.is_playing = false;
        self.clicked = Some(cursor.as_uvec2());
    }

    /// Waits until the window shows the stage as it is. Fails only if validation finds a fault.
    pub fn answer_click(&mut self) -> Result<()> {
        let Some(pixel) = self.clicked.take_if(|_| !self.stage.is_changed) else { return Ok(()) };
        // A side-by-side pair may be a pixel narrower than the window.
        let pixel = pixel.min(UVec2::from(self.stage.size()) - 1);
        match inspect(&mut self.pictures, &self.stage, pixel) {
            Ok(table) => {
                table.to_string().lines().for_each(|line| self.loader.host.tell(line));
                self.inspection = Some(Inspection { pixel, table });
            }
            Err(error) if self.options.renderer.validate && error.kind() != ErrorKind::Input => {
                return Err(error);
            }
            Err(error) => self.notices.fail(error),
        }
        self.pacing.needs_update = true;
        Ok(())
    }
}

/// Draws only the pixel and its neighbours, which are all that its cause depends on.
fn inspect(pictures: &mut Pictures, stage: &Stage, pixel: UVec2) -> Result<Table> {
    let (scene, camera, mut settings) = (&stage.scene, stage.camera(), stage.settings.clone());
    let region = window_around([pixel], stage.size().into());
    settings.tone.region = Some(region);
    let within = [pixel.x - region.x, pixel.y - region.y];

    let [vulkan, cpu] = pictures.renderers();
    let cpu = cpu?;
    let ours = cpu.render(scene, camera, &settings)?;
    let ours_from = Recipe::new(cpu, scene, camera, &settings);
    let Ok(vulkan) = vulkan else {
        let heading = format!("pixel {},{}, with no Vulkan device to compare", pixel.x, pixel.y);
        return Ok(Table::new(heading, &[&ours_from.values(&ours, within)?]));
    };
    let theirs = vulkan.render(scene, camera, &settings)?;
    let recipes = [Recipe::new(vulkan, scene, camera, &settings), ours_from];
    let mut report =
        compare(&theirs, &ours, Tolerance::STRICT)?.explain(recipes, &[within])?.remove(0);
    [report.x, report.y] = pixel.into();
    Ok(report.table())
}
