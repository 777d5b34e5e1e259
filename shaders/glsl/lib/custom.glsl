// A custom shader is linked into a built-in one by name: `custom_main` is replaced by its entry point,
// its inputs by the variables `custom_in_*`, and its outputs by `custom_out_*`.

void custom_main() {}
