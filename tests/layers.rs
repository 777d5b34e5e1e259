//! Holds the code's imports to its layers, which point one way, and `unsafe` to its homes.

use std::fs;
use std::path::Path;

/// Each part of `src/`, and what it may use besides itself, `error` and `shared`.
const LAYERS: &[(&str, &str)] = &[
    ("error", ""),
    ("shared", ""),
    ("color", ""),
    ("image", "color"),
    ("compare", "image color"),
    ("scene", "image color twinframe_shaders"),
    ("import", "scene image color twinframe_shaders shaderc"),
    ("frame", "image twinframe_shaders"),
    ("shading", "scene image color twinframe_shaders"),
    ("passes", "passes::own scene shading frame image color twinframe_shaders"),
    ("passes::own", "passes scene shading frame image color twinframe_shaders twinframe_executor"),
    ("bundles", "image color twinframe_compiler twinframe_simd"),
    (
        "trace",
        "scene shading bundles image color twinframe_shaders twinframe_compiler twinframe_simd",
    ),
    ("backend", "frame image"),
    (
        "backend::tests",
        "backend backend::cpu backend::vulkan frame image color twinframe_shaders twinframe_simd",
    ),
    (
        "backend::vulkan",
        "backend backend::tests frame image twinframe_shaders ash ash_window gpu_allocator",
    ),
    (
        "backend::cpu",
        "backend backend::tests bundles frame image color twinframe_shaders twinframe_compiler \
         twinframe_executor twinframe_simd",
    ),
    (
        "renderer",
        "backend backend::cpu backend::vulkan passes frame import scene compare image color \
         trace twinframe_simd",
    ),
    (
        "viewer",
        "renderer backend backend::cpu backend::vulkan passes shading frame import scene compare \
         image color twinframe_shaders egui egui_winit softbuffer winit",
    ),
    // A crate of its own, so the compiler keeps it to what `twinframe` exports.
    ("bin", "clap clap_complete"),
];

/// Crates that only the layers which list them may use.
const GUARDED_CRATES: &[&str] = &[
    "ash",
    "ash_window",
    "clap",
    "egui",
    "egui_winit",
    "gpu_allocator",
    "shaderc",
    "softbuffer",
    "winit",
    "twinframe_compiler",
    "twinframe_executor",
    "twinframe_shaders",
    "twinframe_simd",
];

const HOMES_OF_UNSAFE: &[&str] =
    &["simd/", "src/bin/twinframe/heap.rs", "src/backend/vulkan/", "benches/rays/embree.rs"];

