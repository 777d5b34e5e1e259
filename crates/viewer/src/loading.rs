//! Reads models and panoramas in the background, and again when a model's files change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Instant, SystemTime};

use twinframe_base::files::Journal;
use twinframe_base::{Error, Result, update};
use twinframe_import::LoadOptions;
use twinframe_scene::camera::Camera;
use twinframe_scene::environment::Environment;
use twinframe_scene::{Scene, Settings};

use super::file_watcher::FileWatcher;
use super::options::ViewHost;

const PANORAMA_EXTENSIONS: [&str; 8] = ["hdr", "exr", "png", "jpg", "jpeg", "webp", "tga", "bmp"];

pub struct Model {
    pub scene: Scene,
    pub path: Option<PathBuf>,
    pub camera: Camera,
    pub settings: Settings,
}

pub enum Loaded {
    Opened(Model),
    Reloaded(Model),
    Panorama(Environment),
}

pub struct Loader {
    pub host: Arc<dyn ViewHost>,
    /// Where the model that is shown came from.
    source: Option<Source>,
    watched: FileWatcher,
    /// At most a model and a panorama.
    jobs: Vec<Job>,
}

#[derive(Clone)]
struct Source {
    path: PathBuf,
    options: LoadOptions,
    /// The host's camera is meant for the first file only.
    is_first: bool,
}

type Read = dyn FnOnce(&Journal) -> Result<Loaded> + Send;

struct Job {
    /// `None` for a panorama.
    source: Option<Source>,
    path: PathBuf,
    journal: Journal,
    started: (Instant, SystemTime),
    thread: JoinHandle<Result<Loaded>>,
}

impl Model {
    pub fn set_up(scene: Scene, path: Option<PathBuf>, host: &dyn ViewHost) -> Result<Self> {
        let (camera, settings) = host.set_up(&scene).map_err(Error::input)?;
        Ok(Self { scene, path, camera, settings })
    }
}

impl Source {
    fn read(&self, journal: &Journal, host: &dyn ViewHost) -> Result<Model> {
        let scene = twinframe_import::load(&self.path, &self.options, journal)?;
        let mut model = Model::set_up(scene, Some(self.path.clone()), host)?;
        if !self.is_first {
            model.camera = model.scene.camera().clone();
        }
        Ok(model)
    }
}

impl Loader {
    pub fn new(host: Arc<dyn ViewHost>) -> Self {
        Self { host, source: None, watched: FileWatcher::default(), jobs: Vec::new() }
    }

    pub fn load_now(&mut self, path: &Path, options: &LoadOptions) -> Result<Model> {
        let source = Source { path: path.to_owned(), options: options.clone(), is_first: true };
        let (journal, started) = (Journal::default(), SystemTime::now());
        let model = source.read(&journal, &*self.host)?;
        self.watch(source, &journal, started);
        Ok(model)
    }

    /// Starts to load a model or a panorama, and abandons a running load of the same kind.
    pub fn open(&mut self, path: PathBuf, allow_outside_files: bool) {
        let extension = path.extension().unwrap_or_default();
        if PANORAMA_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            let file = path.clone();
            return self.start(
                path,
                None,
                Box::new(|_| Environment::load(file).map(Loaded::Panorama)),
            );
        }
        let options = update!(LoadOptions { allow_outside_files, ..LoadOptions::default() });
        self.read_model(Source { path, options, is_first: false }, Loaded::Opened);
    }

    pub fn reload(&mut self) {
        if let Some(source) = self.source.clone() {
            self.read_model(source, Loaded::Reloaded);
        }
    }

    /// A status line for the running load.
    pub fn progress(&self) -> Option<String> {
        let Job { path, journal, started, .. } = self.jobs.first()?;
        let files = journal.files();
        let name = files.last().unwrap_or(path).file_name().unwrap_or_default().display();
        let (number, seconds) = (files.len().max(1), started.0.elapsed().as_secs_f32());
        Some(format!("Reading {name} (file {number}, {seconds:.1} s)"))
    }

    /// Whether [`Self::poll`] has anything to wait for.
    pub fn needs_polling(&self) -> bool {
        !self.jobs.is_empty() || !self.watched.is_empty()
    }

    /// Returns a load that has ended, or starts one if a file has changed.
    pub fn poll(&mut self) -> Option<Result<Loaded>> {
        if self.jobs.is_empty() && self.watched.has_settled_change() {
            self.reload();
        }
        let Job { source, path, journal, started, thread } =
            self.jobs.extract_if(.., |job| job.thread.is_finished()).next()?;
        let crashed = |_| Err(Error::system("the reader crashed").within(path.display()));
        let result = thread.join().unwrap_or_else(crashed);
        // A model that fails to reload is still watched, since it may be fixed.
        let is_shown = self.source.as_ref().is_some_and(|shown| shown.path == path);
        if let Some(source) = source.filter(|_| result.is_ok() || is_shown) {
            self.watch(source, &journal, started.1);
        }
        Some(result)
    }

    fn watch(&mut self, source: Source, journal: &Journal, started: SystemTime) {
        self.watched = FileWatcher::new(journal.files(), started);
        self.source = Some(source);
    }

    fn read_model(&mut self, source: Source, variant: fn(Model) -> Loaded) {
        let host = Arc::clone(&self.host);
        self.start(
            source.path.clone(),
            Some(source.clone()),
            Box::new(move |journal| source.read(journal, &*host).map(variant)),
        );
    }

    fn start(&mut self, path: PathBuf, source: Option<Source>, read: Box<Read>) {
        let (journal, started) = (Journal::default(), (Instant::now(), SystemTime::now()));
        let readers_journal = journal.clone();
        let thread = thread::spawn(move || read(&readers_journal));
        self.jobs.retain(|job| job.source.is_some() != source.is_some());
        self.jobs.push(Job { source, path, journal, started, thread });
    }
}
