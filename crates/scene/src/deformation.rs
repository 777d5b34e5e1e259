//! Morph targets and skinning.

use glam::{Affine3A, DAffine3, DVec3, Mat3A, Vec3, Vec4};
use rayon::prelude::*;

use super::geometry::gather;
use super::{Attribute, Geometry};

/// The minimum size of a parallel task.
const VERTICES_PER_TASK: usize = 4096;

#[derive(Clone, Debug)]
pub struct Joint {
    /// An index into the graph's nodes.
    pub node: usize,
    pub joint_from_mesh: DAffine3,
}

/// At least one joint.
pub type Skin = Vec<Joint>;

/// Per-vertex deltas, each laid out like the [`Geometry`] attribute that it is added to.
#[derive(Clone, Debug, Default)]
pub struct MorphTarget {
    pub positions: Option<Attribute>,
    pub normals: Option<Attribute>,
    pub tangents: Option<Attribute>,
    pub uvs: [Option<Attribute>; 2],
    pub colors: Option<Attribute>,
}

/// Four joints a vertex, and their weights.
#[derive(Clone, Debug)]
pub struct Influences {
    pub joints: Attribute,
    pub weights: Attribute,
}

/// The morph targets and skin weights of one geometry.
#[derive(Clone, Debug, Default)]
pub struct Deformation {
    pub targets: Vec<MorphTarget>,
    pub influences: Vec<Influences>,
    /// Flat shading: no two triangles share a vertex, and normals are recomputed from the faces.
    pub flat: bool,
}

/// A skin's joint matrices in one pose.
#[derive(Clone, Debug, PartialEq)]
pub struct Skeleton {
    /// The space of the skinned vertices. It is centred on the first joint, to keep f32 precision
    /// far from the origin, and mirrored if that joint is, to keep the winding order.
    pub world_from_posed: DAffine3,
    posed_from_mesh: Vec<Affine3A>,
}

impl Skeleton {
    pub fn new(skin: &[Joint], world_from_nodes: &[DAffine3]) -> Self {
        let world_from_mesh = |joint: &Joint| world_from_nodes[joint.node] * joint.joint_from_mesh;
        let first = &skin[0];
        let scale = libm::cbrt(world_from_mesh(first).matrix3.determinant());
        let scale = if (1e-9..1e9).contains(&scale.abs()) { scale } else { 1.0 };
        let world_from_posed = DAffine3::from_translation(world_from_nodes[first.node].translation)
            * DAffine3::from_scale(DVec3::splat(scale));
        let posed_from_world = world_from_posed.inverse();
        let posed_from_mesh = |joint| (posed_from_world * world_from_mesh(joint)).as_affine3a();
        Self { world_from_posed, posed_from_mesh: skin.iter().map(posed_from_mesh).collect() }
    }

    /// Linear blend skinning, with normalised weights. A vertex with no weight follows its first
    /// joint.
    fn blend(&self, influences: &[Influences], vertex: usize) -> Affine3A {
        let (mut sum, mut total) = (Affine3A::ZERO, 0.0);
        for set in influences {
            for slot in 4 * vertex..4 * vertex + 4 {
                let weight = set.weights[slot];
                if weight > 0.0
                    && let Some(joint) = self.posed_from_mesh.get(set.joints[slot] as usize)
                {
                    sum.matrix3 += joint.matrix3 * weight;
                    sum.translation += joint.translation * weight;
                    total += weight;
                }
            }
        }
        if total.is_normal() {
            return Affine3A { matrix3: sum.matrix3 / total, translation: sum.translation / total };
        }
        let listed = self.posed_from_mesh.get(influences[0].joints[4 * vertex] as usize);
        *listed.unwrap_or(&self.posed_from_mesh[0])
    }
}

impl Deformation {
    /// Remaps the vertices, as [`Geometry::gather`] does.
    pub fn gather(&self, origins: &[u32]) -> Self {
        let pick =
            |deltas: &Option<Attribute>, width| Some(gather(deltas.as_ref()?, width, origins));
        let targets = self.targets.iter().map(|target| MorphTarget {
            positions: pick(&target.positions, 3),
            normals: pick(&target.normals, 3),
            tangents: pick(&target.tangents, 4),
            uvs: target.uvs.each_ref().map(|uvs| pick(uvs, 2)),
            colors: pick(&target.colors, 4),
        });
        let influences = self.influences.iter().map(|set| Influences {
            joints: gather(&set.joints, 4, origins),
            weights: gather(&set.weights, 4, origins),
        });
        Self { targets: targets.collect(), influences: influences.collect(), flat: self.flat }
    }

