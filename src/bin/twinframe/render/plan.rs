//! Settles where each picture goes, and refuses whatever would fail or do harm once it is drawn.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use twinframe::{AnimationFormat, ImageFormat, Pass};

use super::Arguments;
use super::inputs::{self, Job};
use super::pattern::{self, FRAME, NAME, Pattern};
use crate::failure::{Failure, Result, refuse_if};
use crate::files;
use crate::flags::Global;

pub struct Plan {
    pub jobs: Vec<Job>,
    pub pattern: Pattern,
    pub form: Form,
    /// In a batch, a model's failure does not end the command.
    pub is_batch: bool,
    skips_existing: bool,
    /// How many files each model gives, if that is known before it is loaded.
    files_each: Option<usize>,
}

/// What is written for each model.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Picture(ImageFormat),
    Frames(ImageFormat),
    Animation { format: AnimationFormat, fps: f64 },
}

impl Plan {
    pub fn new(arguments: &Arguments, global: &Global) -> Result<Self> {
        let pattern = Pattern(arguments.output.clone().unwrap_or("{name}.png".into()));
        let form = Form::of(&pattern, arguments)?;
        let plan = Self {
            jobs: inputs::jobs(&arguments.inputs, arguments.recursive)?,
            is_batch: arguments.inputs.len() > 1
                || arguments.inputs.iter().any(|path| inputs::is_folder(path)),
            skips_existing: arguments.skip_existing && !files::is_dash(&pattern.0),
            files_each: match form {
                Form::Frames(_) => arguments.sequence.turntable.map(|count| count as usize),
                Form::Picture(_) | Form::Animation { .. } => Some(1),
            },
            pattern,
            form,
        };
        plan.check_distinct()?;
        if files::is_dash(&plan.pattern.0) {
            refuse_if(plan.is_batch, "`-o -` is for one model, and not for a folder")?;
            files::check_standard_output(global.json)?;
        } else {
            plan.check_writable()?;
            plan.check_no_input_is_replaced(arguments)?;
        }
        Ok(plan)
    }

    pub fn path(&self, job: &Job, frame: usize) -> PathBuf {
        self.pattern.fill(&job.name, Some(frame))
    }

    /// Whether a frame's file is there already, and is to be left alone.
    pub fn skips(&self, job: &Job, frame: usize) -> bool {
        self.skips_existing
            && fs::metadata(self.path(job, frame)).is_ok_and(|it| it.is_file() && it.len() > 0)
    }

    /// Whether it is known, without loading the model, that nothing is left to do for it.
    pub fn skips_all_of(&self, job: &Job) -> bool {
        self.files_each.is_some_and(|count| (0..count).all(|frame| self.skips(job, frame)))
    }

    /// A plain name in a folder that is not there is more likely a typo.
    pub fn makes_folders(&self) -> bool {
        self.pattern.has(NAME) || self.pattern.has(FRAME)
    }

    /// Frame numbers are all as long, so if the first frames are apart then all are.
    fn check_distinct(&self) -> Result<()> {
        let mut owners = HashMap::new();
        for job in &self.jobs {
            let path = self.path(job, 0);
            let Some(other) = owners.insert(canonical(&path), job) else { continue };
            let advice = if self.pattern.has(NAME) { "" } else { "; put {name} in -o" };
            let (first, second, path) = (other.label(), job.label(), path.display());
            let fault = format!("{first} and {second} would both be written to {path}{advice}");
            return Err(Failure::input(fault));
        }
        Ok(())
    }

    fn check_writable(&self) -> Result<()> {
        let mut tried = HashSet::new();
        for job in self.jobs.iter().filter(|job| !self.skips_all_of(job)) {
            let path = self.path(job, 0);
            // The first thing to be made may be a folder on the way.
            let first = path.ancestors().find(|it| files::folder_of(it).exists());
            let first = first.filter(|_| self.makes_folders()).unwrap_or(&path);
            if tried.insert(files::folder_of(first).to_owned()) || path.is_dir() {
                files::check_output(first, [])?;
            }
        }
        Ok(())
    }

