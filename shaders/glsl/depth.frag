#version 450
// For draws that write only depth or stencil.

void main() {}
