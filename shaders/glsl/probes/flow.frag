#version 450
// Control flow that differs from pixel to pixel, with whole-number results that a test can work out.

layout(push_constant) uniform Probe {
    int rounds;
    int table[4];
} probe;

layout(location = 0) out vec4 result;

int collatz_steps(int n) {
    int steps = 0;
    while (n != 1) {
        if (steps == 20) return -1;
        n = (n & 1) == 0 ? n / 2 : 3 * n + 1;
        steps++;
    }
    return steps;
}

int nested_sum(ivec2 pixel) {
    int sum = 0;
    for (int i = 0; i < probe.rounds; i++) {
        if ((pixel.x + i) % 3 == 0) continue;
        if (i > pixel.y) break;
        for (int j = 0; j < pixel.x % 4; j++) sum += probe.table[(i + j + pixel.y) & 3];
    }
    return sum;
}

void choose(ivec2 pixel, out int chosen) {
    int local[4] = int[](1, 2, 3, 4);
    local[pixel.y & 3] += pixel.x;
    chosen = 0;
    switch (pixel.x % 5) {
    case 0: chosen = local[pixel.x & 3]; break;
    case 1: chosen = 100;
    case 2: chosen += 200; break;
    default: chosen = 7;
    }
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int steps = collatz_steps(pixel.x + pixel.y + 1);
    int chosen;
    choose(pixel, chosen);

    // A derivative of a loop's own variable, and one of what a divergent loop left.
    float product = 1.0;
    float slopes = 0.0;
    for (int i = 0; i < probe.rounds / 2; i++) {
        product *= float(pixel.y + i);
        slopes += dFdyFine(product * float(pixel.x));
    }
    result = vec4(steps, nested_sum(pixel) * 1000 + chosen, dFdxFine(float(steps)), slopes);
    if (pixel.x == pixel.y) discard;
}
