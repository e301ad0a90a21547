//! Output that appears whole or not at all: a temporary file beside the target takes its name at
//! the end.

use std::collections::LinkedList;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use super::is_standard_stream;
use crate::failure::{At, Outcome, despite_closed_pipe, failure};

/// The temporary files, to be removed on a signal or when memory runs out. For the latter nothing
/// may allocate under this lock, hence the linked list.
static UNFINISHED: Mutex<LinkedList<PathBuf>> = Mutex::new(LinkedList::new());

/// How long a file that cannot be replaced is waited for. On Windows a spreadsheet, a virus scanner or a
/// backup holds a file while it has it open.
pub const PATIENCE: Duration = Duration::from_secs(10);

/// Calls `attempt` until it gives something, for as long as `patience`.
pub fn keep_trying<T>(patience: Duration, mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < patience {
        std::thread::sleep(Duration::from_millis(100));
        if let Some(done) = attempt() {
            return Some(done);
        }
    }
    None
}

pub fn discard_unfinished() {
    for path in UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        let _ = fs::remove_file(path);
    }
}

pub struct Output {
    name: String,
    sink: Sink,
}

enum Sink {
    File {
        temporary: NamedTempFile,
        target: PathBuf,
    },
    /// A pipe or device. If a header is to be filled in later, all waits in a nameless file.
    Stream {
        stream: Box<dyn Write>,
        spool: Option<File>,
    },
}

impl Output {
    /// Prepares to write `path`, or standard output for `-`.
    pub fn create(path: &Path) -> Outcome<Self> {
        if is_standard_stream(path) {
            return Ok(Self {
                name: "standard output".into(),
                sink: Sink::Stream { stream: Box::new(io::stdout()), spool: None },
            });
        }
        Ok(Self { sink: Sink::open(path).at(path.display())?, name: path.display().to_string() })
    }

    /// Leaves `size` bytes for [`write_header`](Self::write_header).
    pub fn with_header(path: &Path, size: usize) -> Outcome<Self> {
        let mut output = Self::create(path)?;
        if let Sink::Stream { spool, .. } = &mut output.sink {
            *spool = Some(tempfile::tempfile().at("a temporary file")?);
        }
        output.write_all(&vec![0; size]).at(&output.name)?;
        Ok(output)
    }

    pub fn write_header(&mut self, header: &[u8]) -> Outcome {
        let file = match &mut self.sink {
            Sink::File { temporary, .. } => temporary.as_file_mut(),
            Sink::Stream { spool, .. } => spool.as_mut().expect("room for a header comes with a spool"),
        };
        file.rewind().and_then(|()| file.write_all(header)).at(&self.name)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Puts all `outputs` in place, but none unless all are safely on disk.
    pub fn commit(outputs: Vec<Self>) -> Outcome {
        Self::commit_within(PATIENCE, outputs)
    }

    fn commit_within(patience: Duration, mut outputs: Vec<Self>) -> Outcome {
        outputs.iter_mut().try_for_each(|output| despite_closed_pipe(output.sink.settle().at(&output.name)))?;
        for Self { name, sink } in outputs {
            if let Sink::File { temporary, target } = sink {
                replace(temporary, &target, patience).at(name)?;
            }
        }
        Ok(())
    }
}

/// Gives `temporary` the name `target`, and waits if another program holds that.
fn replace(temporary: NamedTempFile, target: &Path, patience: Duration) -> io::Result<()> {
    // This closes the file, and removes it in the end unless it has been renamed.
    let temporary = temporary.into_temp_path();
    let rename = || fs::rename(&temporary, target);
    let renamed = match rename() {
        Err(error) if is_held(&error) => keep_trying(patience, || rename().ok()).ok_or(error),
        other => other,
    };
    let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    unfinished.extract_if(|path| **path == *temporary).for_each(drop);
    renamed
}

fn is_held(error: &io::Error) -> bool {
    /// Windows' ERROR_SHARING_VIOLATION.
    const SHARING_VIOLATION: i32 = 32;
    matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ResourceBusy)
        || (cfg!(windows) && error.raw_os_error() == Some(SHARING_VIOLATION))
}

