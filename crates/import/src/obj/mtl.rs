//! The syntax of material libraries. What the values mean is left to `material`.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};
use twinframe_base::files::text;

use crate::mesh::textures::Component;
use crate::scan::{ParseResult, Scanner, excerpt};

/// One `newmtl`, with its keywords in lower case.
#[derive(Default)]
pub struct Definition {
    pub name: String,
    /// A single number is repeated.
    pub values: BTreeMap<&'static str, Vec3>,
    pub maps: BTreeMap<MapKind, MapStatement>,
    /// Statements that were not understood, to be reported if the material is used.
    pub problems: Vec<String>,
    /// Blender writes linear colours, and has its own meanings for `Ns`, `map_Ns` and `refl`.
    pub is_from_blender: bool,
}

const VALUES: [&str; 15] = [
    "kd", "ks", "ke", "ns", "ni", "d", "tr", "illum", "pr", "pm", "ps", "pc", "pcr", "aniso",
    "anisor",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MapKind {
    Diffuse,
    Opacity,
    Specular,
    Shininess,
    Emission,
    Roughness,
    Metallic,
    Sheen,
    Occlusion,
    Bump,
    Normal,
}

#[derive(Default)]
pub struct MapStatement {
    pub file: String,
    pub scale: Vec2,
    pub offset: Vec2,
    pub clamps: bool,
    pub bump_scale: f32,
    pub component: Option<Component>,
}

impl Definition {
    pub fn color(&self, keyword: &str) -> Option<Vec3> {
        debug_assert!(VALUES.contains(&keyword));
        self.values.get(keyword).copied()
    }

    pub fn number(&self, keyword: &str) -> Option<f32> {
        self.color(keyword).map(|value| value.x)
    }

    fn statement(&mut self, keyword: &[u8], scanner: &mut Scanner) -> ParseResult<()> {
        if let Some(keyword) = VALUES.into_iter().find(|name| name.as_bytes() == keyword) {
            self.values.insert(keyword, value(scanner)?);
            return Ok(());
        }
        let kind = match keyword {
            b"map_kd" => MapKind::Diffuse,
            b"map_d" | b"map_opacity" | b"map_tr" => MapKind::Opacity,
            b"map_ks" => MapKind::Specular,
            b"map_ns" => MapKind::Shininess,
            b"map_ke" | b"map_emissive" => MapKind::Emission,
            b"map_pr" => MapKind::Roughness,
            b"map_pm" => MapKind::Metallic,
            b"refl" | b"map_refl" if self.is_from_blender => MapKind::Metallic,
            b"map_ps" => MapKind::Sheen,
            b"map_ao" => MapKind::Occlusion,
            b"bump" | b"map_bump" => MapKind::Bump,
            b"norm" | b"map_norm" | b"map_normal" | b"map_kn" => MapKind::Normal,
            b"disp" | b"map_disp" | b"decal" | b"refl" | b"map_refl" => {
                self.problems.push(format!("its {} map is not drawn", excerpt(keyword)));
                return Ok(());
            }
            _ => return Ok(()),
        };
        let map = map(scanner)?;
        if !map.file.is_empty() {
            self.maps.insert(kind, map);
        }
        Ok(())
    }
}

pub fn parse(bytes: &[u8]) -> Vec<Definition> {
    let text = text::narrow(bytes);
    let mut scanner = Scanner::new(&text, 0);
    let mut definitions: Vec<Definition> = vec![];
    let mut is_from_blender = false;
    while scanner.seek_word() {
        let keyword = scanner.word().to_ascii_lowercase();
        if keyword == b"newmtl" {
            let name = scanner.name();
            definitions.push(Definition { name, is_from_blender, ..Definition::default() });
        } else if let Some(definition) = definitions.last_mut() {
            if let Err(error) = definition.statement(&keyword, &mut scanner) {
                let keyword = excerpt(&keyword);
                definition.problems.push(format!("{keyword} is ignored: {}", error.message));
            }
        } else if keyword == b"#" {
            is_from_blender |= scanner.name().starts_with("Blender");
        }
        scanner.finish_line();
    }
    definitions
}

/// One number or three, perhaps after `-halo`.
fn value(scanner: &mut Scanner) -> ParseResult<Vec3> {
    if scanner.has_more() && scanner.rest().starts_with(b"-halo") {
        scanner.word();
    }
    let mut value = Vec3::splat(finite(scanner)?);
    if scanner.has_more() {
        value.y = finite(scanner)?;
        value.z = finite(scanner)?;
    }
    Ok(value)
}

fn finite(scanner: &mut Scanner) -> ParseResult<f32> {
    scanner.has_more();
    let start = *scanner;
    let number = scanner.number()? as f32;
    if number.is_finite() { Ok(number) } else { Err(start.unexpected("a finite number")) }
}

/// A file name, which may hold spaces, with options before or after it.
fn map(scanner: &mut Scanner) -> ParseResult<MapStatement> {
    let line = scanner.finish_line();
    let mut scanner = Scanner::new(line, 0);
    let mut map = MapStatement { scale: Vec2::ONE, bump_scale: 1.0, ..MapStatement::default() };
    let mut name: Option<std::ops::Range<usize>> = None;
    while scanner.seek_word() {
        let start = scanner.at;
        let word = scanner.word().to_ascii_lowercase();
        let mut argument = || {
            scanner.seek_word();
            scanner.word().to_ascii_lowercase()
        };
        match &word[..] {
            b"-clamp" => map.clamps = matches!(&argument()[..], b"on" | b"1"),
            b"-imfchan" => map.component = component(&argument()),
            b"-blendu" | b"-blendv" | b"-cc" | b"-type" | b"-texres" | b"-boost"
            | b"-colorspace" => _ = argument(),
            b"-bm" => map.bump_scale = finite(&mut scanner)?,
            b"-s" => map.scale = pair(&mut scanner, 1.0)?,
            b"-o" => map.offset = pair(&mut scanner, 0.0)?,
            b"-t" | b"-mm" => _ = pair(&mut scanner, 0.0)?,
            b"#" if name.is_some() => break,
            _ => name = Some(name.map_or(start, |name| name.start)..scanner.at),
        }
    }
    map.file = unquoted(&text::decode_narrow(&line[name.unwrap_or_default()])).to_owned();
    Ok(map)
}

/// The first two of up to three numbers.
fn pair(scanner: &mut Scanner, default: f32) -> ParseResult<Vec2> {
    let mut numbers = [finite(scanner)?, default, default];
    for number in &mut numbers[1..] {
        let mut ahead = *scanner;
        let Ok(found) = finite(&mut ahead) else { break };
        (*number, *scanner) = (found, ahead);
    }
    Ok(Vec2::from_slice(&numbers))
}

fn component(letter: &[u8]) -> Option<Component> {
    match letter {
        b"l" => Some(Component::Brightness),
        _ => [b"r", b"g", b"b", b"m"].iter().position(|it| *it == letter).map(Component::Channel),
    }
}

pub fn unquoted(name: &str) -> &str {
    name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(name)
}
