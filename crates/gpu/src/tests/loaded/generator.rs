//! Writes random fragment shaders that have one right answer.
//!
//! Floats are small multiples of a quarter, so their arithmetic is exact however it is fused.
//! Inexact functions feed only the alpha channel. Indices, shifts and divisors stay in range.

use fastrand::Rng;

const FUNCTIONS: usize = 3;

const PRELUDE: &str = "
struct Part { vec3 v; int a[3]; mat3 m; bool b; };
int trail; float inexact; ivec2 pixel;
float Q(float x) { return floor(clamp(x, -8.0, 8.0) * 4.0) * 0.25; }
vec3 Q(vec3 x) { return floor(clamp(x, -8.0, 8.0) * 4.0) * 0.25; }
mat3 Q(mat3 m) { return mat3(Q(m[0]), Q(m[1]), Q(m[2])); }
void mark(int x) { trail = trail * 31 + x; }
void mark(vec3 v) { mark(int(dot(v, vec3(4, 256, 16384)))); }
void mark(Part p) { mark(p.v); mark(p.a[0] + 3 * p.a[1] + 5 * p.a[2] + int(p.b)); mark(p.m[0] + p.m[1] - p.m[2]); }
";

const LOCALS: &str = "
int j = pixel.y - 5, a[6] = int[](1, i, 3, pixel.x, 5, 8); uint u = uint(pixel.x * 2654435 + pixel.y);
float f = Q(float(pixel.x - 9) * 0.5); bool b = pixel.x > pixel.y; ivec3 w = pixel.xyx - 4;
mat3 m = mat3(v, 1, f, 0, 0.5, -2, 1); Part parts[2] = Part[](p, p);
";

const MARKS: &str = "mark(j + 3 * a[0] + 5 * a[2] + 7 * a[5] + int(u) + w.x + 9 * w.z + int(b));
mark(m * vec3(1, 2, 3) + f); mark(parts[1]);";

/// In a form, `$` and a type's letter is an expression, and `#` and a digit an index below that.
/// The first list of each type has what can be assigned to.
#[rustfmt::skip]
const TYPES: [(char, &[&str], &[&str]); 8] = [
    ('i', &["i", "j", "a[#6]", "w[#3]", "p.a[#3]", "parts[#2].a[#3]"], &[
        "pixel.x", "pixel.y", "#9", "($i + $i)", "($i - $i)", "($i * $i)", "($i / (#7 + 1))", "(($i & 0xffffff) % (#9 + 1))",
        "($i ^ $i)", "($i | ~$i)", "($i >> #9)", "($i << #5)", "min($i, $i)", "clamp($i, -9, 20)", "abs($i >> 1)", "sign($i)",
        "int($f)", "int($u)", "int($b)", "($b ? $i : $i)", "bitCount($u)", "findMSB($i)", "findLSB($u)", "findMSB($u)",
        "bitfieldExtract($i, #9, #9 + 1)", "bitfieldInsert($i, $i, #9, #9)", "$w.y",
    ]),
    ('u', &["u"], &[
        "uint($i)", "($u * $u + 7u)", "($u / (uint(#9) + 1u))", "($u % 1000u)", "($u >> #9)", "max($u, $u)",
        "bitfieldReverse($u)", "bitfieldExtract($u, #9, #9)", "packHalf2x16(abs($v.xy))", "packUnorm4x8(step(0.0, $v.xyzx))",
    ]),
    ('f', &["f", "v.y", "v[#3]", "m[#3][#3]", "parts[#2].v.z", "p.m[#3].x"], &[
        "0.75", "(-2.5)", "float($i & 7)", "Q($f + $f)", "Q($f - $f * $f)", "Q($f / 2.0)", "Q(dot($v, $v))", "Q(determinant($m))",
        "max($f, $f)", "floor($f)", "ceil($f)", "roundEven($f)", "trunc($f)", "fract($f)", "mod($f, 2.0)", "sign($f)", "step($f, $f)",
        "Q(mix($f, $f, $f))", "Q(fma($f, $f, $f))", "Q(ldexp($f, #3 - 1))", "($b ? $f : $f)",
    ]),
    ('b', &["b", "parts[#2].b"], &[
        "($i < $i)", "($i == #3)", "($u >= $u)", "($f <= $f)", "($f != $f)", "(($i & 1) == 0)", "($b && $b)", "($b || $b)", "($b ^^ $b)",
        "(!$b)", "any(lessThan($v, $v))", "all(greaterThan($w, $w))", "($v == $v)", "($p == $p)",
    ]),
    ('v', &["v", "v.zxy", "m[#3]", "parts[#2].v"], &[
        "vec3($f, $f, $f)", "vec3($w & 3)", "$v.yyx", "Q($v + $v)", "Q($v * $f)", "Q($m * $v)", "Q($v * $m)", "Q(cross($v, $v))",
        "Q(reflect($v, $v))", "faceforward($v, $v, $v)", "min($v, $f)", "abs($v)", "mix($v, $v, lessThan($w, $w))",
    ]),
    ('w', &["w"], &["ivec3($v)", "ivec3($i, $i, 2)", "($w * $i)", "($w + $w).zxy", "max($w, $w)", "($w >> #3)"]),
    ('m', &["m", "p.m", "parts[#2].m"], &[
        "mat3($v, $v, $v)", "mat3($f)", "Q($m * $m)", "Q($m - $m)", "transpose($m)", "Q(outerProduct($v, $v))", "Q(matrixCompMult($m, $m))",
    ]),
    ('p', &["p", "parts[#2]"], &["Part($v, int[]($i, 2, $i), $m, $b)", "($b ? $p : $p)"]),
];

