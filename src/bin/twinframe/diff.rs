//! `twinframe diff`: compares two image files. `compare` gives its verdict in the same way.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use twinframe::{Comparison, PixelReport, write_atomically};

use crate::failure::{Failure, Outcome, Result, refuse_if};
use crate::flags::{Global, ToleranceFlags};
use crate::{console, files};

#[derive(Args)]
pub struct Arguments {
    /// A PNG, JPEG, WebP, EXR, HDR or npy file, or - for standard input
    a: PathBuf,
    /// Another of the same size
    b: PathBuf,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    tolerance: ToleranceFlags,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    let paths = [arguments.a.as_path(), arguments.b.as_path()];
    let are_both_piped = paths.into_iter().all(files::is_dash);
    refuse_if(are_both_piped, "only one picture can come from standard input")?;
    arguments.report.check(paths)?;
    let (a, b) = rayon::join(|| files::load_image(paths[0]), || files::load_image(paths[1]));
    let (a, b) = (a?, b?);

    let names = paths.map(files::input_name);
    let comparison = twinframe::compare(&a, &b, arguments.tolerance.tolerance())
        .map_err(|error| Failure::from(error).within(names.join(" and ")))?;
    let [a, b] = names;
    Verdict { a, b, comparison, pixel: None, warnings: Vec::new() }
        .deliver(&arguments.report, global)
}

#[derive(Args)]
pub struct ReportFlag {
    /// Write a web page with a wipe slider, a heat map and a pixel read-out
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl ReportFlag {
    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let Some(path) = &self.report else { return Ok(()) };
        files::check_output_named(&["html", "htm"], path, inputs)
    }
}

/// A comparison, with the names of its two pictures.
#[derive(Serialize)]
pub struct Verdict<'a> {
    pub a: String,
    pub b: String,
    #[serde(flatten)]
    pub comparison: Comparison<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixel: Option<PixelReport>,
    pub warnings: Vec<String>,
}

impl Verdict<'_> {
    pub fn deliver(&self, report: &ReportFlag, global: &Global) -> Result<Outcome> {
        let Self { a, b, comparison, warnings, .. } = self;
        if let Some(path) = &report.report {
            write_atomically(path, comparison.html_report(a, b)?.as_bytes())?;
        }
        console::warn(warnings);
        if global.json {
            console::json(self)?;
        } else {
            self.print_figures()?;
            self.print_explanation()?;
        }
        Ok(Outcome::of_comparison(comparison.passed))
    }

    fn print_figures(&self) -> Result<()> {
        let Self { a, b, comparison, .. } = self;
        let psnr = comparison.psnr.map_or("infinite".to_owned(), |psnr| format!("{psnr:.1} dB"));
        console::line(format_args!("{a} against {b}"))?;
        console::line(comparison)?;
        console::line(format_args!(
            "largest difference {}/255, PSNR {psnr}, mean FLIP {:.4}",
            (comparison.max_difference * 1e4).round() / 1e4,
            comparison.mean_flip
        ))?;
        if let Some((newer, older)) = comparison.delta_e_2000.zip(comparison.delta_e_76) {
            console::line(format_args!(
                "delta E 2000: mean {:.3}, largest {:.2}; delta E 76: mean {:.3}, largest {:.2}",
                newer.mean, newer.max, older.mean, older.max
            ))?;
        }
        Ok(())
    }

    fn print_explanation(&self) -> Result<()> {
        let Comparison { causes, worst_regions, differing_pixels, .. } = &self.comparison;
        if let Some(causes) = causes.as_ref().filter(|_| *differing_pixels > 0) {
            let counts = causes.iter().map(|(cause, pixels)| format!("{cause} {pixels}"));
            console::line(format_args!("by cause: {}", Vec::from_iter(counts).join(", ")))?;
            console::line("worst regions:")?;
        }
        for region in worst_regions.iter().flatten() {
            console::line(format_args!("  {region}"))?;
        }
        let pixel = self.pixel.as_ref().map(PixelReport::to_string).unwrap_or_default();
        pixel.lines().try_for_each(console::line)
    }
}
