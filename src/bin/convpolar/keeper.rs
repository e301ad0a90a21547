//! Keeps the files of a long run, which must outlive a save that fails for a moment.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome, failure};
use crate::files::output::{PATIENCE, is_replaceable, keep_trying, save_at_once};
use crate::table::warn;

/// Saves the files of a run as it goes.
#[derive(Default)]
pub struct Checkpoints {
    /// The files whose last save failed, which has been reported.
    failing: BTreeSet<PathBuf>,
}

impl Checkpoints {
    /// Saves `path`, unless it cannot be replaced later. Returns a warning if that has begun to fail.
    pub fn save(&mut self, path: &Path, bytes: &[u8]) -> Option<String> {
        if !is_replaceable(path) {
            return None;
        }
        let Err(Failure::Message(cause)) = save_at_once(path, bytes) else {
            self.failing.remove(path);
            return None;
        };
        self.failing.insert(path.to_owned()).then(|| format!("{cause}; the run goes on, and saves it when it can"))
    }
}

/// The last save of `path`. It is tried for some seconds, and then goes to another name.
pub fn save_result(path: &Path, bytes: &[u8]) -> Outcome {
    let cause = match save_at_once(path, bytes) {
        Err(Failure::Message(cause)) if is_replaceable(path) => cause,
        other => return other,
    };
    warn(&format!("{cause}; trying again for {} s", PATIENCE.as_secs()));
    if keep_trying(PATIENCE, || save_at_once(path, bytes).ok()).is_some() {
        return Ok(());
    }
    let spare = spare_name(path);
    match save_at_once(&spare, bytes) {
        Ok(()) => Err(failure!("{cause}; it is saved as {} instead", spare.display())),
        Err(_) => Err(Failure::Message(cause)),
    }
}

/// A name beside `path` that no file has: `r.2.json` for `r.json`.
fn spare_name(path: &Path) -> PathBuf {
    let extension = path.extension().unwrap_or_default().display();
    let mut names = (2_u64..).map(|number| path.with_extension(format!("{number}.{extension}")));
    names.find(|name| !name.exists()).unwrap_or_default()
}
