#version 450
// Never drawn. It declares the blocks that custom shaders see, so that their Rust structs are generated.

#define Frame CustomFrame
#define Light CustomLight
#define Lighting CustomLighting
#define Material CustomMaterial
#include "twinframe.glsl"

void main() {}
