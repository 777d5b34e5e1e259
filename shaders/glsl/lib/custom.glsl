// Custom shaders are linked into these built-in ones by src/import/shader/link.rs. It finds what it
// replaces by name: `custom_main` becomes the custom shader, which reads the variables `given_*` in place
// of its inputs, and writes `made_*` in place of its outputs.

// More features. src/shading/custom.rs holds the same numbers.
// The mesh has vertex colours, whether or not they are what the `color` varying holds.
const uint COLORED_MESH = 1u << 28;
// That varying holds what a custom vertex shader made of the whole base colour.
const uint PAINTED = 1u << 29;
// Light may be negative, since it is written out as numbers.
const uint SIGNED = 1u << 30;
// It is the custom fragment shader's alpha that is held against the cutoff.
const uint OWN_MASK = 1u << 31;

void custom_main() {}
