//! Each of GLSL's built-in functions against a value known on paper.

use std::f32::consts::{E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2, PI, SQRT_2};

use super::*;

/// `F`, `I` and `U` hide a constant from the compilers, and `H` shows a word as its two halves.
const HELPERS: &str = "
#define F(x) ((x) + color.r)
#define I(x) ((x) + int(color.r))
#define U(x) ((x) + uint(color.r))
#define H(x) vec2(uint(x) >> 16, uint(x) & 0xffffu)
const float PI = 3.14159265, LN_2 = 0.69314718;
const mat3 M = mat3(1, 0, 5, 2, 1, 6, 3, 4, 0);
const mat4 N = mat4(2, 0, 0, 0, 0, 4, 0, 0, 0, 1, 1, 0, 1, 2, 3, 1);
vec4 parts(vec2 x) { vec2 whole, part = modf(x, whole); return vec4(part, whole); }
vec4 powers(vec2 x) { ivec2 power; vec2 part = frexp(x, power); return vec4(part, power); }
vec3 added(uint a, uint b) { uint carry, sum = uaddCarry(a, b, carry); return vec3(H(sum), carry); }
vec3 taken(uint a, uint b) { uint borrow, rest = usubBorrow(a, b, borrow); return vec3(H(rest), borrow); }
vec4 product(uint a, uint b) { uint high, low; umulExtended(a, b, high, low); return vec4(H(high), H(low)); }
vec4 product(int a, int b) { int high, low; imulExtended(a, b, high, low); return vec4(H(high), H(low)); }
float unfused(float a, float b) { precise float rest = a * a - b; return rest; }
float cube(float x) { float power = 1; for (int i = 0; i < I(3); i++) power *= x; return power; }
";

