//! Draws the steps that lead to a picture, and keeps what they hold at some of its pixels.

use glam::{DVec2, UVec2, Vec3};
use rayon::prelude::*;
use twinframe_base::{Result, update};
use twinframe_image::compare::difference;
use twinframe_image::compare::pixel::{PixelValues, SurfaceInfo};
use twinframe_image::{Image, Pixels, Region};
use twinframe_scene::camera::{Camera, StereoLayout, View};
use twinframe_scene::settings::tone::Tone;
use twinframe_scene::{Background, Pass, Settings};

use super::surfaces::{Hit, Surfaces};
use super::{Recipe, around, window_around};
use crate::renderer::stereo;
use crate::renderer::{BackendKind, engine::Request};

/// Between neighbours, a step in depth of this share is an outline.
const DEPTH_STEP: f32 = 0.02;
/// Of the angle between neighbours' normals, 30 degrees, beyond which their triangles meet in a crease.
const CREASE_COSINE: f32 = 0.866;

/// A pixel of the picture that is to be explained.
#[derive(Clone, Copy)]
pub struct Question {
    pub pixel: UVec2,
    /// An anaglyph has its red from the left eye, and the rest from the right.
    pub is_about_red: bool,
}

/// What one back end has at a pixel.
#[derive(Clone, Default)]
pub struct Evidence {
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
    /// Whether an outline or a crease runs between it and a neighbour.
    pub is_on_edge: bool,
}

/// The points of a pixel that its colour is made from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sampling {
    Centre,
    Four,
    /// The ray tracer's.
    AllOver,
}

/// One back end's answers, in the order of the questions.
pub struct Findings<'a> {
    pub evidence: Vec<Evidence>,
    pub surfaces: Surfaces<'a>,
    pub sampling: Sampling,
    pub pass: Pass,
    backend: &'static str,
    views: Vec<View>,
    /// Of one eye's picture.
    size: UVec2,
}

impl<'a> Findings<'a> {
    /// There must be a question.
    pub fn gather(mut recipe: Recipe<'a>, questions: &[Question]) -> Result<Self> {
        let Recipe { scene, camera, settings, .. } = recipe;
        let (views, one_eye) = stereo::views(scene, camera, settings)?;
        let size = UVec2::new(one_eye.width, one_eye.height);
        let corner = settings.tone.region.map_or(UVec2::ZERO, |it| UVec2::new(it.x, it.y));
        let is_anaglyph = views.len() == 2
            && camera.stereo().is_some_and(|it| it.layout == StereoLayout::Anaglyph);

        let pixels = || questions.iter().map(|question| question.pixel + corner);
        let light =
            recipe.light(window_around(pixels(), UVec2::new(settings.width, settings.height)))?;
        let start = |(pixel, question): (UVec2, &Question)| Evidence {
            eye: if is_anaglyph {
                usize::from(!question.is_about_red)
            } else {
                (pixel.x / size.x) as usize
            },
            pixel: pixel % size,
            light: light.as_ref().map(|light| light.at(pixel)),
            ..Evidence::default()
        };
        let evidence = pixels().zip(questions).map(start).collect();

        let is_traced = recipe.renderer.backend() == BackendKind::Trace;
        let drawn = recipe.renderer.prepare(scene, &views[0], &one_eye).scene;
        let mut findings = Self {
            evidence,
            surfaces: Surfaces::new(scene, drawn.into_owned(), is_traced),
            sampling: match settings.samples() {
                _ if is_traced && settings.pass == Pass::Color => Sampling::AllOver,
                4 => Sampling::Four,
                _ => Sampling::Centre,
            },
            pass: settings.pass,
            backend: recipe.renderer.backend().name(),
            views,
            size,
        };
        (0..findings.views.len())
            .try_for_each(|eye| findings.add_data(&mut recipe, eye, &one_eye))?;
        Ok(findings)
    }

