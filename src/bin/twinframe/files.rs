//! Standard input and output, and checks on outputs that are made before any work is done.

use std::fs;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use twinframe::{Image, ImageFormat};

use crate::failure::{Failure, Result, refuse_if};

pub const STANDARD_INPUT: &str = "standard input";

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// How an input is called in messages.
pub fn input_name(path: &Path) -> String {
    if is_dash(path) { STANDARD_INPUT.to_owned() } else { path.display().to_string() }
}

/// How a model is called in messages. `None` is the built-in scene.
pub fn model_name(path: Option<&Path>) -> String {
    path.map_or("the built-in scene".to_owned(), input_name)
}

pub fn read_standard_input() -> Result<Vec<u8>> {
    refuse_if(io::stdin().is_terminal(), "`-` reads standard input, but nothing is piped in")?;
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map_err(|it| Failure::input(it).within(STANDARD_INPUT))?;
    Ok(bytes)
}

/// Reads an image from a file or from standard input.
pub fn load_image(path: &Path) -> Result<Image> {
    if !is_dash(path) {
        return Ok(Image::load(path)?);
    }
    Image::decode(&read_standard_input()?)
        .map_err(|error| Failure::from(error).within(STANDARD_INPUT))
}

/// Case is ignored.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|one| it.eq_ignore_ascii_case(one)))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether both paths exist and lead to one place.
pub fn is_same(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

/// Refuses an output that could not be written, or that would replace an input.
pub fn check_output<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let folder = folder_of(path);
    let fault = if path.is_dir() {
        "it is a folder".to_owned()
    } else if !folder.is_dir() {
        format!("there is no folder {}", folder.display())
    } else if inputs.into_iter().any(|input| is_same(input, path)) {
        "it is also an input".to_owned()
    } else {
        // Only a trial tells for sure whether a folder takes new files.
        match tempfile::tempfile_in(folder) {
            Ok(_) => return Ok(()),
            Err(_) => format!("no file can be made in {}", folder.display()),
        }
    };
    Err(Failure::input(format!("cannot write {}: {fault}", path.display())))
}

/// Refuses `-o -` where standard output cannot take a picture.
pub fn check_standard_output(prints_json: bool) -> Result<()> {
    refuse_if(prints_json, "--json and `-o -` cannot both have standard output")?;
    refuse_if(io::stdout().is_terminal(), "`-o -` writes a PNG, so send it to a file or a pipe")
}

/// The warning for a translucent picture, if the format has no alpha.
pub fn lost_transparency(format: ImageFormat) -> Option<String> {
    let (name, behind) = match format {
        ImageFormat::Jpeg => ("JPEG", "white"),
        ImageFormat::Hdr => ("Radiance HDR", "black"),
        _ => return None,
    };
    Some(format!("{name} has no transparency, so the background is {behind}"))
}

/// As [`check_output`], for an output that has one format.
pub fn check_output_named<'a>(
    extensions: &[&str],
    path: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    if !has_extension(path, extensions) {
        let fault = format!("the extension must be .{}", extensions[0]);
        return Err(Failure::input(fault).within(path.display()));
    }
    check_output(path, inputs)
}
