#version 450
// Adds a custom fragment shader's discards and alpha test to aov.frag or caster.frag.

#include "lib/material.glsl"
#include "lib/custom_fragment.glsl"

// The linker replaces this with that built-in shader.
void host_main() {}

void main() {
    host_main();
    float alpha = run_custom_shader(vec4(1.0)).a;
    if (has(CUSTOM_MASK) && !(alpha >= material.alpha_cutoff)) discard;
}
