//! Damaged SPIR-V is refused or runs, and never panics or hangs.

use fastrand::Rng;
use twinframe_compiler::interface::{ResourceKind, Stage};
use twinframe_compiler::{Error, Program, load};
use twinframe_executor::{Code, Job, Machine, Slice};
use twinframe_simd::raster::{Colors, TriangleTable};
use twinframe_simd::sampler::Group;
use twinframe_simd::shader::{Fragments, Uniforms};
use twinframe_simd::{Isa, Row};

const SHADERS: [&str; 6] =
    ["flow.frag", "functions.frag", "sample.frag", "compare.frag", "blur.frag", "triangle.vert"];

fn damage(random: &mut Rng, words: &mut Vec<u32>) {
    let mut starts = vec![5];
    while let Some(&first) = words.get(starts[starts.len() - 1]) {
        starts.push(starts[starts.len() - 1] + (first as usize >> 16).max(1));
    }
    let [one, other] = [(); 2].map(|()| {
        let index = random.usize(..starts.len() - 1);
        starts[index]..starts[index + 1].min(words.len())
    });
    let place = random.usize(one.clone());
    match random.u8(..8) {
        0 => words[place] ^= 1 << random.u8(..32),
        1 => words[place] = [0, 1, 1 << 16, 1 << 31, u32::MAX][random.usize(..5)],
        2 => words[one.start] = words[one.start] & !0xffff | random.u32(..256),
        3 => drop(words.drain(one)),
        4 => {
            let moved: Vec<_> = words.drain(one).collect();
            let at = other.start.min(words.len());
            words.splice(at..at, moved);
        }
        5 => words[one.end - 1] = words[one.end - 1].wrapping_add_signed(random.i32(-3..=3)),
        _ => words[one.end - 1] = random.u32(..words[3].max(1)),
    }
}

fn run(program: &Program, slice: Slice) {
    let constants = &program.interface().constant_defaults;
    let Ok(code) = &Code::new(program, slice, constants) else { return };
    let textures = &vec![Group::default(); program.demand(slice, constants).groups.len()];
    let uniforms = &Uniforms { constants, blocks: [&[3; 64]; _], streams: &[&[]; _], textures };
    let job = Job { token: Isa::best().token().unwrap(), code, uniforms, extents: &[] };
    let (mut machine, triangles) = (Machine::default(), &TriangleTable::default());
    let fragments = Fragments { batches: &[Row::LANE], origin: [0; 2], triangles, inputs: &[] };
    // A loop may well have become endless.
    _ = match (program.interface().stage, slice) {
        (Stage::Vertex, _) => machine.vertices(job, &[Row::LANE; 3], &mut [[Row::ZERO; _]; _]),
        (_, Slice::Discard) => machine.discards(job, &fragments, &mut [0]),
        _ => machine.colors(job, &fragments, &mut Colors::default()),
    };
}

#[test]
fn mutated_shaders_are_refused_or_run() {
    let rounds = std::env::var("TWINFRAME_MUTATIONS").map_or(600, |rounds| rounds.parse().unwrap());
    let files = SHADERS.map(|name| {
        std::fs::read(format!("{}/../spirv/{name}.spv", env!("CARGO_MANIFEST_DIR"))).unwrap()
    });
    let mut accepted = 0;
    for seed in 0..rounds {
        let (mut random, file) = (Rng::with_seed(seed), &files[seed as usize % files.len()]);
        let mut words = bytemuck::pod_collect_to_vec(file);
        (0..random.u8(1..=2)).for_each(|_| damage(&mut random, &mut words));
        match load(bytemuck::cast_slice(&words)) {
            Err(Error::System(cause)) => panic!("seed {seed}: {cause}"),
            Err(_) => {}
            Ok((program, _)) => {
                let mut resources = program.interface().resources.iter();
                if !resources
                    .any(|found| matches!(found.kind, ResourceKind::InputAttachment { .. }))
                {
                    [Slice::Outputs, Slice::Discard]
                        .into_iter()
                        .for_each(|slice| run(&program, slice));
                    accepted += 1;
                }
            }
        }
    }
    assert!((rounds / 50..rounds / 2).contains(&accepted), "{accepted} of {rounds} were accepted");
}

#[test]
fn every_prefix_of_a_shader_is_refused() {
    let file = include_bytes!("../../spirv/flow.frag.spv");
    assert!(load(file).is_ok());
    for length in (0..file.len()).step_by(2) {
        assert!(matches!(load(&file[..length]), Err(Error::Malformed(_))), "{length} bytes");
    }
}
