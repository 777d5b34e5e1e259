//! Decodes one primitive into geometry that meets the invariants of [`Geometry`].

use twinframe_base::{Result, Shared};
use twinframe_scene::{Attribute, Deformation, Geometry, Influences, MorphTarget, Topology};

use super::builder::{PrimitiveBuilder, PrimitiveData};
use super::draco::DracoMesh;
use super::materials::Requirements;
use super::schema::{self, Attributes};
use super::topology::Mode;
use super::vertices::{Semantic, Values};
use super::{Model, item};
use crate::limits::{self, MAX_TRIANGLES};

/// The primitive, unless nothing of it is left to draw, and its warnings.
pub struct Decoded {
    pub data: Option<PrimitiveData>,
    pub warnings: Vec<String>,
}

pub fn decode(
    model: &Model,
    primitive: &schema::Primitive,
    requirements: Requirements,
) -> Result<Decoded> {
    let draco = primitive.extensions.draco.as_ref().map(|draco| DracoMesh::decode(model, draco));
    let draco = draco.transpose()?;
    let mut reader =
        Reader { model, primitive, requirements, draco, vertex_count: 0, warnings: Vec::new() };
    Ok(Decoded { data: reader.data()?, warnings: reader.warnings })
}

struct Reader<'a> {
    model: &'a Model<'a>,
    primitive: &'a schema::Primitive,
    requirements: Requirements,
    draco: Option<DracoMesh<'a>>,
    vertex_count: usize,
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn data(&mut self) -> Result<Option<PrimitiveData>> {
        let Some(positions) = self.stored("POSITION", Semantic::Position)? else {
            self.warnings.push("has no positions".into());
            return Ok(None);
        };
        self.vertex_count = positions.numbers.len() / 3;
        let (topology, indices) = self.elements(&positions.invalid)?;
        if indices.is_empty() {
            return Ok(None);
        }
        let (geometry, deformation) = self.vertices(topology, indices, positions.numbers)?;
        self.draco = None;
        let (budget, warnings) = (self.model.budget, &mut self.warnings);
        let builder = PrimitiveBuilder { geometry, deformation, budget, warnings };
        builder.complete(self.requirements.tangent_set).map(Some)
    }

    /// The points, lines or triangles as a list, without those that cannot be drawn.
    fn elements(&mut self, non_finite: &[u32]) -> Result<(Topology, Shared<Vec<u32>>)> {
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
        let corners = mode.topology().corners();
        if !matches!(mode, Mode::List(_)) {
            let mut list = budget.reserve(indices.len(), corners)?;
            mode.unroll(&indices, vertex_count, &mut list);
            indices = list.into();
        }
        limits::check(indices.len() / corners, MAX_TRIANGLES, "triangles, lines or points")?;
        if indices.len() < corners {
            self.warnings.push("has too few vertices to draw".into());
            return Ok((mode.topology(), Shared::default()));
        }

        let is_missing = |index: u32| index as usize >= vertex_count;
        let warning_count = self.warnings.len();
        if is_missing(indices.iter().copied().fold(0, u32::max)) {
            self.warnings.push(format!(
                "has indices past its {vertex_count} vertices; what uses them is left out"
            ));
        }
        if !non_finite.is_empty()
            && indices.iter().any(|index| non_finite.binary_search(index).is_ok())
        {
            self.warnings
                .push("has positions that are not finite; what uses them is left out".into());
        }
        if indices.len() % corners != 0 {
            self.warnings.push("ends in an incomplete triangle or line, which is left out".into());
        }
        if self.warnings.len() > warning_count {
            let is_valid =
                |&index: &u32| !is_missing(index) && non_finite.binary_search(&index).is_err();
            let mut kept: Vec<u32> = budget.reserve(indices.len(), 1)?;
            let primitives = indices.chunks_exact(corners);
            kept.extend(primitives.filter(|one| one.iter().all(is_valid)).flatten());
            indices = kept.into();
        }
        Ok((mode.topology(), indices))
    }

    fn vertices(
        &mut self,
        topology: Topology,
        indices: Shared<Vec<u32>>,
        positions: Attribute,
    ) -> Result<(Geometry, Deformation)> {
        let normals = self.attribute("NORMAL", Semantic::Normal)?;
        // Tangents are meaningless without the normals that they were made for.
        let tangents = match (&normals, self.requirements.tangent_set) {
            (Some(_), Some(_)) => self.attribute("TANGENT", Semantic::Tangent)?,
            _ => None,
        };
        let uv_names = [self.uv_name(0), self.uv_name(1)];
        let mut uvs = [None, None];
        for (uvs, name) in uvs.iter_mut().zip(&uv_names) {
            *uvs = self.attribute(name, Semantic::Vector(2))?;
        }
        // A style's maps may read UV sets that the material does not. Errors in those are ignored.
        let warning_count = self.warnings.len();
        for (slot, uvs) in uvs.iter_mut().enumerate() {
            if self.requirements.uv_sets[slot].is_none() {
                let name = format!("TEXCOORD_{slot}");
                *uvs = self.attribute(&name, Semantic::Vector(2)).ok().flatten();
            }
        }
        self.warnings.truncate(warning_count);
        let colors = self.attribute("COLOR_0", Semantic::Color)?;
        let geometry = Geometry { topology, indices, positions, normals, tangents, uvs, colors };

        let mut deformation = Deformation::default();
        for target in &self.primitive.targets {
            deformation.targets.push(self.target(target, &geometry, &uv_names)?);
        }
        for set in 0.. {
            let joints = self.attribute(&format!("JOINTS_{set}"), Semantic::Vector(4))?;
            let weights = self.attribute(&format!("WEIGHTS_{set}"), Semantic::Fraction(4))?;
            let Some((joints, weights)) = joints.zip(weights) else { break };
            deformation.influences.push(Influences { joints, weights });
        }
        Ok((geometry, deformation))
    }

    /// The attribute that fills one of the geometry's two coordinate sets; empty if none does.
    fn uv_name(&mut self, slot: usize) -> String {
        const FIRST: &str = "TEXCOORD_0";
        let has = |name: &str| self.primitive.attributes.contains_key(name);
        let Some(set) = self.requirements.uv_sets[slot] else { return String::new() };
        let name = format!("TEXCOORD_{set}");
        if has(&name) {
            name
        } else if has(FIRST) {
            self.warnings.push(format!("has no {name} for its material; {FIRST} is used"));
            FIRST.into()
        } else {
            self.warnings.push(format!("has no {name}, which its material needs"));
            String::new()
        }
    }

    fn target(
        &mut self,
        target: &Attributes,
        geometry: &Geometry,
        uv_names: &[String; 2],
    ) -> Result<MorphTarget> {
        let mut offsets = |name: &str, base: Option<&Attribute>, semantic| {
            let Some(&accessor) = base.and(target.get(name)) else { return Ok(None) };
            let name = format!("morph target {name}");
            let values = self.model.accessors.values(accessor, semantic);
            self.trimmed(&name, values.map_err(|error| error.within(&name))?, semantic)
        };
        Ok(MorphTarget {
            positions: offsets("POSITION", Some(&geometry.positions), Semantic::Vector(3))?,
            normals: offsets("NORMAL", geometry.normals.as_ref(), Semantic::Vector(3))?,
            tangents: offsets("TANGENT", geometry.tangents.as_ref(), Semantic::Vector(4))?,
            uvs: [
                offsets(&uv_names[0], geometry.uvs[0].as_ref(), Semantic::Vector(2))?,
                offsets(&uv_names[1], geometry.uvs[1].as_ref(), Semantic::Vector(2))?,
            ],
            colors: offsets("COLOR_0", geometry.colors.as_ref(), Semantic::Fraction(4))?,
        })
    }

    fn stored(&self, name: &str, semantic: Semantic) -> Result<Option<Values>> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let read = || {
            let accessor = item(&self.model.document.accessors, index, "accessor")?;
            let draco =
                self.draco.as_ref().map(|draco| draco.values(self.model, name, accessor, semantic));
            let decompressed = draco.transpose()?.flatten();
            decompressed.map_or_else(|| self.model.accessors.values(index, semantic), Ok)
        };
        read().map(Some).map_err(|error| error.within(name))
    }

    fn attribute(&mut self, name: &str, semantic: Semantic) -> Result<Option<Attribute>> {
        self.stored(name, semantic)?.map_or(Ok(None), |values| self.trimmed(name, values, semantic))
    }

    /// Trims an attribute to the vertex count, or drops it if it is too short.
    fn trimmed(
        &mut self,
        name: &str,
        values: Values,
        semantic: Semantic,
    ) -> Result<Option<Attribute>> {
        let warning = match semantic {
            _ if values.invalid.is_empty() => None,
            Semantic::Normal | Semantic::Tangent => None, // Made anew, later.
            Semantic::Color => Some("has colours outside 0 to 1; they are clamped".into()),
            _ => Some(format!("has numbers in {name} that are not finite; 0 is used")),
        };
        self.warnings.extend(warning);
        let length = self.vertex_count * semantic.width();
        if values.numbers.len() == length {
            return Ok(Some(values.numbers));
        }
        let Some(fitting) = values.numbers.get(..length) else {
            self.warnings.push(format!("has too few values of {name}, which is ignored"));
            return Ok(None);
        };
        self.model.budget.spend(length, size_of::<f32>())?;
        Ok(Some(fitting.to_vec().into()))
    }
}
