//! Loaded shaders that go wrong: endless loops, wild indices, and what is refused.

use twinframe_base::ErrorKind;

use super::*;

#[track_caller]
fn assert_endless(backend: &mut dyn Backend, frame: &Frame, name: &str) {
    let error = backend.draw(frame).expect_err(name);
    let expected =
        format!("{name}: a loop does not end: one vertex or pixel may take 32768 rounds in all");
    assert_eq!((error.kind(), error.to_string()), (ErrorKind::Input, expected));
}

#[test]
fn an_endless_loop_is_an_error_that_names_the_shader() {
    let sources = [
        ("bare.frag", "void main() { for (;;) {} }"),
        ("useless.frag", "void main() { while (color.x < 1.0) {} result = vec4(1); }"),
        ("one-pixel.frag", "void main() { result = color; while (gl_FragCoord.xy == vec2(70.5, 9.5) && result.x < 9) result.x *= 2; }"),
        ("nested.frag", "float inner(float x) { for (int i = 0; i < 30000; i++) x = sin(x); return x; }
            void main() { result = color; for (int i = 0; i < 30000; i++) result.x = inner(result.x); }"),
        ("discarding.frag", "void main() { float x = color.x; while (x < 1.0) x *= 2.0; if (x > 3.0) discard; result = color; }"),
    ];
    let shaders = sources.map(|(name, source)| load(COMPILERS[0], name, &fragment(source)));
    let vertex = "layout(location = 0) in vec4 position; layout(location = 0) out vec4 color;
        void main() { color = position; while (color.w > 0.0) color.x += 1.0; gl_Position = color; }";
    let Some(vertex) = load(COMPILERS[1], "endless.vert", vertex) else { return };
    let test = |backend: &mut dyn Backend| {
        for shader in shaders.iter().flatten() {
            assert_endless(backend, &covered(shader, [640, 360], &[]), shader.name());
        }
        let mut frame = covered(&ShaderId::PlainFrag.into(), [8, 8], &[]);
        let good = frame.clone();
        frame.pipelines[0].vertex = vertex.clone();
        assert_endless(backend, &frame, "endless.vert");
        assert_eq!(pixels(backend, &good)[0], CLEAR);
    };
    for threads in [1, 2, 5] {
        test(&mut CpuBackend::new(Isa::best(), threads).unwrap());
    }
    on_each_driver(|driver| test(driver));
}

#[test]
fn a_loop_need_not_end_for_pixels_that_never_reach_it() {
    let source = "float climb(float step) { float at = 0; while (at < 6.0) at += step; return at; }
        float early(float step) { if (step > 4.0) return 1.0; if (step > 0.0) return climb(step); return 2.0; }
        void main() {
            float step = floor(gl_FragCoord.x);
            result = vec4(early(step), step > 0.0 ? climb(step) : 3.0, 0, 0);
            if (gl_FragCoord.y > 1.0) {
                if (step == 0.0) discard;
                result.z = climb(step);
                if (result.z > 7.0) discard;
            }
            for (int i = 0; i < 30000 + int(color.x); i++) result.w += 1.0;
        }";
    let shaders = COMPILERS.map(|compiler| load(compiler, "guarded.frag", &fragment(source)));
    let [first, second] = [[2.0, 6.0, 6.0, 6.0, 8.0, 1.0], [3.0, 6.0, 6.0, 6.0, 8.0, 10.0]];
    let upper = (0..6).map(|x| [first[x], second[x], 0.0, 30000.0]);
    let lower = (0..6).map(|x| if (1..4).contains(&x) { [6.0, 6.0, 6.0, 30000.0] } else { CLEAR });
    let expected: Vec<_> = upper.chain(lower).collect();
    on_each_backend(|backend| {
        for shader in shaders.iter().flatten() {
            assert_eq!(pixels(backend, &covered(shader, [6, 2], &[])), expected);
        }
    });
}

#[test]
fn a_discarded_pixel_stays_so_through_a_later_loop_that_can_discard() {
    let source = "void main() {
            int x = int(gl_FragCoord.x);
            if (x == 1) discard;
            for (int i = 0; i <= x; i++) if (i == 3) discard;
            result = vec4(1);
        }";
    let Some(shader) = load(COMPILERS[0], "twice.frag", &fragment(source)) else { return };
    on_each_backend(|backend| {
        let found = pixels(backend, &covered(&shader, [4, 1], &[]));
        assert_eq!(found, [[1.0; 4], CLEAR, [1.0; 4], CLEAR]);
    });
}

