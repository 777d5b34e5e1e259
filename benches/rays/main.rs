//! Times the ray tracer's BVH beside Embree's, with the same triangles, rays and threads.
//!
//!     cargo bench --bench rays -- [--threads N] [--turns N] [--cpu-time]
//!
//! Embree runs in each of its modes, and the quickest counts. `--cpu-time` is for a busy machine.

mod embree;
mod scene;

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use embree::{Embree, Mode, Records};
use rayon::prelude::*;
use twinframe_simd::trace::{Blas, Hit, Instance, Primitives, Query, Ray, Tlas};
use twinframe_simd::{Isa, Token};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The rays that a thread takes at a time.
const JOB: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Primary,
    Shadow,
    Diffuse,
}

struct Bench {
    token: Token,
    turns: usize,
    counts_cpu_time: bool,
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let number = |flag| arguments.iter().skip_while(|it| *it != flag).nth(1).map(|it| it.parse());
    let threads = number("--threads").unwrap_or(Ok(std::thread::available_parallelism()?.get()))?;
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    let bench = Bench {
        token: Isa::best().token().ok_or("there is no instruction set")?,
        turns: number("--turns").unwrap_or(Ok(5))?.max(1),
        counts_cpu_time: arguments.iter().any(|argument| argument == "--cpu-time"),
    };
    let embree = Embree::load(threads).inspect_err(|error| eprintln!("left out Embree: {error}"));
    let (name, triangles) = match std::env::var_os("TWINFRAME_CORPUS") {
        Some(corpus) => ("Sponza", scene::sponza(&Path::new(&corpus).join("models/Sponza"))?),
        None => {
            eprintln!("left out Sponza: TWINFRAME_CORPUS is not set");
            ("a generated colonnade", scene::colonnade())
        }
    };
    println!("{name}, {} triangles; {}, {threads} threads", triangles.len(), Isa::best().name());

    let mesh = Arc::new(Blas::new(&triangles));
    println!("memory   {:7.1} bytes a triangle", mesh.bytes() as f64 / triangles.len() as f64);
    let (ours, theirs) = bench.in_turns(
        || bench.time(|| drop(Blas::new(&triangles))),
        embree.as_ref().ok().map(|embree| {
            || {
                let scene = embree.build(&triangles, false);
                bench.time(|| scene.commit())
            }
        }),
    );
    print!("build    {:7.1} ms", 1e3 * ours);
    theirs.inspect(|theirs| {
        print!("; Embree {:.1} ms; {:.2}x its time", 1e3 * theirs, ours / theirs)
    });
    println!();

    let (bounds, primitives) = (mesh.bounds(), Primitives::Triangles(mesh));
    let tlas = Tlas::new(vec![Instance { primitives, object_from_world: None, bounds, flags: 0 }]);
    let primary = scene::primary();
    let mut hits = vec![Hit::NONE; primary.len()];
    bench.trace(&tlas, Kind::Primary, &primary, &mut hits);
    let (shadow, diffuse) = scene::secondary(&triangles, &primary, &hits);
    let qualities = [("default", false), ("high-quality", true)];
    let rivals: Vec<_> = (embree.iter())
        .flat_map(|embree| {
            qualities.map(|(name, is_high)| (name, embree.build(&triangles, is_high)))
        })
        .inspect(|(_, scene)| scene.commit())
        .collect();
    for (kind, rays) in [(Kind::Primary, primary), (Kind::Shadow, shadow), (Kind::Diffuse, diffuse)]
    {
        let rays = &rays[..rays.len() / JOB * JOB];
        if rivals.is_empty() {
            bench.race(&tlas, None, kind, rays);
        }
        rivals.iter().for_each(|rival| bench.race(&tlas, Some(rival), kind, rays));
    }
    Ok(())
}

impl Bench {
    fn race(&self, tlas: &Tlas, rival: Option<&(&str, embree::Scene)>, kind: Kind, rays: &[Ray]) {
        let run = |scene: &embree::Scene, mode, rays| {
            let mut records = Records::new(rays, mode);
            (self.time(|| scene.trace(&mut records, kind == Kind::Shadow)), records)
        };
        // A share of the jobs is enough to tell the modes apart.
        let trial: Vec<_> = rays.chunks(JOB).step_by(7).flatten().copied().collect();
        let rival = rival.and_then(|(tree, scene)| {
            let cost = |mode| run(scene, mode, &trial).0.min(run(scene, mode, &trial).0);
            let costs = Mode::all().into_iter().map(|mode| (cost(mode), mode));
            Some((tree, scene, costs.min_by(|a, b| a.0.total_cmp(&b.0))?.1))
        });

        let mut hits = vec![Hit::NONE; rays.len()];
        let (ours, theirs) = self.in_turns(
            || self.time(|| self.trace(tlas, kind, rays, &mut hits)),
            rival.map(|(_, scene, mode)| move || run(scene, mode, rays).0),
        );
        let rate = |seconds: f64| rays.len() as f64 / seconds / 1e6;
        print!("{:8} {:7.2} M rays/s", format!("{kind:?}").to_lowercase(), rate(ours));
        if let Some(((tree, scene, mode), theirs)) = rival.zip(theirs) {
            let records = run(scene, mode, rays).1;
            let differs = |(ray, hit): &(usize, &Hit)| match records.distance(*ray) {
                None => !hit.is_miss(),
                Some(distance) => hit.is_miss() || (distance - hit.distance).abs() > 1e-3,
            };
            let (mode, differing) = (mode.name(), hits.iter().enumerate().filter(differs).count());
            print!("; Embree {:.2} ({tree} tree, {mode}); {:.2}x", rate(theirs), theirs / ours);
            print!("; {differing} of {} rays differ", rays.len());
        }
        println!();
    }

    fn trace(&self, tlas: &Tlas, kind: Kind, rays: &[Ray], hits: &mut [Hit]) {
        rays.par_chunks(JOB).zip(hits.par_chunks_mut(JOB)).for_each(|(rays, hits)| match kind {
            Kind::Primary => tlas.trace_coherent(self.token, Query::Nearest, rays, hits),
            Kind::Shadow => tlas.trace_coherent(self.token, Query::Shadow, rays, hits),
            Kind::Diffuse => tlas.trace(self.token, Query::Nearest, rays, hits),
        });
    }

    fn time(&self, work: impl FnOnce()) -> f64 {
        let (start, used) = (Instant::now(), embree::processor_seconds());
        work();
        if self.counts_cpu_time {
            embree::processor_seconds() - used
        } else {
            start.elapsed().as_secs_f64()
        }
    }

    /// The median seconds of each, taken in turns so that a slow spell falls on both.
    fn in_turns(
        &self,
        mut ours: impl FnMut() -> f64,
        theirs: Option<impl Fn() -> f64>,
    ) -> (f64, Option<f64>) {
        let turns = (0..self.turns).map(|_| (ours(), theirs.as_ref().map(|run| run())));
        let (ours, theirs): (Vec<_>, Vec<_>) = turns.unzip();
        let median = |mut times: Vec<f64>| {
            times.sort_by(f64::total_cmp);
            times[times.len() / 2]
        };
        (median(ours), theirs.into_iter().collect::<Option<_>>().map(median))
    }
}
