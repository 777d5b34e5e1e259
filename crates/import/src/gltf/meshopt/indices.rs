//! The two index codecs: triangles that share recent edges, and plain sequences.

use super::{Stream, unzigzag};

/// A ring buffer of the last sixteen entries.
#[derive(Default)]
struct Fifo<T> {
    entries: [T; 16],
    pushed: usize,
}

impl<T: Copy> Fifo<T> {
    fn push(&mut self, entry: T) {
        self.entries[self.pushed % 16] = entry;
        self.pushed += 1;
    }

    /// Age 0 is the newest.
    fn get(&self, age: u8) -> Option<T> {
        Some(self.entries[self.pushed.checked_sub(usize::from(age) + 1)? % 16])
    }
}

struct Triangles<'a> {
    data: Stream<'a>,
    table: &'a [u8],
    /// Streams from before the extensions spend codes 13 and 14 on older vertices.
    has_steps: bool,
    /// The lowest index not yet used, and the last one that was encoded explicitly.
    next: u32,
    last: u32,
    edges: Fifo<[u32; 2]>,
    vertices: Fifo<u32>,
}

pub fn triangles(stream: &[u8], count: usize, stride: usize, output: &mut Vec<u8>) -> Option<()> {
    let mut data = Stream(stream);
    let header = data.byte().filter(|header| matches!(header, 0xe0 | 0xe1))?;
    let codes = data.take(count / 3)?;
    let table = data.take_tail(16)?;
    let (edges, vertices) = Default::default();
    let mut decoder =
        Triangles { data, table, has_steps: header == 0xe1, next: 0, last: 0, edges, vertices };
    for &code in codes {
        let triangle = match (code >> 4, code & 15) {
            (15, low) => decoder.off_edge(low)?,
            (edge, low) => decoder.on_edge(edge, low)?,
        };
        triangle.into_iter().for_each(|index| emit(index, stride, output));
    }
    decoder.data.finish()
}

impl Triangles<'_> {
    fn on_edge(&mut self, edge: u8, code: u8) -> Option<[u32; 3]> {
        let [a, b] = self.edges.get(edge)?;
        let (c, is_new) = match code {
            0 => (self.fresh(), true),
            13 if self.has_steps => (self.step(u32::MAX), true),
            14 if self.has_steps => (self.step(1), true),
            15 => (self.explicit()?, true),
            age => (self.vertices.get(age)?, false),
        };
        if is_new {
            self.vertices.push(c);
        }
        self.edges.push([c, b]);
        self.edges.push([a, c]);
        Some([a, b, c])
    }

    /// A triangle that shares no recent edge.
    fn off_edge(&mut self, code: u8) -> Option<[u32; 3]> {
        let others = if code < 14 { self.table[usize::from(code)] } else { self.data.byte()? };
        if code >= 14 && others == 0 {
            self.next = 0;
        }
        let codes = [if code == 15 { 15 } else { 0 }, others >> 4, others & 15];
        let mut triangle = [0; 3];
        for (index, code) in triangle.iter_mut().zip(codes) {
            *index = match code {
                0 => self.fresh(),
                15 => self.explicit()?,
                age => self.vertices.get(age - 1)?,
            };
        }
        for (index, code) in triangle.into_iter().zip(codes) {
            if matches!(code, 0 | 15) {
                self.vertices.push(index);
            }
        }
        let [a, b, c] = triangle;
        [[b, a], [c, b], [a, c]].into_iter().for_each(|edge| self.edges.push(edge));
        Some(triangle)
    }

    fn fresh(&mut self) -> u32 {
        self.next = self.next.wrapping_add(1);
        self.next.wrapping_sub(1)
    }

    fn step(&mut self, delta: u32) -> u32 {
        self.last = self.last.wrapping_add(delta);
        self.last
    }

    fn explicit(&mut self) -> Option<u32> {
        let delta = unzigzag(self.data.varint()?);
        Some(self.step(delta))
    }
}

/// Each index is a delta from one of two running baselines.
pub fn sequence(stream: &[u8], count: usize, stride: usize, output: &mut Vec<u8>) -> Option<()> {
    let mut stream = Stream(stream);
    stream.byte().filter(|header| matches!(header, 0xd0 | 0xd1))?;
    stream.take_tail(4)?;
    let mut baselines = [0u32; 2];
    for _ in 0..count {
        let code = stream.varint()?;
        let baseline = &mut baselines[code as usize & 1];
        *baseline = baseline.wrapping_add(unzigzag(code >> 1));
        emit(*baseline, stride, output);
    }
    stream.finish()
}

fn emit(index: u32, stride: usize, output: &mut Vec<u8>) {
    match stride {
        2 => output.extend((index as u16).to_le_bytes()),
        _ => output.extend(index.to_le_bytes()),
    }
}
