//! Embree 3, loaded at run time so that nothing else needs it.

use std::ffi::{CString, c_char, c_long, c_void};
use std::ptr::null;

use libloading::Library;
use rayon::prelude::*;
use twinframe_simd::Row;
use twinframe_simd::trace::{Ray, Triangle};

use crate::{JOB, Result};

type Handle = *mut c_void;

/// The words of an `RTCRayHit`, and the places of two of them.
const RECORD: usize = 20;
const FAR: usize = 8;
const GEOMETRY: usize = 18;

/// One of the ways in which Embree takes rays.
#[derive(Clone, Copy)]
pub struct Mode {
    /// Rays to a packet.
    width: usize,
    is_stream: bool,
    is_coherent: bool,
}

impl Mode {
    pub fn all() -> Vec<Self> {
        let forms = [(1, false), (8, false), (16, false), (1, true), (8, true), (16, true)];
        let with =
            |is_coherent| forms.map(|(width, is_stream)| Self { width, is_stream, is_coherent });
        // Single rays ignore the hint.
        [&with(false)[..], &with(true)[1..]].concat()
    }

    pub fn name(self) -> String {
        let form = match (self.width, self.is_stream) {
            (1, false) => "single rays".to_owned(),
            (1, true) => "stream of rays".to_owned(),
            (width, false) => format!("packets of {width}"),
            (width, true) => format!("stream of packets of {width}"),
        };
        form + if self.is_coherent { ", coherent" } else { "" }
    }
}

/// Rays as a mode takes them.
pub struct Records {
    rows: Vec<Row>,
    mode: Mode,
}

impl Records {
    /// The number of rays must be a multiple of [`JOB`].
    pub fn new(rays: &[Ray], mode: Mode) -> Self {
        assert!(rays.len().is_multiple_of(JOB));
        let mut rows = vec![Row::ZERO; rays.len() * RECORD / 16];
        let words: &mut [u32] = bytemuck::cast_slice_mut(&mut rows);
        for (index, &Ray { origin: [x, y, z], near, direction: [u, v, w], far }) in
            rays.iter().enumerate()
        {
            let mut record = [u32::MAX; RECORD];
            record[..=FAR].copy_from_slice(&[x, y, z, near, u, v, w, 0.0, far].map(f32::to_bits));
            for (field, word) in record.into_iter().enumerate() {
                words[place(mode, index, field)] = word;
            }
        }
        Self { rows, mode }
    }

    /// Negative where a shadow ray was blocked.
    pub fn distance(&self, ray: usize) -> Option<f32> {
        let word = |field| bytemuck::cast_slice::<_, u32>(&self.rows)[place(self.mode, ray, field)];
        Some(f32::from_bits(word(FAR))).filter(|&far| far < 0.0 || word(GEOMETRY) != u32::MAX)
    }
}

fn place(Mode { width, .. }: Mode, ray: usize, field: usize) -> usize {
    (ray / width * RECORD + field) * width + ray % width
}

#[repr(C)]
struct Context {
    is_coherent: u32,
    filter: *const c_void,
    instance: u32,
}

pub struct Embree {
    library: Library,
    device: Handle,
}

pub struct Scene<'a> {
    embree: &'a Embree,
    handle: Handle,
}

// SAFETY: Embree allows queries of a committed scene from any number of threads.
unsafe impl Sync for Scene<'_> {}

/// Looks a function up, by the signature that rtcore.h gives it.
macro_rules! function {
    ($library:expr, $name:expr, $($signature:tt)*) => {
        *$library.get::<unsafe extern "C" $($signature)*>($name.as_bytes()).expect("Embree 3 has it")
    };
}

impl Embree {
    pub fn load(threads: usize) -> Result<Self> {
        let options = CString::new(format!("threads={threads}"))?;
        // SAFETY: this is Embree's library, and the options end in a zero.
        unsafe {
            let library = Library::new("libembree3.so.3")?;
            let device =
                function!(library, "rtcNewDevice", fn(*const c_char) -> Handle)(options.as_ptr());
            if device.is_null() {
                Err("it has no device".into())
            } else {
                Ok(Self { library, device })
            }
        }
    }

