//! Expands a GLSL file's includes. Doing that here gives both compilers the same text, and
//! keeps them from opening any file.

use std::path::{Path, PathBuf};

use twinframe_base::files::{Resolver, read_found};
use twinframe_base::{Result, bail_if};

const BUILT_IN: (&str, &str) = ("twinframe.glsl", twinframe_shaders::CUSTOM_HEADER);

/// With all that it includes.
pub const MAX_BYTES: usize = 16 << 20;
const MAX_INCLUDES: usize = 1000;

/// Why a file could not be included, if it could not.
type Fault = Option<String>;

#[derive(Default)]
pub struct Preprocessed {
    pub code: String,
    /// What `#pragma shader_stage` names.
    pub stage: Option<String>,
    pub included: Vec<PathBuf>,
    /// The name of each file as it was taken in.
    names: Vec<String>,
    /// For each line of the code, an index into those and its line there.
    origins: Vec<(usize, usize)>,
    /// The files that are being included, and those that may be only once.
    closed: Vec<PathBuf>,
}

/// A file of GLSL. One that came as bytes has no path.
pub struct SourceFile<'a> {
    pub name: &'a str,
    pub path: Option<&'a Path>,
    pub bytes: &'a [u8],
}

impl Preprocessed {
    pub fn new(file: &SourceFile, source: &Resolver) -> Result<Self> {
        let mut text = Self::default();
        text.add(file, source).map_err(|error| error.within(file.name))?;
        Ok(text)
    }

    /// The file and line that a line of the code came from, as `name:line`.
    pub fn origin(&self, line: usize) -> Option<String> {
        let &(file, line) = self.origins.get(line.checked_sub(1)?).or(self.origins.last())?;
        Some(format!("{}:{line}", self.names[file]))
    }

    fn add(&mut self, file: &SourceFile, source: &Resolver) -> Result<()> {
        let index = self.names.len();
        let is_too_long = index > MAX_INCLUDES || self.code.len() + file.bytes.len() > MAX_BYTES;
        bail_if!(is_too_long, "is too long, with all that it includes");
        self.names.push(file.name.to_owned());
        self.closed.extend(file.path.map(Path::to_owned));
        let mut is_once = false;
        for (number, line) in lines(&String::from_utf8_lossy(file.bytes)) {
            let directive = line.trim_start().strip_prefix('#').unwrap_or_default().trim();
            let pragma = directive.strip_prefix("pragma").unwrap_or_default().trim_start();
            let kept = if let Some(operand) = directive.strip_prefix("include") {
                // The line may lie in a branch that is not taken, so the compiler is left to complain.
                self.include(operand.trim(), file, source)?.map(|fault| format!("#error {fault}"))
            } else if let Some(stage) = pragma.strip_prefix("shader_stage") {
                self.stage = Some(stage.trim_matches([' ', '(', ')']).to_owned());
                None
            } else {
                is_once |= pragma == "once";
                (pragma != "once" && !directive.starts_with("line")).then_some(line)
            };
            self.code.extend([kept.as_deref().unwrap_or_default(), "\n"]);
            self.origins.push((index, number));
        }
        self.closed.retain(|path| is_once || Some(path.as_path()) != file.path);
        Ok(())
    }

    fn include(&mut self, operand: &str, from: &SourceFile, source: &Resolver) -> Result<Fault> {
        let between = |open, close| operand.strip_prefix(open)?.strip_suffix(close);
        let Some(name) = between('"', '"').or(between('<', '>')) else {
            return Ok(Some(quoted("#include takes a file's name in quotes")));
        };
        if name == BUILT_IN.0 {
            let file = SourceFile { name, path: None, bytes: BUILT_IN.1.as_bytes() };
            return self.add(&file, source).map(|()| None);
        }
        let Some(folder) = from.path.and_then(Path::parent) else {
            return Ok(Some(quoted(&format!("{name}: a shader given as bytes has no folder"))));
        };
        let read = |path: PathBuf| Ok((read_found(&path).map_err(|it| it.within(name))?, path));
        let (bytes, path) = match source.find(name, Some(folder)).and_then(read) {
            Ok((_, path)) if self.closed.contains(&path) => return Ok(None),
            Ok(found) => found,
            Err(error) => return Ok(Some(quoted(&error.to_string()))),
        };
        if !self.included.contains(&path) {
            self.included.push(path.clone());
        }
        self.add(&SourceFile { name, path: Some(&path), bytes: &bytes }, source).map(|()| None)
    }
}

/// One token, which the compiler repeats as it is.
fn quoted(message: &str) -> String {
    format!("\"{}\"", message.replace(['"', '\\'], "'"))
}

/// The numbered lines, with continued ones joined and without comments, so that no directive hides.
fn lines(text: &str) -> Vec<(usize, String)> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let (mut lines, mut rest) = (Vec::new(), (1..).zip(text.split('\n')));
    let mut is_in_comment = false;
    while let Some((number, first)) = rest.next() {
        let mut joined = first.to_owned();
        while joined.ends_with('\\') {
            joined.pop();
            joined.push_str(rest.next().map_or("", |(_, next)| next));
        }
        lines.push((number, without_comments(&joined, &mut is_in_comment)));
    }
    lines
}

fn without_comments(mut line: &str, is_in_comment: &mut bool) -> String {
    let mut kept = String::new();
    loop {
        if *is_in_comment {
            let Some((_, after)) = line.split_once("*/") else { break };
            (line, *is_in_comment) = (after, false);
        }
        let start = line.as_bytes().windows(2).position(|pair| matches!(pair, b"/*" | b"//"));
        kept.extend([&line[..start.unwrap_or(line.len())], " "]);
        match start.and_then(|start| line[start..].strip_prefix("/*")) {
            Some(comment) => (line, *is_in_comment) = (comment, true),
            None => break,
        }
    }
    kept
}
