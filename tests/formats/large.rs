//! Files that span many of the chunks and blocks that threads share out.

use std::fmt::Write;

use twinframe::{Pass, Scene};

use crate::samples::{PLY_FORMATS, ascii_stl, binary_stl, ply, properties};
use crate::square;
use crate::support::*;

/// Quads along each side of the square.
const SIDE: usize = 128;

/// Gently bumpy, with coordinates that every format holds exactly.
fn point(index: usize) -> [f32; 3] {
    let (x, y) = (index % (SIDE + 1), index / (SIDE + 1));
    let across = |step: usize| 2.0 * step as f32 / SIDE as f32 - 1.0;
    [across(x), across(y), ((x * x + 3 * y) % 7) as f32 / 4096.0]
}

fn quads() -> impl Iterator<Item = [usize; 4]> {
    let first_corners = (0..SIDE * SIDE).map(|quad| quad + quad / SIDE);
    first_corners.map(|first| [first, first + 1, first + SIDE + 2, first + SIDE + 1])
}

fn vertex_line(index: usize) -> String {
    let [x, y, z] = point(index).map(f64::from);
    format!("{x} {y} {z}\n")
}

/// Each row of faces follows its vertices, counts back to them, and is continued over two lines.
fn obj() -> String {
    let mut text = String::new();
    let mut written = 0;
    for quad in quads() {
        while written <= quad[2] {
            write!(text, "v {}", vertex_line(written)).unwrap();
            written += 1;
        }
        let [a, b, c, d] = quad.map(|corner| written - corner);
        writeln!(text, "f -{a} -{b} \\\n-{c} -{d}").unwrap();
    }
    text
}

/// Triangles, then a mixture, then quads.
fn mixed_ply(format: &str) -> Vec<u8> {
    let vertices = (SIDE + 1) * (SIDE + 1);
    let mut records: String = (0..vertices).map(vertex_line).collect();
    for (index, [a, b, c, d]) in quads().enumerate() {
        records += &match index < 5000 || (index < 9000 && index % 3 == 0) {
            true => format!("3 {a} {b} {c}\n3 {a} {c} {d}\n"),
            false => format!("4 {a} {b} {c} {d}\n"),
        };
    }
    let (xyz, faces) = (properties("float", "x y z"), records.lines().count() - vertices);
    let declarations = format!(
        "element vertex {vertices}\n{xyz}element face {faces}\nproperty list uchar int vertex_index"
    );
    ply(format, &declarations, &records)
}

#[test]
fn every_format_gives_the_same_surface_on_any_number_of_threads() {
    let halves = quads().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let facets: Vec<_> = halves.map(|half| half.map(point)).collect();
    let mut files = vec![obj().into(), ascii_stl(&facets).into(), binary_stl(b"", &facets, &[0])];
    files.extend(PLY_FORMATS.map(mixed_ply));

    let normals = |scene: &Scene| square::render(scene, [0.0; 3], Pass::Normal);
    let expected = normals(&load(&files[0]));
    for (index, bytes) in files.iter().enumerate() {
        let folder = Folder::new().with("model", bytes);
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let scene = pool.install(|| folder.load("model"));
            let info = scene.info();
            assert_eq!([info.triangles, info.vertices], [2 * 128 * 128, 129 * 129], "file {index}");
            assert!(normals(&scene) == expected, "file {index} on {threads} threads");
        }
    }
}

#[test]
fn the_first_fault_is_the_one_reported() {
    let text = obj();
    let line = text.lines().count() + 1;
    assert_refused(
        format!("{text}v 1 first\n{text}v 1 second\n"),
        &format!("line {line}: \"first\""),
    );
}
