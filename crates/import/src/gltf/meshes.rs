//! Finds the primitives and materials that the scene shows, and joins them once they are decoded.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::{Result, Shared, bail};
use twinframe_scene::Material;

use super::builder::PrimitiveData;
use super::hierarchy::Entry;
use super::materials::{PendingMaterial, Requirements};
use super::primitive::{self, Decoded};
use super::textures::Textures;
use super::{Model, item, schema};

/// By mesh index, the primitives that have something to draw.
pub type Meshes<'a> = BTreeMap<usize, Vec<(&'a PrimitiveData, Shared<Material>)>>;

#[derive(Default)]
pub struct MeshPlan<'a> {
    /// `None` is the default material.
    materials: BTreeMap<Option<usize>, PendingMaterial>,
    /// Primitives that differ only in material are decoded once.
    jobs: Vec<DecodeJob<'a>>,
    references: Vec<Reference>,
}

struct DecodeJob<'a> {
    /// Where it first occurs, for messages.
    place: String,
    primitive: &'a schema::Primitive,
    requirements: Requirements,
}

struct Reference {
    mesh: usize,
    job: usize,
    material: Option<usize>,
}

impl<'a> MeshPlan<'a> {
    pub fn new(model: &Model<'a>, entries: &[Entry]) -> Result<Self> {
        let Model { document, source, .. } = *model;
        let variant = source.options().variant.as_ref();
        let variant =
            variant.map(|one| one.find("variant", &document.variant_names())).transpose()?;
        let mut plan = Self::default();
        let mut known = FxHashMap::default();
        for index in BTreeSet::from_iter(entries.iter().filter_map(|entry| entry.mesh)) {
            let mesh = item(&document.meshes, index, "mesh")?;
            for (number, primitive) in mesh.primitives.iter().enumerate() {
                let material = chosen_material(primitive, variant);
                let planned = plan.materials.entry(material);
                let requirements =
                    planned.or_insert_with(|| PendingMaterial::new(model, material)).requirements;
                let schema::Primitive { attributes, indices, mode, targets, extensions, .. } =
                    primitive;
                let key = (attributes, indices, mode, targets, &extensions.draco, requirements);
                let job = *known.entry(key).or_insert_with(|| {
                    let mut place = super::label("mesh", index, &mesh.name);
                    if mesh.primitives.len() > 1 {
                        place += &format!(", primitive {number}");
                    }
                    plan.jobs.push(DecodeJob { place, primitive, requirements });
                    plan.jobs.len() - 1
                });
                plan.references.push(Reference { mesh: index, job, material });
            }
        }
        Ok(plan)
    }

    pub fn textures(&self) -> BTreeSet<usize> {
        self.materials.values().flat_map(PendingMaterial::textures).collect()
    }

    pub fn decode(&self, model: &Model) -> Result<Vec<Decoded>> {
        let decode = |job: &DecodeJob| {
            primitive::decode(model, job.primitive, job.requirements)
                .map_err(|error| error.within(&job.place))
        };
        // Collected twice, so that the error is that of the first primitive and not of the quickest.
        let results: Vec<_> = self.jobs.par_iter().with_max_len(1).map(decode).collect();
        results.into_iter().collect()
    }

    pub fn finish<'s>(
        self,
        model: &Model,
        decoded: &'s [Decoded],
        textures: &Textures,
    ) -> Result<Meshes<'s>> {
        let warnings = self.warnings(decoded);
        if decoded.iter().all(|one| one.data.is_none()) {
            let cause = warnings.first().map_or("the scene shows no mesh", String::as_str);
            bail!("has nothing to draw: {cause}");
        }
        warnings.iter().for_each(|message| model.source.warn(message));
        let finish =
            |(index, plan): (_, PendingMaterial)| (index, Shared::new(plan.finish(textures)));
        let materials: BTreeMap<_, _> = self.materials.into_iter().map(finish).collect();
        let mut meshes = Meshes::new();
        for Reference { mesh, job, material } in self.references {
            if let Some(data) = &decoded[job].data {
                meshes.entry(mesh).or_default().push((data, materials[&material].clone()));
            }
        }
        Ok(meshes)
    }

    /// One line for each kind of warning, since an exporter makes the same mistake in every mesh.
    fn warnings(&self, decoded: &[Decoded]) -> Vec<String> {
        let mut places: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (job, decoded) in self.jobs.iter().zip(decoded) {
            for message in BTreeSet::from_iter(&decoded.warnings) {
                places.entry(message).or_default().push(&job.place);
            }
        }
        let line = |(message, places): (&str, Vec<&str>)| match places.len() - 1 {
            0 => format!("{} {message}", places[0]),
            others => format!("{} (like {others} more) {message}", places[0]),
        };
        places.into_iter().map(line).collect()
    }
}

fn chosen_material(primitive: &schema::Primitive, variant: Option<usize>) -> Option<usize> {
    let mut mappings = primitive.extensions.variants.mappings.iter();
    let mapping = variant.and_then(|variant| mappings.find(|one| one.variants.contains(&variant)));
    mapping.and_then(|mapping| mapping.material).or(primitive.material)
}
