//! The panel's controls for the picture's settings.

use std::sync::LazyLock;

use egui::Ui;
use glam::Vec3;
use twinframe_base::Result;
use twinframe_scene::environment::Environment;
use twinframe_scene::settings::*;

use super::form::{Form, or_none, section};

/// Each is made once, since they are told apart by identity.
static ENVIRONMENTS: LazyLock<[(&str, Environment); 3]> = LazyLock::new(|| {
    let white = Environment::uniform([1.0; 3]);
    [("studio", Environment::studio()), ("even white", white), ("none", Environment::none())]
});
static SOLIDS: LazyLock<Vec<(&str, Option<Swatch>)>> = LazyLock::new(|| {
    let solids = Swatch::SOLIDS.iter().map(|&(name, make)| (name, Some(make())));
    std::iter::once(("none", None)).chain(solids).collect()
});

/// A change that does not go with the other settings is refused.
pub fn show(
    ui: &mut Ui,
    settings: &Settings,
    loaded_environment: &Environment,
    size: f64,
) -> Result<Option<Settings>> {
    let mut new = settings.clone();
    let is_changed = section(ui, "Picture", false, |form| picture(form, &mut new))
        | section(ui, "Light", false, |form| light(form, &mut new, loaded_environment))
        | section(ui, "Shadows", false, |form| shadows(form, &mut new.shadows))
        | section(ui, "Shading", false, |form| style(form, &mut new.style))
        | section(ui, "Tone", false, |form| tone(form, &mut new))
        | section(ui, "Ray tracer", false, |form| trace(form, &mut new.trace, size));
    is_changed.then(|| new.check().map(|()| new)).transpose()
}

fn picture(form: &mut Form<'_>, settings: &mut Settings) {
    form.choice("Pass", &mut settings.pass, Pass::NAMES);
    form.choice("MSAA", &mut settings.msaa, &[("4 samples", 4), ("1 sample", 1)]);
    let background = &mut settings.background;
    let plain =
        if let Background::Color(_) = background { *background } else { Default::default() };
    let others = [Background::Environment, Background::Transparent];
    let all = [("colour", plain), ("environment", others[0]), ("transparent", others[1])];
    form.choice("Background", background, &all);
    if let Background::Color(color) = background {
        form.row("Its colour", |ui| ui.color_edit_button_srgb(color).changed());
    }
}

fn light(form: &mut Form<'_>, settings: &mut Settings, given: &Environment) {
    let mut environments = ENVIRONMENTS.to_vec();
    if environments.iter().all(|(_, known)| known != given) {
        environments.push(("as given", given.clone()));
    }
    form.choice("Environment", &mut settings.environment, &environments);
    let mut ambient = Vec3::from(settings.shadows.ambient).max_element();
    if form.slider("Ambient", &mut ambient, 0.0..=1.0) {
        settings.shadows.ambient = [ambient; 3];
    }
    let mut has_sun = settings.sun.is_some();
    if form.check("Sun", &mut has_sun) {
        settings.sun = has_sun.then(|| Sun::new([0.4, 0.8, 0.5], Sun::DEFAULT_LUX));
    }
    let Some(sun) = &mut settings.sun else { return };
    let [x, y, z] = sun.toward;
    let mut degrees =
        [libm::atan2f(x, z), libm::atan2f(y, libm::hypotf(x, z))].map(f32::to_degrees);
    if form.slider("Its bearing", &mut degrees[0], -180.0..=180.0)
        | form.slider("Its height", &mut degrees[1], -89.0..=89.0)
    {
        let [(x, z), (y, level)] = degrees.map(|angle| libm::sincosf(angle.to_radians()));
        sun.toward = [x * level, y, z * level];
    }
    form.slider("Its lux", &mut sun.lux, 0.1..=100.0);
}

