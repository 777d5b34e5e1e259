//! The panel's control for each row of the table of settings.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use egui::{DragValue, Key, TextEdit, Ui};
use twinframe_base::{Error, Result};
use twinframe_scene::environment::Environment;
use twinframe_scene::settings::schema::{Control, Kind, Limits, Setting, Value};
use twinframe_scene::settings::{Background, Settings, Spelling, Sun, Swatch, table};

use super::form::{Form, combo_box, section, slider};

/// Each is made once, since resources are told apart by identity.
static ENVIRONMENTS: LazyLock<[(&str, Environment); 3]> = LazyLock::new(|| {
    let white = Environment::uniform([1.0; 3]);
    [("studio", Environment::studio()), ("even white", white), ("none", Environment::none())]
});

/// What controls need to know of the scene.
struct Context<'a> {
    loaded_environment: &'a Environment,
    scene_size: f64,
}

/// Gives the new settings if a control was changed. A change that conflicts with them is refused.
pub fn show(
    ui: &mut Ui,
    settings: &Settings,
    loaded_environment: &Environment,
    scene_size: f64,
) -> Result<Option<Settings>> {
    let (context, mut change) = (Context { loaded_environment, scene_size }, None);
    for group in table().chunk_by(|a, b| a.group == b.group) {
        section(ui, group[0].group.title(), false, |form| {
            let shown = |it: &&Setting| it.control != Control::None && (it.applies)(settings);
            for setting in group.iter().filter(shown) {
                let value = (setting.get)(settings);
                if let Some(new) = control(form, setting, value, &context).transpose() {
                    change = Some((setting, new));
                }
            }
        });
    }
    let Some((setting, value)) = change else { return Ok(None) };
    let mut new = settings.clone();
    match value.and_then(|value| setting.set(&mut new, value)).and_then(|()| new.check()) {
        Ok(()) => Ok(Some(new)),
        Err(error) => Err(Error::input(Spelling::Key.apply(&error.to_string()))),
    }
}

/// Gives the new value if it was changed.
fn control(
    form: &mut Form<'_>,
    setting: &Setting,
    mut value: Value,
    context: &Context<'_>,
) -> Result<Option<Value>> {
    let (label, range) = (setting.key.replace('_', " "), slider_range(setting, context));
    let mut path = None;
    form.help = Spelling::Key.apply(setting.help);
    let mut is_changed = form.row(&label, |ui| {
        if let Some(choices) = choices(setting, &value, context) {
            let current = choices.iter().position(|choice| choice.1 == value);
            let names = Vec::from_iter(choices.iter().map(|choice| choice.0.as_str()));
            let chosen = combo_box(ui, &label, current, &names);
            return chosen.map(|index| value = choices[index].1.clone()).is_some();
        }
        let mut is_set = value != Value::Unset;
        let is_toggled = setting.is_optional && ui.checkbox(&mut is_set, "").changed();
        if is_toggled {
            value = if is_set { initial_value(&setting.kind, &range) } else { Value::Unset };
        }
        ui.spacing_mut().slider_width -= if setting.is_optional { 24.0 } else { 0.0 };
        edit(ui, &setting.kind, &mut value, range) || is_toggled
    });

    form.help.clear();
    match &mut value {
        Value::Background(Background::Color(codes)) => {
            is_changed |= form.row("  colour", |ui| ui.color_edit_button_srgb(codes).changed());
        }
        Value::Sun(sun) => is_changed |= sun_rows(form, sun),
        _ if setting.kind.is_resource() => {
            form.row("", |ui| {
                path = path_field(ui, setting.key);
                false
            });
        }
        _ => {}
    }
    match path {
        Some(path) => setting.load(&[path.into()]).map(Some),
        None => Ok(is_changed.then_some(value)),
    }
}

