//! How fast models load, and in how much memory.
//!
//! `cargo bench --bench loading` takes 1 and 10 million triangles; `-- 0.5 2` takes other millions.
//! Each load runs in a process of its own, so it pays for its page faults as a user's would.
//! The files are made here, and are in the page cache when they are read.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use glam::Vec3;
use serde_json::json;
use twinframe::{Image, ImageFormat, Pixels, Scene};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Writer = fn(&Terrain, &mut BufWriter<File>) -> io::Result<()>;

const RUNS: usize = 5;
const PICTURES: usize = 8;
const FORMATS: [(&str, Writer); 5] = [
    ("binary STL", binary_stl),
    ("binary PLY", binary_ply),
    ("OBJ, positions only", plain_obj),
    ("OBJ with uvs and normals", full_obj),
    ("ASCII PLY", ascii_ply),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, path] = &arguments[..]
        && flag == "--load"
    {
        return load(path);
    }
    let mut millions: Vec<f64> = arguments.iter().filter_map(|it| it.parse().ok()).collect();
    if millions.is_empty() {
        // `cargo test --benches` only wants to see it run.
        let is_timing = arguments.iter().any(|argument| argument == "--bench");
        millions = if is_timing { vec![1.0, 10.0] } else { vec![0.01] };
    }
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let threads = rayon::current_num_threads();
    meshes(folder.path(), &millions, threads)?;
    let is_small = millions.iter().all(|&millions| millions < 1.0);
    pictures(folder.path(), if is_small { 128 } else { 2048 }, threads)
}

fn meshes(folder: &Path, millions: &[f64], threads: usize) -> Result<()> {
    println!("Scene::load on {threads} threads, the median of {RUNS} runs\n");
    println!("| format | triangles | file, MB | ms | MB/s | ns a triangle | peak memory, MB |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    let path = folder.join("model");
    for (name, write) in FORMATS {
        for millions in millions {
            let terrain = Terrain { side: (millions * 1e6 / 2.0).sqrt().ceil() as u32 };
            let mut file = BufWriter::new(File::create(&path)?);
            write(&terrain, &mut file)?;
            // The kernel's write-back would compete with the load.
            file.into_inner()?.sync_all()?;
            let megabytes = fs::metadata(&path)?.len() as f64 / 1e6;
            let Load { seconds, triangles, peak, .. } = measure(&path, threads)?;
            assert_eq!(triangles, u64::from(terrain.triangle_count()));
            println!(
                "| {name} | {triangles} | {megabytes:.0} | {:.0} | {:.0} | {:.0} | {} |",
                seconds * 1e3,
                megabytes / seconds,
                seconds * 1e9 / triangles as f64,
                peak.map_or("unknown".into(), |bytes| format!("{:.0}", bytes as f64 / 1e6)),
            );
        }
    }
    Ok(())
}

fn pictures(folder: &Path, side: u32, threads: usize) -> Result<()> {
    println!("\nA model with {PICTURES} textures of {side} x {side}\n");
    println!("| format | ms on 1 thread | ms on {threads} | ratio |\n| --- | ---: | ---: | ---: |");
    let mut random = fastrand::Rng::with_seed(1);
    let texel = |index: u32| {
        let (x, y) = (index % side, index / side);
        [x / 8, y / 8, (x + y) / 16].map(|level| (level % 240) as u8 + random.u8(..8))
    };
    let texels = (0..side * side).map(texel).map(|[red, green, blue]| [red, green, blue, 255]);
    let image = Image::from_pixels(side, side, Pixels::Srgb8(texels.collect()))?;
    for (name, format) in [("PNG", ImageFormat::Png), ("JPEG", ImageFormat::Jpeg)] {
        let bytes = image.encode(format)?;
        let mut obj = String::from("mtllib maps.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n");
        let mut library = String::new();
        for index in 0..PICTURES {
            fs::write(folder.join(format!("map{index}")), &bytes)?;
            library += &format!("newmtl {index}\nmap_Kd map{index}\n");
            obj += &format!("usemtl {index}\nf 1/1 2/1 3/1\n");
        }
        let path = folder.join("maps.obj");
        fs::write(&path, obj)?;
        fs::write(folder.join("maps.mtl"), library)?;
        let (one, all) = (measure(&path, 1)?, measure(&path, threads)?);
        assert_eq!(all.textures, PICTURES);
        let (one, all) = (one.seconds * 1e3, all.seconds * 1e3);
        println!("| {name} | {one:.0} | {all:.0} | {:.2} |", one / all);
    }
    Ok(())
}

#[derive(serde::Deserialize)]
struct Load {
    seconds: f64,
    triangles: u64,
    textures: usize,
    /// Peak resident bytes, if the system reports them.
    peak: Option<u64>,
}

fn measure(path: &Path, threads: usize) -> Result<Load> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("--load").arg(path).env("RAYON_NUM_THREADS", threads.to_string());
    let mut loads: Vec<Load> = vec![];
    for _ in 0..RUNS {
        let output = command.output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        loads.push(serde_json::from_slice(&output.stdout)?);
    }
    loads.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(loads.swap_remove(RUNS / 2))
}

