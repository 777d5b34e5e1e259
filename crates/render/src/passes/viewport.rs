//! A view, the picture that it is drawn to, and the lights relative to its eye.
//!
//! The shaders' world space has its origin at the eye. Clip space is Vulkan's, with reversed depth.

use std::borrow::Cow;

use glam::{DMat4, DVec3, DVec4, Mat4, UVec2};
use twinframe_base::Shared;
use twinframe_gpu::frame::{Binding, BindingSetId, Format, Frame, Target};
use twinframe_scene::{Bounds, Pass, Settings, camera::View, settings::shadows::ShadowMethod};
use twinframe_shaders::{blocks, glsl::triangle_vert};

use super::custom::CustomFrame;
use crate::bindings::block;
use crate::prepare::{Lights, RenderInstance, RenderScene, StrokeWidths};
use crate::{bindings, space};

/// In an orthographic view, a shadow volume's length over the scene's diagonal. The far cap of a
/// large triangle that is close to a light sags a long way back toward it.
const ORTHOGRAPHIC_EXTRUSION: f64 = 8.0;

#[derive(Clone)]
pub struct Viewport {
    pub view: View,
    /// In pixels.
    pub size: UVec2,
    pub clip_from_world: Mat4,
    /// How strongly what is drawn shows: less than 1 only in a mirror.
    pub opacity: f32,
    pub lights: Lights,
    /// The four sides and the near plane, relative to the eye. What is in view is in front of all.
    frustum: [DVec4; 5],
    widths: StrokeWidths,
    custom: Option<Shared<CustomFrame>>,
}

