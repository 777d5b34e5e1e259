//! Renders the AOVs behind a picture, and keeps their values at the queried pixels.

use glam::{DVec2, UVec2, Vec3};
use rayon::prelude::*;
use twinframe_base::{Result, update};
use twinframe_image::compare::difference;
use twinframe_image::compare::pixel::{PixelValues, SurfaceInfo};
use twinframe_image::{Image, Pixels, Region};
use twinframe_scene::camera::{Camera, StereoLayout, View};
use twinframe_scene::settings::tone::Tone;
use twinframe_scene::{Background, Pass, Settings};

use super::picking::{Hit, Picker};
use super::{Recipe, neighbourhood, window_around};
use crate::renderer::stereo;
use crate::renderer::{BackendKind, engine::Request};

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
    pub picker: Picker<'a>,
    pub sampling: Sampling,
    pub pass: Pass,
    backend: &'static str,
    views: Vec<View>,
    /// Of one eye's picture.
    size: UVec2,
}

impl<'a> Probes<'a> {
    /// `queries` must not be empty.
    pub fn capture(mut recipe: Recipe<'a>, queries: &[PixelQuery]) -> Result<Self> {
        let Recipe { scene, camera, settings, .. } = recipe;
        let (views, one_eye) = stereo::views(scene, camera, settings)?;
        let size = UVec2::new(one_eye.width, one_eye.height);
        let corner = settings.tone.region.map_or(UVec2::ZERO, |it| UVec2::new(it.x, it.y));
        let is_anaglyph = views.len() == 2
            && camera.stereo().is_some_and(|it| it.layout == StereoLayout::Anaglyph);

        let pixels = || queries.iter().map(|query| query.pixel + corner);
        let light =
            recipe.light(window_around(pixels(), UVec2::new(settings.width, settings.height)))?;
        let start = |(pixel, query): (UVec2, &PixelQuery)| PixelProbe {
            eye: if is_anaglyph { usize::from(!query.is_red) } else { (pixel.x / size.x) as usize },
            pixel: pixel % size,
            light: light.as_ref().map(|light| light.at(pixel)),
            ..PixelProbe::default()
        };
        let probes = pixels().zip(queries).map(start).collect();

        let is_traced = recipe.renderer.backend() == BackendKind::Trace;
        let drawn = recipe.renderer.prepare(scene, &views[0], &one_eye).scene;
        let mut side = Self {
            pixels: probes,
            picker: Picker::new(scene, drawn.into_owned(), is_traced),
            sampling: match settings.samples() {
                _ if is_traced && settings.pass == Pass::Color => Sampling::Stochastic,
                4 => Sampling::Msaa4,
                _ => Sampling::Centre,
            },
            pass: settings.pass,
            backend: recipe.renderer.backend().name(),
            views,
            size,
        };
        (0..side.views.len()).try_for_each(|eye| side.add_aovs(&mut recipe, eye, &one_eye))?;
        Ok(side)
    }

    /// Renders one AOV at a time, and keeps only the queried pixels.
    fn add_aovs(&mut self, recipe: &mut Recipe, eye: usize, one_eye: &Settings) -> Result<()> {
        let Self { picker, size, .. } = self;
        let mut wanted: Vec<_> = self.pixels.iter_mut().filter(|it| it.eye == eye).collect();
        if wanted.is_empty() {
            return Ok(());
        }
        let (view, window) =
            (&self.views[eye], window_around(wanted.iter().map(|it| it.pixel), *size));
        let settings = |pass| {
            update!(Settings {
                pass,
                linear: true,
                background: Background::Transparent,
                tone: update!(Tone { region: Some(window), ..Tone::default() }),
                ..one_eye.clone()
            })
        };

        let mut labelled = recipe.renderer.prepare(recipe.scene, view, one_eye);
        let numbered =
            (recipe.renderer.backend() == BackendKind::Trace).then(|| picker.with_a_node_each());
        if numbered.is_none() {
            *labelled.scene.to_mut() = picker.labelled();
        }
        let scene = numbered.as_ref().unwrap_or(recipe.scene);
        let request =
            Request { scene, camera: &Camera::default(), view, settings: &settings(Pass::Id) };
        let mut ids = |sample| -> Result<Crop> {
            Ok(Crop::cut(recipe.renderer.primitive_ids(request, &labelled, sample)?, *size, window))
        };
        for sample in (0..4).filter(|_| self.sampling == Sampling::Msaa4) {
            let layer = ids(Some(sample))?;
            for probe in &mut wanted {
                probe.samples[sample as usize] = picker.hit(layer.at(probe.pixel));
            }
        }
        let centres = ids(None)?;

        let albedos = recipe.aov(view, &settings(Pass::Albedo), window)?;
        let normals = recipe.aov(view, &settings(Pass::Normal), window)?;
        wanted.into_par_iter().for_each(|probe| {
            let pixel = probe.pixel;
            let (centre, albedo, normal) =
                (picker.hit(centres.at(pixel)), albedos.at(pixel), normals.at(pixel));
            (probe.centre, probe.albedo, probe.normal) = (centre, albedo, normal);
            for other in neighbourhood(pixel, *size) {
                let [of_albedo, of_normal] = &mut probe.contrasts;
                *of_albedo = of_albedo.max(difference::of_colors(albedo, albedos.at(other)));
                *of_normal = of_normal.max(difference::of_normals(normal, normals.at(other)));
                let cosine = Vec3::from(normal).dot(normals.at::<[f32; 3]>(other).into());
                probe.is_on_edge |= is_edge(centre, picker.hit(centres.at(other)), cosine);
            }
        });
        Ok(())
    }

