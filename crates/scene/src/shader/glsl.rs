//! Compiles GLSL: in process with the feature `glsl`, and otherwise with `glslc`.

use twinframe_base::{Error, Result};
use twinframe_shaders::Stage;

use super::interface::wrong_stage;
use super::preprocess::Preprocessed;

/// What both compilers call the text.
const INPUT: &str = "<stdin>";
const MAX_ERRORS_SHOWN: usize = 3;

/// The SPIR-V, or else the compiler's messages.
type Outcome = std::result::Result<Vec<u8>, String>;

pub fn compile(name: &str, text: &Preprocessed) -> Result<Vec<u8>> {
    let outcome = stage(name, text).and_then(|stage| run(&text.code, stage));
    outcome.map_err(|error| error.within(name))?.map_err(|log| report(name, text, &log))
}

/// By a pragma, or by the file's name, as in `wave.vert` and `wave.vert.glsl`.
fn stage(name: &str, text: &Preprocessed) -> Result<Stage> {
    let name = name.to_lowercase();
    let ending = name.trim_end_matches(".glsl").rsplit_once('.').map_or("", |(_, ending)| ending);
    match (text.stage.as_deref(), ending) {
        (Some("vertex"), _) | (None, "vert" | "vs" | "vsh") => Ok(Stage::Vertex),
        (Some("fragment"), _) | (None, "frag" | "fs" | "fsh") => Ok(Stage::Fragment),
        (Some(other), _)
        | (None, other @ ("comp" | "geom" | "tesc" | "tese" | "mesh" | "task")) => {
            Err(wrong_stage(other))
        }
        _ if text.code.contains("gl_Position") => Ok(Stage::Vertex),
        _ => Ok(Stage::Fragment),
    }
}

#[cfg(feature = "glsl")]
fn run(code: &str, stage: Stage) -> Result<Outcome> {
    use shaderc::{CompileOptions, Compiler, EnvVersion, ShaderKind, TargetEnv};

    let failed =
        |error: shaderc::Error| Error::system(format!("shaderc failed: {error}")).caused_by(error);
    let mut options = CompileOptions::new().map_err(failed)?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    let kind = if stage == Stage::Vertex { ShaderKind::Vertex } else { ShaderKind::Fragment };
    let compiler = Compiler::new().map_err(failed)?;
    // The crate panics on a null character.
    match compiler.compile_into_spirv(&code.replace('\0', "?"), kind, INPUT, "main", Some(&options))
    {
        Ok(compiled) => Ok(Ok(compiled.as_binary_u8().to_vec())),
        Err(shaderc::Error::CompilationError(_, log)) => Ok(Err(log)),
        Err(other) => Ok(Err(other.to_string())),
    }
}

#[cfg(not(feature = "glsl"))]
fn run(code: &str, stage: Stage) -> Result<Outcome> {
    use std::io::{ErrorKind, Write};
    use std::process::{Command, Stdio};

    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Error::input(
            "compiling GLSL needs glslc: install it (Debian's package `glslc`, or the Vulkan SDK), \
             build Twinframe with `--features glsl`, or give SPIR-V",
        ),
        _ => Error::system(format!("glslc cannot be run: {error}")).caused_by(error),
    };
    let stage = if stage == Stage::Vertex { "-fshader-stage=vert" } else { "-fshader-stage=frag" };
    let mut child = Command::new("glslc")
        .args([stage, "--target-env=vulkan1.2", "-o", "-", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(failed)?;
    // It reads everything before it writes. If it stops early, its status says why.
    child.stdin.take().map(|mut input| input.write_all(code.as_bytes()));
    let output = child.wait_with_output().map_err(failed)?;
    Ok(match String::from_utf8_lossy(&output.stderr) {
        _ if output.status.success() => Ok(output.stdout),
        log if log.is_empty() => Err(format!("glslc ended with {}", output.status)),
        log => Err(log.into_owned()),
    })
}

/// The first errors on one line, each with its own file and line.
fn report(name: &str, text: &Preprocessed, log: &str) -> Error {
    let locate = |line: &str| {
        let (place, message) = line.split_once(" error: ")?;
        let number = place.trim_start_matches(INPUT).trim_matches(':').parse().ok();
        let place = number.and_then(|number| text.origin(number));
        let message = message.trim().trim_start_matches("'#error' : ").trim_start_matches("'' : ");
        Some(format!("{}: {}", place.as_deref().unwrap_or(name), message.trim_start()))
    };
    let is_echo = |error: &String| {
        error.contains("compilation terminated") || error.contains("missing #endif")
    };
    let mut errors: Vec<_> = log.lines().filter_map(locate).collect();
    if !errors.iter().all(is_echo) {
        errors.retain(|error| !is_echo(error));
    }
    if errors.is_empty() {
        return Error::input(log.trim()).within(name);
    }
    let more = errors.len().saturating_sub(MAX_ERRORS_SHOWN);
    errors.truncate(MAX_ERRORS_SHOWN);
    errors.extend((more > 0).then(|| format!("and {more} more")));
    Error::input(errors.join("; "))
}
