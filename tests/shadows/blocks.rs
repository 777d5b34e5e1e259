//! Scenes of upright boxes, and a ray caster that says where their shadows must fall.

use glam::DVec3;
use twinframe::{Renderer, Scene, Settings, ShadowMethod};

use crate::support::picture::{dark, linear};
use crate::{interior, load, with_method};

pub const SIDE: usize = 96;
const FOV_DEGREES: f64 = 50.0;

#[derive(Clone, Copy, Debug)]
pub enum Light {
    /// Toward it.
    Sun([f64; 3]),
    Point([f64; 3]),
    /// It points at the origin, and its cone reaches this many degrees from its axis.
    Spot([f64; 3], f64),
}

/// Two opposite corners, and further keys of its node. With no height it is a level sheet.
#[derive(Clone, Copy)]
pub struct Block(pub [f64; 3], pub [f64; 3], pub &'static str);

pub const FLOOR: Block = Block([-6.0, 0.0, -6.0], [6.0, 0.0, 6.0], "");
pub const CRATE: Block = Block([-0.6, 0.0, -0.5], [0.5, 1.2, 0.6], "");

#[derive(Clone)]
pub struct Blocks {
    /// The first is the receiver that planar and projective shadows should find.
    pub blocks: Vec<Block>,
    pub light: Light,
    pub eye: [f64; 3],
    pub target: [f64; 3],
    /// The height of a parallel view.
    pub ortho: Option<f64>,
    /// Moves everything.
    pub origin: [f64; 3],
}

/// What a pixel shows.
#[derive(Clone, Copy, PartialEq)]
pub struct Seen {
    pub block: usize,
    axis: usize,
    pub is_shadowed: bool,
}

impl Blocks {
    pub fn new(blocks: &[Block], light: Light) -> Self {
        let (eye, target) = ([-2.0, 5.5, 3.5], [-0.6, 0.0, -0.3]);
        Self { blocks: blocks.to_vec(), light, eye, target, ortho: None, origin: [0.0; 3] }
    }

    pub fn text(&self) -> String {
        let moved = |point: [f64; 3]| (DVec3::from(point) + DVec3::from(self.origin)).to_array();
        let (eye, target, origin) = (moved(self.eye), moved(self.target), self.origin);
        let lens =
            self.ortho.map_or(format!("fov = {FOV_DEGREES}"), |height| format!("ortho = {height}"));
        let mut text = format!("[camera]\neye = {eye:?}\ntarget = {target:?}\n{lens}\n[[nodes]]\n");
        text += &match self.light {
            Light::Sun(toward) => {
                format!("light = 'directional'\ntranslate = {toward:?}\nlook_at = [0, 0, 0]\n")
            }
            Light::Point(at) => format!("light = 'point'\ntranslate = {:?}\n", moved(at)),
            Light::Spot(at, angle) => format!(
                "light = 'spot'\ntranslate = {:?}\nlook_at = {origin:?}\nouter_angle = {angle}\n",
                moved(at)
            ),
        };
        for &Block(low, high, keys) in &self.blocks {
            let (low, high) = (DVec3::from(low), DVec3::from(high));
            let (size @ [x, y, z], middle) =
                ((high - low).to_array(), moved(low.midpoint(high).into()));
            let shape = match y {
                0.0 => format!("shape = 'plane'\nsize = [{x:?}, {z:?}]"),
                _ => format!("shape = 'box'\nsize = {size:?}"),
            };
            text += &format!("[[nodes]]\n{shape}\ntranslate = {middle:?}\n{keys}\n");
        }
        text
    }

    pub fn scene(&self) -> Scene {
        load(&self.text())
    }

    fn ray(&self, pixel: usize) -> (DVec3, DVec3) {
        let forward = (DVec3::from(self.target) - DVec3::from(self.eye)).normalize();
        let right = forward.cross(DVec3::Y).normalize();
        let [x, y] =
            [pixel % SIDE, pixel / SIDE].map(|at| (at as f64 + 0.5) / SIDE as f64 * 2.0 - 1.0);
        let across = right * x - right.cross(forward) * y;
        match self.ortho {
            Some(height) => (DVec3::from(self.eye) + across * height / 2.0, forward),
            None => (self.eye.into(), forward + across * libm::tan(FOV_DEGREES.to_radians() / 2.0)),
        }
    }

    /// How far along a ray it first enters a block, which block, and through a face on which axis.
    fn hit(&self, origin: DVec3, direction: DVec3) -> Option<(f64, usize, usize)> {
        let enter = |(index, &Block(low, high, _)): (usize, &Block)| {
            let [low, high] = [low, high].map(|corner| (DVec3::from(corner) - origin) / direction);
            let (near, far) = (low.min(high), low.max(high));
            let along = near.max_element();
            (along > 1e-6 && along <= far.min_element())
                .then(|| (along, index, near.max_position()))
        };
        self.blocks.iter().enumerate().filter_map(enter).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub fn expected(&self) -> Vec<Option<Seen>> {
        let see = |pixel| {
            let (origin, direction) = self.ray(pixel);
            let (along, block, axis) = self.hit(origin, direction)?;
            let point = origin + direction * along;
            let (toward, reach) = match self.light {
                Light::Sun(toward) => (toward.into(), f64::INFINITY),
                Light::Point(at) | Light::Spot(at, _) => (DVec3::from(at) - point, 1.0),
            };
            let is_shadowed = self.hit(point, toward).is_some_and(|(along, ..)| along < reach);
            Some(Seen { block, axis, is_shadowed })
        };
        (0..SIDE * SIDE).map(see).collect()
    }

    #[track_caller]
    pub fn check(&self, renderer: &mut Renderer, method: ShadowMethod) {
        self.check_scene(renderer, &self.scene(), &with_method(&dark(SIDE as u32), method));
    }

    /// Away from its edges a shadow must be whole, and all else untouched. Its edges together must
    /// give it the right area and centre.
    #[track_caller]
    pub fn check_scene(&self, renderer: &mut Renderer, scene: &Scene, settings: &Settings) {
        let method = settings.shadows.method;
        let label =
            format!("{method:?} under {:?} from {:?}, {:?}", self.light, self.eye, self.ortho);
        let camera = self.scene().camera().clone();
        let [unshadowed, picture] = [&with_method(settings, ShadowMethod::Off), settings]
            .map(|settings| linear(renderer.render(scene, &camera, settings).unwrap()));
        assert_eq!(renderer.warnings(), [""; 0], "{label}");
        let loss = |pixel: usize| {
            let whole = unshadowed[pixel][1];
            (whole > 1e-3).then(|| 1.0 - f64::from(picture[pixel][1] / whole))
        };
        let all_receive = matches!(method, ShadowMethod::Map | ShadowMethod::Volume);
        let share = |seen: &Option<Seen>| {
            f64::from(seen.is_some_and(|seen| seen.is_shadowed && (all_receive || seen.block == 0)))
        };

        let expected = self.expected();
        let reach =
            if matches!(method, ShadowMethod::Volume | ShadowMethod::Planar) { 1 } else { 3 };
        for (pixel, seen) in interior(&expected, reach) {
            let (found, at) = (loss(pixel).unwrap_or(share(seen)), (pixel % SIDE, pixel / SIDE));
            assert!(
                (found - share(seen)).abs() < 0.02,
                "{label}: {at:?} loses {found} of its light"
            );
        }

        let moments = |weight: &dyn Fn(usize) -> f64| -> DVec3 {
            let lit = (0..SIDE * SIDE).filter(|&pixel| loss(pixel).is_some());
            lit.map(|pixel| {
                DVec3::new((pixel % SIDE) as f64, (pixel / SIDE) as f64, 1.0) * weight(pixel)
            })
            .sum()
        };
        let (found, due) =
            (moments(&|pixel| loss(pixel).unwrap()), moments(&|pixel| share(&expected[pixel])));
        let (growth, shift) = (found.z / due.z - 1.0, (found / found.z).distance(due / due.z));
        println!("{label}: {} pixels, {:+.1}%, {shift:.2} pixels off", due.z, 100.0 * growth);
        assert!(due.z > 100.0, "{label}: there is hardly a shadow to judge");
        assert!(
            growth.abs() < 0.05 && shift < 0.5,
            "{label}: {growth} larger, and {shift} pixels off"
        );
    }
}
