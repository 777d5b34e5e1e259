//! OBJ, STL and PLY files as exporters write them, checked through what is drawn.

mod bad_input;
mod large;
mod mtl;
mod obj;
mod paths;
mod ply;
mod samples;
mod sources;
mod square;
mod stl;
mod support;
