//! Decodes one primitive into geometry that keeps the promises of [`Geometry`].

use twinframe_base::{Result, Shared};
use twinframe_scene::{Attribute, Deformation, Geometry, Influences, MorphTarget, Topology};

use super::draco::DracoMesh;
use super::draft::{Draft, Shape};
use super::materials::Needs;
use super::schema::{self, Attributes};
use super::topology::{self, Mode};
use super::vertices::{Role, Values};
use super::{Model, item};
use crate::limits;

/// A shape, unless nothing of it is left to draw, and what was wrong with it.
pub struct Decoded {
    pub shape: Option<Shape>,
    pub faults: Vec<String>,
}

pub fn decode(model: &Model, primitive: &schema::Primitive, needs: Needs) -> Result<Decoded> {
    let draco = primitive.extensions.draco.as_ref().map(|draco| DracoMesh::decode(model, draco));
    let draco = draco.transpose()?;
    let mut reader = Reader { model, primitive, needs, draco, vertex_count: 0, faults: Vec::new() };
    Ok(Decoded { shape: reader.shape()?, faults: reader.faults })
}

struct Reader<'a> {
    model: &'a Model<'a>,
    primitive: &'a schema::Primitive,
    needs: Needs,
    draco: Option<DracoMesh<'a>>,
    vertex_count: usize,
    faults: Vec<String>,
}

