//! Runs the command line as a user would. Each run is a process of its own, so that it has its
//! own driver settings and its own peak memory.

// No benchmark uses all of these helpers.
#![allow(dead_code)]

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const TWINFRAME: &str = env!("CARGO_BIN_EXE_twinframe");

/// A file of the public test models, if `TWINFRAME_CORPUS` names them.
pub fn model(path: &str) -> Option<PathBuf> {
    let Some(corpus) = std::env::var_os("TWINFRAME_CORPUS") else {
        eprintln!("left out {path}: TWINFRAME_CORPUS is not set");
        return None;
    };
    Some(PathBuf::from(corpus).join("models").join(path))
}

pub struct Finished {
    pub output: Vec<u8>,
    pub seconds: f64,
    pub peak_mib: f64,
}

/// Runs a program under GNU time, which reports its peak memory.
pub fn run(
    program: &str,
    configure: impl FnOnce(&mut Command) -> &mut Command,
) -> Result<Finished> {
    let start = std::time::Instant::now();
    let done = configure(Command::new("time").args(["--format=%M", program])).output();
    let (seconds, done) = (
        start.elapsed().as_secs_f64(),
        done.map_err(|error| format!("cannot run GNU time: {error}"))?,
    );
    let messages = String::from_utf8_lossy(&done.stderr);
    if !done.status.success() {
        return Err(messages.lines().rev().nth(2).unwrap_or("it failed").into());
    }
    let peak_kib: f64 = messages.lines().last().unwrap_or_default().parse()?;
    Ok(Finished { output: done.stdout, seconds, peak_mib: peak_kib / 1024.0 })
}

pub struct Timed {
    pub median_ms: f64,
    pub peak_mib: f64,
    pub device: String,
    pub stages: Vec<(String, f64)>,
}

/// `twinframe bench`, with the light of the benchmark scenes. Lavapipe gets its default filter.
pub fn bench(model: Option<&PathBuf>, flags: &str) -> Result<Timed> {
    let Finished { output, peak_mib, .. } = run(TWINFRAME, |command| {
        command.arg("bench").args(model).args(
            "--json --sun 0.4,0.8,0.5 --shadows off".split(' ').chain(flags.split_whitespace()),
        );
        command.env_remove("GALLIVM_PERF")
    })?;
    let result = &serde_json::from_slice::<Value>(&output)?["results"][0];
    let stage = |stage: &Value| Some((stage["name"].as_str()?.to_owned(), stage["ms"].as_f64()?));
    Ok(Timed {
        median_ms: result["median_ms"].as_f64().ok_or("there is no median")?,
        peak_mib,
        device: result["device"].as_str().unwrap_or_default().to_owned(),
        stages: result["stages"].as_array().into_iter().flatten().filter_map(stage).collect(),
    })
}

/// Interleaves the contenders' runs, so that background load affects them equally, and returns
/// each one's median run.
pub fn in_turns<C, T>(
    turns: usize,
    contenders: &[C],
    run: impl Fn(&C) -> Result<T>,
    cost: fn(&T) -> f64,
) -> Vec<Result<T>> {
    let mut results: Vec<_> = contenders.iter().map(|_| Vec::new()).collect();
    for _ in 0..turns {
        results
            .iter_mut()
            .zip(contenders)
            .for_each(|(results, contender)| results.push(run(contender)));
    }
    let median = |results: Vec<Result<T>>| {
        let mut results = results.into_iter().collect::<Result<Vec<_>>>()?;
        results.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        Ok(results.swap_remove(turns / 2))
    };
    results.into_iter().map(median).collect()
}
