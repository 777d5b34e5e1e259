//! The committed SPIR-V must be what `shaders/compile` makes of the committed GLSL. That script
//! records the checksums of what it read and wrote, so this test needs no compiler.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const ADVICE: &str = "run shaders/compile";

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

fn file_names(folder: &str) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(path(folder)).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap())
}

fn shader_names() -> BTreeSet<String> {
    let sources = ["glsl", "glsl/linked", "glsl/probes"].into_iter().flat_map(file_names);
    sources
        .filter(|name| [".vert", ".frag", ".batch"].iter().any(|stage| name.ends_with(stage)))
        .collect()
}

/// POSIX `cksum`: a CRC of the bytes, followed by their count without its leading zeros.
fn cksum(bytes: &[u8]) -> u32 {
    let count = (bytes.len() as u64).to_le_bytes();
    let used = count.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    !bytes.iter().chain(&count[..used]).fold(0, |crc: u32, &byte| {
        (0..8)
            .fold(crc ^ (u32::from(byte) << 24), |crc, _| (crc << 1) ^ ((crc >> 31) * 0x04c1_1db7))
    })
}

#[test]
fn every_shader_is_compiled_and_nothing_else_is() {
    for (folder, suffix) in [("spirv", ".spv"), ("checksums", ".sum")] {
        let expected: BTreeSet<_> = shader_names().into_iter().map(|name| name + suffix).collect();
        assert_eq!(file_names(folder).collect::<BTreeSet<_>>(), expected, "{ADVICE}");
    }
}

#[test]
fn no_file_has_changed_since_it_was_compiled() {
    for name in shader_names() {
        let record = fs::read_to_string(path(&format!("checksums/{name}.sum"))).expect(ADVICE);
        assert!(record.lines().count() >= 2, "{name} has lost its checksums: {ADVICE}");
        for line in record.lines() {
            let file = line.splitn(3, ' ').nth(2).expect(ADVICE);
            let mut bytes = fs::read(path(file)).expect(ADVICE);
            if !file.ends_with(".spv") {
                // Git may check text out with Windows line ends.
                bytes.retain(|&byte| byte != b'\r');
            }
            let found = format!("{} {} {file}", cksum(&bytes), bytes.len());
            assert_eq!(found, line, "{name} is stale: {ADVICE}");
        }
    }
}
