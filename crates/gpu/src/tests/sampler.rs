//! The CPU sampler against Vulkan's formulas, written out plainly.

use fastrand::Rng;
use glam::{Vec3, Vec4};
use twinframe_image::color::linear_from_srgb;
use twinframe_image::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape, Wrap};
use twinframe_shaders::ShaderId;

use super::shaders::gradient;
use super::*;
use crate::frame::fixtures::frame;
use crate::frame::*;

const SIZE: [u32; 2] = [37, 29];

fn sampled(
    backend: &mut dyn Backend,
    texture: &Texture,
    sampler: Sampler,
    at_level: bool,
    draw: Draw,
) -> Vec<[f32; 4]> {
    let is_cube = texture.shape == TextureShape::Cube;
    let is_volume = matches!(texture.shape, TextureShape::Volume(_));
    let constants = vec![is_cube.into(), at_level.into(), is_volume.into()];
    let pipeline =
        Pipeline { constants, ..Pipeline::new(ShaderId::PlainVert, ShaderId::SampleFrag) };
    let mut frame = frame(
        Format::Rgba32Float,
        vec![pipeline],
        vec![Draw { binding_sets: [Some(BindingSetId(0)), None], ..draw }],
    );
    let mut bindings = vec![Binding::Unused; 3];
    bindings[usize::from(is_cube) + 2 * usize::from(is_volume)] =
        Binding::Texture(texture.clone().into(), sampler);
    frame.binding_sets.push(BindingSet { name: "texture".into(), bindings });
    pixels(backend, &resized(frame, SIZE))
}

fn clip_position(pixel: usize) -> (f32, f32) {
    let [width, height] = SIZE.map(|side| side as usize);
    (
        (2 * (pixel % width) + 1) as f32 / width as f32 - 1.0,
        (2 * (pixel / width) + 1) as f32 / height as f32 - 1.0,
    )
}

/// Every level is noise of its own.
fn noise(
    random: &mut Rng,
    [width, height]: [u32; 2],
    channels: usize,
    encoding: Encoding,
) -> Texture {
    let level = |level: u32| {
        let (width, height) = ((width >> level).max(1), (height >> level).max(1));
        let data = (0..(width * height) as usize * channels).map(|_| random.u8(..)).collect();
        Bitmap { width, height, texels: Texels::Bytes { channels, data } }.into()
    };
    Texture {
        name: "noise".into(),
        shape: TextureShape::Flat,
        encoding,
        levels: (0..=width.max(height).ilog2()).map(level).collect(),
    }
}

fn texel(texture: &Texture, sampler: Sampler, level: usize, at: [i32; 2]) -> Vec4 {
    let bitmap = &texture.levels[level];
    let Texels::Bytes { channels, data } = &bitmap.texels else { panic!("noise is bytes") };
    let [x, y] = [(0, bitmap.width as i32), (1, bitmap.height as i32)].map(|(axis, side)| {
        match sampler.wrap[axis] {
            Wrap::Repeat => at[axis].rem_euclid(side),
            Wrap::MirroredRepeat => {
                at[axis].rem_euclid(2 * side).min(2 * side - 1 - at[axis].rem_euclid(2 * side))
            }
            Wrap::ClampToEdge => at[axis].clamp(0, side - 1),
        }
    });
    let codes = match data[(y * bitmap.width as i32 + x) as usize * channels..][..*channels] {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        [red, green, blue] => [red, green, blue, 255],
        ref all => all.try_into().unwrap(),
    };
    let stored = Vec4::from_array(codes.map(|code| f32::from(code) / 255.0));
    if texture.encoding == Encoding::Srgb {
        stored.truncate().map(linear_from_srgb).extend(stored.w)
    } else {
        stored
    }
}

fn filtered(texture: &Texture, sampler: Sampler, [u, v, _, detail]: [f32; 4]) -> [f32; 4] {
    let in_level = |level: f32| {
        let bitmap = &texture.levels[level as usize];
        let (x, y) = (u * bitmap.width as f32, v * bitmap.height as f32);
        let at = |x: f32, y: f32| {
            texel(texture, sampler, level as usize, [x.floor() as i32, y.floor() as i32])
        };
        if (if detail <= 0.0 { sampler.magnify } else { sampler.minify }) == Filter::Nearest {
            return at(x, y);
        }
        let row = |y| at(x - 0.5, y).lerp(at(x + 0.5, y), (x - 0.5).rem_euclid(1.0));
        row(y - 0.5).lerp(row(y + 0.5), (y - 0.5).rem_euclid(1.0))
    };
    let level = detail.clamp(0.0, (texture.levels.len() - 1) as f32);
    match sampler.mip {
        None => in_level(0.0),
        Some(Filter::Nearest) => in_level(level.round()),
        Some(Filter::Linear) => in_level(level.floor()).lerp(in_level(level.ceil()), level.fract()),
    }
    .to_array()
}

