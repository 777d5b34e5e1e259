//! A comparison's overlays: the divider, the heat map's legend and the magnifier.

use egui::{
    Align2, Area, Color32, Context, CursorIcon, FontId, Frame, Id, LayerId, Order, Rect, RichText,
    Sense, Stroke, StrokeKind, Ui, pos2, vec2,
};
use glam::{DVec2, IVec2};
use twinframe_image::compare::Tolerance;
use twinframe_image::composite::HEAT_STOPS;
use twinframe_image::{Image, Pixels};

use super::GuiState;
use crate::controls::CompareMode;
use crate::renderers::{RASTERIZERS, Renderers};

/// The magnifier's radius in pixels, and the size of each pixel in points.
const RADIUS: i32 = 6;
const CELL: f32 = 11.0;

pub fn show(context: &Context, gui: &mut GuiState<'_>) {
    let display = &mut gui.controls.display;
    match display.comparison {
        CompareMode::Off => {}
        CompareMode::Split => divider(context, &mut display.divider),
        CompareMode::Difference => legend(context, gui.renderers.difference_stats),
    }
    if let Some(cursor) = gui.cursor.filter(|_| display.has_magnifier) {
        magnifier(context, gui.renderers, cursor);
    }
}

fn divider(context: &Context, fraction: &mut f32) {
    let screen = context.viewport_rect();
    let grip = vec2(16.0, screen.height());
    let left = screen.width() * *fraction - grip.x / 2.0;
    let area = Area::new(Id::unique("divider")).fixed_pos([left, 0.0]).constrain(false);
    area.show(context, |ui| {
        let response = ui.allocate_response(grip, Sense::drag());
        if let Some(pointer) = response.interact_pointer_pos() {
            *fraction = (pointer.x / screen.width()).clamp(0.0, 1.0);
        }
        response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    });

    let (painter, x) = (context.layer_painter(LayerId::background()), screen.width() * *fraction);
    painter.vline(x, screen.y_range(), Stroke::new(2.0, Color32::WHITE));
    painter.circle(pos2(x, screen.center().y), 7.0, Color32::WHITE, (1.0, Color32::BLACK));
    for (side, offset) in RASTERIZERS.into_iter().zip([-36.0, 36.0]) {
        let middle = pos2(x + offset, 18.0);
        let plate = Rect::from_center_size(middle, vec2(56.0, 20.0));
        painter.rect_filled(plate, 4.0, Color32::from_black_alpha(170));
        let font = FontId::proportional(14.0);
        painter.text(middle, Align2::CENTER_CENTER, side.name(), font, Color32::WHITE);
    }
}

fn legend(context: &Context, (largest, over): (f32, usize)) {
    let area = Area::new(Id::unique("legend")).anchor(Align2::CENTER_TOP, [0.0, 8.0]);
    area.interactable(false).show(context, |ui| {
        Frame::popup(ui.style()).show(ui, |ui| {
            ui.horizontal(|ui| {
                let labels = ["0", "1", "4", "16", "64"];
                for ([red, green, blue], label) in HEAT_STOPS.into_iter().zip(labels) {
                    let color = Color32::from_rgb(red, green, blue);
                    ui.label(RichText::new("    ").background_color(color));
                    ui.label(label);
                }
            });
            let limit = Tolerance::STRICT.channel;
            ui.label(format!("{over} pixels over {limit}/255; largest {largest:.0}"));
        });
    });
}

fn magnifier(context: &Context, renderers: &Renderers, cursor: DVec2) {
    let [x, y] = (cursor.as_vec2() / context.pixels_per_point()).to_array();
    // It keeps to the side of the cursor that has more room.
    let is_low = y > context.viewport_rect().center().y;
    let (pivot, gap) =
        if is_low { (Align2::CENTER_BOTTOM, -24.0) } else { (Align2::CENTER_TOP, 24.0) };
    let area = Area::new(Id::unique("magnifier")).order(Order::Tooltip).interactable(false);
    area.pivot(pivot).fixed_pos([x, y + gap]).show(context, |ui| {
        Frame::popup(ui.style()).show(ui, |ui| {
            let pixel = cursor.floor().as_ivec2();
            ui.horizontal(|ui| {
                for side in RASTERIZERS {
                    let Some((image, colors)) = renderers.colors(side) else { continue };
                    ui.vertical(|ui| {
                        ui.label(format!("{} at {}, {}", side.name(), pixel.x, pixel.y));
                        magnified_pixels(ui, image, colors, pixel);
                        let text = index(image, pixel).map(|at| value(image, at));
                        ui.monospace(text.unwrap_or_default());
                    });
                }
            });
        });
    });
}

fn magnified_pixels(ui: &mut Ui, image: &Image, colors: &[[u8; 4]], middle: IVec2) {
    let side = (2 * RADIUS + 1) as f32 * CELL;
    let (response, painter) = ui.allocate_painter(vec2(side, side), Sense::hover());
    let cell = |x: i32, y: i32| {
        let centre = response.rect.center() + vec2(x as f32, y as f32) * CELL;
        Rect::from_center_size(centre, vec2(CELL, CELL))
    };
    let mut mesh = egui::Mesh::default();
    for (x, y) in (-RADIUS..=RADIUS).flat_map(|y| (-RADIUS..=RADIUS).map(move |x| (x, y))) {
        let Some(at) = index(image, middle + IVec2::new(x, y)) else { continue };
        let [red, green, blue, alpha] = colors[at];
        mesh.add_colored_rect(cell(x, y), Color32::from_rgba_unmultiplied(red, green, blue, alpha));
    }
    painter.add(mesh);
    painter.rect_stroke(cell(0, 0).expand(1.0), 0.0, (1.0, Color32::BLACK), StrokeKind::Outside);
    painter.rect_stroke(cell(0, 0), 0.0, (1.0, Color32::WHITE), StrokeKind::Outside);
}

fn index(image: &Image, pixel: IVec2) -> Option<usize> {
    let (x, y) = (u32::try_from(pixel.x).ok()?, u32::try_from(pixel.y).ok()?);
    (x < image.width() && y < image.height()).then(|| (y * image.width() + x) as usize)
}

/// What the pass holds at a pixel, which for a data pass is not its colour.
fn value(image: &Image, at: usize) -> String {
    match image.pixels() {
        Pixels::Depth(depths) => format!("depth {}", depths[at]),
        Pixels::Id(ids) => format!("id {}", ids[at]),
        Pixels::Normal(normals) => normals[at].map(|axis| format!("{axis:+.3}")).join(" "),
        _ => image.to_srgb8()[at].map(|code| format!("{code:3}")).join(" "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_magnifier_gives_the_values_under_the_cursor() {
        let under = |pixels, pixel: [i32; 2]| {
            let image = Image::new(1, 2, pixels);
            index(&image, pixel.into()).map(|at| value(&image, at))
        };
        let colors = || Pixels::Srgb8(vec![[0; 4], [1, 20, 200, 255]]);
        assert_eq!(under(colors(), [0, 1]).unwrap(), "  1  20 200 255");
        assert_eq!(under(Pixels::Depth(vec![2.5, 0.0]), [0, 0]).unwrap(), "depth 2.5");
        assert_eq!(
            [[-1, 0], [1, 0], [0, 2]].map(|pixel| under(colors(), pixel)),
            [None, None, None]
        );
    }
}