    /// As [`Picker::edge_distance`], for a point within a query's pixel.
    pub fn edge_distance(&self, query: usize, hit: Hit, offset: DVec2) -> Option<f64> {
        let PixelProbe { eye, pixel, .. } = self.pixels[query];
        self.picker.edge_distance(
            hit,
            &self.views[eye],
            self.size.as_dvec2(),
            pixel.as_dvec2() + offset,
        )
    }

    /// What is at the centre of a query's pixel, or else at one of its samples.
    pub fn any_surface(&self, query: usize) -> Option<SurfaceInfo> {
        let PixelProbe { centre, samples, .. } = self.pixels[query];
        samples.into_iter().fold(centre, Option::or).map(|hit| self.picker.info(hit))
    }

    /// `pixel` is the query's, in `picture`.
    pub fn values(&self, query: usize, picture: &Image, pixel: UVec2) -> PixelValues {
        let PixelProbe { centre, samples, light, albedo, normal, .. } = self.pixels[query];
        let info = |hit: Option<Hit>| hit.map(|hit| self.picker.info(hit));
        let index = pixel.y as usize * picture.width() as usize + pixel.x as usize;
        update!(PixelValues {
            backend: self.backend,
            surface: info(centre),
            samples: if self.sampling == Sampling::Msaa4 {
                samples.map(info).into()
            } else {
                Vec::new()
            },
            depth: centre.map(|hit| hit.depth),
            codes: match picture.pixels() {
                Pixels::Coded16(_, codes) => codes[index],
                Pixels::Coded8(_, codes) => codes[index].map(u16::from),
                _ => picture.to_srgb8()[index].map(u16::from),
            },
            linear: light,
            albedo: (albedo[3] > 0.0).then_some(albedo),
            normal: (normal != [0.0; 3]).then_some(normal),
            ..Default::default()
        })
    }
}

/// `cosine` is that of the angle between the normals there.
fn is_edge(here: Option<Hit>, there: Option<Hit>, cosine: f32) -> bool {
    let (Some(here), Some(there)) = (here, there) else { return here.is_some() != there.is_some() };
    let is_step = (here.depth - there.depth).abs() > DEPTH_STEP * here.depth;
    here.instance != there.instance
        || here.primitive != there.primitive && (is_step || cosine < CREASE_COSINE)
}

impl Recipe<'_> {
    /// The picture before its tone map, if it has colours.
    fn light(&mut self, window: Region) -> Result<Option<Crop>> {
        if !matches!(self.settings.pass, Pass::Color | Pass::Albedo) {
            return Ok(None);
        }
        let mut settings = update!(Settings { linear: true, ..self.settings.clone() });
        settings.tone.region = Some(window);
        Ok(Some(Crop { image: self.renderer.render(self.scene, self.camera, &settings)?, window }))
    }

    fn aov(&mut self, view: &View, settings: &Settings, window: Region) -> Result<Crop> {
        let request = Request { scene: self.scene, camera: self.camera, view, settings };
        let image = self.renderer.render_view(request)?;
        Ok(Crop { image, window })
    }
}

/// The part of a pass that was rendered.
struct Crop {
    image: Image,
    window: Region,
}

impl Crop {
    fn cut(whole: Vec<[f32; 4]>, size: UVec2, window: Region) -> Self {
        let image = Image::new(size.x, size.y, Pixels::Linear(whole)).cropped_to(Some(window));
        Self { image, window }
    }

    fn at<T: Copy + 'static>(&self, pixel: UVec2) -> T {
        let Region { x, y, .. } = self.window;
        *self
            .image
            .view()
            .get(pixel.x - x, pixel.y - y)
            .expect("the window holds what is asked for")
    }
}
