//! Shaders that do not fit, do not end, or are not whole.

use std::process::Command;

use twinframe::{Error, ErrorKind, Shader};

use crate::support::drivers::each_backend;
use crate::support::picture::head_on;
use crate::{Backends, FRAGMENT, VERTEX, compile, fragment, needs_compiler, plate, vertex, with};

#[track_caller]
fn assert_says(error: Error, name: &str, fault: &str) {
    let message = error.to_string();
    assert!(message.contains(name) && message.contains(fault), "{message}\nlacks: {fault}");
    assert_eq!(error.kind(), ErrorKind::Input, "{message}");
}

#[test]
fn what_does_not_fit_the_interface_is_named() {
    needs_compiler!();
    for (declaration, statement, fault) in [
        ("layout(location = 2) in vec3 st;", "", "location 2 is `vec2 uv`, not `vec3 st`"),
        ("layout(location = 3) flat in ivec4 c;", "", "is `vec4 color`, not `ivec4 c`"),
        ("layout(location = 1) flat in vec3 n;", "", "Flat is not supported on `vec3 n`"),
        ("layout(location = 14) in vec3 x;", "", "no fragment input at location 14"),
        ("layout(location = 1) out vec4 second;", "", "no fragment output at location 1"),
        ("layout(binding = 9) uniform sampler2D map;", "", "set 0, binding 9"),
        ("layout(set = 1, binding = 3) uniform sampler2D map;", "", "set 1, binding 3"),
        ("layout(binding = 3) uniform sampler3D map;", "", "is a sampler2D, not `sampler3D map`"),
        ("layout(binding = 3) uniform usampler2D map;", "", "not `usampler2D map`"),
        ("layout(binding = 0) uniform sampler2D map;", "", "binding 0 is the block `Frame`"),
        ("layout(binding = 4) uniform B { float x; };", "", "is a sampler2D, not `B`"),
        ("layout(binding = 0) uniform B { vec3 eye; };", "", "has `float time` at byte 0"),
        ("layout(binding = 0) uniform B { float t, u; };", "", "no member that starts at byte 4"),
        ("layout(binding = 0) uniform B { layout(offset = 208) float x; };", "", "ends with"),
        ("layout(binding = 2) uniform B { layout(offset = 48) mat3x2 m[6]; };", "", "mat3x2[6]"),
        ("layout(push_constant) uniform B { float x; };", "", "push constants are not"),
        ("layout(binding = 0) buffer B { float x; };", "", "storage buffers are not"),
        ("", "gl_FragDepth = 0.5;", "gl_FragDepth"),
        ("", "o.x = float(sqrt(double(gl_FragCoord.x)));", "the type double is not"),
    ] {
        let source = format!(
            "#version 450\n{declaration} layout(location = 0) out vec4 o;\n\
             void main() {{ o = vec4(1); {statement} }}"
        );
        assert_says(compile("bad.frag", &source).unwrap_err(), "bad.frag: ", fault);
    }
    let in_vertex = |body| format!("{VERTEX}void main() {{ {body} }}");
    for (name, source, fault) in [
        ("bad.frag", format!("{FRAGMENT}void main() {{}}"), "writes no colour"),
        ("bad.vert", in_vertex("gl_PointSize = 2.0;"), "gl_PointSize"),
        ("bad.vert", in_vertex("uv = vec2(gl_InstanceIndex);"), "gl_InstanceIndex"),
        ("bad.vert", in_vertex("color = texture(normal_map, uv);"), "normal_map` in a vertex"),
        ("bad.comp", "#version 450\nvoid main() {}".to_owned(), "not a vertex or a fragment"),
        ("bad.frag", " \n".to_owned(), "is empty"),
        ("bad.spv", "\0\0\0\0\x01".to_owned(), "neither SPIR-V nor GLSL"),
    ] {
        assert_says(compile(name, &source).unwrap_err(), name, fault);
    }
}

