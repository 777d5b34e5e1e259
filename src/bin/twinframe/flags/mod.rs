//! The groups of flags that commands share, and what the library makes of them.

mod backend;
pub mod camera;
pub mod model;
pub mod scene;
pub mod sequence;
pub mod settings;
mod tolerance;
pub mod values;

use clap::Args;

use crate::failure::{Failure, Result};

pub use backend::{BackendFlags, backend_among, backend_kind, release};
pub use model::ModelFlags;
pub use scene::SceneFlags;
pub use tolerance::ToleranceFlags;
pub use values::choice;

#[derive(Args)]
#[command(next_help_heading = "Every command")]
pub struct Global {
    /// Put one JSON object on standard output
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads for loading and for the CPU back end [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Global {
    /// Starts the pool that loading, decoding and comparing run on.
    pub fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global().map_err(|error| Failure::system(error).within("cannot start threads"))
    }
}