impl Viewport {
    /// The scene as a custom vertex shader deforms it for this camera, and a viewport whose depth
    /// range holds all that will be drawn.
    pub fn fit<'a>(
        scene: &'a RenderScene,
        camera: &View,
        settings: &Settings,
    ) -> (Cow<'a, RenderScene>, Self) {
        let mut viewport = Self {
            view: *camera,
            size: UVec2::new(settings.width, settings.height),
            clip_from_world: Mat4::IDENTITY,
            opacity: 1.0,
            frustum: [DVec4::ZERO; 5],
            widths: StrokeWidths::new(settings),
            lights: Lights::new(scene, camera.eye, settings),
            custom: None,
        };
        let custom = (!scene.shaders.is_empty()).then(|| {
            let projection = viewport.seen_from(*camera).clip_from_world;
            let block = viewport.block(Mat4::IDENTITY);
            CustomFrame::new(scene, &viewport.lights, camera, projection, block)
        });
        let scene = custom.as_ref().map_or(Cow::Borrowed(scene), |it| it.deform_scene(scene));
        viewport.custom = custom.map(Shared::new);

        let mut view = *camera;
        if scene.is_modified {
            let boxes = scene.instances.iter().map(|instance| instance.bounds);
            view = view.fitted_to_boxes(scene.bounds, boxes, viewport.aspect());
        }
        // Depth-fail counting needs the far caps. In perspective the far plane is at infinity.
        if settings.shadows.method == ShadowMethod::Volume && scene.pass == Pass::Color {
            view.far += 1.01 * viewport.extrusion_length(&scene.bounds);
        }
        (scene, viewport.seen_from(view))
    }

    /// The same picture, with another view.
    pub fn seen_from(&self, view: View) -> Self {
        let [right, up, back] =
            [0, 1, 2].map(|axis| view.centred_from_world().row(axis).extend(0.0));
        let (z, w) = if space::is_orthographic(&view) {
            ((back + DVec4::W * view.far) / (view.far - view.near), DVec4::W)
        } else {
            // With reversed float depth, a far plane at infinity costs no precision.
            (DVec4::W * view.near, -back)
        };
        let half_size = view.half_size(self.aspect());
        let (x, y) = (right / half_size.x, -up / half_size.y);

        // A point or a line just outside the picture still reaches into it.
        let reach = f64::from(self.widths.point.max(2.0 * self.widths.line));
        let [side, top] = self.size.to_array().map(|pixels| w * (1.0 + reach / f64::from(pixels)));
        Self {
            view,
            clip_from_world: DMat4::from_cols(x, y, z, w).transpose().as_mat4(),
            frustum: [side + x, side - x, top + y, top - y, w - z],
            lights: self.lights.clone().seen_from(view.eye),
            ..self.clone()
        }
    }

    /// The same, with only some of the lights, by index.
    pub fn lit_by(&self, keeps: impl Fn(usize) -> bool) -> Self {
        Self { lights: self.lights.only(keeps), ..self.clone() }
    }

    pub fn aspect(&self) -> f64 {
        f64::from(self.size.x) / f64::from(self.size.y)
    }

    pub fn is_orthographic(&self) -> bool {
        space::is_orthographic(&self.view)
    }

    /// Frustum culling. The box's centre is relative to the eye.
    pub fn may_see(&self, centre: DVec3, half_size: DVec3) -> bool {
        let reach = |plane: &DVec4| plane.truncate().abs().dot(half_size);
        self.frustum.iter().all(|plane| space::height(*plane, centre) + reach(plane) >= 0.0)
    }

    /// The four side planes of the frustum, in true world space.
    pub fn sides(&self) -> [DVec4; 4] {
        let (view, half) = (&self.view, self.view.half_size(self.aspect()));
        let [right, up] =
            [0, 1].map(|axis| space::plane(view.centred_from_world().row(axis), view.eye));
        let w = if self.is_orthographic() { DVec4::W } else { space::depth_plane(view) };
        [w * half.x + right, w * half.x - right, w * half.y + up, w * half.y - up]
    }

    /// The height of a pixel at a depth, in scene units.
    pub fn pixel_size(&self, depth: f64) -> f64 {
        let size = 2.0 * self.view.half_size(self.aspect()).y / f64::from(self.size.y);
        if self.is_orthographic() { size } else { size * depth }
    }

    /// How long the shadow volumes of a scene are. 0 stands for infinity.
    pub fn extrusion_length(&self, scene: &Bounds) -> f64 {
        if self.is_orthographic() { ORTHOGRAPHIC_EXTRUSION * space::diagonal(scene) } else { 0.0 }
    }

    /// An instance's positions as they are drawn, for work that is done on the CPU.
    pub fn deform(&self, instance: &RenderInstance) -> RenderInstance {
        let deformed = self.custom.as_ref().and_then(|custom| custom.deform(instance));
        deformed.unwrap_or_else(|| instance.clone())
    }

    /// Describes a target of the picture's size.
    pub fn target(&self, name: &'static str, format: Format, samples: u32) -> Target {
        Target { samples, ..Target::new(name, self.size.into(), format) }
    }

    /// Adds a draw's first binding set: view.glsl's block with this matrix, and `others`.
    pub fn bind(
        &self,
        frame: &mut Frame,
        name: &str,
        clip_from_world: Mat4,
        others: impl IntoIterator<Item = (usize, Binding)>,
    ) -> BindingSetId {
        let view = Binding::Uniforms(self.block(clip_from_world).words());
        let custom =
            self.custom.iter().flat_map(|it| it.bindings(&self.view, self.clip_from_world));
        let all = [(triangle_vert::binding::VIEW, view)].into_iter().chain(others).chain(custom);
        frame.add_binding_set(name, bindings::by_number(all))
    }

    fn block(&self, clip_from_world: Mat4) -> blocks::View {
        block!(View {
            clip_from_world,
            backward: self.view.view_from_world.row(2).as_vec3(),
            exposure: self.lights.gain,
            picture_size: self.size.as_vec2(),
            line_width: self.widths.line,
            point_size: self.widths.point,
            toward_eye: self.view.backward().as_vec3(),
            opacity: self.opacity
        })
    }
}
