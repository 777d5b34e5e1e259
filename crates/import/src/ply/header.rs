//! The header of a PLY file: which elements follow, and how their records are laid out.

use twinframe_base::{Error, Result, bail_if};

use crate::scan::{ParseError, ParseResult, Scanner};

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// From `comment TextureFile`.
    pub textures: Vec<String>,
    /// Where the records start.
    pub end: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

/// Names are in lower case.
pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub struct Property {
    pub name: String,
    /// The type of the length, if this is a list.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32 | Self::F64)
    }

    fn parse(scanner: &mut Scanner) -> ParseResult<Self> {
        scanner.has_more();
        let start = *scanner;
        Ok(match word(scanner).as_str() {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" | "byte" | "bool" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "half" | "float16" => Self::F16,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(start.unexpected("a PLY type")),
        })
    }
}

impl Element {
    /// The first of `names` that is a property with one value.
    pub fn scalar(&self, names: &[&str]) -> Option<usize> {
        self.find(names, false)
    }

    pub fn list(&self, names: &[&str]) -> Option<usize> {
        self.find(names, true)
    }

    /// The first of `choices` whose properties are all there.
    pub fn scalars<const N: usize>(&self, choices: &[[&str; N]]) -> Option<[usize; N]> {
        choices.iter().find_map(|names| {
            let found: Option<Vec<_>> = names.iter().map(|name| self.scalar(&[name])).collect();
            found?.try_into().ok()
        })
    }

    fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        names.iter().find_map(|name| {
            self.properties.iter().position(|it| it.name == *name && it.length.is_some() == is_list)
        })
    }
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut scanner = Scanner::new(bytes, 0);
        scanner.seek_word();
        scanner.finish_line();
        let ends_lines_with_cr = scanner.eat(b'\r') && scanner.peek() != b'\n';
        let (mut encoding, mut elements, mut textures) = (None, vec![], vec![]);
        loop {
            bail_if!(!scanner.seek_word(), "its PLY header has no end; the file may be cut short");
            let locate = |error: ParseError| error.locate(bytes);
            let start = scanner;
            match word(&mut scanner).as_str() {
                "format" => encoding = Some(parse_encoding(&mut scanner).map_err(locate)?),
                "element" => elements.push(parse_element(&mut scanner).map_err(locate)?),
                "property" => {
                    let property = parse_property(&mut scanner).map_err(locate)?;
                    let orphan = || locate(scanner.error("a property comes before any element"));
                    elements.last_mut().ok_or_else(orphan)?.properties.push(property);
                }
                "comment" if word(&mut scanner) == "texturefile" => textures.push(scanner.name()),
                "end_header" => break,
                // Passing over a damaged declaration would shift every value after it.
                other if other.contains("property") || other.contains("element") => {
                    return Err(locate(start.unexpected("a PLY keyword")));
                }
                // Some exporters leave out the word "comment".
                _ => {}
            }
            scanner.finish_line();
        }
        // Exactly one line end: binary data may start with bytes that look like another.
        scanner.finish_line();
        if !(scanner.eat(b'\r') && ends_lines_with_cr) {
            scanner.eat(b'\n');
        }
        let encoding = encoding.ok_or_else(|| Error::input("its PLY header names no format"))?;
        Ok(Self { encoding, elements, textures, end: scanner.at })
    }
}

fn word(scanner: &mut Scanner) -> String {
    scanner.has_more();
    String::from_utf8_lossy(scanner.word()).to_ascii_lowercase()
}

fn parse_encoding(scanner: &mut Scanner) -> ParseResult<Encoding> {
    scanner.has_more();
    let start = *scanner;
    match word(scanner).as_str() {
        "ascii" => Ok(Encoding::Ascii),
        "binary_little_endian" => Ok(Encoding::LittleEndian),
        "binary_big_endian" => Ok(Encoding::BigEndian),
        _ => Err(start.unexpected("a PLY format")),
    }
}

fn parse_element(scanner: &mut Scanner) -> ParseResult<Element> {
    let name = word(scanner);
    scanner.has_more();
    let start = *scanner;
    let count = word(scanner).parse().map_err(|_| start.unexpected("a count"))?;
    Ok(Element { name, count, properties: vec![] })
}

fn parse_property(scanner: &mut Scanner) -> ParseResult<Property> {
    let mut ahead = *scanner;
    let mut length = None;
    if word(&mut ahead) == "list" {
        *scanner = ahead;
        length = Some(Scalar::parse(scanner)?);
    }
    Ok(Property { length, scalar: Scalar::parse(scanner)?, name: word(scanner) })
}
