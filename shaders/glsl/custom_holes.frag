#version 450
// Gives data.frag or caster.frag the holes of a custom fragment shader.

#include "lib/material.glsl"
#include "lib/custom_fragment.glsl"

// The linker puts that shader here.
void host_main() {}

void main() {
    host_main();
    float alpha = run_custom_shader(vec4(1.0)).a;
    if (has(OWN_MASK) && !(alpha >= material.alpha_cutoff)) discard;
}
