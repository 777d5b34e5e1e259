//! A renderer that belongs to one process, and that its threads take turns with.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{mem, process};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::ThreadPool;
use twinframe::{BackendKind, InstructionSet, Intrinsics, Pass, RendererOptions, Settings};

use crate::camera::Camera;
use crate::convert::{Matrix, choice, named, raise, respell};
use crate::image::Pixels;
use crate::scene::Scene;
use crate::settings;
use crate::work::{self, Call, lock};

const BACKENDS: [BackendKind; 4] =
    [BackendKind::Auto, BackendKind::Cpu, BackendKind::Vulkan, BackendKind::Trace];

/// How often a long picture looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Renderer {
    engine: Arc<Engine>,
    #[pyo3(get)]
    process: u32,
    #[pyo3(get)]
    backend: &'static str,
    #[pyo3(get)]
    device: String,
}

struct Engine {
    options: RendererOptions,
    /// For posing, framing and the rest of what comes before the back end's own threads.
    pool: ThreadPool,
    /// A panic takes it away, and the next picture starts another.
    renderer: Mutex<Option<twinframe::Renderer>>,
}

struct Request {
    scene: Arc<twinframe::Scene>,
    camera: twinframe::Camera,
    settings: Settings,
    passes: Vec<(&'static str, Pass)>,
}

#[derive(IntoPyObject)]
struct Drawn {
    passes: Vec<(&'static str, Pixels)>,
    camera_from_world: Matrix,
    /// fx, fy, cx and cy.
    intrinsics: Option<[f64; 4]>,
    orthographic_height: Option<f64>,
    warnings: Vec<String>,
}

#[pymethods]
impl Renderer {
    #[new]
    fn new(
        py: Python<'_>,
        backend: &str,
        device: Option<String>,
        isa: &str,
        threads: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let backend = choice(backend, BACKENDS.map(|kind| (kind.name(), kind)))?;
        let sets = InstructionSet::ALL.iter().map(|&set| (set.name(), Some(set)));
        let mut options = RendererOptions::with_backend(backend);
        options.device = device;
        options.instruction_set = choice(isa, sets.chain([("auto", None)]))?;
        options.threads = threads.map(|it| named("threads", &it, || it.extract())).transpose()?;
        work::alone(py, || {
            let renderer = twinframe::Renderer::new(&options).map_err(raise)?;
            let (backend, device) = (renderer.backend().name(), renderer.device());
            let pool = work::new_pool(options.threads)?;
            let engine = Arc::new(Engine { options, pool, renderer: Mutex::new(Some(renderer)) });
            Ok(Self { engine, process: process::id(), backend, device })
        })
    }

    /// With no `passes`, it draws the scene's own.
    fn render(
        &self,
        scene: &Scene,
        camera: Option<&Camera>,
        passes: Option<Vec<String>>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Drawn> {
        let py = keywords.py();
        let (scene, mut settings) = work::alone(py, || {
            let scene = scene.present();
            Ok((scene.clone(), scene.settings().clone()))
        })?;
        settings::apply(keywords, &mut settings)?;
        let known = || Pass::NAMES.iter().copied();
        let find = |name: &String| choice(name, known().map(|pass| (pass.0, pass)));
        let passes = match passes {
            None => known().filter(|&(_, pass)| pass == settings.pass).collect(),
            Some(names) => names.iter().map(find).collect::<PyResult<_>>()?,
        };
        let size = [settings.width, settings.height];
        let camera = camera.map_or_else(|| scene.camera().clone(), |it| it.for_size(size));
        py.detach(|| self.engine.run(Request { scene, camera, settings, passes }))
    }
}

impl Drop for Renderer {
    /// After a fork, its threads and its device are another process's to stop.
    fn drop(&mut self) {
        if self.process != process::id() {
            mem::forget(self.engine.clone());
        }
    }
}

impl Engine {
    /// Draws on the pool. Python runs signal handlers only on its main thread, so this one stays
    /// free to ask for them.
    fn run(&self, request: Request) -> PyResult<Drawn> {
        let slot = &mut *lock(&self.renderer);
        let (mut call, is_stopped) = (Some(Call::begin()), &AtomicBool::new(false));
        let watch = move || {
            // A trace may take hours. By now it is past all locks that a child would share.
            drop(call.take());
            match is_stopped.load(Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        let (sender, receiver) = mpsc::sync_channel(1);
        self.pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                let _ = sender.send(work::without_panic(|| {
                    let start = || twinframe::Renderer::new(&self.options).map_err(raise);
                    let mut renderer = slot.take().map_or_else(start, Ok)?;
                    let drawn = request.draw(&mut renderer, watch);
                    *slot = Some(renderer);
                    drawn
                }));
            });
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(drawn) => return drawn,
                    Err(RecvTimeoutError::Disconnected) => unreachable!("the job always answers"),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Some(Err(signal)) = Python::try_attach(|py| py.check_signals()) {
                    is_stopped.store(true, Relaxed);
                    return Err(signal);
                }
            }
        })
    }
}

impl Request {
    fn draw(
        self,
        renderer: &mut twinframe::Renderer,
        mut watch: impl FnMut() -> ControlFlow<()>,
    ) -> PyResult<Drawn> {
        let Self { scene, camera, mut settings, passes } = self;
        let view = camera.calibration(&scene, [settings.width, settings.height]).map_err(raise)?;
        let flatten = |it: Intrinsics| bytemuck::cast([it.focal_length, it.principal_point]);
        let mut drawn = Drawn {
            passes: Vec::new(),
            camera_from_world: view.camera_from_world,
            intrinsics: view.intrinsics.map(flatten),
            orthographic_height: view.orthographic_height,
            warnings: respell(scene.warnings()),
        };
        for (name, pass) in passes {
            settings.pass = pass;
            let image = renderer.render_progressively(&scene, &camera, &settings, |_| watch());
            drawn.passes.push((name, Pixels::of(image.map_err(raise)?)?));
            drawn.warnings.extend(respell(renderer.warnings()));
        }
        Ok(drawn)
    }
}