#[rustfmt::skip]
const FLOATS: Table = &[
    ("radians(F(180.0)), degrees(F(PI / 180))", &[PI, 1.0]),
    ("sin(F(PI / 6)), cos(F(PI / 3)), tan(F(PI / 4))", &[0.5, 0.5, 1.0]),
    ("asin(F(0.5)), acos(F(0.5)), atan(F(1.0)), atan(F(-1.0), 0.0)", &[FRAC_PI_6, FRAC_PI_3, FRAC_PI_4, -FRAC_PI_2]),
    ("sinh(F(LN_2)), cosh(F(LN_2)), tanh(F(vec2(LN_2, 200)))", &[0.75, 1.25, 0.6, 1.0]),
    ("asinh(F(-0.75)), acosh(F(1.25)), atanh(F(0.6))", &[-LN_2, LN_2, LN_2]),
    ("pow(F(9.0), 0.5), exp(F(1.0)), log(F(2.0)), exp2(F(-2.0))", &[3.0, E, LN_2, 0.25]),
    ("log2(F(32.0)), sqrt(F(2.0)), inversesqrt(F(16.0))", &[5.0, SQRT_2, 0.25]),
    ("abs(F(-2.5)), sign(F(vec3(-3, 0, 7)))", &[2.5, -1.0, 0.0, 1.0]),
    ("floor(F(-1.5)), ceil(F(-1.5)), trunc(F(-1.5)), fract(F(-1.25))", &[-2.0, -1.0, -1.0, 0.75]),
    ("round(F(2.6)), roundEven(F(vec2(2.5, 3.5))), mod(F(-1.0), 3.0)", &[3.0, 2.0, 4.0, 2.0]),
    ("parts(F(vec2(2.25, -3.5)))", &[0.25, -0.5, 2.0, -3.0]),
    ("powers(F(vec2(-24, 0)))", &[-0.75, 0.0, 5.0, 0.0]),
    ("ldexp(F(vec2(0.75, 3)), ivec2(5, -2)), log2(ldexp(F(0.25), 128))", &[24.0, 0.75, 126.0]),
    ("min(F(1.0), 2.0), max(F(1.0), 2.0), clamp(F(vec2(-1, 9)), 0.0, 3.0)", &[1.0, 2.0, 0.0, 3.0]),
    ("mix(2.0, 6.0, F(0.25)), mix(vec2(1), vec2(2), bvec2(F(vec2(0, 1)))), fma(F(2.0), 3.0, 4.0)", &[3.0, 1.0, 2.0, 10.0]),
    ("step(1.0, F(vec2(0.5, 1))), smoothstep(1.0, 5.0, F(2.0))", &[0.0, 1.0, 0.15625]),
    ("isnan(F(vec2(0, 1)) / color.y), isinf(F(vec2(0, 1)) / color.y)", &[1.0, 0.0, 0.0, 1.0]),
    ("unfused(F(4097.0), 16785408.0)", &[0.0]),
    ("length(F(vec2(3, 4))), distance(F(vec2(1, 1)), vec2(6, 13)), dot(F(vec3(1, 2, 3)), vec3(4, 5, 6))", &[5.0, 13.0, 32.0]),
    ("cross(F(vec3(1, 2, 3)), vec3(4, 5, 6))", &[-3.0, 6.0, -3.0]),
    ("normalize(F(vec2(3, 4))), reflect(F(vec2(1, -1)), vec2(0, 1))", &[0.6, 0.8, 1.0, 1.0]),
    ("refract(F(vec2(0.8, -0.6)), vec2(0, 1), 0.75), refract(F(vec2(0.8, -0.6)), vec2(0, 1), 1.5)", &[0.6, -0.8, 0.0, 0.0]),
    ("faceforward(F(vec2(1, 2)), vec2(1, 0), vec2(1, 0))", &[-1.0, -2.0]),
    ("determinant(F(mat2(1, 2, 3, 4))), determinant(F(M)), determinant(F(N))", &[-2.0, 1.0, 8.0]),
    ("inverse(F(mat2(1, 2, 3, 4)))", &[-2.0, 1.0, 1.5, -0.5]),
    ("inverse(F(M))[0]", &[-24.0, 20.0, -5.0]),
    ("inverse(F(N))[3]", &[-0.5, 0.25, -3.0, 1.0]),
    ("transpose(F(mat2x3(1, 2, 3, 4, 5, 6)))[2], outerProduct(F(vec2(1, 2)), vec3(3, 4, 5))[2]", &[3.0, 6.0, 5.0, 10.0]),
    ("matrixCompMult(F(mat2(1, 2, 3, 4)), mat2(5, 6, 7, 8))", &[5.0, 12.0, 21.0, 32.0]),
    ("F(mat3x2(1, 2, 3, 4, 5, 6)) * mat2x3(1, 0, 1, 0, 2, 0)", &[6.0, 8.0, 6.0, 8.0]),
    ("F(mat3x2(1, 2, 3, 4, 5, 6)) * vec3(1, 1, 2), F(vec3(1, 1, 2)) * mat2x3(1, 2, 3, 4, 5, 6)", &[14.0, 18.0, 9.0, 21.0]),
    ("dFdx(3 * quad.x), dFdy(5 * quad.y), fwidth(quad.x - 2 * quad.y), dFdx(cube(quad.x + 2))", &[3.0, 5.0, 3.0, 19.0]),
    ("dFdxFine(quad.x * 2), dFdyCoarse(quad.y * 4), fwidthFine(-quad.x), fwidthCoarse(quad.y)", &[2.0, 4.0, 1.0, 1.0]),
];

