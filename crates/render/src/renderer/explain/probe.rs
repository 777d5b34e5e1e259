//! Renders the AOVs behind a picture, and keeps their values at the queried pixels.

use std::ops::ControlFlow;

use glam::{DVec2, UVec2, Vec3};
use rayon::prelude::*;
use twinframe_base::{Result, Shared, update};
use twinframe_image::compare::difference;
use twinframe_image::compare::pixel::{PixelValues, SurfaceInfo, blank};
use twinframe_image::{Image, Pixels, Region};
use twinframe_scene::camera::{StereoLayout, View};
use twinframe_scene::{Pass, Scene, Settings};

use super::picking::Hit;
use super::{Recipe, neighbourhood, window_around};
use crate::prepare::RenderScene;
use crate::renderer::engine::{OnSample, Request};
use crate::renderer::{BackendKind, Renderer, stereo};

/// A relative step in depth between neighbours that counts as a silhouette.
const DEPTH_STEP: f32 = 0.02;
/// cos 30°: neighbouring triangles whose normals differ by more meet in a crease.
const CREASE_COSINE: f32 = 0.866;

/// A pixel of the picture that is to be explained.
#[derive(Clone, Copy)]
pub struct PixelQuery {
    pub pixel: UVec2,
    /// Whether red differs most. An anaglyph has red from the left eye, and the rest from the right.
    pub is_red: bool,
}

/// What one back end has at a pixel.
#[derive(Clone, Default)]
pub struct PixelProbe {
    pub eye: usize,
    /// In the whole picture of that eye.
    pub pixel: UVec2,
    pub centre: Option<Hit>,
    /// Only with MSAA.
    pub samples: [Option<Hit>; 4],
    pub light: Option<[f32; 4]>,
    pub albedo: [f32; 4],
    pub normal: [f32; 3],
    /// The most that the albedo and the normal differ from a neighbour's, in 255ths.
    pub contrasts: [f32; 2],
    /// Whether a silhouette or a crease runs between it and a neighbour.
    pub is_on_edge: bool,
}

/// Where a pixel is sampled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sampling {
    Centre,
    Msaa4,
    /// The ray tracer's.
    Stochastic,
}

/// One back end's probes, in the order of the queries.
pub struct Probes<'a> {
    pub pixels: Vec<PixelProbe>,
    scene: &'a Scene,
    pub drawn: Shared<RenderScene>,
    pub sampling: Sampling,
    pub pass: Pass,
    backend: &'static str,
    views: Vec<View>,
    /// Of one eye's picture.
    size: UVec2,
}

impl<'a> Probes<'a> {
    /// `queries` must not be empty.
    pub fn capture(recipe: Recipe<'a>, queries: &[PixelQuery]) -> Result<Self> {
        let Recipe { renderer, scene, camera, settings } = recipe;
        let (views, one_eye) = stereo::views(scene, camera, settings)?;
        let size = UVec2::new(one_eye.width, one_eye.height);
        let corner = settings.tone.region.map_or(UVec2::ZERO, |it| UVec2::new(it.x, it.y));
        let is_anaglyph = views.len() == 2
            && camera.stereo().is_some_and(|it| it.layout == StereoLayout::Anaglyph);

        let pixels = || queries.iter().map(|query| query.pixel + corner);
        let window = window_around(pixels(), UVec2::new(settings.width, settings.height));
        let mut linear = update!(Settings { linear: true, ..settings.clone() });
        linear.tone.region = Some(window);
        let has_color = matches!(settings.pass, Pass::Color | Pass::Albedo);
        let light = has_color.then(|| renderer.render(scene, camera, &linear)).transpose()?;
        let light = light.map(|image| Crop { image, window });
        let start = |(pixel, query): (UVec2, &PixelQuery)| PixelProbe {
            eye: if is_anaglyph { usize::from(!query.is_red) } else { (pixel.x / size.x) as usize },
            pixel: pixel % size,
            light: light.as_ref().map(|light| light.at(pixel)),
            ..PixelProbe::default()
        };
        let mut probes: Vec<_> = pixels().zip(queries).map(start).collect();

        let (backend, pass) = (renderer.backend(), settings.pass);
        let sampling = match settings.samples() {
            _ if backend == BackendKind::Trace && pass == Pass::Color => Sampling::Stochastic,
            4 => Sampling::Msaa4,
            _ => Sampling::Centre,
        };
        let mut drawn = None;
        for (eye, view) in views.iter().enumerate() {
            let of_eye: Vec<_> = probes.iter_mut().filter(|probe| probe.eye == eye).collect();
            if !of_eye.is_empty() {
                let request = Request { scene, camera, view, settings: &one_eye };
                drawn = Some(read_aovs(renderer, request, sampling, of_eye)?);
            }
        }
        let (drawn, backend) = (drawn.expect("there is a query"), backend.name());
        Ok(Self { pixels: probes, scene, drawn, sampling, pass, backend, views, size })
    }