#[test]
fn every_filter_and_wrap_mode_follows_the_formulas() {
    let (mut random, mut cpu) = (Rng::with_seed(4), EveryCpu::new());
    let coordinates = |x: f32, y: f32| {
        [2.3171 * x + 0.137 * y + 0.0113, 1.9713 * y - 0.211 * x + 0.0171, 0.0, 1.713 + 2.91 * x]
    };
    for _ in 0..120 {
        let filter = |random: &mut Rng| [Filter::Nearest, Filter::Linear][random.usize(..2)];
        let sampler = Sampler {
            magnify: filter(&mut random),
            minify: filter(&mut random),
            mip: (random.u8(..4) > 0).then(|| filter(&mut random)),
            wrap: [(); 2].map(|()| {
                [Wrap::Repeat, Wrap::MirroredRepeat, Wrap::ClampToEdge][random.usize(..3)]
            }),
            anisotropy: 1,
        };
        let (size, channels) = ([random.u32(1..20), random.u32(1..20)], random.usize(1..=4));
        let encoding = [Encoding::Linear, Encoding::Srgb][random.usize(..2)];
        let texture = noise(&mut random, size, channels, encoding);
        for (pixel, actual) in sampled(&mut cpu, &texture, sampler, true, gradient(coordinates))
            .into_iter()
            .enumerate()
        {
            // A nearest read may fall on either side of a boundary that it all but touches.
            let (x, y) = clip_position(pixel);
            let nudges = [(0.0, 0.0), (1e-5, 1e-5), (-1e-5, -1e-5), (1e-5, -1e-5), (-1e-5, 1e-5)];
            let expected = nudges.map(|(across, down)| {
                filtered(&texture, sampler, coordinates(x + across, y + down))
            });
            let matches = expected.iter().any(|&expected| is_within(actual, expected, 2e-4));
            assert!(
                matches,
                "{sampler:?}, {size:?} x {channels}, pixel {pixel}: {actual:?}, not {:?}",
                expected[0]
            );
        }
    }
}

#[test]
fn the_level_follows_the_longer_gradient() {
    let level = |level: u32| {
        let texels = Texels::Bytes {
            channels: 1,
            data: vec![level as u8 * 30; (64 >> level) * (64 >> level)],
        };
        Bitmap { width: 64 >> level, height: 64 >> level, texels }.into()
    };
    let texture = Texture {
        name: "levels".into(),
        shape: TextureShape::Flat,
        encoding: Encoding::Linear,
        levels: (0..7).map(level).collect(),
    };
    on_each_backend(|backend| {
        for (across, down, expected) in [
            (0.5, 1.0, 0.0),
            (4.0, 1.0, 2.0),
            (2.0, 8.0, 3.0),
            (3.0, 0.0, 1.585),
            (500.0, 1.0, 6.0),
        ] {
            // That many texels a pixel.
            let draw = gradient(|x, y| {
                [x * across * SIZE[0] as f32 / 128.0, y * down * SIZE[1] as f32 / 128.0, 0.0, 0.0]
            });
            for pixel in sampled(backend, &texture, Sampler::default(), false, draw) {
                assert!(
                    (pixel[0] * 255.0 / 30.0 - expected).abs() < 0.06,
                    "{pixel:?} is not level {expected}"
                );
            }
        }
    });
}

