//! Decodes the images of the textures in use, each once and in parallel.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use twinframe_base::{Error, Result, Shared, files};
use twinframe_image::{Bitmap, Filter, Sampler, Texels, Wrap, decode_bitmap};

use super::budget::Budget;
use super::{Model, item, label, uri};

/// By texture index. Those that failed to load are absent, and have been warned of.
pub type Textures = BTreeMap<usize, (Shared<Bitmap>, Sampler)>;

/// Where an image's bytes are. Images with the same origin are one image.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Origin<'a> {
    View(usize),
    Data(&'a str),
    File(PathBuf),
}

/// One of a texture's alternative images.
struct Candidate<'a> {
    name: String,
    origin: Origin<'a>,
}

/// Stops early, with textures missing, once the model is `cancelled` for another reason.
pub fn decode(model: &Model, wanted: BTreeSet<usize>, cancelled: &AtomicBool) -> Result<Textures> {
    let mut waiting: Vec<_> =
        wanted.into_iter().map(|index| (index, candidates(model, index))).collect();
    let origins =
        waiting.iter().flat_map(|(_, candidates)| candidates).map(|candidate| &candidate.origin);
    let image_bytes: usize = BTreeSet::from_iter(origins).into_iter().map(Origin::file_size).sum();
    let budget = Budget::for_images(model.file_bytes + image_bytes);

    let mut bitmaps: BTreeMap<Origin, Result<Shared<Bitmap>>> = BTreeMap::new();
    let mut textures = Textures::new();
    // A second round is needed only where an image fails and its texture has a fallback.
    while !waiting.is_empty() {
        let preferred = waiting.iter().filter_map(|(_, candidates)| candidates.last());
        let next = preferred.map(|candidate| &candidate.origin);
        let new: BTreeSet<_> = next.filter(|&origin| !bitmaps.contains_key(origin)).collect();
        let decoded = Vec::from_iter(new).into_par_iter().with_max_len(1).map(|origin| {
            let is_wanted = !cancelled.load(Ordering::Relaxed);
            is_wanted.then(|| (origin.clone(), origin.decode(model, &budget)))
        });
        let Some(decoded) = decoded.collect::<Option<Vec<_>>>() else { break };
        bitmaps.extend(decoded);
        budget.check()?;
        waiting.retain_mut(|(index, candidates)| {
            let Some(Candidate { name, origin }) = candidates.pop() else { return false };
            match &bitmaps[&origin] {
                Ok(bitmap) => _ = textures.insert(*index, (bitmap.clone(), sampler(model, *index))),
                Err(error) => model.source.warn(format!("{name}: {error}; the image is left out")),
            }
            !textures.contains_key(index)
        });
    }
    Ok(textures)
}

/// The images that can be found for a texture, with the preferred one last.
fn candidates<'a>(model: &Model<'a>, index: usize) -> Vec<Candidate<'a>> {
    let images = item(&model.document.textures, index, "texture").map(|texture| {
        [texture.source, texture.extensions.basisu.source, texture.extensions.webp.source]
    });
    let candidates: Vec<_> = match images {
        Ok([None, None, None]) => {
            vec![Err(Error::input(format!("texture {index} has no image in a supported format")))]
        }
        Ok(images) => images.into_iter().flatten().map(|image| candidate(model, image)).collect(),
        Err(error) => vec![Err(error)],
    };
    candidates.into_iter().filter_map(|it| model.or_warn(it, "the image is left out")).collect()
}

fn candidate<'a>(model: &Model<'a>, index: usize) -> Result<Candidate<'a>> {
    let image = item(&model.document.images, index, "image")?;
    let name = label("image", index, &image.name);
    match (image.buffer_view, image.uri.as_str()) {
        (Some(view), _) => Ok(Candidate { name, origin: Origin::View(view) }),
        (None, "") => Err(Error::input(format!("{name} has no data"))),
        (None, uri) if uri::is_data(uri) => Ok(Candidate { name, origin: Origin::Data(uri) }),
        (None, uri) => {
            let origin = Origin::File(uri::find(uri, model.source)?);
            Ok(Candidate { name: uri::file_name(uri), origin })
        }
    }
}

impl Origin<'_> {
    fn file_size(&self) -> usize {
        match self {
            Self::File(path) => path.metadata().map_or(0, |metadata| metadata.len() as usize),
            Self::View(_) | Self::Data(_) => 0,
        }
    }

    fn decode(&self, model: &Model, budget: &Budget) -> Result<Shared<Bitmap>> {
        budget.check()?;
        let bitmap = match self {
            Self::View(view) => decode_bitmap(model.buffers.view(*view, model.budget)?.0)?,
            Self::Data(uri) => decode_bitmap(&uri::data(uri)?)?,
            Self::File(path) => decode_bitmap(&files::read_found(path)?)?,
        };
        let bytes = match &bitmap.texels {
            Texels::Bytes { data, .. } => data.len(),
            Texels::Half(texels) => size_of_val(texels.as_slice()),
        };
        budget.spend(bytes, 1)?;
        Ok(bitmap.into())
    }
}

/// From OpenGL's codes. Whatever is left out or unknown is trilinear and repeating.
fn sampler(model: &Model, texture: usize) -> Sampler {
    use Filter::{Linear, Nearest};
    let index = model.document.textures[texture].sampler;
    let json = index.map(|index| item(&model.document.samplers, index, "sampler"));
    let json = json.and_then(|json| model.or_warn(json, "the default sampler is used"));
    let Some(json) = json else { return Sampler::default() };
    let (minify, mip) = match json.min_filter {
        9728 => (Nearest, None),
        9729 => (Linear, None),
        9984 => (Nearest, Some(Nearest)),
        9985 => (Linear, Some(Nearest)),
        9986 => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let wrap = [json.wrap_s, json.wrap_t].map(|code| match code {
        33071 => Wrap::ClampToEdge,
        33648 => Wrap::MirroredRepeat,
        _ => Wrap::Repeat,
    });
    let magnify = if json.mag_filter == 9728 { Nearest } else { Linear };
    Sampler { magnify, minify, mip, wrap, anisotropy: 1 }
}
