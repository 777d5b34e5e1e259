//! Rows of a label and a control, which remember whether any was changed.

use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{CollapsingHeader, ComboBox, Grid, Response, Slider, SliderClamping, Ui};

pub struct Form<'a> {
    ui: &'a mut Ui,
    is_changed: bool,
}

/// A section that folds away. Returns whether anything in it was changed.
pub fn section(ui: &mut Ui, title: &str, is_open: bool, rows: impl FnOnce(&mut Form<'_>)) -> bool {
    let mut is_changed = false;
    CollapsingHeader::new(title).default_open(is_open).show_unindented(ui, |ui| {
        Grid::new(title).num_columns(2).min_col_width(88.0).show(ui, |ui| {
            let mut form = Form { ui, is_changed: false };
            rows(&mut form);
            is_changed = form.is_changed;
        });
    });
    is_changed
}

/// The same choices, after one that stands for none of them.
pub fn or_none<'a, T: Copy>(none: &'a str, choices: &[(&'a str, T)]) -> Vec<(&'a str, Option<T>)> {
    let some = choices.iter().map(|&(name, value)| (name, Some(value)));
    std::iter::once((none, None)).chain(some).collect()
}

/// Each method returns whether its own row was changed.
impl Form<'_> {
    pub fn row(&mut self, label: &str, control: impl FnOnce(&mut Ui) -> bool) -> bool {
        self.ui.label(label);
        let is_changed = self.ui.horizontal(control).inner;
        self.ui.end_row();
        self.is_changed |= is_changed;
        is_changed
    }

    pub fn check(&mut self, label: &str, value: &mut bool) -> bool {
        self.row(label, |ui| ui.checkbox(value, "").changed())
    }

    pub fn choice<T: Clone + PartialEq>(
        &mut self,
        label: &str,
        value: &mut T,
        choices: &[(impl AsRef<str>, T)],
    ) -> bool {
        let before = value.clone();
        let chosen = choices.iter().find(|choice| choice.1 == before);
        let name = chosen.map_or("as given", |choice| choice.0.as_ref());
        self.row(label, |ui| {
            ComboBox::from_id_salt(label).width(182.0).truncate().selected_text(name).show_ui(
                ui,
                |ui| {
                    for (name, choice) in choices {
                        ui.selectable_value(value, choice.clone(), name.as_ref());
                    }
                },
            );
            *value != before
        })
    }

    pub fn slider<T: Numeric>(
        &mut self,
        label: &str,
        value: &mut T,
        range: RangeInclusive<T>,
    ) -> bool {
        self.row(label, |ui| slider(ui, value, range).changed())
    }

    /// A slider that counts only once its box is ticked, and then starts from `first`.
    pub fn optional<T: Numeric>(
        &mut self,
        label: &str,
        value: &mut Option<T>,
        first: T,
        range: RangeInclusive<T>,
    ) -> bool {
        self.row(label, |ui| {
            let mut is_set = value.is_some();
            let is_toggled = ui.checkbox(&mut is_set, "").changed();
            *value = is_set.then(|| value.unwrap_or(first));
            ui.spacing_mut().slider_width -= 24.0;
            value.as_mut().is_some_and(|value| slider(ui, value, range).changed()) || is_toggled
        })
    }
}

/// A range of more than two decades is logarithmic. A value from a flag may lie outside it.
fn slider<T: Numeric>(ui: &mut Ui, value: &mut T, range: RangeInclusive<T>) -> Response {
    let (low, high) = (range.start().to_f64(), range.end().to_f64());
    let is_wide = low > 0.0 && high >= low * 100.0;
    ui.add(Slider::new(value, range).logarithmic(is_wide).clamping(SliderClamping::Edits))
}