#[test]
fn cubes_are_seamless_across_edges_and_corners() {
    // Each face is one texel, whose colour is the direction that it faces.
    let faces = [Vec3::X, -Vec3::X, Vec3::Y, -Vec3::Y, Vec3::Z, -Vec3::Z];
    let cube = |side: u32, texels: Vec<Vec3>| {
        let texels = Texels::Half(
            texels
                .into_iter()
                .map(|texel| texel.extend(1.0).to_array().map(f16::from_f32))
                .collect(),
        );
        let levels = vec![Bitmap { width: side, height: side, texels }.into()];
        Texture {
            name: "cube".into(),
            shape: TextureShape::Cube,
            encoding: Encoding::Linear,
            levels,
        }
    };
    let (plain, mut cpu) = (cube(1, faces.to_vec()), EveryCpu::new());
    for (index, first) in faces.into_iter().enumerate() {
        let (second, third) = (faces[(index + 2) % 6], -faces[(index + 4) % 6]);
        for (direction, faces) in [
            (first, 1.0),
            (first + second, 2.0),
            (first - second, 2.0),
            (first + second + third, 3.0),
        ] {
            let draw = gradient(|_, _| direction.extend(0.0).to_array());
            let (actual, mean) =
                (sampled(&mut cpu, &plain, Sampler::default(), true, draw)[0], direction / faces);
            assert!(
                is_within(actual, mean.extend(1.0).to_array(), 1e-4),
                "{direction} gives {actual:?}"
            );
        }
    }

    // Which texel borders which is checked against the drivers, on noise, all round.
    let mut random = Rng::with_seed(5);
    let noisy =
        cube(3, (0..54).map(|_| Vec3::new(random.f32(), random.f32(), random.f32())).collect());
    let views = faces.map(|ahead| {
        let (across, down) = ahead.any_orthonormal_pair();
        gradient(|x, y| (ahead + across * x * 1.3 + down * y * 1.3).extend(0.0).to_array())
    });
    let ours = views.clone().map(|view| sampled(&mut cpu, &noisy, Sampler::default(), true, view));
    on_each_driver(|driver| {
        for (view, ours) in views.iter().zip(&ours) {
            let theirs = sampled(driver, &noisy, Sampler::default(), true, view.clone());
            assert!(theirs.iter().zip(ours).all(|(&theirs, &ours)| is_within(ours, theirs, 0.01)));
        }
    });
}

#[test]
fn a_volume_blends_its_two_nearest_slices() {
    let mut random = Rng::with_seed(7);
    let slices = [(); 3].map(|()| noise(&mut random, [5, 4], 3, Encoding::Linear));
    let bytes = |slice: &Texture| match &slice.levels[0].texels {
        Texels::Bytes { data, .. } => data.clone(),
        Texels::Half(_) => panic!("noise is bytes"),
    };
    let texels = Texels::Bytes { channels: 3, data: slices.iter().flat_map(bytes).collect() };
    let levels = vec![Bitmap { width: 5, height: 4, texels }.into()];
    let volume = Texture { shape: TextureShape::Volume(3), levels, ..slices[0].clone() };
    let coordinates = |x: f32, y: f32| [1.3 * x, 0.9 * y + 0.2, 1.1 * x - 0.7 * y, 0.0];
    for wrap in [Wrap::Repeat, Wrap::ClampToEdge] {
        let sampler = Sampler { mip: None, wrap: [wrap; 2], ..Sampler::default() };
        on_each_backend(|backend| {
            let picture = sampled(backend, &volume, sampler, false, gradient(coordinates));
            for (pixel, actual) in picture.into_iter().enumerate() {
                let (x, y) = clip_position(pixel);
                let at = Vec3::from_slice(&coordinates(x, y)) * Vec3::new(5.0, 4.0, 3.0) - 0.5;
                let mut expected = Vec4::ZERO;
                for corner in 0..8 {
                    let step = Vec3::from([0, 1, 2].map(|axis| (corner >> axis & 1) as f32));
                    let [x, y, z] = (at.floor() + step).as_ivec3().to_array();
                    let z = if wrap == Wrap::Repeat { z.rem_euclid(3) } else { z.clamp(0, 2) };
                    let weight = (1.0 - (at.floor() + step - at).abs()).element_product();
                    expected += texel(&slices[z as usize], sampler, 0, [x, y]) * weight;
                }
                assert!(is_within(actual, expected.into(), 0.015), "{actual:?} for {expected}");
            }
        });
    }
}

#[test]
fn anisotropy_keeps_stripes_that_run_along_the_slant() {
    // A pixel is one texel wide and eight high, and the stripes are two texels wide.
    let data = (0..64 * 64).map(|texel| if texel % 4 < 2 { 255 } else { 0 }).collect();
    let stripes = Bitmap { width: 64, height: 64, texels: Texels::Bytes { channels: 1, data } };
    let stripes = Texture::with_mips("stripes".into(), stripes.into(), Encoding::Linear);
    let coordinates =
        |x: f32, y: f32| [(x + 1.0) * 37.0 / 128.0, (y + 1.0) * 29.0 / 16.0, 0.0, 0.0];
    for (anisotropy, light, dark) in [(1, 0.5, 0.5), (16, 1.0, 0.0)] {
        let sampler = Sampler { anisotropy, ..Sampler::default() };
        let picture =
            sampled(&mut EveryCpu::new(), &stripes, sampler, false, gradient(coordinates));
        for (pixel, [red, ..]) in picture.into_iter().enumerate() {
            let expected = if pixel % 37 % 4 < 2 { light } else { dark };
            assert!((red - expected).abs() < 0.02, "{red} at {pixel}, with {anisotropy}");
        }
    }
}