impl Reader<'_> {
    fn shape(&mut self) -> Result<Option<Shape>> {
        let Some(positions) = self.stored("POSITION", Role::Position)? else {
            self.faults.push("has no positions".into());
            return Ok(None);
        };
        self.vertex_count = positions.numbers.len() / 3;
        let (topology, indices) = self.elements(&positions.flaws)?;
        if indices.is_empty() {
            return Ok(None);
        }
        let mut draft = self.draft(topology, indices, positions.numbers)?;
        self.draco = None;
        draft.complete(self.needs.tangent_set, self.model.budget, &mut self.faults)?;
        Ok(Some(draft.finish()))
    }

    /// The points, lines or triangles as a list, without those that cannot be drawn.
    fn elements(&mut self, flawed: &[u32]) -> Result<(Topology, Shared<Vec<u32>>)> {
        let Model { budget, accessors, .. } = self.model;
        let vertex_count = self.vertex_count;
        let mut mode = Mode::new(self.primitive.mode)?;
        let mut indices =
            match (self.draco.as_ref().and_then(DracoMesh::indices), self.primitive.indices) {
                (Some(triangles), _) if mode.topology() == Topology::Triangles => {
                    mode = Mode::List(Topology::Triangles);
                    triangles.into()
                }
                (_, Some(accessor)) if self.draco.is_none() => accessors.indices(accessor)?,
                _ => {
                    let mut indices = budget.reserve(vertex_count, 1)?;
                    indices.extend(0..vertex_count as u32);
                    indices.into()
                }
            };
        // Shared indices cost no memory, but each primitive takes the time to look through them.
        budget.spend(indices.len(), 1)?;
        let corners = topology::corners(mode.topology());
        if !matches!(mode, Mode::List(_)) {
            let mut list = budget.reserve(indices.len(), corners)?;
            mode.unroll(&indices, vertex_count, &mut list);
            indices = list.into();
        }
        limits::check(
            indices.len() / corners,
            limits::MAX_TRIANGLES,
            "triangles, lines or points",
        )?;
        if indices.len() < corners {
            self.faults.push("has too few vertices to draw".into());
            return Ok((mode.topology(), Shared::default()));
        }

        let is_missing = |index: u32| index as usize >= vertex_count;
        let sound_faults = self.faults.len();
        if is_missing(indices.iter().copied().fold(0, u32::max)) {
            self.faults.push(format!(
                "has indices past its {vertex_count} vertices; what uses them is left out"
            ));
        }
        if !flawed.is_empty() && indices.iter().any(|index| flawed.binary_search(index).is_ok()) {
            self.faults
                .push("has positions that are not finite; what uses them is left out".into());
        }
        if indices.len() % corners != 0 {
            self.faults.push("ends in an incomplete triangle or line, which is left out".into());
        }
        if self.faults.len() > sound_faults {
            let is_sound =
                |&index: &u32| !is_missing(index) && flawed.binary_search(&index).is_err();
            let mut kept: Vec<u32> = budget.reserve(indices.len(), 1)?;
            kept.extend(
                indices.chunks_exact(corners).filter(|one| one.iter().all(is_sound)).flatten(),
            );
            indices = kept.into();
        }
        Ok((mode.topology(), indices))
    }

    fn draft(
        &mut self,
        topology: Topology,
        indices: Shared<Vec<u32>>,
        positions: Attribute,
    ) -> Result<Draft> {
        let normals = self.attribute("NORMAL", Role::Normal)?;
        // Tangents are meaningless without the normals that they were made for.
        let tangents = match (&normals, self.needs.tangent_set) {
            (Some(_), Some(_)) => self.attribute("TANGENT", Role::Tangent)?,
            _ => None,
        };
        let uv_names = [self.uv_name(0), self.uv_name(1)];
        let mut uvs = [None, None];
        for (uvs, name) in uvs.iter_mut().zip(&uv_names) {
            *uvs = self.attribute(name, Role::Vector(2))?;
        }
        // A style's maps may read sets that the material does not. A fault in those harms nothing yet.
        let sound_faults = self.faults.len();
        for (slot, uvs) in uvs.iter_mut().enumerate() {
            if self.needs.uv_sets[slot].is_none() {
                *uvs = self.attribute(&format!("TEXCOORD_{slot}"), Role::Vector(2)).ok().flatten();
            }
        }
        self.faults.truncate(sound_faults);
        let colors = self.attribute("COLOR_0", Role::Color)?;
        let geometry = Geometry { topology, indices, positions, normals, tangents, uvs, colors };

        let mut deformation = Deformation::default();
        for target in &self.primitive.targets {
            deformation.targets.push(self.target(target, &geometry, &uv_names)?);
        }
        for set in 0.. {
            let joints = self.attribute(&format!("JOINTS_{set}"), Role::Vector(4))?;
            let weights = self.attribute(&format!("WEIGHTS_{set}"), Role::Fraction(4))?;
            let Some((joints, weights)) = joints.zip(weights) else { break };
            deformation.influences.push(Influences { joints, weights });
        }
        Ok(Draft { geometry, deformation })
    }

    /// The attribute that fills one of the geometry's two coordinate sets; empty if none does.
    fn uv_name(&mut self, slot: usize) -> String {
        const FIRST: &str = "TEXCOORD_0";
        let has = |name: &str| self.primitive.attributes.contains_key(name);
        match self.needs.uv_sets[slot].map(|set| format!("TEXCOORD_{set}")) {
            Some(name) if has(&name) => name,
            Some(name) if has(FIRST) => {
                self.faults.push(format!("has no {name} for its material; {FIRST} is used"));
                FIRST.into()
            }
            Some(name) => {
                self.faults.push(format!("has no {name}, which its material needs"));
                String::new()
            }
            None => String::new(),
        }
    }

    fn target(
        &mut self,
        target: &Attributes,
        geometry: &Geometry,
        uv_names: &[String; 2],
    ) -> Result<MorphTarget> {
        let mut offsets = |name: &str, base: Option<&Attribute>, role| {
            let Some(&accessor) = base.and(target.get(name)) else { return Ok(None) };
            let name = format!("morph target {name}");
            let values =
                self.model.accessors.values(accessor, role).map_err(|error| error.within(&name))?;
            self.fitted(&name, values, role)
        };
        Ok(MorphTarget {
            positions: offsets("POSITION", Some(&geometry.positions), Role::Vector(3))?,
            normals: offsets("NORMAL", geometry.normals.as_ref(), Role::Vector(3))?,
            tangents: offsets("TANGENT", geometry.tangents.as_ref(), Role::Vector(4))?,
            uvs: [
                offsets(&uv_names[0], geometry.uvs[0].as_ref(), Role::Vector(2))?,
                offsets(&uv_names[1], geometry.uvs[1].as_ref(), Role::Vector(2))?,
            ],
            colors: offsets("COLOR_0", geometry.colors.as_ref(), Role::Fraction(4))?,
        })
    }

    fn stored(&self, name: &str, role: Role) -> Result<Option<Values>> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let read = || {
            let accessor = item(&self.model.document.accessors, index, "accessor")?;
            let draco =
                self.draco.as_ref().map(|draco| draco.values(self.model, name, accessor, role));
            draco
                .transpose()?
                .flatten()
                .map_or_else(|| self.model.accessors.values(index, role), Ok)
        };
        read().map(Some).map_err(|error| error.within(name))
    }

    fn attribute(&mut self, name: &str, role: Role) -> Result<Option<Attribute>> {
        self.stored(name, role)?.map_or(Ok(None), |values| self.fitted(name, values, role))
    }

    /// One value for each vertex, or none at all.
    fn fitted(&mut self, name: &str, values: Values, role: Role) -> Result<Option<Attribute>> {
        match role {
            _ if values.flaws.is_empty() => {}
            Role::Normal | Role::Tangent => {} // Made anew, later.
            Role::Color => self.faults.push("has colours outside 0 to 1; they are clamped".into()),
            _ => self.faults.push(format!("has numbers in {name} that are not finite; 0 is used")),
        }
        let length = self.vertex_count * role.width();
        if values.numbers.len() == length {
            return Ok(Some(values.numbers));
        }
        let Some(fitting) = values.numbers.get(..length) else {
            self.faults.push(format!("has too few values of {name}, which is ignored"));
            return Ok(None);
        };
        self.model.budget.spend(length, size_of::<f32>())?;
        Ok(Some(fitting.to_vec().into()))
    }
}
