//! Answers known on paper, which every back end has to give.

mod depth_layers;
mod fixed_function;
mod loaded;
mod oracle;
mod pictures;
mod raster;
mod sampler;
mod shaders;

use half::f16;
use twinframe_simd::Isa;

use super::cpu::CpuBackend;
use super::vulkan::{VulkanBackend, VulkanOptions};
use super::{Backend, Output};
use crate::frame::fixtures::{SIDE, resized};
use crate::frame::{Format, Frame};

pub const CLEAR: [f32; 4] = [0.0; 4];
pub const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
pub const LEFT: [f32; 4] = [-1.0, -1.0, 0.0, 1.0];
pub const TOP: [f32; 4] = [-1.0, -1.0, 1.0, 0.0];

/// Always under validation. `None` if it is not installed.
fn driver(name: &str) -> Option<VulkanBackend> {
    let options = VulkanOptions { device: Some(name.into()), validate: true, ..Default::default() };
    match VulkanBackend::new(&options) {
        Ok(backend) => return Some(backend),
        Err(error) if std::env::var_os("CI").is_some() => panic!("{name}: {error}"),
        Err(error) => eprintln!("left out {name}: {error}"),
    }
    None
}

/// On two unrelated drivers.
pub fn on_each_driver(test: impl Fn(&mut VulkanBackend)) {
    for mut backend in ["llvmpipe", "SwiftShader"].into_iter().filter_map(driver) {
        println!("on {}", backend.device());
        test(&mut backend);
        Box::new(backend).close().unwrap();
    }
}

/// Every instruction set at once, each on its own number of threads. They must agree to the bit.
pub struct EveryCpu(Vec<CpuBackend>);

impl EveryCpu {
    pub fn new() -> Self {
        let start = |(threads, isa): (usize, Isa)| {
            CpuBackend::new(isa, threads).inspect_err(|error| eprintln!("left out: {error}")).ok()
        };
        Self([3, 2, 1].into_iter().zip(Isa::ALL).filter_map(start).collect())
    }
}

impl Backend for EveryCpu {
    fn device(&self) -> String {
        "the CPU".into()
    }

    fn draw(&mut self, frame: &Frame) -> twinframe_base::Result<()> {
        self.0.iter_mut().try_for_each(|backend| backend.draw(frame))
    }

    fn read_output(&mut self) -> twinframe_base::Result<Output<'_>> {
        let (first, others) = self.0.split_first_mut().unwrap();
        let first = first.read_output()?;
        for other in others {
            let device = other.device();
            assert!(other.read_output()? == first, "{device} gives other bits");
        }
        Ok(first)
    }

    fn profile(&mut self) -> twinframe_base::Result<super::Profile> {
        self.0[0].profile()
    }
}

pub fn on_each_backend(test: impl Fn(&mut dyn Backend)) {
    println!("on the CPU");
    test(&mut EveryCpu::new());
    on_each_driver(|backend| test(backend));
}

pub fn pixels(backend: &mut dyn Backend, frame: &Frame) -> Vec<[f32; 4]> {
    backend.draw(frame).unwrap();
    let bytes = backend.read_rgba8().unwrap();
    let Output { format, words, .. } = backend.read_output().unwrap();
    assert!(bytes.as_flattened() == bytemuck::cast_slice::<_, u8>(&words));
    let channels: Vec<f32> = match format {
        Format::Rgba8Unorm => {
            bytemuck::cast_slice(&words).iter().map(|&byte: &u8| f32::from(byte) / 255.0).collect()
        }
        Format::Rgba16Float => {
            bytemuck::cast_slice(&words).iter().map(|half: &f16| half.to_f32()).collect()
        }
        _ => bytemuck::cast_vec(words.into_owned()),
    };
    channels.as_chunks().0.to_vec()
}

/// Top left, top right, bottom left, bottom right.
#[track_caller]
pub fn assert_quarters(backend: &mut dyn Backend, frame: &Frame, expected: [[f32; 4]; 4]) {
    let (pixels, side) = (pixels(backend, frame), SIDE as usize);
    assert_eq!(pixels.len(), side * side);
    for (index, pixel) in pixels.into_iter().enumerate() {
        let expected = expected[index / side / (side / 2) * 2 + index % side / (side / 2)];
        assert!(is_near(pixel, expected), "pixel {index} is {pixel:?}, not {expected:?}");
    }
}

pub fn is_near(a: [f32; 4], b: [f32; 4]) -> bool {
    is_within(a, b, 0.003)
}

pub fn is_within(a: [f32; 4], b: [f32; 4], tolerance: f32) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < tolerance)
}