    /// The data passes are drawn one at a time, and only the pixels in question are kept.
    fn add_data(&mut self, recipe: &mut Recipe, eye: usize, one_eye: &Settings) -> Result<()> {
        let Self { surfaces, size, .. } = self;
        let mut wanted: Vec<_> = self.evidence.iter_mut().filter(|it| it.eye == eye).collect();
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
            (recipe.renderer.backend() == BackendKind::Trace).then(|| surfaces.with_a_node_each());
        if numbered.is_none() {
            *labelled.scene.to_mut() = surfaces.labelled();
        }
        let scene = numbered.as_ref().unwrap_or(recipe.scene);
        let request =
            Request { scene, camera: &Camera::default(), view, settings: &settings(Pass::Id) };
        let mut ids = |sample| -> Result<Layer> {
            Ok(Layer::cut(
                recipe.renderer.primitive_ids(request, &labelled, sample)?,
                *size,
                window,
            ))
        };
        for sample in (0..4).filter(|_| self.sampling == Sampling::Four) {
            let layer = ids(Some(sample))?;
            for evidence in &mut wanted {
                evidence.samples[sample as usize] = surfaces.hit(layer.at(evidence.pixel));
            }
        }
        let centres = ids(None)?;

        let albedos = recipe.data(view, &settings(Pass::Albedo), window)?;
        let normals = recipe.data(view, &settings(Pass::Normal), window)?;
        wanted.into_par_iter().for_each(|evidence| {
            let pixel = evidence.pixel;
            let (centre, albedo, normal) =
                (surfaces.hit(centres.at(pixel)), albedos.at(pixel), normals.at(pixel));
            (evidence.centre, evidence.albedo, evidence.normal) = (centre, albedo, normal);
            for other in around(pixel, *size) {
                let [of_albedo, of_normal] = &mut evidence.contrasts;
                *of_albedo = of_albedo.max(difference::of_colors(albedo, albedos.at(other)));
                *of_normal = of_normal.max(difference::of_normals(normal, normals.at(other)));
                let cosine = Vec3::from(normal).dot(normals.at::<[f32; 3]>(other).into());
                evidence.is_on_edge |= is_edge(centre, surfaces.hit(centres.at(other)), cosine);
            }
        });
        Ok(())
    }

    /// As [`Surfaces::clearance`], for a point within the pixel of a question.
    pub fn clearance(&self, question: usize, hit: Hit, offset: DVec2) -> Option<f64> {
        let Evidence { eye, pixel, .. } = self.evidence[question];
        self.surfaces.clearance(
            hit,
            &self.views[eye],
            self.size.as_dvec2(),
            pixel.as_dvec2() + offset,
        )
    }

    /// What is at the centre of a question's pixel, or else at one of its samples.
    pub fn any_surface(&self, question: usize) -> Option<SurfaceInfo> {
        let Evidence { centre, samples, .. } = self.evidence[question];
        samples.into_iter().fold(centre, Option::or).map(|hit| self.surfaces.info(hit))
    }

    /// `pixel` is the question's, in `picture`.
    pub fn values(&self, question: usize, picture: &Image, pixel: UVec2) -> PixelValues {
        let Evidence { centre, samples, light, albedo, normal, .. } = self.evidence[question];
        let info = |hit: Option<Hit>| hit.map(|hit| self.surfaces.info(hit));
        let index = pixel.y as usize * picture.width() as usize + pixel.x as usize;
        update!(PixelValues {
            backend: self.backend,
            surface: info(centre),
            samples: if self.sampling == Sampling::Four {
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
        || here.element != there.element && (is_step || cosine < CREASE_COSINE)
}

impl Recipe<'_> {
    /// The picture before its tone map, if it has colours.
    fn light(&mut self, window: Region) -> Result<Option<Layer>> {
        if !matches!(self.settings.pass, Pass::Color | Pass::Albedo) {
            return Ok(None);
        }
        let mut settings = update!(Settings { linear: true, ..self.settings.clone() });
        settings.tone.region = Some(window);
        Ok(Some(Layer { image: self.renderer.render(self.scene, self.camera, &settings)?, window }))
    }

    fn data(&mut self, view: &View, settings: &Settings, window: Region) -> Result<Layer> {
        let request = Request { scene: self.scene, camera: self.camera, view, settings };
        let image = self.renderer.render_view(request)?;
        Ok(Layer { image, window })
    }
}

/// One pass, within the window of the picture that had to be drawn.
struct Layer {
    image: Image,
    window: Region,
}

impl Layer {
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
