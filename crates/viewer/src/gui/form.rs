//! Rows of a label and a control. The generic methods are thin, to keep the crate quick to build.

use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{CollapsingHeader, ComboBox, Grid, Label, Slider, SliderClamping, Ui};

const LABEL_WIDTH: f32 = 88.0;

pub struct Form<'a> {
    ui: &'a mut Ui,
    /// The tooltip of the rows that follow, if it is not empty.
    pub help: String,
}

/// A section that folds away.
pub fn section(ui: &mut Ui, title: &str, is_open: bool, mut rows: impl FnMut(&mut Form<'_>)) {
    fn show(ui: &mut Ui, title: &str, is_open: bool, rows: &mut dyn FnMut(&mut Form<'_>)) {
        CollapsingHeader::new(title).default_open(is_open).show_unindented(ui, |ui| {
            let grid = Grid::new(title).num_columns(2).min_col_width(LABEL_WIDTH);
            grid.show(ui, |ui| rows(&mut Form { ui, help: String::new() }));
        });
    }
    show(ui, title, is_open, &mut rows);
}

/// The same choices, after one that stands for none of them.
pub fn or_none<'a, T: Copy>(none: &'a str, choices: &[(&'a str, T)]) -> Vec<(&'a str, Option<T>)> {
    let some = choices.iter().map(|&(name, value)| (name, Some(value)));
    std::iter::once((none, None)).chain(some).collect()
}

/// Each method returns whether its row was changed.
impl Form<'_> {
    pub fn row(&mut self, label: &str, control: impl FnOnce(&mut Ui) -> bool) -> bool {
        let mut control = Some(control);
        self.any_row(label, &mut |ui| control.take().is_some_and(|control| control(ui)))
    }

    fn any_row(&mut self, label: &str, control: &mut dyn FnMut(&mut Ui) -> bool) -> bool {
        self.ui.vertical(|ui| {
            ui.set_max_width(LABEL_WIDTH);
            let label = ui.add(Label::new(label).wrap());
            if !self.help.is_empty() {
                label.on_hover_text(&self.help);
            }
        });
        let is_changed = self.ui.horizontal(control).inner;
        self.ui.end_row();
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
        let current = choices.iter().position(|choice| choice.1 == *value);
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0.as_ref()));
        self.row(label, |ui| {
            combo_box(ui, label, current, &names).map(|it| *value = choices[it].1.clone()).is_some()
        })
    }

    pub fn slider<T: Numeric>(
        &mut self,
        label: &str,
        value: &mut T,
        range: RangeInclusive<T>,
    ) -> bool {
        let range = range.start().to_f64()..=range.end().to_f64();
        self.row(label, |ui| {
            let new = slider(ui, value.to_f64(), range, T::INTEGRAL);
            new.map(|new| *value = T::from_f64(new)).is_some()
        })
    }
}

/// Gives the index that was picked, if it is not the current one.
pub fn combo_box(ui: &mut Ui, id: &str, current: Option<usize>, names: &[&str]) -> Option<usize> {
    let (mut picked, text) = (current, current.map_or("as loaded", |index| names[index]));
    ComboBox::from_id_salt(id).width(182.0).truncate().selected_text(text).show_ui(ui, |ui| {
        for (index, name) in names.iter().enumerate() {
            ui.selectable_value(&mut picked, Some(index), *name);
        }
    });
    picked.filter(|_| picked != current)
}

/// Gives the new value if it was moved. A range of two decades or more is logarithmic. A value from
/// a flag may lie outside the range.
pub fn slider(
    ui: &mut Ui,
    mut value: f64,
    range: RangeInclusive<f64>,
    is_integer: bool,
) -> Option<f64> {
    let is_wide = *range.start() > 0.0 && *range.end() >= range.start() * 100.0;
    let slider =
        Slider::new(&mut value, range).logarithmic(is_wide).clamping(SliderClamping::Edits);
    ui.add(if is_integer { slider.integer() } else { slider }).changed().then_some(value)
}
