use twinframe_image::{Bitmap, Encoding, Sampler, Texels, Texture, TextureShape};
use twinframe_shaders::ShaderId;

use crate::frame::fixtures::{WHOLE, displayed, rectangle, sky};
use crate::frame::*;

type Damage = fn(&mut Frame);

fn assert_refused(valid: &Frame, cases: &[(&str, Damage)]) {
    valid.validate().unwrap();
    for (expected, damage) in cases {
        let mut frame = valid.clone();
        damage(&mut frame);
        let message = frame.validate().expect_err(expected).to_string();
        assert!(message.contains(expected), "{message:?} lacks {expected:?}");
    }
}

fn two_passes() -> Frame {
    displayed(4, vec![rectangle(0, WHOLE, 0.5, [1.0; 4])])
}

fn first_draw(frame: &mut Frame) -> &mut Draw {
    &mut frame.passes[0].draws[0]
}

fn color(frame: &mut Frame, pass: usize) -> &mut Attachment<[f32; 4]> {
    frame.passes[pass].color.as_mut().unwrap()
}

/// Grey levels, each given as its side and its number of texels.
fn texture(shape: TextureShape, levels: &[(u32, usize)]) -> Binding {
    let level = |&(side, texels)| {
        let texels = Texels::Bytes { channels: 1, data: vec![0; texels] };
        Bitmap { width: side, height: side, texels }.into()
    };
    let levels = levels.iter().map(level).collect();
    let texture = Texture { name: "map".into(), shape, encoding: Encoding::Linear, levels };
    Binding::Texture(texture.into(), Sampler::default())
}

#[test]
fn broken_targets_and_passes_are_named() {
    assert_refused(
        &two_passes(),
        &[
            ("target `color`: it is empty", |frame| frame.targets[0].width = 0),
            ("2 samples", |frame| frame.targets[0].samples = 2),
            ("mip levels need", |frame| frame.targets[0].levels = 2),
            ("differ in size or samples", |frame| frame.targets[1].samples = 1),
            ("differ in size or samples", |frame| frame.targets[1].height = 4),
            ("wrong kind of format", |frame| frame.targets[1].format = Format::Rgba8Unorm),
            ("no TargetId(9)", |frame| color(frame, 0).target = TargetId(9)),
            ("pass `display`: it has no attachment", |frame| frame.passes[1].color = None),
            ("`color` is read before", |frame| color(frame, 0).load = Load::Keep),
            ("`color` is read before", |frame| frame.passes.swap(0, 1)),
            ("while it is being drawn to", |frame| color(frame, 1).target = TargetId(0)),
            ("input `color` differs in size", |frame| frame.targets[2].width = 4),
            ("`depth` holds depth", |frame| {
                frame.binding_sets[0].bindings[0] = Binding::Input(TargetId(1))
            }),
            ("does not overwrite", |frame| frame.pipelines[1].blend = Blend::Over),
            ("the last pass", |frame| frame.passes.truncate(1)),
            ("the last pass", |frame| frame.passes.clear()),
        ],
    );
}

#[test]
fn broken_pipelines_and_draws_are_named() {
    assert_refused(
        &two_passes(),
        &[
            ("not a vertex and a", |frame| frame.pipelines[0].vertex = ShaderId::PlainFrag.into()),
            ("matches `color`", |frame| frame.pipelines[0].vertex = ShaderId::SkyVert.into()),
            ("specialisation constants", |frame| frame.pipelines[1].constants.truncate(1)),
            ("need an attachment", |frame| frame.pipelines[1].depth.write = true),
            ("no PipelineId(2)", |frame| first_draw(frame).pipeline = PipelineId(2)),
            ("no BindingSetId(1)", |frame| {
                first_draw(frame).binding_sets[1] = Some(BindingSetId(1))
            }),
            ("`scene` is not bound", |frame| frame.passes[1].draws[0].binding_sets[0] = None),
            ("`scene` is not bound", |frame| {
                frame.pipelines[1].fragment = ShaderId::DisplayFrag.into()
            }),
            ("3..9 is not", |frame| first_draw(frame).indices = 3..9),
            ("0..4 is not", |frame| first_draw(frame).indices = 0..4),
            ("past the instance data", |frame| first_draw(frame).first_instance_row = 1),
            ("push constants", |frame| frame.passes[1].draws[0].push_constants.clear()),
            ("12 floats for 4 vertices", |frame| {
                let mut mesh = Mesh::clone(&first_draw(frame).mesh);
                mesh.streams[1] = Some(vec![0.0; 12].into());
                first_draw(frame).mesh = mesh.into();
            }),
        ],
    );
}

#[test]
fn indices_past_the_vertices_are_refused_and_scanned_once() {
    let mut validator = Validator::default();
    let valid = two_passes();
    let mesh = Mesh::clone(&valid.passes[0].draws[0].mesh);
    let stray = |index| Mesh { indices: vec![0, 1, 2, 0, 2, index].into(), ..mesh.clone() };
    // The indices are known to suit the longer streams.
    let shortened = Mesh { streams: vec![Some(vec![0.0; 12].into())], ..mesh.clone() };
    for (mesh, fault) in [
        (stray(4), "mesh `quad`: index 4 is past its 4 vertices"),
        (stray(u32::MAX), "index 4294967295 is past"),
        (shortened, "index 3 is past its 3 vertices"),
    ] {
        let mut frame = valid.clone();
        first_draw(&mut frame).mesh = mesh.into();
        for _ in 0..2 {
            validator.check(&valid).unwrap();
            let message = validator.check(&frame).unwrap_err().to_string();
            assert!(message.contains(fault), "{message}");
        }
    }
    assert_eq!(validator.vertex_counts.builds(), 4);
}

#[test]
fn broken_bindings_are_named() {
    use TextureShape::{Cube, Flat};
    fn bind(frame: &mut Frame, number: usize, binding: Binding) {
        frame.binding_sets[0].bindings[number] = binding;
    }
    assert_refused(
        &sky(texture(Cube, &[(2, 24), (1, 6)]), [1.0; 3]),
        &[
            ("`view` is not bound", |frame| bind(frame, 0, Binding::Uniforms(vec![0]))),
            ("`view` is not bound", |frame| bind(frame, 0, Binding::Unused)),
            ("`environment` is not bound", |frame| frame.binding_sets[0].bindings.truncate(2)),
            ("`environment` is not bound", |frame| bind(frame, 2, texture(Flat, &[(1, 1)]))),
            ("no levels", |frame| bind(frame, 2, texture(Cube, &[]))),
            ("too many levels", |frame| bind(frame, 2, texture(Cube, &[(1, 6), (1, 6)]))),
            ("not half", |frame| bind(frame, 2, texture(Cube, &[(4, 96), (1, 6)]))),
            ("number of texels", |frame| bind(frame, 2, texture(Cube, &[(2, 4)]))),
            ("sampling `color` needs", |frame| {
                bind(frame, 1, Binding::Target(TargetId(0), Sampler::default()))
            }),
        ],
    );
}
