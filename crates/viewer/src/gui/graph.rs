//! The times of the latest frames, as bars.

use std::collections::VecDeque;

use egui::{Align2, Color32, FontId, Rect, Sense, Ui, vec2};

/// How many frames the graph holds.
pub const TIMED_FRAMES: usize = 120;

/// `times` are in milliseconds, the newest first.
pub fn show(ui: &mut Ui, times: &VecDeque<f32>) {
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 48.0), Sense::hover());
    let area = response.rect;
    painter.rect_filled(area, 2.0, ui.visuals().extreme_bg_color);
    let mut sorted: Vec<_> = times.iter().copied().collect();
    sorted.sort_by(f32::total_cmp);
    let Some(&median) = sorted.get(sorted.len() / 2) else { return };

    // One slow frame, such as the first, does not flatten the rest.
    let (top, width) = (median * 3.0, area.width() / TIMED_FRAMES as f32);
    for (age, &time) in times.iter().enumerate() {
        let foot = area.right_bottom() - vec2(age as f32 * width, 0.0);
        let size = vec2(width, (time / top).min(1.0) * area.height());
        let color = if time > top { SLOW } else { NORMAL };
        painter.rect_filled(Rect::from_min_max(foot - size, foot), 0.0, color);
    }
    let label = format!("{:.1} ms, median {median:.1}", times[0]);
    let (corner, font) = (area.left_top() + vec2(4.0, 2.0), FontId::proportional(12.0));
    painter.text(corner, Align2::LEFT_TOP, label, font, ui.visuals().strong_text_color());
}

const NORMAL: Color32 = Color32::from_rgb(70, 140, 200);
const SLOW: Color32 = Color32::from_rgb(220, 130, 60);
