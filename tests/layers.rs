//! Holds imports between sibling modules to one direction, and `unsafe` to its homes. Cargo does
//! the same between crates.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

const HOMES_OF_UNSAFE: &[&str] =
    &["simd/", "src/bin/twinframe/heap.rs", "crates/gpu/src/vulkan/", "benches/rays/embree.rs"];

/// A module's or an item's path, from its crate's folder.
type Path<'a> = Vec<&'a str>;

#[test]
fn sibling_modules_form_no_cycle() {
    let files = sources(&["src", "crates", "simd/src", "shaders", "python/src"]);
    assert!(files.len() > 300);
    let found = cycles(&files);
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn unsafe_keeps_to_its_homes() {
    for (file, source) in sources(&["src", "crates", "simd", "shaders", "tests", "benches"]) {
        let is_home = HOMES_OF_UNSAFE.iter().any(|home| file.starts_with(home));
        assert!(is_home || !tokens(&source).contains(&"unsafe"), "{file}");
    }
}

#[test]
fn the_low_level_crate_knows_no_scene() {
    assert!(!fs::read_to_string("crates/gpu/Cargo.toml").unwrap().contains("twinframe-scene"));
}

#[test]
fn cycles_are_found_however_they_are_spelt() {
    for (back, is_cycle) in [
        ("use crate::a::A;", true),
        ("fn f() { super::super::a::f() }", true),
        ("use crate::{b::{x, y}, A as Other};", true),
        ("use crate::Globbed;", true),
        ("use crate::Root; // crate::a\nconst S: &str = \"\\\" crate::a\";", false),
        ("#[cfg(test)] mod tests { use crate::a::A; }", false),
    ] {
        let files = [
            ("src/lib.rs", "mod a; mod b; pub use a::A; pub use self::a::*; struct Root;"),
            ("src/a.rs", "use super::b::B; struct Globbed;"),
            ("src/b/mod.rs", "mod c;"),
            ("src/b/c.rs", back),
        ];
        let files = files.map(|(file, source)| (file.to_owned(), source.to_owned()));
        assert_eq!(!cycles(&files).is_empty(), is_cycle, "{back}");
    }
}

fn sources(folders: &[&str]) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for folder in folders {
        for entry in fs::read_dir(folder).into_iter().flatten() {
            let path = format!("{folder}/{}", entry.unwrap().file_name().to_string_lossy());
            match path.ends_with(".rs") {
                true => files.push((path.clone(), fs::read_to_string(path).unwrap())),
                false => files.extend(sources(&[&path])),
            }
        }
    }
    files
}

struct Module<'a> {
    tokens: Vec<&'a str>,
    /// Each path in it that stays within the crate.
    uses: Vec<Path<'a>>,
}

/// Each import that lies on a cycle. A parent and its children may use each other.
fn cycles(files: &[(String, String)]) -> Vec<String> {
    let mut modules = BTreeMap::new();
    for (file, source) in files {
        let mut path: Path = file.trim_end_matches(".rs").split('/').collect();
        path.pop_if(|last| matches!(*last, "mod" | "lib" | "main"));
        let mut tokens = tokens(source);
        let tests = tokens.windows(3).position(|run| run == ["mod", "tests", "{"]);
        tokens.truncate(tests.unwrap_or(tokens.len()));
        if !path.contains(&"tests") {
            modules.insert(path.clone(), Module { uses: paths(&tokens, &path), tokens });
        }
    }
    let mut edges = BTreeMap::<_, BTreeSet<_>>::new();
    for (user, module) in &modules {
        for used in &module.uses {
            let home = home(&modules, used);
            let common = user.iter().zip(&home).take_while(|(a, b)| a == b).count();
            if let Some((from, to)) = user.get(..=common).zip(home.get(..=common)) {
                let reason = format!("{} uses {}", user[common..].join("/"), used[used.len() - 1]);
                edges.entry((from.join("/"), to.join("/"))).or_default().insert(reason);
            }
        }
    }
    let reaches = |start: &String, goal: &String| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(at) = open.pop() {
            let next = edges.keys().filter(|(from, _)| from == at).map(|(_, to)| to);
            open.extend(next.filter(|to| seen.insert(*to)));
        }
        seen.contains(goal)
    };
    let on_cycles = edges.iter().filter(|((from, to), _)| reaches(to, from));
    on_cycles.map(|((from, to), reasons)| format!("{from} -> {to}: {reasons:?}")).collect()
}

/// The module that defines what a path names, through any re-exports.
fn home<'a>(modules: &BTreeMap<Path<'a>, Module<'a>>, path: &[&'a str]) -> Path<'a> {
    let length = (1..=path.len()).rfind(|&length| modules.contains_key(&path[..length]));
    let (module, rest) = path.split_at(length.unwrap_or(path.len()));
    let Some((module, name)) = modules.get(module).zip(rest.first()) else { return module.into() };
    let leads_to_it = |used: &&Path<'a>| match used.split_last() {
        Some((&"*", from)) => modules.get(from).is_some_and(|from| from.tokens.contains(name)),
        _ => used.last() == Some(name),
    };
    let is_defined = |run: &[&str]| {
        matches!(run[0], "struct" | "enum" | "fn" | "type" | "const" | "trait") && run[1] == *name
    };
    let import = module.uses.iter().filter(|used| used[..] != *path).find(leads_to_it);
    match import.filter(|_| *name != "*" && !module.tokens.windows(2).any(is_defined)) {
        Some(used) => home(modules, &[&used[..used.len() - 1], &[name]].concat()),
        None => path[..path.len() - rest.len()].into(),
    }
}

/// Every path that starts with `crate`, `super`, `self` or a child module, spelt out in full.
fn paths<'a>(all: &[&'a str], module: &[&'a str]) -> Vec<Path<'a>> {
    let is_child = |name| all.windows(2).any(|run| run == ["mod", name]);
    let (mut paths, mut tokens) = (Vec::new(), all);
    while !tokens.is_empty() {
        tokens = match *tokens {
            [first, "::", ..] if matches!(first, "crate" | "super" | "self") || is_child(first) => {
                expand(tokens, module.into(), &mut paths)
            }
            ["::", _, ..] => &tokens[2..],
            _ => &tokens[1..],
        };
    }
    paths
}

/// Reads one path or tree of paths that continues `path`, and returns the tokens after it.
fn expand<'a, 't>(
    tokens: &'t [&'a str],
    mut path: Path<'a>,
    paths: &mut Vec<Path<'a>>,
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
        "crate" => {
            let root = path.iter().rposition(|part| matches!(*part, "src" | "twinframe" | "build"));
            path.truncate(root.map_or(0, |at| at + 1));
        }
        "super" => _ = path.pop(),
        "self" => {}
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
