//! The set-up, raster, sampler and shader kernels by themselves, on one thread of each instruction set.

use std::hint::black_box;
use std::time::{Duration, Instant};

use twinframe_compiler::Slice;
use twinframe_shaders::glsl::features::{NORMALS, TANGENTS};
use twinframe_shaders::glsl::{display_frag, surface_frag, triangle_vert};
use twinframe_shaders::{Kernels, ShaderId};
use twinframe_simd::raster::*;
use twinframe_simd::sampler::{
    self, Channel, Channels, Coordinates, Fetch, Filter, Group, Layout, SampleFootprints, Sampler,
    Window, Wrap,
};
use twinframe_simd::shader::{Corner, FootprintBuffers, Fragments, Uniforms};
use twinframe_simd::{Isa, LANES, Row, Token};

/// One tile.
const VIEWPORT: Viewport = Viewport { size: [TILE as u32; 2], samples: 1 };
const BATCHES: u32 = 64;

/// A name, and what gives the nanoseconds for each item.
type Case = (&'static str, fn(Token) -> f64);

const CASES: [Case; 12] = [
    ("set-up and binning, a triangle", set_up_time),
    ("raster, a 2-pixel triangle", |token| raster_time(token, 2.0, 1)),
    ("raster, a 2-pixel triangle, 4x MSAA", |token| raster_time(token, 2.0, 4)),
    ("raster, a 200-pixel triangle", |token| raster_time(token, 20.0, 1)),
    ("raster, a 200-pixel triangle, 4x MSAA", |token| raster_time(token, 20.0, 4)),
    ("sampler, a pixel of 8 channels, bilinear", |token| sampler_time(token, 8, 0.0)),
    ("sampler, a pixel of 8 channels, trilinear", |token| sampler_time(token, 8, 0.5)),
    ("sampler, a pixel of 16 channels, trilinear", |token| sampler_time(token, 16, 0.5)),
    ("triangle.vert, a position", |token| vertex_time(token, Slice::Position)),
    ("triangle.vert, a whole vertex", |token| vertex_time(token, Slice::Outputs)),
    ("surface.frag without its texture reads, a pixel", |token| {
        let constants = surface_frag::Constants {
            features: NORMALS,
            directional_lights: 1,
            lights: 1,
            ..Default::default()
        };
        fragment_time(token, ShaderId::SurfaceFrag, &constants.words())
    }),
    // Tone-mapped and encoded.
    ("display.frag, a pixel", |token| {
        fragment_time(token, ShaderId::DisplayFrag, &display_frag::Constants::default().words())
    }),
];

fn main() {
    println!(
        "| nanoseconds for | {} |\n| --- |{}",
        Isa::ALL.map(Isa::name).join(" | "),
        " ---: |".repeat(Isa::ALL.len())
    );
    for (name, time) in CASES {
        let is_shader = name.contains(".vert") || name.contains(".frag");
        let cell = |isa: Isa| match isa.token() {
            None => "not on this CPU".into(),
            Some(token) if is_shader && !token.has_vectors() => "no kernel".into(),
            Some(token) => format!("{:.1}", time(token)),
        };
        println!("| {name} | {} |", Isa::ALL.map(cell).join(" | "));
    }
}

/// The quickest of many runs, since interruptions only add.
fn time(items: usize, mut run: impl FnMut()) -> f64 {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while start.elapsed() < Duration::from_millis(200) {
        let before = Instant::now();
        run();
        best = best.min(before.elapsed());
    }
    best.as_secs_f64() * 1e9 / items as f64
}

/// Right triangles with legs of `side` pixels, scattered over the tile.
fn scattered(side: f32) -> Vec<[Corner; 3]> {
    let mut random = fastrand::Rng::with_seed(1);
    let reach = 2.0 * side / TILE as f32;
    let batch = |_| {
        let [x, y, z] = [(); 3].map(|()| [(); LANES].map(|()| random.f32()));
        [[0.0, 0.0], [reach, 0.0], [0.0, reach]].map(|offset| {
            let place =
                |at: [f32; LANES], offset: f32| at.map(|at| at * (2.0 - reach) - 1.0 + offset);
            let mut corner = [Row::from_floats([0.5; _]); _];
            corner[..4].copy_from_slice(
                &[place(x, offset[0]), place(y, offset[1]), z, [1.0; _]].map(Row::from_floats),
            );
            corner
        })
    };
    (0..BATCHES).map(batch).collect()
}

fn bin(token: Token, viewport: &Viewport, batches: &[[Corner; 3]], bins: &mut Bins) {
    let facing = Facing { front_is_clockwise: true, draws_front: true, draws_back: false };
    let mut projected = [[Row::ZERO; 4]; 3];
    bins.reset([1, 1]);
    for (first, corners) in (0..).step_by(LANES).zip(batches) {
        project_corners(token, viewport, corners, &mut projected);
        assert!(set_up(token, viewport, facing, &projected, first..first + LANES as u32, bins));
    }
    bins.end_piece(0);
}

fn set_up_time(token: Token) -> f64 {
    let (batches, mut bins) = (scattered(4.0), Bins::default());
    time(batches.len() * LANES, || bin(token, &VIEWPORT, &batches, &mut bins))
}

fn raster_time(token: Token, side: f32, samples: usize) -> f64 {
    let (mut bins, mut depth, mut passed) = (Bins::default(), DepthTile::default(), Vec::new());
    bin(token, &Viewport { samples, ..VIEWPORT }, &scattered(side), &mut bins);
    let triangles = bins.runs(0).next().expect("the tile has triangles").triangles;
    let tests = Tests {
        depth: Compare { less: false, equal: true, greater: true },
        writes_depth: true,
        stencil: None,
    };
    time(triangles.len(), || {
        passed.clear();
        depth.clear(samples, 0.0, 0);
        cover(token, triangles, [0, 0], samples, &tests, &mut depth, &mut passed);
    })
}

/// Walks a texture far larger than the caches, one texel a pixel, in blocks as a tile does.
fn sampler_time(token: Token, channels: usize, level: f32) -> f64 {
    const SIDE: usize = 2048;
    let layout = Layout::new([SIDE as u32; 2], 1, 2, channels).expect("the texture fits");
    let texels: Vec<u8> = (0..layout.bytes()).map(|index| index as u8).collect();
    let wanted = Channels::Fixed(Window::covering(
        (0..channels).map(|offset| (Channel { offset, wide: false }, offset)).collect(),
    ));
    let sampler = Sampler {
        anisotropy: 1,
        magnify: Filter::Linear,
        minify: Filter::Linear,
        mip: Some(Filter::Linear),
        wrap: [Wrap::Repeat; 2],
    };
    let group = Group {
        fetches: vec![Fetch { layout: &layout, texels: &texels, sampler, channels: &wanted }],
        ones: &[],
    };
    let (mut footprints, mut outputs) =
        (<[SampleFootprints; 2]>::default(), vec![Row::ZERO; channels]);
    let steps = [[0, 1, 2, 3].repeat(4), [0, 1, 2, 3].map(|y| [y; 4]).concat()];
    time(SIDE * SIDE, || {
        for batch in 0..SIDE * SIDE / LANES {
            let (tile, block) = (batch / TILE_BLOCKS, batch % TILE_BLOCKS);
            let x = tile / (SIDE / TILE) * TILE + block % BLOCKS_ACROSS * BLOCK;
            let y = tile % (SIDE / TILE) * TILE + block / BLOCKS_ACROSS * BLOCK;
            let [u, v] = [(x, &steps[0]), (y, &steps[1])].map(|(first, steps)| {
                Row::from_floats(std::array::from_fn(|lane| {
                    (first as i32 + steps[lane]) as f32 / SIDE as f32
                }))
            });
            sampler::find_footprints(
                token,
                &group,
                &Coordinates::Level([u, v, Row::from_floats([level; _])]),
                &mut footprints[batch % 2],
            );
            sampler::read(token, &group, &footprints[(batch + 1) % 2], &mut outputs);
        }
        black_box(&outputs);
    })
}

fn vertex_time(token: Token, slice: Slice) -> f64 {
    let Kernels::Vertex { position, outputs } = ShaderId::TriangleVert.kernels() else {
        unreachable!()
    };
    let kernel = if slice == Slice::Position { position } else { outputs };
    let words = vec![0.5f32.to_bits(); 4096];
    let constants = triangle_vert::Constants { features: NORMALS | TANGENTS, ..Default::default() };
    let uniforms = Uniforms {
        constants: &constants.words(),
        blocks: [&words; _],
        streams: &[&words; _],
        textures: &[],
    };
    let (indices, mut corners) = ([Row(Row::LANE.0.map(|lane| lane * 37)); 3], [[Row::ZERO; _]; 3]);
    time(BATCHES as usize * 3 * LANES, || {
        (0..BATCHES).for_each(|_| kernel(token, &uniforms, &indices, black_box(&mut corners)))
    })
}

fn fragment_time(token: Token, shader: ShaderId, constants: &[u32]) -> f64 {
    let Kernels::Fragment { color, .. } = shader.kernels() else { unreachable!() };
    let demand = shader.program().demand(Slice::Outputs, constants);
    let (words, textures) =
        (vec![0.5f32.to_bits(); 4096], vec![Group::default(); demand.groups.len()]);
    let uniforms =
        Uniforms { constants, blocks: [&words; _], streams: &[&[]; _], textures: &textures };
    let (mut table, mut tile) = (TriangleTable::default(), ColorTile::default());
    tabulate(token, &VIEWPORT, [0, 0], &scattered(20.0)[0], &demand.attributes, &mut table, 0);
    tile.clear(token, ColorFormat::Rgba16Float, 1, [0.5, 0.6, 0.9, 1.0]);
    let (batches, mut footprints, mut colors) =
        ([Row::LANE; FragmentList::MOST_BATCHES], FootprintBuffers::default(), Colors::default());
    colors.prepare(&tile, Blend::Replace);
    let fragments =
        Fragments { batches: &batches, origin: [0, 0], triangles: &table, inputs: &[&tile] };
    time(batches.len() * LANES, || {
        color(token, &uniforms, &fragments, &mut footprints, black_box(&mut colors))
    })
}
