#version 450
// GLSL's operators and built-in functions, four to a row of pixels, on arguments from `color`.

layout(location = 0) in vec4 color;

layout(location = 0) out vec4 result;

void main() {
    float x = color.x;
    float y = color.y;
    vec3 a = color.xyz;
    vec3 b = color.wzy;
    int i = int(gl_FragCoord.x) * 7 - 100;
    uint u = uint(i) * 2654435761u;
    mat3 m = mat3(a + vec3(3.0, 0.0, 0.0), b + vec3(0.0, 3.0, 0.0), vec3(x, y, 4.0));
    vec4 rows[] = vec4[](
        vec4(sin(3.0 * x), cos(3.0 * x), tan(x), atan(x, y)),
        vec4(asin(x), acos(x), atan(3.0 * x), pow(abs(x) + 0.1, y)),
        vec4(exp(x), exp2(y), log(x + 1.5), inversesqrt(y + 1.5)),
        vec4(floor(3.0 * x), ceil(3.0 * x), fract(3.0 * x), mod(3.0 * x, 0.7)),
        vec4(sign(x), step(x, y), smoothstep(-0.5, 0.6, x), mix(x, y, 0.3)),
        vec4(cross(a, b), distance(a, b)),
        vec4(refract(normalize(a), normalize(b), 1.3), radians(degrees(x))),
        vec4(faceforward(reflect(a, b), a, b), trunc(3.0 * x)),
        vec4(inverse(m) * a, determinant(m)),
        vec4(b * (transpose(m) * outerProduct(a, b)), a[abs(i) % 3]),
        vec4(i / 9, abs(i) % 9, clamp(i, -20, 30) * sign(i), ~i >> 2),
        vec4(u >> 20, u % 1000u, u > 3000000000u, max(u, 1u << 31) / 65536u),
        vec4(float(u) / 4e9, uint(3e9 + 1e9 * x) >> 24, dFdxFine(x * y), fwidthFine(x))
    );
    result = rows[int(gl_FragCoord.y)];
}
