//! Makes a lack of memory, as under `ulimit -v`, end the program with an error and no temporary
//! file. The library reports its large requests itself, but Rust aborts on any other that fails.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The system's allocator, except that it does not come back without memory.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call is handed to the system's allocator as it is, and nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps this method's contract, which is also the system's.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

fn granted(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() { give_up(bytes) } else { block }
}

#[cold]
fn give_up(bytes: usize) -> ! {
    static IS_GIVING_UP: AtomicBool = AtomicBool::new(false);
    if IS_GIVING_UP.swap(true, Ordering::SeqCst) {
        // Another thread is writing the message.
        std::thread::sleep(Duration::from_secs(1));
    } else {
        let _ = writeln!(std::io::stderr(), "error: {}", convpolar::Error::OutOfMemory { bytes });
        crate::files::output::discard_unfinished();
    }
    std::process::exit(1)
}

/// glibc reserves 64 MiB of addresses for each thread's heap, and twice that while it sets one up.
/// Those count against a cap. Our threads seldom allocate, so they can share one heap.
pub fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer, and no other thread has started.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