    /// With Embree's default quality, or with the high one that splits triangles.
    pub fn build(&self, triangles: &[Triangle], is_high_quality: bool) -> Scene<'_> {
        const INDICES: [u32; 2] = [0, 0x5003];
        const VERTICES: [u32; 2] = [1, 0x9003];
        let (library, count) = (&self.library, triangles.len());
        // SAFETY: the handles are live, and each buffer is filled only as far as it was asked for.
        unsafe {
            let handle = function!(library, "rtcNewScene", fn(Handle) -> Handle)(self.device);
            function!(library, "rtcSetSceneBuildQuality", fn(Handle, u32))(
                handle,
                1 + u32::from(is_high_quality),
            );
            let mesh =
                function!(library, "rtcNewGeometry", fn(Handle, u32) -> Handle)(self.device, 0);
            let new = function!(
                library,
                "rtcSetNewGeometryBuffer",
                fn(Handle, u32, u32, u32, usize, usize) -> Handle
            );
            let buffer = |[kind, format]: [u32; 2], items| new(mesh, kind, 0, format, 12, items);
            let (indices, vertices) =
                (buffer(INDICES, count).cast::<u32>(), buffer(VERTICES, 3 * count));
            (0..3 * count).for_each(|at| indices.add(at).write(at as u32));
            for (at, triangle) in triangles.iter().enumerate() {
                vertices.cast::<[[f32; 3]; 3]>().add(at).write(triangle.corners);
            }
            function!(library, "rtcCommitGeometry", fn(Handle))(mesh);
            function!(library, "rtcAttachGeometry", fn(Handle, Handle) -> u32)(handle, mesh);
            function!(library, "rtcReleaseGeometry", fn(Handle))(mesh);
            Scene { embree: self, handle }
        }
    }
}

impl Scene<'_> {
    /// Builds the BVH.
    pub fn commit(&self) {
        // SAFETY: the handle is live.
        unsafe { function!(self.embree.library, "rtcCommitScene", fn(Handle))(self.handle) }
    }

    pub fn trace(&self, records: &mut Records, are_shadows: bool) {
        let (library, Mode { width, is_stream, is_coherent }) =
            (&self.embree.library, records.mode);
        let name = |form: &str| {
            ["rtcIntersect", "rtcOccluded"][usize::from(are_shadows)].to_owned() + form
        };
        // SAFETY: these are their signatures.
        let (single, packet, rays, packets) = unsafe {
            (
                function!(library, name("1"), fn(Handle, *mut Context, *mut u32)),
                function!(
                    library,
                    name(if width == 8 { "8" } else { "16" }),
                    fn(*const Row, Handle, *mut Context, *mut u32)
                ),
                function!(library, name("1M"), fn(Handle, *mut Context, *mut u32, u32, usize)),
                function!(library, name("NM"), fn(Handle, *mut Context, *mut u32, u32, u32, usize)),
            )
        };
        let (scene, valid, stride) = (self, Row([-1; 16]), 4 * RECORD * width);
        records.rows.par_chunks_exact_mut(JOB * RECORD / 16).for_each(|job| {
            let context = &mut Context {
                is_coherent: is_coherent.into(),
                filter: null(),
                instance: u32::MAX,
            };
            let (first, handle) = (job.as_mut_ptr().cast::<u32>(), scene.handle);
            let each = (0..JOB / width).map(|at| first.wrapping_add(at * RECORD * width));
            // SAFETY: the job holds `JOB` records in this mode's layout, and rows align them.
            unsafe {
                match (width, is_stream) {
                    (1, false) => each.for_each(|ray| single(handle, context, ray)),
                    (_, false) => each.for_each(|rays| packet(&valid, handle, context, rays)),
                    (1, true) => rays(handle, context, first, JOB as u32, stride),
                    (_, true) => {
                        packets(handle, context, first, width as u32, (JOB / width) as u32, stride)
                    }
                }
            }
        });
    }
}

impl Drop for Scene<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { function!(self.embree.library, "rtcReleaseScene", fn(Handle))(self.handle) }
    }
}

/// The seconds that this process has run on all cores, Embree's own threads included.
pub fn processor_seconds() -> f64 {
    unsafe extern "C" {
        safe fn clock() -> c_long;
    }
    clock() as f64 / 1e6
}
