//! Output that appears whole or not at all: a temporary file beside the target takes its name at
//! the end.

use std::collections::LinkedList;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::NamedTempFile;

use super::is_standard_stream;
use crate::failure::{At, Outcome, despite_closed_pipe, failure};

/// The temporary files, to be removed on a signal or when memory runs out. For the latter nothing
/// may allocate under this lock, hence the linked list.
static UNFINISHED: Mutex<LinkedList<PathBuf>> = Mutex::new(LinkedList::new());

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
    pub fn commit(mut outputs: Vec<Self>) -> Outcome {
        outputs.iter_mut().try_for_each(|output| despite_closed_pipe(output.sink.settle().at(&output.name)))?;
        for Self { name, sink } in outputs {
            if let Sink::File { temporary, target } = sink {
                let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
                unfinished.extract_if(|path| path == temporary.path()).for_each(drop);
                drop(unfinished);
                temporary.persist(target).map_err(|failed| failed.error).at(name)?;
            }
        }
        Ok(())
    }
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
            Self::File { temporary, .. } => temporary.as_file().sync_all(),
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
    let write = |(path, bytes): (P, B)| {
        let mut output = Output::create(path.as_ref())?;
        despite_closed_pipe(output.write_all(bytes.as_ref()).at(&output.name))?;
        Ok(output)
    };
    Output::commit(files.into_iter().map(write).collect::<Outcome<_>>()?)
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
