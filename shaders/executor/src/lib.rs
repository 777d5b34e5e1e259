//! Internal to Twinframe: runs a shader that was loaded at run time, on SIMD vectors.
