//! Reads a custom shader: compiles it if it is GLSL, checks it against the interface, and links it.

mod code;
mod glsl;
mod interface;
mod link;
mod preprocess;
mod resources;
mod types;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use twinframe_base::files::{FileLog, Resolver, read_found};
use twinframe_base::{Error, Result};
use twinframe_executor::Slice;
use twinframe_shaders::glsl::custom_vert;
use twinframe_shaders::glsl::features::MESH_COLORS;
use twinframe_shaders::{ShaderId, Stage};

use self::code::Code;
use self::preprocess::{MAX_BYTES, Preprocessed, SourceFile};
use crate::settings::shader::{Linked, Shader};

const MAGIC: u32 = rspirv::spirv::MAGIC_NUMBER;

impl Shader {
    /// Reads a file of SPIR-V or GLSL, which are told apart by their content.
    ///
    /// # Errors
    ///
    /// It cannot be read, does not compile, or does not follow the interface. Without the feature
    /// `glsl`, GLSL needs the program `glslc`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        from_file(&path.display().to_string(), path, &unconfined(path))
    }

    /// Reads a shader from memory, where it can include only `twinframe.glsl`. `name` stands for it
    /// in errors, and GLSL is a vertex shader if that ends in `.vert`.
    ///
    /// # Errors
    ///
    /// As for [`Self::load`].
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        read(&SourceFile { name, path: None, bytes }, &Resolver::new(name, None, false))
    }

    /// Reads its files again, and notes each in `file_log`. One that came as bytes stays as it is.
    #[doc(hidden)]
    pub fn reload(&self, file_log: &FileLog) -> Result<Self> {
        let Linked { name, files, confined_by, .. } = self.linked();
        let Some(path) = files.first() else { return Ok(self.clone()) };
        file_log.record(path);
        let source = match confined_by {
            Some(scene) => Resolver::new(name, Some(scene), false),
            None => unconfined(path),
        };
        from_file(name, path, &source.with_file_log(file_log))
    }
}

/// A shader that the user names may include any file.
fn unconfined(path: &Path) -> Resolver {
    Resolver::new("", Some(path), true)
}

/// What the shader includes is found by the rules of `source`.
pub fn from_file(name: &str, path: &Path, source: &Resolver) -> Result<Shader> {
    let bytes = read_found(path).map_err(|error| error.within(name))?;
    read(&SourceFile { name, path: Some(path), bytes: &bytes }, source)
}

fn read(file: &SourceFile, source: &Resolver) -> Result<Shader> {
    let SourceFile { name, path, bytes } = *file;
    let refuse = |fault: &str| Err(Error::input(fault).within(name));
    let mut files = Vec::from_iter(path.map(Path::to_owned));
    let spirv = match bytes.first_chunk().copied().map(u32::from_le_bytes) {
        _ if bytes.trim_ascii().is_empty() => return refuse("is empty"),
        _ if bytes.len() > MAX_BYTES => return refuse("is too long for a shader"),
        Some(MAGIC) => bytes.to_vec(),
        Some(swapped) if swapped.swap_bytes() == MAGIC => {
            bytes.chunks(4).flat_map(|word| word.iter().rev()).copied().collect()
        }
        _ if bytes.contains(&0) => return refuse("is neither SPIR-V nor GLSL"),
        _ => {
            let text = Preprocessed::new(file, source)?;
            files.extend_from_slice(&text.included);
            glsl::compile(name, &text)?
        }
    };
    link_all(name, &spirv, files, source).map(Shader::new).map_err(|error| error.within(name))
}

fn refused(error: twinframe_shaders::Error) -> Error {
    Error::input(&error).caused_by(error)
}

fn link_all(name: &str, spirv: &[u8], files: Vec<PathBuf>, source: &Resolver) -> Result<Linked> {
    // What is merely unsupported is better explained by the interface, or is gone once it is linked.
    if let Err(error @ twinframe_shaders::Error::Malformed(_)) =
        twinframe_shaders::Shader::load(name, spirv)
    {
        return Err(refused(error));
    }
    let mut code = Code::parse(spirv)?;
    let stage = interface::stage(&code)?;
    link::strip(&mut code);
    let (traits, connections) = interface::check(&mut code, stage)?;

    let hosts: &[_] = match stage {
        Stage::Vertex => &[ShaderId::CustomVert, ShaderId::CustomClassicVert],
        _ => &[ShaderId::CustomFrag, ShaderId::AovFrag, ShaderId::CasterFrag],
    };
    let load = |&host: &ShaderId| {
        let loaded = twinframe_shaders::Shader::load(name, &link::link(&code, &connections, host));
        Ok((host, loaded.map_err(refused)?))
    };
    let loaded: Vec<_> = hosts.par_iter().map(load).collect();
    let programs = loaded.into_iter().collect::<Result<Vec<_>>>()?;
    // If this fails, so will drawing, which reports it.
    let position_slice = |features| {
        let constants = custom_vert::Constants { features, ..Default::default() }.words();
        let program = (stage == Stage::Vertex).then(|| programs[0].1.program())?;
        twinframe_executor::Code::new(program, Slice::Position, &constants).ok()
    };
    let position_code = [0, MESH_COLORS].into_iter().map_while(position_slice).collect();
    let confined_by = source.path().filter(|_| !source.allows_outside_files()).map(Path::to_owned);
    Ok(Linked { name: name.to_owned(), files, confined_by, stage, traits, programs, position_code })
}