    /// Morphs, then skins. Gives `None` if nothing moves; attributes that stay are shared with `rest`.
    pub fn apply(
        &self,
        rest: &Geometry,
        weights: &[f32],
        skeleton: Option<&Skeleton>,
    ) -> Option<Geometry> {
        let skeleton = skeleton.filter(|_| !self.influences.is_empty());
        let active = self.targets.iter().zip(weights.iter().copied());
        let active: Vec<_> = active.filter(|&(_, weight)| weight != 0.0).collect();
        if active.is_empty() && skeleton.is_none() {
            return None;
        }
        let mut posed = morph(rest, &active);
        if let Some(skeleton) = skeleton {
            self.skin(&mut posed, skeleton);
        }
        if self.flat {
            posed.normals = Some(posed.face_normals());
        } else if posed.normals != rest.normals {
            posed.normals = posed.normals.map(|normals| unit_directions(&normals, 3));
        }
        if posed.tangents != rest.tangents {
            posed.tangents = posed.tangents.map(|tangents| unit_directions(&tangents, 4));
        }
        Some(posed)
    }

    fn skin(&self, geometry: &mut Geometry, skeleton: &Skeleton) {
        let vertices = (0..geometry.points().len()).into_par_iter().with_min_len(VERTICES_PER_TASK);
        let blends: Vec<_> =
            vertices.map(|index| skeleton.blend(&self.influences, index)).collect();
        geometry.positions = transform(&geometry.positions, &blends, Affine3A::transform_point3);
        geometry.normals = geometry.normals.as_ref().map(|normals| {
            transform(normals, &blends, |blend, normal: Vec3| cofactor(blend.matrix3) * normal)
        });
        geometry.tangents = geometry.tangents.as_ref().map(|tangents| {
            transform(tangents, &blends, |blend, tangent: [f32; 4]| {
                let tangent = Vec4::from(tangent);
                (blend.matrix3 * tangent.truncate()).extend(tangent.w).to_array()
            })
        });
    }
}

fn morph(rest: &Geometry, active: &[(&MorphTarget, f32)]) -> Geometry {
    type Pick = fn(&MorphTarget) -> &Option<Attribute>;
    let add = |base: &Attribute, pick: Pick| -> Attribute {
        let terms =
            active.iter().filter_map(|&(target, weight)| Some((pick(target).as_ref()?, weight)));
        let terms: Vec<_> = terms.collect();
        if terms.is_empty() {
            return base.clone();
        }
        let mut sums = base.to_vec();
        sums.par_chunks_mut(VERTICES_PER_TASK).enumerate().for_each(|(chunk, sums)| {
            for (offsets, weight) in &terms {
                let offsets = &offsets[chunk * VERTICES_PER_TASK..];
                sums.iter_mut().zip(offsets).for_each(|(sum, offset)| *sum += weight * offset);
            }
        });
        sums.into()
    };
    let optional = |base: &Option<Attribute>, pick| base.as_ref().map(|base| add(base, pick));
    Geometry {
        positions: add(&rest.positions, |target| &target.positions),
        normals: optional(&rest.normals, |target| &target.normals),
        tangents: optional(&rest.tangents, |target| &target.tangents),
        uvs: [
            optional(&rest.uvs[0], |target| &target.uvs[0]),
            optional(&rest.uvs[1], |target| &target.uvs[1]),
        ],
        colors: optional(&rest.colors, |target| &target.colors),
        ..rest.clone()
    }
}

fn transform<T: bytemuck::Pod + Send + Sync>(
    values: &[f32],
    blends: &[Affine3A],
    apply: impl Fn(&Affine3A, T) -> T + Sync,
) -> Attribute {
    let mut values = values.to_vec();
    let pairs = bytemuck::cast_slice_mut::<_, T>(&mut values).par_iter_mut().zip(blends);
    pairs.with_min_len(VERTICES_PER_TASK).for_each(|(value, blend)| *value = apply(blend, *value));
    values.into()
}

/// Transforms normals as the inverse transpose does, but also exists for a singular matrix.
fn cofactor(matrix: Mat3A) -> Mat3A {
    let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
    Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y))
}

/// Normalises the first three of each `width` numbers.
fn unit_directions(values: &[f32], width: usize) -> Attribute {
    let mut values = values.to_vec();
    values.par_chunks_exact_mut(width).with_min_len(VERTICES_PER_TASK).for_each(|value| {
        Vec3::from_slice(value).normalize_or(Vec3::Z).write_to_slice(value);
    });
    values.into()
}