    /// As [`Hit::edge_distance`], for a point within a query's pixel.
    pub fn edge_distance(&self, query: usize, hit: Hit, offset: DVec2) -> Option<f64> {
        let PixelProbe { eye, pixel, .. } = self.pixels[query];
        let (size, point) = (self.size.as_dvec2(), pixel.as_dvec2() + offset);
        hit.edge_distance(&self.drawn, &self.views[eye], size, point)
    }

    /// What is at the centre of a query's pixel, or else at one of its samples.
    pub fn any_surface(&self, query: usize) -> Option<SurfaceInfo> {
        let PixelProbe { centre, samples, .. } = self.pixels[query];
        samples.into_iter().fold(centre, Option::or).map(|hit| hit.info(self.scene, &self.drawn))
    }

    /// `pixel` is the query's, in `picture`.
    pub fn values(&self, query: usize, picture: &Image, pixel: UVec2) -> PixelValues {
        let PixelProbe { centre, samples, light, albedo, normal, .. } = self.pixels[query];
        let info = |hit: Option<Hit>| hit.map(|hit| hit.info(self.scene, &self.drawn));
        let index = pixel.y as usize * picture.width() as usize + pixel.x as usize;
        let is_msaa = self.sampling == Sampling::Msaa4;
        update!(PixelValues {
            backend: self.backend,
            surface: info(centre),
            samples: if is_msaa { samples.map(info).into() } else { Vec::new() },
            depth: centre.map(|hit| hit.depth),
            codes: match picture.pixels() {
                Pixels::Coded16(_, codes) => codes[index],
                Pixels::Coded8(_, codes) => codes[index].map(u16::from),
                _ => picture.to_srgb8()[index].map(u16::from),
            },
            linear: light,
            albedo: (albedo[3] > 0.0).then_some(albedo),
            normal: (normal != [0.0; 3]).then_some(normal),
            ..blank::VALUES
        })
    }
}

/// Renders one view's AOVs, one at a time, and fills in its probes. Returns the scene as it was drawn.
fn read_aovs(
    Renderer { engine, context, .. }: &mut Renderer,
    request: Request,
    sampling: Sampling,
    mut probes: Vec<&mut PixelProbe>,
) -> Result<Shared<RenderScene>> {
    let size = UVec2::new(request.settings.width, request.settings.height);
    let window = window_around(probes.iter().map(|probe| probe.pixel), size);
    let index = |pixel: UVec2| pixel.y as usize * size.x as usize + pixel.x as usize;
    let samples = if sampling == Sampling::Msaa4 { 4 } else { 0 };
    let on_sample: OnSample = &mut |drawn, at, ids| {
        for probe in &mut probes {
            probe.samples[at] = Hit::decode(ids[index(probe.pixel)], drawn);
        }
    };
    let (drawn, ids) = engine.primitive_ids(context, request, window, samples, on_sample)?;
    let hit = |pixel| Hit::decode(ids[index(pixel)], &drawn);

    let mut aov = |pass| {
        let request = Request { settings: &request.aov_settings(pass, window), ..request };
        let image = engine.render(context, request, &mut |_| ControlFlow::Continue(()));
        image.map(|image| Crop { image, window })
    };
    let (albedos, normals) = (aov(Pass::Albedo)?, aov(Pass::Normal)?);
    probes.into_par_iter().for_each(|probe| {
        let centre = hit(probe.pixel);
        let (albedo, normal) = (albedos.at(probe.pixel), normals.at(probe.pixel));
        (probe.centre, probe.albedo, probe.normal) = (centre, albedo, normal);
        for other in neighbourhood(probe.pixel, size) {
            let [of_albedo, of_normal] = &mut probe.contrasts;
            *of_albedo = of_albedo.max(difference::of_colors(albedo, albedos.at(other)));
            *of_normal = of_normal.max(difference::of_normals(normal, normals.at(other)));
            let cosine = Vec3::from(normal).dot(normals.at::<[f32; 3]>(other).into());
            probe.is_on_edge |= is_edge(centre, hit(other), cosine);
        }
    });
    Ok(drawn)
}

/// `cosine` is that of the angle between the normals there.
fn is_edge(here: Option<Hit>, there: Option<Hit>, cosine: f32) -> bool {
    let (Some(here), Some(there)) = (here, there) else { return here.is_some() != there.is_some() };
    let is_step = (here.depth - there.depth).abs() > DEPTH_STEP * here.depth;
    here.instance != there.instance
        || here.primitive != there.primitive && (is_step || cosine < CREASE_COSINE)
}

/// The part of a pass that was rendered.
struct Crop {
    image: Image,
    window: Region,
}

impl Crop {
    fn at<T: Copy + 'static>(&self, pixel: UVec2) -> T {
        let Region { x, y, .. } = self.window;
        let view = self.image.view();
        *view.get(pixel.x - x, pixel.y - y).expect("the window holds the pixel")
    }
}
