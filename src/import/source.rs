//! What a reader may ask of the world outside its file.
