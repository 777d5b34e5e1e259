//! Small valid files. The fuzzers start from these too.

pub const CORNERS: [[f32; 3]; 4] =
    [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];

/// The square, of material `paint` from `paint.mtl`.
pub const SQUARE_OBJ: &str = "mtllib paint.mtl
v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0
vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
usemtl paint
f 1/1 2/2 3/3 4/4
";

/// Every kind of statement.
pub const RICH_OBJ: &str = "# a house
o house
v 0 0 0 1 0 0\nv 2,0 0 0\nv 2 2e0 0\nv 1 1 0 1\nv 0 2 0
vt 0 0\nvt 1 0.5 0\nvn 0 0 1\nvn 0 0 0
g wall\ns 1
f 1/1/1 2/2/1 3//2 \\\n 4/1 -1
o wire\ns off
f -3 -2 -1\nl 1 2 3\np 4 5
";

pub const RICH_MTL: &str = "newmtl paint
Kd 1 0,5 0\nKs 0.5\nKe 0 0 0.1\nNs 30\nNi 1.4\nd -halo 0.9\nTr 0.1\nillum 2\nPr 0.4\nPm 0\naniso 0.2
map_Kd -s 2 2 1 -o 0.5 -clamp on map.png
map_d -imfchan r mask.png
bump mask.png -bm 0.5
map_Pr mask.png
";

pub fn square_facets() -> [[[f32; 3]; 3]; 2] {
    [[0, 1, 2], [0, 2, 3]].map(|facet| facet.map(|corner| CORNERS[corner]))
}

pub fn ascii_stl(facets: &[[[f32; 3]; 3]]) -> String {
    let mut text = String::from("solid part\n");
    for facet in facets {
        text += " facet normal 0 0 0\n  outer loop\n";
        text.extend(facet.map(|[x, y, z]| format!("   vertex {x:e} {y:e} {z:e}\n")));
        text += "  endloop\n endfacet\n";
    }
    text + "endsolid part\n"
}

/// `spare` is repeated over the facets' last two bytes.
pub fn binary_stl(header: &[u8], facets: &[[[f32; 3]; 3]], spare: &[u16]) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend((facets.len() as u32).to_le_bytes());
    for (facet, spare) in facets.iter().zip(spare.iter().cycle()) {
        bytes.extend([0; 12]);
        bytes.extend(facet.as_flattened().iter().flat_map(|number| number.to_le_bytes()));
        bytes.extend(spare.to_le_bytes());
    }
    bytes
}

pub const PLY_FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];

/// A PLY file from its declarations, and its records as they would be in ASCII.
pub fn ply(format: &str, declarations: &str, records: &str) -> Vec<u8> {
    let mut bytes = format!("ply\nformat {format} 1.0\n{declarations}\nend_header\n").into_bytes();
    if format == "ascii" {
        bytes.extend(records.bytes());
        return bytes;
    }
    let mut numbers = records.split_whitespace().map(|word| word.parse::<f64>().unwrap());
    let mut write = |scalar: &str| {
        let number = numbers.next().unwrap();
        let mut encoded = match scalar {
            "uchar" => vec![number as u8],
            "ushort" => (number as u16).to_le_bytes().to_vec(),
            "int" => (number as i32).to_le_bytes().to_vec(),
            "float" => (number as f32).to_le_bytes().to_vec(),
            "double" => number.to_le_bytes().to_vec(),
            _ => panic!("{scalar} is not used in these tests"),
        };
        if format == "binary_big_endian" {
            encoded.reverse();
        }
        bytes.extend(encoded);
        number as usize
    };
    for element in declarations.split("element ").skip(1) {
        let lines: Vec<Vec<_>> = element.lines().map(|line| line.split(' ').collect()).collect();
        for _ in 0..lines[0][1].parse().unwrap() {
            for line in &lines[1..] {
                match line[..] {
                    [_, "list", length, item, _] => {
                        (0..write(length)).for_each(|_| _ = write(item))
                    }
                    _ => _ = write(line[1]),
                }
            }
        }
    }
    bytes
}

/// Declares properties of one type.
pub fn properties(scalar: &str, names: &str) -> String {
    names.split(' ').map(|name| format!("property {scalar} {name}\n")).collect()
}

/// Every kind of element, with faces of different sizes.
pub fn rich_ply(format: &str) -> Vec<u8> {
    let declarations = format!(
        "comment a house\nelement vertex 5\n{}{}element edge 1\n{}element face 2
property list uchar int vertex_indices\nproperty list uchar float texcoord\n{}",
        properties("float", "x y z nx ny nz"),
        properties("uchar", "red green blue"),
        properties("int", "vertex1 vertex2"),
        properties("uchar", "red green blue"),
    );
    let records = "0 0 0 0 0 1 9 9 9\n2 0 0 0 0 1 9 9 9\n2 2 0 0 0 0 9 9 9\n1 1 0 0 0 1 9 9 9
0 2 0 0 0 1 9 9 9\n0 2\n5 0 1 2 3 4 0 255 0 0\n3 2 3 4 6 0 0 1 0 1 1 0 0 9";
    ply(format, &declarations, records)
}