fn shadows(form: &mut Form<'_>, shadows: &mut ShadowSettings) {
    form.choice("Method", &mut shadows.method, ShadowMethod::NAMES);
    form.check("Ground", &mut shadows.ground);
    form.slider("Mirror", &mut shadows.mirror, 0.0..=1.0);
    if shadows.method == ShadowMethod::Map {
        let sizes = [("256", 256), ("512", 512), ("1024", 1024), ("2048", 2048), ("4096", 4096)];
        form.choice("Map size", &mut shadows.map_size, &or_none("to suit the view", &sizes));
        form.slider("Cascades", &mut shadows.cascades, 1..=ShadowSettings::MAX_CASCADES);
        form.choice(
            "Filter",
            &mut shadows.filter,
            &[("1x1", 1), ("3x3", 3), ("5x5", 5), ("7x7", 7)],
        );
        form.slider("Slope bias", &mut shadows.slope_bias, 0.0..=4.0);
        form.slider("Normal bias", &mut shadows.normal_bias, 0.0..=4.0);
    }
}

fn style(form: &mut Form<'_>, style: &mut Style) {
    const OWN: &str = "the material's";
    form.choice("Model", &mut style.shading, &or_none(OWN, Shading::NAMES));
    form.choice("Lit at each", &mut style.shading_rate, &or_none(OWN, ShadingRate::NAMES));
    let mut shininess = style.shininess.map(|[along, _]| along);
    if form.optional("Shininess", &mut shininess, 32.0, 1.0..=1000.0) {
        style.shininess = shininess.map(|exponent| [exponent; 2]);
    }
    if style.shading == Some(Shading::Toon) {
        form.optional("Bands", &mut style.bands, 4, 1..=16);
    }
    form.choice("Wireframe", &mut style.wireframe, &or_none(OWN, Wireframe::NAMES));
    form.optional("Line width", &mut style.line_width, 1.0, 0.5..=16.0);
    form.optional("Point size", &mut style.point_size, 3.0, 0.5..=32.0);
    form.choice("Texture filter", &mut style.filter, &or_none(OWN, TextureFilter::NAMES));
    form.optional("Anisotropy", &mut style.anisotropy, 16, 1..=16);
    let textures = &mut style.textures;
    form.optional("Reflection", &mut textures.reflection, 0.5, 0.0..=1.0);
    form.choice("3D texture", &mut textures.solid, &SOLIDS);
    if textures.bump.is_some() {
        form.slider("Bump height", &mut textures.bump_height, -0.1..=0.1);
    }
    if textures.displacement.is_some() {
        form.slider("Displacement", &mut textures.displacement_height, -0.2..=0.2);
    }
}

fn tone(form: &mut Form<'_>, settings: &mut Settings) {
    let tone = &mut settings.tone;
    form.slider("Exposure", &mut settings.exposure, -8.0..=8.0);
    form.check("Automatic", &mut tone.auto_exposure);
    form.choice("Tone map", &mut settings.tone_map, ToneMap::NAMES);
    if settings.tone_map == ToneMap::Sigmoid {
        form.slider("Its a", &mut tone.sigmoid_a, 0.05..=20.0);
        form.slider("Its b", &mut tone.sigmoid_b, 0.2..=4.0);
    }
    form.optional("White, kelvin", &mut tone.white_balance, 6500.0, 2000.0..=12_000.0);
    form.slider("Glare", &mut tone.glare, 0.0..=1.0);
    if tone.glare > 0.0 {
        form.choice("Glare from", &mut tone.glare_source, GlareSource::NAMES);
    }
    form.choice("Gamut", &mut tone.gamut_map, GamutMap::NAMES);
    form.slider("HDR peak", &mut tone.peak_luminance, 203.0..=4000.0);
    form.check("Grey", &mut tone.grey);
    form.check("Dither", &mut tone.dither);
}

/// `size` is the scene's.
fn trace(form: &mut Form<'_>, trace: &mut TraceSettings, size: f64) {
    form.slider("Samples", &mut trace.samples, 1..=4096);
    form.slider("Bounces", &mut trace.bounces, 0..=32);
    form.choice("Integrator", &mut trace.integrator, Integrator::NAMES);
    form.choice("Sampler", &mut trace.sampler, SamplePattern::NAMES);
    form.check("Adaptive", &mut trace.adaptive);
    form.slider("Aperture", &mut trace.aperture, 0.0..=size / 20.0);
    form.optional("Focus", &mut trace.focus, size, size / 20.0..=size * 4.0);
    form.slider("Shutter", &mut trace.shutter, 0.0..=1.0);
}