/// The entries of a setting that is picked from a list.
fn choices(
    setting: &Setting,
    value: &Value,
    context: &Context<'_>,
) -> Option<Vec<(String, Value)>> {
    let mut all = Vec::new();
    let mut add = |name: &str, value| all.push((name.to_owned(), value));
    if setting.is_optional || setting.kind == Kind::Shaders {
        add(&setting.default_text(), (setting.default)());
    }
    match (&setting.kind, &setting.limits) {
        (Kind::Choice(names), _) => {
            names.iter().enumerate().for_each(|(index, name)| add(name, Value::Choice(index)));
        }
        (_, Limits::OneOf(numbers)) => {
            numbers.iter().for_each(|&it| add(&it.to_string(), Value::Integer(it.into())));
        }
        (Kind::Background, _) => {
            let is_color = matches!(value, Value::Background(Background::Color(_)));
            add("colour", if is_color { value.clone() } else { (setting.default)() });
            add("env", Value::Background(Background::Environment));
            add("transparent", Value::Background(Background::Transparent));
        }
        (Kind::Environment, _) => {
            let loaded = ("as loaded", context.loaded_environment.clone());
            let is_new = ENVIRONMENTS.iter().all(|known| known.1 != loaded.1);
            for (name, environment) in ENVIRONMENTS.iter().chain(is_new.then_some(&loaded)) {
                add(name, Value::Environment(environment.clone()));
            }
        }
        (Kind::Texture3d, _) => {
            Swatch::SOLIDS.iter().for_each(|(name, make)| add(name, Value::Texture(make())));
        }
        (kind, _) if kind.is_resource() => {}
        _ => return None,
    }
    Some(all)
}

fn slider_range(setting: &Setting, context: &Context<'_>) -> RangeInclusive<f64> {
    match (setting.control, &setting.limits) {
        (Control::Slider(low, high), _) | (Control::Standard, &Limits::Between(low, high)) => {
            low..=high
        }
        (Control::SceneSlider(low, high), _) => {
            low * context.scene_size..=high * context.scene_size
        }
        _ => 0.0..=1.0,
    }
}

/// What an optional setting starts from when its box is ticked: the middle of its slider.
fn initial_value(kind: &Kind, range: &RangeInclusive<f64>) -> Value {
    let (low, high) = (*range.start(), *range.end());
    let middle = if low > 0.0 { (low * high).sqrt() } else { low.midpoint(high) };
    match kind {
        Kind::Integer => Value::Integer(middle as u64),
        Kind::Real => Value::Real(middle),
        Kind::Pair => Value::Pair([middle as f32; 2]),
        Kind::LinearColor | Kind::Direction => Value::Triple([middle as f32; 3]),
        Kind::Srgb => Value::Srgb([0; 3]),
        Kind::Sun => Value::Sun(Sun::new([0.4, 0.8, 0.5], Sun::DEFAULT_LUX)),
        Kind::Switch => Value::Switch(true),
        _ => Value::Unset,
    }
}

/// Returns whether the value was changed.
fn edit(ui: &mut Ui, kind: &Kind, value: &mut Value, range: RangeInclusive<f64>) -> bool {
    let new = match value {
        Value::Switch(is_on) => return ui.checkbox(is_on, "").changed(),
        Value::Srgb(codes) => return ui.color_edit_button_srgb(codes).changed(),
        Value::Triple(parts) if *kind == Kind::Direction => {
            let drag = |part| ui.add(DragValue::new(part).speed(0.01)).changed();
            return parts.each_mut().map(drag).contains(&true);
        }
        // The colour picker may round what it is given, even when it is not touched.
        Value::Triple(color) => {
            let mut picked = *color;
            ui.color_edit_button_rgb(&mut picked).changed().then_some(Value::Triple(picked))
        }
        Value::Integer(it) => {
            slider(ui, *it as f64, range, true).map(|it| Value::Integer(it as u64))
        }
        Value::Real(number) => slider(ui, *number, range, false).map(Value::Real),
        Value::Pair([first, _]) => {
            slider(ui, (*first).into(), range, false).map(|it| Value::Pair([it as f32; 2]))
        }
        _ => None,
    };
    new.map(|new| *value = new).is_some()
}

fn sun_rows(form: &mut Form<'_>, sun: &mut Sun) -> bool {
    let [x, y, z] = sun.toward;
    let mut degrees =
        [libm::atan2f(x, z), libm::atan2f(y, libm::hypotf(x, z))].map(f32::to_degrees);
    let is_moved = form.slider("  azimuth", &mut degrees[0], -180.0..=180.0)
        | form.slider("  elevation", &mut degrees[1], -89.0..=89.0);
    if is_moved {
        let [(x, z), (y, level)] = degrees.map(|angle| libm::sincosf(angle.to_radians()));
        sun.toward = [x * level, y, z * level];
    }
    form.slider("  lux", &mut sun.lux, 0.1..=100.0) || is_moved
}

/// Gives what was typed once Enter is pressed.
fn path_field(ui: &mut Ui, key: &str) -> Option<String> {
    let id = ui.make_persistent_id(key);
    let mut text: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let field = ui.add(TextEdit::singleline(&mut text).hint_text("or a file").desired_width(174.0));
    ui.data_mut(|data| data.insert_temp(id, text.clone()));
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    Some(text).filter(|text| is_entered && !text.is_empty())
}