    fn check_no_input_is_replaced(&self, arguments: &Arguments) -> Result<()> {
        let models = self.jobs.iter().filter_map(|job| job.input.as_deref());
        let named = models.chain(arguments.set_up.settings.inputs());
        let named: HashSet<_> = named.filter(|path| path.exists()).map(canonical).collect();
        let mut frames = BTreeSet::from([0]);
        if let Form::Frames(_) = self.form {
            let extension = self.pattern.0.extension().unwrap_or_default();
            let alike = |path: &&PathBuf| {
                path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
            };
            frames.extend(named.iter().filter(alike).flat_map(|path| pattern::frames_in(path)));
            frames.retain(|&frame| self.files_each.is_none_or(|count| frame < count));
        }
        let guards_textures = arguments.output.is_none() || self.is_batch;
        let outputs = self.jobs.iter().flat_map(|job| frames.iter().map(move |it| (job, it)));
        for (job, &frame) in outputs {
            let path = self.path(job, frame);
            let fault = if named.contains(&canonical(&path)) {
                "it is also an input"
            } else if guards_textures
                && !self.skips(job, frame)
                && job.input.as_deref().is_some_and(|model| may_be_texture_of(model, &path))
            {
                "it may be the model's own texture, so name another output with -o"
            } else {
                continue;
            };
            return Err(Failure::input(format!("cannot write {}: {fault}", path.display())));
        }
        Ok(())
    }
}

impl Form {
    fn of(pattern: &Pattern, arguments: &Arguments) -> Result<Self> {
        let (path, sequence) = (&pattern.0, &arguments.sequence);
        let refuse = |fault: &str| Err(Failure::input(fault).within(path.display()));
        let animation = |format: AnimationFormat| {
            format.check_fps(sequence.rate())?;
            Ok(Self::Animation { format, fps: sequence.rate() })
        };
        if files::has_extension(path, &["gif"]) {
            return match (sequence.is_given(), pattern.has(FRAME)) {
                (true, false) => animation(AnimationFormat::Gif),
                (true, true) => refuse("one GIF holds all the frames, so leave {frame} out"),
                (false, _) => refuse("a GIF is an animation, so add --turntable or --fps"),
            };
        }
        let format = match ImageFormat::from_path(path) {
            _ if files::is_dash(path) => ImageFormat::Png,
            Ok(format) => format,
            Err(_) if path.is_dir() || path.to_string_lossy().ends_with('/') => {
                let example = path.join("{name}.png").display().to_string();
                return refuse(&format!("it is a folder; name the files, as in {example}"));
            }
            Err(_) => return refuse("the extension must be .png, .jpg, .gif, .exr, .hdr or .npy"),
        };
        // A scene file's pass is known only once it is loaded.
        let pass = arguments.set_up.settings.get("pass");
        if format == ImageFormat::Hdr && !matches!(pass, None | Some(Pass::Color | Pass::Albedo)) {
            return refuse("Radiance HDR holds only colours; use .npy or .exr for this pass");
        }
        match (sequence.is_given(), pattern.has(FRAME)) {
            (false, false) => Ok(Self::Picture(format)),
            (false, true) => refuse("{frame} has no value without --turntable or --fps"),
            (true, true) => Ok(Self::Frames(format)),
            (true, false) if format == ImageFormat::Png => animation(AnimationFormat::Png),
            _ => refuse("only .gif and .png hold an animation; put {frame} in the name"),
        }
    }
}

/// The same for all paths that lead to one file, whether it is there yet or not.
fn canonical(path: &Path) -> PathBuf {
    let mut resolved = fs::canonicalize(".").unwrap_or_default();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(component),
        }
        if resolved.is_symlink() {
            resolved = fs::canonicalize(&resolved).unwrap_or(resolved);
        }
    }
    // Their usual file systems ignore case.
    if cfg!(any(windows, target_os = "macos")) {
        resolved.as_mut_os_string().make_ascii_lowercase();
    }
    resolved
}

/// `chair.obj` often lies beside `chair.png`, which an output must not replace unless it is named
/// outright. Our own pictures name their maker near the start.
fn may_be_texture_of(model: &Path, output: &Path) -> bool {
    let mut start = Vec::new();
    !files::is_dash(model)
        && output.is_file()
        && files::is_same(files::folder_of(model), files::folder_of(output))
        && File::open(output).and_then(|file| file.take(160).read_to_end(&mut start)).is_ok()
        && start.starts_with(b"\x89PNG")
        && memchr::memmem::find(&start, b"Software\0Twinframe").is_none()
}
