//! Reads models and panoramas in the background, and again when a model's files change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use twinframe_base::files::FileLog;
use twinframe_base::{Error, Result, update};
use twinframe_import::LoadOptions;
use twinframe_scene::camera::Camera;
use twinframe_scene::environment::Environment;
use twinframe_scene::{Scene, Settings};

use super::file_watcher::{FileWatcher, Reader};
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

struct Job {
    /// `None` for a panorama.
    source: Option<Source>,
    path: PathBuf,
    reader: Reader<Loaded>,
}

impl Model {
    pub fn set_up(scene: Scene, path: Option<PathBuf>, host: &dyn ViewHost) -> Result<Self> {
        let (camera, settings) = host.set_up(&scene).map_err(Error::input)?;
        Ok(Self { scene, path, camera, settings })
    }
}

impl Source {
    fn read(&self, file_log: &FileLog, host: &dyn ViewHost) -> Result<Model> {
        let scene = twinframe_import::load(&self.path, &self.options, file_log)?;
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
        let (file_log, started) = (FileLog::default(), SystemTime::now());
        let model = source.read(&file_log, &*self.host)?;
        (self.source, self.watched) = (Some(source), FileWatcher::new(file_log.files(), started));
        Ok(model)
    }

    /// Starts to load a model or a panorama, and abandons a running load of the same kind.
    pub fn open(&mut self, path: PathBuf, allow_outside_files: bool) {
        let extension = path.extension().unwrap_or_default();
        if PANORAMA_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            let file = path.clone();
            let read = |_: &_| Environment::load(file).map(Loaded::Panorama);
            return self.start(Job { source: None, path, reader: Reader::spawn(read) });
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
        let Job { path, reader, .. } = self.jobs.first()?;
        let (files, elapsed) =
            (reader.file_log.files(), reader.started.elapsed().unwrap_or_default());
        let name = files.last().unwrap_or(path).file_name().unwrap_or_default().display();
        let (number, seconds) = (files.len().max(1), elapsed.as_secs_f32());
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
        let Job { source, path, reader } =
            self.jobs.extract_if(.., |job| job.reader.thread.is_finished()).next()?;
        let (result, watcher) = reader.join(Vec::new());
        // A model that fails to reload is still watched, since it may be fixed.
        let is_shown = self.source.as_ref().is_some_and(|shown| shown.path == path);
        if source.is_some() && (result.is_ok() || is_shown) {
            (self.source, self.watched) = (source, watcher);
        }
        Some(result)
    }

    fn read_model(&mut self, source: Source, variant: fn(Model) -> Loaded) {
        let (host, copy) = (Arc::clone(&self.host), source.clone());
        let reader = Reader::spawn(move |it| copy.read(it, &*host).map(variant));
        self.start(Job { path: source.path.clone(), source: Some(source), reader });
    }

    fn start(&mut self, job: Job) {
        self.jobs.retain(|running| running.source.is_some() != job.source.is_some());
        self.jobs.push(job);
    }
}
