//! The values of the pixel that was clicked, and a ring around it.

use egui::{Align2, Color32, Context, Grid, Id, Label, LayerId, RichText, Window, pos2};

use crate::picking::PickedPixel;

pub fn show(context: &Context, picked: &mut Option<PickedPixel>) {
    let Some(PickedPixel { pixel, table }) = picked else { return };
    let [x, y] = ((pixel.as_vec2() + 0.5) / context.pixels_per_point()).to_array();
    let painter = context.layer_painter(LayerId::background());
    painter.circle_stroke(pos2(x, y), 6.0, (3.5, Color32::BLACK));
    painter.circle_stroke(pos2(x, y), 6.0, (1.5, Color32::WHITE));

    // It keeps out of the pixel's half of the window.
    let is_low = y > context.viewport_rect().center().y;
    let (corner, gap) =
        if is_low { (Align2::RIGHT_TOP, 8.0) } else { (Align2::RIGHT_BOTTOM, -8.0) };
    let mut is_open = true;
    let window = Window::new(RichText::new(&table.heading).size(14.0)).id(Id::unique("pixel"));
    let window = window.open(&mut is_open).collapsible(false).resizable(false);
    window.anchor(corner, [-8.0, gap]).show(context, |ui| {
        Grid::new("values").min_row_height(0.0).max_col_width(280.0).show(ui, |ui| {
            for row in &table.rows {
                row.iter().for_each(|cell| _ = ui.add(Label::new(RichText::new(cell).monospace())));
                ui.end_row();
            }
        });
    });
    picked.take_if(|_| !is_open);
}