#[test]
fn an_index_out_of_range_takes_the_last_element() {
    let source = "layout(binding = 0) uniform Block { vec4 rows[3]; vec4 after; };
        void main() {
            int index = (int(gl_FragCoord.x) - 1) * (gl_FragCoord.x > 4.0 ? 100000000 : 1);
            float few[3] = float[](1, 2, 3), many[9] = float[](1, 2, 3, 4, 5, 6, 7, 8, 9), written[3] = few;
            written[index] = 0.0;
            result = vec4(few[index], many[index], rows[index].x, written[2]);
        }";
    let block = Binding::Uniforms([10f32, 20.0, 30.0, 99.0].map(|x| [x.to_bits(); 4]).concat());
    let last = [3.0, 9.0, 30.0, 0.0];
    let expected =
        [last, [1.0, 1.0, 10.0, 3.0], [2.0, 2.0, 20.0, 3.0], [3.0, 3.0, 30.0, 0.0], last];
    let shaders = [0, 1].map(|index| load(COMPILERS[index], "indices.frag", &fragment(source)));
    on_each_backend(|backend| {
        for shader in shaders.iter().flatten() {
            assert_eq!(
                pixels(backend, &covered(shader, [5, 1], std::slice::from_ref(&block))),
                expected
            );
        }
    });
}

#[test]
fn what_is_unsupported_is_refused_by_name() {
    let doubling = |level: usize| {
        format!("float f{}(float x) {{ return f{level}(f{level}(x)); }}\n", level + 1)
    };
    let calls = "float f0(float x) { return sin(x); }\n".to_owned()
        + &(0..40).map(doubling).collect::<String>();
    let loops =
        "for (int i = 0; i < color.x; i++) {".repeat(40) + "result.x += 1.0;" + &"}".repeat(40);
    let branches = "if (result.x < color.y) result.x += 1.0;".repeat(5000);
    for (declarations, statements, name) in [
        ("", "result.x = float(sqrt(double(color.x)));", "the type double"),
        ("layout(binding = 0) buffer B { int n; };", "atomicAdd(n, 1);", "a storage buffer"),
        (
            "layout(binding = 0, r32f) uniform image2D i;",
            "result = imageLoad(i, ivec2(0));",
            "a storage image",
        ),
        (
            "layout(binding = 0) uniform sampler2DArray s;",
            "result = texture(s, color.xyz);",
            "an array texture",
        ),
        (
            "layout(binding = 0) uniform sampler2D s[2];",
            "result = texture(s[1], color.xy);",
            "an array or a struct of textures",
        ),
        ("layout(binding = 0) uniform sampler s;", "", "a sampler apart from its texture"),
        ("layout(location = 1) centroid in float c;", "result.x = c;", "Centroid on `c`"),
        ("layout(location = 1) out vec4 other;", "other = color;", "a second colour output"),
        ("", "gl_FragDepth = color.x;", "gl_FragDepth"),
        ("", "result.x = gl_PrimitiveID;", "gl_PrimitiveID"),
        ("", "result.xy = gl_PointCoord;", "PointCoord"),
        ("", "result = interpolateAtOffset(color, vec2(0.25));", "interpolateAt"),
        ("", "float huge[70000]; result.x = huge[int(color.x)];", "more than 65536 scalars"),
        (&calls, "result.x = f40(color.x);", "this large once its calls are inlined"),
        ("", &loops, "this large once its calls are inlined"),
        ("", &branches, "this long or this deeply nested"),
    ] {
        let source = fragment(&format!("{declarations}\nvoid main() {{ {statements} }}"));
        let Some(spirv) = compile(COMPILERS[0], "refused.frag", &source) else { return };
        let error = Shader::load("refused.frag", &spirv).expect_err(name).to_string();
        assert!(error.contains(name) && error.ends_with("is not supported"), "{error}, not {name}");
    }
}
