//! The shape of frames, checked without a device.