#[test]
fn a_pair_must_be_of_two_stages_and_agree() {
    needs_compiler!();
    let reads = format!("{FRAGMENT}layout(location = 5) in vec4 a; void main() {{ result = a; }}");
    let writes = format!("{VERTEX}layout(location = 5) out float a; void main() {{ a = 1.0; }}");
    let [reads, writes] = [compile("a.frag", &reads).unwrap(), compile("a.vert", &writes).unwrap()];
    for (shaders, fault) in [
        (&[&reads][..], "reads a vec4 at location 5, which only a custom vertex shader can write"),
        (&[&reads, &vertex("")], "which test.vert does not write"),
        (&[&reads, &writes], "where a.vert writes a float"),
        (&[&reads, &reads], "are both fragment shaders"),
    ] {
        assert_says(with(shaders).check().unwrap_err(), "a.frag", fault);
    }
}

#[test]
fn an_endless_loop_is_an_error_on_every_back_end() {
    needs_compiler!();
    let spin = |input| format!("float x = {input}; while (x > -5.0) x = sin(x);");
    let shaders = [
        ("test.frag", fragment(&format!("{} result = vec4(x);", spin("uv.x")))),
        ("test.vert", vertex(&format!("{} world_position = position * x;", spin("position.x")))),
    ];
    for mut renderer in each_backend() {
        for (name, shader) in &shaders {
            let error = renderer.render(&plate(), &head_on(), &with(&[shader])).unwrap_err();
            assert_says(error, name, "loop");
        }
        renderer.render(&plate(), &head_on(), &with(&[])).unwrap();
    }
}

fn spirv(stage: &str, source: &str, flags: &[&str]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("a.{stage}"));
    std::fs::write(&path, source).unwrap();
    let mut glslc = Command::new("glslc");
    glslc.arg("-I").arg(crate::in_project("shaders/include")).args(flags).arg(path);
    let output = glslc.args(["-o", "-"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn spirv_is_read_optimised_or_not_and_in_either_byte_order() {
    if !crate::has_glslc() {
        return;
    }
    let mut all = Backends::new();
    let moves = "gl_Position = frame.clip_from_world * vec4(position, 1); gl_Position.x -= 1.0;";
    let shades = "if (uv.y > 0.5) discard; result = texture(normal_map, uv); result.x = uv.x;";
    for flags in [
        &[][..],
        &["-O"],
        &["-Os", "--target-env=vulkan1.2"],
        &["-g", "--target-env=vulkan1.1"],
        &["-O", "-g", "--target-env=vulkan1.3"],
    ] {
        let moves = spirv("vert", &format!("{VERTEX}void main() {{ {moves} }}"), flags);
        let mut shades = spirv("frag", &format!("{FRAGMENT}void main() {{ {shades} }}"), flags);
        shades.chunks_mut(4).for_each(<[u8]>::reverse);
        // The names mislead.
        let pair = [Shader::from_bytes("a.frag", &moves), Shader::from_bytes("a.vert", &shades)];
        all.expect(&plate(), &with(&pair.map(Result::unwrap).each_ref()), |x, y| {
            if x < 0.0 && y > 0.0 { [1.0 + x / 2.0, 0.5, 1.0, 1.0] } else { [0.0; 4] }
        });
    }
    let compute = spirv("comp", "#version 450\nvoid main() {}", &[]);
    assert_says(Shader::from_bytes("a.spv", &compute).unwrap_err(), "a.spv", "stage GLCompute");
}

#[test]
fn damaged_spirv_is_refused_or_read_but_never_panics() {
    if !crate::has_glslc() {
        return;
    }
    let body = "gl_Position = frame.clip_from_world * vec4(position, 1); uv.x = frame.time;";
    let whole = spirv("vert", &format!("{VERTEX}void main() {{ {body} }}"), &["-O"]);
    for length in 4..whole.len() {
        assert_says(Shader::from_bytes("a.spv", &whole[..length]).unwrap_err(), "a.spv", "");
    }
    let mut random = fastrand::Rng::with_seed(1);
    let is_refused = |_: &u32| {
        let mut damaged = whole.clone();
        damaged[2 * random.usize(10..whole.len() / 2)] = random.u8(..80);
        Shader::from_bytes("a.spv", &damaged).is_err()
    };
    assert!((0..300).filter(is_refused).count() > 150);
}