/// The child process: one timed load.
fn load(path: &str) -> Result<()> {
    let start = Instant::now();
    let scene = Scene::load(path)?;
    let seconds = start.elapsed().as_secs_f64();
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
    let peak = kibibytes.and_then(|it| it.parse::<u64>().ok()).map(|it| it * 1024);
    let (triangles, textures) = (scene.info().triangles, scene.info().textures);
    let load =
        json!({"seconds": seconds, "triangles": triangles, "textures": textures, "peak": peak});
    println!("{load}");
    Ok(())
}

/// Rolling ground with terraces, whose edges are creases.
struct Terrain {
    /// In quads.
    side: u32,
}

impl Terrain {
    fn vertex_count(&self) -> u32 {
        (self.side + 1) * (self.side + 1)
    }

    fn triangle_count(&self) -> u32 {
        2 * self.side * self.side
    }

    fn point(&self, index: u32) -> Vec3 {
        let (x, z) = ((index % (self.side + 1)) as f32, (index / (self.side + 1)) as f32);
        let ground = 9.0 * libm::sinf(x / 37.0) * libm::cosf(z / 53.0);
        Vec3::new(x, ground + 3.0 * (x / 100.0).floor(), z) * (10.0 / self.side as f32)
    }

    fn points(&self) -> impl Iterator<Item = Vec3> {
        (0..self.vertex_count()).map(|index| self.point(index))
    }

    fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        let row = self.side + 1;
        let corners = (0..self.side * self.side).map(|quad| quad + quad / self.side);
        corners.flat_map(move |at| [[at, at + row, at + 1], [at + 1, at + row, at + row + 1]])
    }
}

fn binary_stl(terrain: &Terrain, out: &mut BufWriter<File>) -> io::Result<()> {
    out.write_all(&[b' '; 80])?;
    out.write_all(&terrain.triangle_count().to_le_bytes())?;
    let points: Vec<_> = terrain.points().collect();
    for triangle in terrain.triangles() {
        let [a, b, c] = triangle.map(|index| points[index as usize]);
        let vectors = [(b - a).cross(c - a).normalize(), a, b, c].map(|it| it.to_array());
        vectors
            .as_flattened()
            .iter()
            .try_for_each(|number| out.write_all(&number.to_le_bytes()))?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}

fn ply_header(terrain: &Terrain, format: &str, out: &mut BufWriter<File>) -> io::Result<()> {
    writeln!(out, "ply\nformat {format} 1.0\nelement vertex {}", terrain.vertex_count())?;
    writeln!(out, "property float x\nproperty float y\nproperty float z")?;
    writeln!(out, "element face {}", terrain.triangle_count())?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")
}

fn binary_ply(terrain: &Terrain, out: &mut BufWriter<File>) -> io::Result<()> {
    ply_header(terrain, "binary_little_endian", out)?;
    for point in terrain.points() {
        out.write_all(point.to_array().map(f32::to_le_bytes).as_flattened())?;
    }
    terrain.triangles().try_for_each(|triangle| {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())
    })
}

fn ascii_ply(terrain: &Terrain, out: &mut BufWriter<File>) -> io::Result<()> {
    ply_header(terrain, "ascii", out)?;
    terrain.points().try_for_each(|Vec3 { x, y, z }| writeln!(out, "{x:.6} {y:.6} {z:.6}"))?;
    terrain.triangles().try_for_each(|[a, b, c]| writeln!(out, "3 {a} {b} {c}"))
}

fn plain_obj(terrain: &Terrain, out: &mut BufWriter<File>) -> io::Result<()> {
    terrain.points().try_for_each(|Vec3 { x, y, z }| writeln!(out, "v {x:.6} {y:.6} {z:.6}"))?;
    terrain.triangles().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
}

fn full_obj(terrain: &Terrain, out: &mut BufWriter<File>) -> io::Result<()> {
    terrain.points().try_for_each(|Vec3 { x, y, z }| writeln!(out, "v {x:.6} {y:.6} {z:.6}"))?;
    terrain
        .points()
        .try_for_each(|at| writeln!(out, "vt {:.6} {:.6}", at.x / 10.0, at.z / 10.0))?;
    for Vec3 { x, y, z } in terrain.points().map(|point| (point + Vec3::Y).normalize()) {
        writeln!(out, "vn {x:.4} {y:.4} {z:.4}")?;
    }
    let mut faces = terrain.triangles().map(|triangle| triangle.map(|index| index + 1));
    faces.try_for_each(|[a, b, c]| writeln!(out, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}"))
}
