//! Reads a custom shader: compiles it if it is GLSL, holds it to the interface, and links it.

mod code;
mod glsl;
mod interface;
mod link;
mod resources;
mod text;
mod types;

use std::path::Path;

use rayon::prelude::*;
use twinframe_base::files::{Journal, Resolver, read_found};
use twinframe_base::{Error, Result};
use twinframe_shaders::ShaderId;

use self::code::Code;
use self::interface::Fit;
use self::text::{MOST_BYTES, Page, Text};
use crate::settings::shader::{Linked, Shader, Stage};

const MAGIC: u32 = rspirv::spirv::MAGIC_NUMBER;

impl Shader {
    /// Reads a file of SPIR-V or GLSL, which are told apart by their content.
    ///
    /// # Errors
    ///
    /// It cannot be read, does not compile, or does not fit the interface. Without the feature
    /// `glsl`, GLSL needs the program `glslc`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        from_file(&path.display().to_string(), path, &own_source(path))
    }

    /// Reads a shader from memory, where it can include only `twinframe.glsl`. `name` stands for it
    /// in errors, and GLSL is a vertex shader if that ends in `.vert`.
    ///
    /// # Errors
    ///
    /// As for [`Self::load`].
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        read(&Page { name, path: None, bytes }, &Resolver::new(name, None, false))
    }

    /// Reads its files again, and notes each in `journal`. One that came as bytes stays as it is.
    #[doc(hidden)]
    pub fn reload(&self, journal: &Journal) -> Result<Self> {
        let Linked { name, files, confined_by, .. } = self.linked();
        let Some(path) = files.first() else { return Ok(self.clone()) };
        journal.note(path);
        let source = match confined_by {
            Some(scene) => Resolver::new(name, Some(scene), false),
            None => own_source(path),
        };
        from_file(name, path, &source.noting(journal))
    }
}

/// A shader that the user names may include any file.
fn own_source(path: &Path) -> Resolver {
    Resolver::new("", Some(path), true)
}

/// What the shader includes is found by the rules of `source`.
pub fn from_file(name: &str, path: &Path, source: &Resolver) -> Result<Shader> {
    let bytes = read_found(path).map_err(|error| error.within(name))?;
    read(&Page { name, path: Some(path), bytes: &bytes }, source)
}

fn read(page: &Page, source: &Resolver) -> Result<Shader> {
    let Page { name, path, bytes } = *page;
    let refuse = |fault: &str| Err(Error::input(fault).within(name));
    let mut files = Vec::from_iter(path.map(Path::to_owned));
    let spirv = match bytes.first_chunk().copied().map(u32::from_le_bytes) {
        _ if bytes.trim_ascii().is_empty() => return refuse("is empty"),
        _ if bytes.len() > MOST_BYTES => return refuse("is too long for a shader"),
        Some(MAGIC) => bytes.to_vec(),
        Some(swapped) if swapped.swap_bytes() == MAGIC => {
            bytes.chunks(4).flat_map(|word| word.iter().rev()).copied().collect()
        }
        _ if bytes.contains(&0) => return refuse("is neither SPIR-V nor GLSL"),
        _ => {
            let text = Text::new(page, source)?;
            files.extend_from_slice(&text.included);
            glsl::compile(name, &text)?
        }
    };
    let linked = link_all(name, &spirv).map_err(|error| error.within(name))?;
    let confined_by = source.path().filter(|_| !source.allows_outside_files());
    Ok(Shader::new(Linked { files, confined_by: confined_by.map(Path::to_owned), ..linked }))
}

fn link_all(name: &str, spirv: &[u8]) -> Result<Linked> {
    // What is merely unsupported is better explained by the interface, or is gone once it is linked.
    if let Err(error @ twinframe_shaders::Error::Malformed(_)) =
        twinframe_shaders::Shader::load(name, spirv)
    {
        return Err(Error::input(error));
    }
    let mut code = Code::parse(spirv)?;
    let stage = interface::stage(&code)?;
    link::tidy(&mut code);
    let Fit { traits, wires } = interface::fit(&mut code, stage)?;

    let stand_ins: &[_] = match stage {
        Stage::Vertex => &[ShaderId::CustomVert, ShaderId::CustomClassicVert],
        Stage::Fragment => &[ShaderId::CustomFrag, ShaderId::DataFrag, ShaderId::CasterFrag],
    };
    let load = |&stand_in: &ShaderId| {
        let loaded = twinframe_shaders::Shader::load(name, &link::link(&code, &wires, stand_in));
        Ok((stand_in, loaded.map_err(Error::input)?))
    };
    let loaded: Vec<_> = stand_ins.par_iter().map(load).collect();
    let programs = loaded.into_iter().collect::<Result<_>>()?;
    let name = name.to_owned();
    Ok(Linked { name, files: Vec::new(), confined_by: None, stage, traits, programs })
}
