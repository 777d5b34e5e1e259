//! Shaders that are compiled by the tests and loaded at run time.

mod functions;
mod generator;
mod limits;
mod random;
mod stages;
mod textures;

use std::fs;
use std::process::Command;

use twinframe_shaders::{Shader, ShaderId};

use super::shaders::gradient;
use super::*;
use crate::frame::fixtures::frame;
use crate::frame::*;

/// Each makes other SPIR-V of the same source. The first two are plain and optimised.
const COMPILERS: [&[&str]; 5] = [
    &["glslc", "--target-env=vulkan1.2"],
    &["glslc", "--target-env=vulkan1.2", "-O"],
    &["glslc", "-g"],
    &["glslc", "-g", "-O"],
    &["glslangValidator", "-V"],
];

/// `None` if the compiler is not installed, or crashes.
fn compile(compiler: &[&str], name: &str, source: &str) -> Option<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), format!("#version 450\n{source}")).unwrap();
    let mut command = Command::new(compiler[0]);
    match command.args(&compiler[1..]).args([name, "-o", "out.spv"]).current_dir(&folder).output() {
        // Debian 12's optimiser crashes on a few of the random shaders.
        Ok(output)
            if output.status.code().is_none()
                && name == "random.frag"
                && compiler.contains(&"-O") =>
        {
            eprintln!("left out a random shader: {compiler:?} ended with {}", output.status);
            None
        }
        Ok(output) => {
            let said = [output.stdout, output.stderr].concat();
            assert!(output.status.success(), "{}\n{source}", String::from_utf8_lossy(&said));
            Some(fs::read(folder.path().join("out.spv")).unwrap())
        }
        Err(error) if std::env::var_os("CI").is_some() => panic!("{}: {error}", compiler[0]),
        Err(error) => {
            eprintln!("left out {}: {error}", compiler[0]);
            None
        }
    }
}

fn load(compiler: &[&str], name: &str, source: &str) -> Option<Shader> {
    let loaded = Shader::load(name, &compile(compiler, name, source)?);
    Some(loaded.unwrap_or_else(|error| panic!("{compiler:?}: {error}\n{source}")))
}

/// A fragment shader whose `color` is zero, though no compiler can know that.
fn fragment(source: &str) -> String {
    format!("layout(location = 0) in vec4 color;\nlayout(location = 0) out vec4 result;\n{source}")
}

/// Covers a picture of floats with a [`fragment`].
fn covered(shader: &Shader, size: [u32; 2], bindings: &[Binding]) -> Frame {
    let draw = Draw { binding_sets: [Some(BindingSetId(0)), None], ..gradient(|_, _| CLEAR) };
    let pipeline = Pipeline::new(ShaderId::PlainVert, shader.clone());
    let mut frame = frame(Format::Rgba32Float, vec![pipeline], vec![draw]);
    frame.add_binding_set("test", bindings.to_vec());
    resized(frame, size)
}

/// GLSL expressions, and the first components of what they give.
type Table<'a> = &'a [(&'a str, &'a [f32])];

/// Gives each expression a quad, in which `quad` goes from 0 to 1.
fn evaluating(declarations: &str, table: Table) -> String {
    let statement = |(index, (expression, expected)): (usize, &(&str, &[f32]))| {
        let padding = ", 0".repeat(4 - expected.len());
        format!(
            "value = vec4({expression}{padding}); if (int(gl_FragCoord.x) / 2 == {index}) result = value;\n"
        )
    };
    let statements: String = table.iter().enumerate().map(statement).collect();
    fragment(&format!(
        "vec2 quad;\n{declarations}\n\
         void main() {{ vec4 value; quad = vec2(ivec2(gl_FragCoord.xy) & 1); result = vec4(0);\n{statements}}}"
    ))
}

fn assert_table(
    backend: &mut dyn Backend,
    shader: &Shader,
    bindings: &[Binding],
    table: Table,
    tolerance: f32,
) {
    let pixels = pixels(backend, &covered(shader, [2 * table.len() as u32, 2], bindings));
    let is_right = |(found, expected): (&f32, &f32)| {
        found == expected || (found - expected).abs() <= tolerance * expected.abs().clamp(1.0, 4.0)
    };
    let wrong: Vec<_> = (table.iter().zip(pixels.iter().step_by(2)))
        .filter(|((_, expected), found)| !found.iter().zip(*expected).all(is_right))
        .map(|((expression, expected), found)| {
            format!("{expression} is {found:?}, not {expected:?}")
        })
        .collect();
    assert!(wrong.is_empty(), "on {}:\n{}", backend.device(), wrong.join("\n"));
}