#[rustfmt::skip]
const WORDS: Table = &[
    ("abs(I(-3)), sign(I(-3)), min(I(-3), 2), max(I(-3), 2)", &[3.0, -1.0, -3.0, 2.0]),
    ("min(U(~0u), 2u), max(U(1u), 2u), clamp(U(~0u), 1u, 5u), clamp(I(-9), -2, 5)", &[2.0, 2.0, 5.0, -2.0]),
    ("I(-7) / 2, I(7) % 4, U(~0u) / 0x1000000u, U(8388607u) % 4096u", &[-3.0, 3.0, 255.0, 4095.0]),
    ("I(-8) >> 1, U(~0u) >> 30, I(3) << 4, ~I(5) ^ 1", &[-4.0, 3.0, 48.0, -5.0]),
    ("H(uint(F(3221225472.0))), float(U(0xc0000000u)) / 1073741824.0, int(F(-2.9))", &[49152.0, 0.0, 3.0, -2.0]),
    ("H(floatBitsToUint(F(1.0))), intBitsToFloat(I(0x40400000)), uintBitsToFloat(U(0xc0000000u))", &[16256.0, 0.0, 3.0, -2.0]),
    ("H(packUnorm4x8(F(vec4(1, 0.2, -1, 2)))), H(packSnorm4x8(F(vec4(1, -1, 0, -2))))", &[65280.0, 13311.0, 33024.0, 33151.0]),
    ("H(packUnorm2x16(F(vec2(0.2, 1)))), H(packSnorm2x16(F(vec2(-1, 1))))", &[65535.0, 13107.0, 32767.0, 32769.0]),
    ("H(packHalf2x16(F(vec2(1, -2)))), unpackHalf2x16(U(0xc0003555u))", &[49152.0, 15360.0, 0.333_251_95, -2.0]),
    ("unpackUnorm4x8(U(0xff003366u))", &[0.4, 0.2, 0.0, 1.0]),
    ("unpackSnorm4x8(U(0x80817f00u))", &[0.0, 1.0, -1.0, -1.0]),
    ("unpackUnorm2x16(U(0xffff3333u)), unpackSnorm2x16(U(0x7fff8000u))", &[0.2, 1.0, -1.0, 1.0]),
    ("bitfieldExtract(U(0xabcdu), 4, 8), bitfieldExtract(I(0xabcd), 4, 8), bitfieldExtract(I(-1), 3, 0), bitfieldExtract(I(-5), 0, 32)", &[188.0, -68.0, 0.0, -5.0]),
    ("H(bitfieldInsert(U(~0u), 0x12u, 12, 8)), H(bitfieldReverse(U(0x80010006u)))", &[65521.0, 12287.0, 24576.0, 32769.0]),
    ("bitCount(I(ivec2(-1, 0x10407))), findLSB(I(ivec2(0, 96)))", &[32.0, 5.0, -1.0, 5.0]),
    ("findMSB(I(ivec3(-1, -9, 96))), findMSB(U(~0u))", &[-1.0, 3.0, 6.0, 31.0]),
    ("added(U(~0u), 3u), added(U(1u), 3u).z", &[0.0, 2.0, 1.0, 0.0]),
    ("taken(U(1u), 3u), taken(U(3u), 3u).z", &[65535.0, 65534.0, 1.0, 0.0]),
    ("product(U(~0u), ~0u)", &[65535.0, 65534.0, 0.0, 1.0]),
    ("product(I(-0x30000), 0x50001)", &[65535.0, 65520.0, 65533.0, 0.0]),
    ("lessThan(I(ivec2(-1, 2)), ivec2(2)), lessThanEqual(U(uvec2(~0u, 2)), uvec2(2))", &[1.0, 0.0, 0.0, 1.0]),
    ("greaterThan(F(vec2(3, 2)), vec2(2)), greaterThanEqual(F(vec2(1, 2)), vec2(2))", &[1.0, 0.0, 0.0, 1.0]),
    ("equal(I(ivec2(1, 2)), ivec2(2)), not(notEqual(F(vec2(1, 2)), vec2(2)))", &[0.0, 1.0, 0.0, 1.0]),
    ("any(bvec2(F(vec2(0, 1)))), all(bvec2(F(vec2(0, 1)))), F(M) == M, bool(I(1)) ^^ bool(U(1u))", &[1.0, 0.0, 1.0, 0.0]),
];

#[test]
fn every_built_in_function_gives_its_known_value_from_every_compiler() {
    let mut cpu = EveryCpu::new();
    for compiler in COMPILERS {
        for table in [FLOATS, WORDS] {
            let Some(shader) = load(compiler, "functions.frag", &evaluating(HELPERS, table)) else {
                continue;
            };
            println!("from {compiler:?}");
            assert_table(&mut cpu, &shader, &[], table, 3e-6);
        }
    }
}
