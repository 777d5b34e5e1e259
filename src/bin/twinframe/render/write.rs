//! Encodes the frames as they come, and puts them in their files.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::sync::mpsc::Receiver;

use twinframe::{AnimationEncoder, copy_atomically};

use super::draw::{Drawing, Frame, JobResult};
use super::inputs::Job;
use super::interrupt;
use super::plan::{Form, Plan};
use super::report::{Record, Reporter};
use crate::failure::{Failure, Result, caught};
use crate::flags::scene::add_new;
use crate::{console, files};

pub fn all<'a>(
    drawings: Receiver<JobResult<'a, Drawing>>,
    plan: &Plan,
    reporter: &mut Reporter<'a>,
) -> Result<()> {
    for (job, drawing) in drawings {
        let record = match drawing {
            Ok(Some(drawing)) => match caught(|| one(job, drawing, plan)) {
                // A full disk would fail every model that follows.
                Err(failure) if failure.is_system() => return Err(failure),
                written => written.flatten(),
            },
            other => other.map(|_| Record::default()),
        };
        reporter.add(job, record)?;
    }
    Ok(())
}

/// The outer failure is one of writing, and the inner one of drawing.
fn one(job: &Job, drawing: Drawing, plan: &Plan) -> Result<Result<Record>> {
    let Drawing { count, frames, mut record } = drawing;
    let mut animation = None;
    for (number, frame) in frames.into_iter().take(count).enumerate() {
        let Frame { image, view, warnings } = match frame {
            Ok(frame) => frame,
            Err(failure) => return Ok(Err(failure)),
        };
        add_new(&mut record.warnings, &warnings);
        record.views.push(view);
        let (Some(image), path) = (image, plan.path(job, number)) else { continue };
        (record.size, record.drawn) = (Some([image.width(), image.height()]), record.drawn + 1);

        let folder = files::folder_of(&path);
        if plan.makes_folders() {
            fs::create_dir_all(folder).map_err(|error| {
                Failure::input(format!("cannot make the folder {}: {error}", folder.display()))
            })?;
        }
        match (plan.form, &mut animation) {
            (Form::Picture(format) | Form::Frames(format), _) => {
                let bytes = image.encode(format);
                deliver(&path, &*bytes.map_err(|it| Failure::from(it).within(path.display()))?)?;
            }
            (Form::Animation { format, fps }, none @ None) => {
                let system = std::env::temp_dir();
                let folder = if files::is_dash(&path) { &system } else { folder };
                let encoder = AnimationEncoder::new(format, count as u32, fps, folder)?;
                none.insert(encoder).push(&image)?;
            }
            (Form::Animation { .. }, Some(encoder)) => encoder.push(&image)?,
        }
    }
    if let Some(encoder) = animation {
        deliver(&plan.path(job, 0), encoder.finish()?)?;
    }
    Ok(Ok(record))
}

fn deliver(path: &Path, contents: impl Read) -> Result<()> {
    if files::is_dash(path) {
        return console::write(contents);
    }
    Ok(interrupt::defer_during(|| copy_atomically(path, contents))?)
}
