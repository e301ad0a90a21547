//! Ctrl-C, termination and hangup: stop at once and leave no temporary file, or let a simulation
//! save first. A hangup that the caller has us ignore, as `nohup` does, stays ignored.

use std::sync::atomic::{AtomicBool, Ordering};

pub const EXIT_CODE: u8 = 130;

static IS_DEFERRED: AtomicBool = AtomicBool::new(false);
static WAS_RECEIVED: AtomicBool = AtomicBool::new(false);

/// Must be called before any thread is started.
pub fn install() {
    #[cfg(unix)]
    block_hangup_if_ignored();
    // Without the handler a signal still stops the program, and no output file is harmed.
    let _ = ctrlc::set_handler(|| {
        if WAS_RECEIVED.swap(true, Ordering::SeqCst) || !IS_DEFERRED.load(Ordering::SeqCst) {
            crate::files::output::discard_unfinished();
            std::process::exit(EXIT_CODE.into());
        }
    });
}

/// `ctrlc` handles a hangup whether it was ignored or not. A blocked signal never reaches that
/// handler, and new threads inherit the block.
#[cfg(unix)]
#[allow(unsafe_code)]
fn block_hangup_if_ignored() {
    use std::ptr::{null, null_mut};

    // SAFETY: both are plain C structs, for which zeros are valid. Each call gets pointers to them,
    // or null where it allows that.
    unsafe {
        let (mut action, mut hangup): (libc::sigaction, libc::sigset_t) = std::mem::zeroed();
        if libc::sigaction(libc::SIGHUP, null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN {
            libc::sigemptyset(&mut hangup);
            libc::sigaddset(&mut hangup, libc::SIGHUP);
            libc::pthread_sigmask(libc::SIG_BLOCK, &hangup, null_mut());
        }
    }
}

/// From now on the first signal only makes [`was_received`] true.
pub fn defer() {
    IS_DEFERRED.store(true, Ordering::SeqCst);
}

pub fn was_received() -> bool {
    WAS_RECEIVED.load(Ordering::SeqCst)
}