#[test]
fn the_code_keeps_to_its_layers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut files = Vec::new();
    for folder in ["src", "simd", "shaders", "tests", "benches", "examples"] {
        find_rust_files(root, folder, &mut files);
    }
    assert!(files.iter().any(|file| file == "src/backend/vulkan/mod.rs"));
    let mut found = Vec::new();
    for file in files {
        let source = fs::read_to_string(root.join(&file)).unwrap();
        found.extend(faults(&file, &source).iter().map(|fault| format!("{file} {fault}")));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn ways_round_the_layers_are_caught() {
    for (file, source, expected) in [
        ("src/frame/mod.rs", "use crate::scene::Scene;", "uses scene"),
        ("src/frame/mod.rs", "fn f() { crate::scene::load() }", "uses scene"),
        ("src/frame/mod.rs", "use crate::{image::{a, b}, scene::c};", "uses scene"),
        ("src/frame/usage.rs", "use super::super::scene;", "uses scene"),
        ("src/frame/mod.rs", "mod a { } use super::scene;", "uses scene"),
        ("src/frame/mod.rs", "use crate::Scene;", "uses the crate's root"),
        ("src/frame/mod.rs", "use crate::*;", "uses the crate's root"),
        ("src/frame/mod.rs", "use ash as gpu;", "uses ash"),
        ("src/backend/mod.rs", "fn f(_: ash::vk::Format) {}", "uses ash"),
        ("src/backend/cpu/mod.rs", "use super::vulkan::devices;", "uses backend::vulkan"),
        ("src/passes/mod.rs", "use crate::backend::Backend;", "uses backend"),
        ("src/renderer/mod.rs", "use clap::Parser;", "uses clap"),
        ("src/bin/twinframe/main.rs", "use twinframe_simd::Isa;", "uses twinframe_simd"),
        ("src/bin/twinframe/main.rs", "#[path = \"../../frame/mod.rs\"] mod f;", "uses #[path]"),
        ("src/backend/cpu/mod.rs", "fn f() { ('\"', unsafe { g() }) }", "uses unsafe"),
        ("shaders/src/lib.rs", "unsafe impl Send for A {}", "uses unsafe"),
        ("src/extra.rs", "", "is in no layer"),
    ] {
        assert_eq!(faults(file, source), [expected], "{source}");
    }
}

#[test]
fn what_is_allowed_or_is_not_code_passes() {
    for (file, source) in [
        ("src/frame/mod.rs", "use crate::{error::Error, image::Texture}; pub(crate) fn f() {}"),
        ("src/frame/mod.rs", "mod tests { use super::*; }"),
        ("src/frame/mod.rs", "// unsafe\n/* crate::scene */ f(\"\\\" unsafe\", r#\"\" ash\"#)"),
        ("src/backend/vulkan/a.rs", "use ash::vk; use crate::backend::Span; unsafe fn f<'a>() {}"),
        ("src/bin/twinframe/main.rs", "use crate::render; use twinframe::Scene;"),
    ] {
        assert_eq!(faults(file, source), [""; 0], "{source}");
    }
}

fn find_rust_files(root: &Path, folder: &str, files: &mut Vec<String>) {
    for entry in fs::read_dir(root.join(folder)).into_iter().flatten() {
        let path = format!("{folder}/{}", entry.unwrap().file_name().to_string_lossy());
        if path.ends_with(".rs") {
            files.push(path);
        } else if root.join(&path).is_dir() {
            find_rust_files(root, &path, files);
        }
    }
}

fn faults(file: &str, source: &str) -> Vec<String> {
    let tokens = tokens(source);
    let mut used = Vec::new();
    if tokens.contains(&"unsafe") && !HOMES_OF_UNSAFE.iter().any(|home| file.starts_with(home)) {
        used.push("unsafe");
    }
    if let Some(path) = file.strip_prefix("src/").filter(|path| *path != "lib.rs") {
        let module: Vec<_> =
            path.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
        let Some((layer, allowed)) = layer_of(&module) else {
            return vec!["is in no layer".into()];
        };
        if tokens.windows(3).any(|run| run == ["#", "[", "path"]) {
            used.push("#[path]");
        }
        used.extend(GUARDED_CRATES.iter().filter(|name| tokens.contains(name)));
        if layer != "bin" {
            for path in paths(&tokens, module) {
                used.push(layer_of(&path).map_or("the crate's root", |(name, _)| name));
            }
        }
        let allowed: Vec<_> = allowed.split(' ').chain([layer, "error", "shared"]).collect();
        used.retain(|part| !allowed.contains(part));
    }
    used.sort_unstable();
    used.dedup();
    used.iter().map(|part| format!("uses {part}")).collect()
}

/// The innermost layer that holds a path.
fn layer_of(path: &[&str]) -> Option<(&'static str, &'static str)> {
    let holds = |name: &str| path.starts_with(&name.split("::").collect::<Vec<_>>());
    LAYERS.iter().copied().filter(|(name, _)| holds(name)).max_by_key(|(name, _)| name.len())
}

/// Every path that starts with `crate` or `super`, spelt out from the crate's root.
fn paths<'a>(mut tokens: &[&'a str], mut module: Vec<&'a str>) -> Vec<Vec<&'a str>> {
    let mut paths = Vec::new();
    // For each open brace, whether it began a module.
    let mut braces = Vec::new();
    while !tokens.is_empty() {
        match tokens {
            ["crate" | "super", "::", ..] => {
                tokens = expand(tokens, module.clone(), &mut paths);
                continue;
            }
            ["mod", name, "{", ..] => {
                module.push(name);
                braces.push(true);
                tokens = &tokens[2..];
            }
            ["{", ..] => braces.push(false),
            ["}", ..] => module.truncate(module.len() - usize::from(braces.pop() == Some(true))),
            _ => {}
        }
        tokens = &tokens[1..];
    }
    paths
}

/// Reads one path or tree of paths that continues `path`, and returns the tokens after it.
fn expand<'a, 't>(
    tokens: &'t [&'a str],
    mut path: Vec<&'a str>,
    paths: &mut Vec<Vec<&'a str>>,
) -> &'t [&'a str] {
    let mut rest = &tokens[1..];
    match tokens[0] {
        "{" => loop {
            match rest {
                ["}", after @ ..] => return after,
                [",", after @ ..] | ["as", _, after @ ..] => rest = after,
                _ => rest = expand(rest, path.clone(), paths),
            }
        },
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        name => path.push(name),
    }
    if let ["::", after @ ..] = rest {
        return expand(after, path, paths);
    }
    paths.push(path);
    rest
}

/// Words and punctuation, without comments, strings and characters.
fn tokens(mut source: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    while let Some(first) = source.chars().next() {
        let ignored = ignored_length(source);
        let length = match ignored {
            Some(length) => length,
            None if is_word(first) => source.find(|next| !is_word(next)).unwrap_or(source.len()),
            None if source.starts_with("::") => 2,
            None => first.len_utf8(),
        };
        if ignored.is_none() && !first.is_whitespace() {
            tokens.push(&source[..length]);
        }
        source = &source[length..];
    }
    tokens
}

/// The length of the comment or literal that `source` starts with.
fn ignored_length(source: &str) -> Option<usize> {
    let through = |start: usize, end: &str| {
        source[start..].find(end).map_or(source.len(), |at| start + at + end.len())
    };
    if let Some(raw) = source.strip_prefix("r").or(source.strip_prefix("br")) {
        let text = raw.trim_start_matches('#');
        let end = format!("\"{}", &raw[..raw.len() - text.len()]);
        return text.starts_with('"').then(|| through(source.len() - text.len() + 1, &end));
    }
    match source.as_bytes() {
        [b'/', b'/', ..] => Some(through(2, "\n")),
        [b'/', b'*', ..] => Some(through(2, "*/")),
        [b'\'', b'\\', ..] => Some(through(3, "'")),
        [b'\'', ..] if source.chars().nth(2) == Some('\'') => Some(through(1, "'")),
        bytes @ [b'"', ..] => {
            let mut at = 1;
            while bytes[at] != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        _ => None,
    }
}