#[rustfmt::skip]
const INEXACT: [&str; 10] = [
    "sin($f)", "cos($f)", "atan($f, 0.3)", "tanh($f)", "exp(-abs($f))", "log(abs($f) + 1.0)", "pow(abs($f) + 0.5, 0.3)",
    "normalize($v + 0.1).x", "length($v) / 9.0", "smoothstep(-3.0, 4.0, $f)",
];

/// Where a statement is.
#[derive(Clone, Copy)]
struct Place {
    function: usize,
    depth: usize,
    loops: usize,
    can_break: bool,
}

struct Generator {
    random: Rng,
    discards: bool,
}

pub fn shader(seed: u64) -> String {
    let mut generator =
        Generator { random: Rng::with_seed(seed), discards: seed.is_multiple_of(3) };
    let mut source = PRELUDE.to_owned();
    for function in 0..FUNCTIONS {
        let place = Place { function, depth: 0, loops: 0, can_break: false };
        let (body, result) = (generator.block(place, 4), generator.fill("$i", 2));
        // Each calls the one before at least once.
        let call =
            function.checked_sub(1).map_or(String::new(), |last| format!("j += f{last}(i, v, p);"));
        source += &format!(
            "int f{function}(int i, inout vec3 v, inout Part p) {{{LOCALS}{call}\n{body}{MARKS} return {result};\n}}\n"
        );
    }
    // Next to a discarded pixel a derivative is undefined.
    let slopes = if generator.discards {
        "v.x"
    } else {
        "dFdxFine(v.x) + 64.0 * dFdyFine(float(trail & 255))"
    };
    source + &format!(
        "void main() {{
            pixel = ivec2(gl_FragCoord.xy); trail = pixel.x + 99 * pixel.y; inexact = 0.0;
            vec3 v = Q(vec3(pixel - 6, 3) * 0.75); Part p = Part(v.zxy, int[](pixel.y, 7, -2), mat3(1), false);
            mark(f{}(pixel.x - 3, v, p)); mark(v); mark(p);
            result = vec4(trail & 0xffff, trail >> 16, {slopes}, inexact);
        }}",
        FUNCTIONS - 1
    )
}

impl Generator {
    fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    fn fill(&mut self, form: &str, depth: i32) -> String {
        let (mut filled, mut rest) = (String::new(), form.chars());
        while let Some(next) = rest.next() {
            match (next, (next == '$' || next == '#').then(|| rest.next()).flatten()) {
                ('$', Some(letter)) => {
                    let (_, variables, forms) =
                        TYPES.into_iter().find(|of| of.0 == letter).unwrap();
                    let is_leaf = depth <= 0 || self.random.u8(..4) == 0;
                    let form = self.choose(if is_leaf { variables } else { forms });
                    filled += &self.fill(form, depth - 1);
                }
                ('#', Some(count)) if depth < 0 || self.random.bool() => {
                    filled.push(self.random.char('0'..count))
                }
                ('#', Some(count)) => {
                    filled += &format!("int(uint({}) % {count}u)", self.fill("$i", 0))
                }
                _ => filled.push(next),
            }
        }
        filled
    }

    fn block(&mut self, place: Place, most: usize) -> String {
        let place = Place { depth: place.depth + 1, ..place };
        (0..self.random.usize(most / 2..=most)).map(|_| self.statement(place) + "\n").collect()
    }

    fn statement(&mut self, place: Place) -> String {
        let (nests, counter) = (place.depth < 4, format!("n{}", place.depth));
        let looping = Place { loops: place.loops + 1, can_break: true, ..place };
        match self.random.u8(..20) {
            0..=2 if nests => {
                let (test, set, clear) =
                    (self.fill("$b", 2), self.block(place, 2), self.block(place, 1));
                format!("if ({test}) {{\n{set}}} else {{\n{clear}}}")
            }
            3..=6 if nests && place.loops < 2 => {
                let (end, body) = (self.fill("($i & 3)", 1), self.block(looping, 3));
                match self.random.u8(..3) {
                    0 => format!(
                        "for (int {counter} = 0; {counter} < {end}; {counter}++) {{ j += {counter};\n{body}}}"
                    ),
                    1 => format!(
                        "{{ int {counter} = 0; do {{\n{body}}} while (++{counter} < {end}); }}"
                    ),
                    _ => format!(
                        "{{ int {counter} = 0; while (true) {{ if ({counter}++ > {end}) break;\n{body}}} }}"
                    ),
                }
            }
            7 | 8 if nests => {
                let mut labels = ["case 0:", "case 1: case 4:", "case 2:", "default:"];
                self.random.shuffle(&mut labels);
                let mut switch = self.fill("switch ($i & 7) {\n", 1);
                for label in &labels[self.random.usize(..2)..] {
                    let body = self.block(Place { can_break: true, ..place }, 1);
                    switch += &format!(
                        "{label} mark({}); {body}{}",
                        self.random.u8(..),
                        self.choose(&["", "break;\n"])
                    );
                }
                switch + "}"
            }
            9 | 10 if place.can_break => self.fill("if ($b) break;", 1),
            11 if place.loops > 0 => self.fill("if ($b) continue;", 1),
            12 if place.depth > 1 => self.fill("if ($b) return $i;", 1),
            13 if self.discards => self.fill("if ((trail & 15) == #9) discard;", 0),
            14 if place.function > 0 && place.loops < 2 => {
                let function = self.random.usize(..place.function);
                self.fill(&format!("{{ int given = f{function}($i, v, p); j ^= given; }}"), 1)
            }
            15 => {
                let form = self.choose(&INEXACT);
                self.fill(&format!("inexact = 0.5 * inexact + {form};"), 1)
            }
            _ => {
                let (letter, variables, _) = self.choose(&TYPES);
                let variable = self.choose(variables);
                self.fill(&format!("{variable} = ${letter};"), 2)
            }
        }
    }
}