/// Waits until `file` is on disk, where its file system can tell. A network share may not.
fn sync(file: &File) -> io::Result<()> {
    /// ENOTSUP, which only macOS tells from EOPNOTSUPP.
    const NOT_SUPPORTED: i32 = 45;
    file.sync_all().or_else(|error| {
        let is_unsupported = matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
            || (cfg!(target_vendor = "apple") && error.raw_os_error() == Some(NOT_SUPPORTED));
        if is_unsupported { Ok(()) } else { Err(error) }
    })
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file())
            || path.starts_with("/dev/fd")
            || path == Path::new("/dev/stdout")
        {
            return Ok(Self::Stream { stream: Box::new(File::options().append(true).open(path)?), spool: None });
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::other("the file is read-only"));
        }
        // Replacing a link's target keeps the link.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target
            .parent()
            .filter(|folder| folder.is_dir())
            .ok_or_else(|| io::Error::other("its folder does not exist"))?;
        // Unlike a temporary file, a result gets the usual permissions.
        let temporary =
            tempfile::Builder::new().prefix(".convpolar-").make_in(folder, |path| File::create_new(path))?;
        let mut entry = LinkedList::from([temporary.path().to_owned()]);
        UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner).append(&mut entry);
        if let Some(existing) = existing {
            temporary.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self::File { temporary, target })
    }

    fn settle(&mut self) -> io::Result<()> {
        match self {
            Self::File { temporary, .. } => sync(temporary.as_file()),
            Self::Stream { stream, spool } => {
                if let Some(spool) = spool {
                    spool.rewind()?;
                    io::copy(spool, stream)?;
                }
                stream.flush()
            }
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::File { temporary, .. } => temporary.as_file_mut().write(bytes),
            Sink::Stream { spool: Some(spool), .. } => spool.write(bytes),
            Sink::Stream { stream, .. } => stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes each of `files` whole, or none.
pub fn save<P: AsRef<Path>, B: AsRef<[u8]>>(files: impl IntoIterator<Item = (P, B)>) -> Outcome {
    let outputs = files.into_iter().map(|(path, bytes)| filled(path.as_ref(), bytes.as_ref()));
    Output::commit(outputs.collect::<Outcome<_>>()?)
}

/// Writes one file whole, and does not wait if it is held.
pub fn save_at_once(path: &Path, bytes: &[u8]) -> Outcome {
    Output::commit_within(Duration::ZERO, vec![filled(path, bytes)?])
}

fn filled(path: &Path, bytes: &[u8]) -> Outcome<Output> {
    let mut output = Output::create(path)?;
    despite_closed_pipe(output.write_all(bytes).at(&output.name))?;
    Ok(output)
}

/// Whether `path` can be written again and again, as a pipe or device cannot.
pub fn is_replaceable(path: &Path) -> bool {
    !is_standard_stream(path) && !path.starts_with("/dev") && (path.is_file() || !path.exists())
}

/// Fails, before any work is done, if an output cannot be written or would replace an input or
/// another output.
pub fn check<'a>(inputs: &[&'a Path], outputs: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    let mut taken: Vec<(Identity, &Path, &str)> = Vec::new();
    for &input in inputs {
        let path = if is_standard_stream(input) { Path::new("/dev/stdin") } else { input };
        taken.extend(identity(path).map(|identity| (identity, input, "the input")));
    }
    for output in outputs {
        let is_pipe = is_standard_stream(output);
        let Some(identity) = identity(if is_pipe { Path::new("/dev/stdout") } else { output }) else { continue };
        if let Some((_, other, role)) = taken.iter().find(|(other, ..)| *other == identity) {
            return Err(failure!("{}: this output is the same file as {role} {}", output.display(), other.display()));
        }
        Output::create(output)?;
        taken.push((identity, output, "the output"));
    }
    Ok(())
}

#[derive(PartialEq)]
enum Identity {
    #[cfg(unix)]
    Node(u64, u64),
    Path(PathBuf),
}

/// What tells a file from others, or `None` for a pipe or device.
fn identity(path: &Path) -> Option<Identity> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => None,
        #[cfg(unix)]
        Ok(metadata) => {
            use std::os::unix::fs::MetadataExt;
            Some(Identity::Node(metadata.dev(), metadata.ino()))
        }
        _ => fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok().map(Identity::Path),
    }
}
