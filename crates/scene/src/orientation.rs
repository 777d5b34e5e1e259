//! Look-at rotations.

use glam::{DMat3, DQuat, DVec3};

/// The rotation that turns -Z to `forward`, with +Y as near to `up` as can be.
pub fn look_rotation(forward: DVec3, up: DVec3) -> DQuat {
    let back = unit(-forward).unwrap_or(DVec3::Z);
    let right = any_right_of(back, up);
    DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back))
}

/// `None` if `up` is parallel to `back`.
pub fn right_of(back: DVec3, up: DVec3) -> Option<DVec3> {
    let right = unit(up)?.cross(back);
    (right.length() > 1e-9).then(|| right.normalize())
}

pub fn any_right_of(back: DVec3, up: DVec3) -> DVec3 {
    right_of(back, up).or_else(|| right_of(back, DVec3::Y)).unwrap_or(DVec3::X)
}

/// Normalises a vector of any length, even one whose square overflows or underflows.
pub fn unit(vector: DVec3) -> Option<DVec3> {
    (vector / vector.abs().max_element()).try_normalize()
}
