//! Counts the heap. Past the limit the running statement is told to stop; where that would come
//! too late, the process ends with a message, before the system can abort or kill it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;

use super::ceiling::memory_ceiling;
use super::status::Status;
use crate::control::{Signal, Stop};

/// Each thread keeps its own tally up to this size, so that most allocations touch nothing shared.
const BATCH: isize = 256 << 10;
const LARGE_BLOCK: usize = 2 << 20;

static IN_USE: AtomicIsize = AtomicIsize::new(0);
static LIMITS: OnceLock<Limits> = OnceLock::new();

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

struct Limits {
    stop: usize,
    exit: usize,
    signal: Signal,
}

/// Three quarters of what the system allows.
pub fn default_limit() -> usize {
    memory_ceiling().unwrap_or(usize::MAX) / 4 * 3
}

/// Starts to hold the heap to `requested` bytes, or to the default. Returns the limit.
pub fn set_limit(requested: Option<usize>, signal: Signal) -> usize {
    let ceiling = memory_ceiling().unwrap_or(usize::MAX);
    let stop = requested.unwrap_or_else(default_limit);
    // A list that doubles overshoots the limit before the engine next looks at the signal.
    let exit = stop.saturating_mul(2).saturating_add(64 << 20).min(stop.max(ceiling / 10 * 9));
    LIMITS.get_or_init(|| Limits { stop, exit, signal }).stop
}

/// The system's allocator, with the count that `--max-memory` needs.
pub struct MeteredAllocator;

#[inline]
fn count(change: isize) {
    let tally = UNREPORTED.get().saturating_add(change);
    if (-BATCH..BATCH).contains(&tally) {
        UNREPORTED.set(tally);
    } else {
        report(tally);
    }
}

#[cold]
fn report(tally: isize) {
    UNREPORTED.set(0);
    let in_use = IN_USE.fetch_add(tally, Relaxed).saturating_add(tally).max(0) as usize;
    match LIMITS.get().filter(|_| tally > 0) {
        Some(limits) if in_use > limits.exit => {
            exit("error: the memory limit was reached\nhelp: raise it with --max-memory\n")
        }
        Some(limits) if in_use > limits.stop => limits.signal.raise(Stop::Memory),
        _ => {}
    }
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        exit("error: the memory limit was reached: the system has no more to give\n");
    }
    if size >= LARGE_BLOCK {
        ask_for_huge_pages(block, size);
    }
    block
}

/// Large tables are read at random, so that finding and faulting in small pages takes up to a fifth of the time.
#[cfg(target_os = "linux")]
#[cold]
fn ask_for_huge_pages(block: *mut u8, size: usize) {
    // SAFETY: the advice changes no content and no access, not of the neighbours on the end pages either.
    unsafe {
        // From the start of its page: a mapping that the advice splits can no longer grow in place.
        let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: *mut u8, _: usize) {}

/// Allocates nothing and takes no lock, as it runs inside the allocator.
#[cold]
fn exit(message: &str) -> ! {
    #[cfg(unix)]
    // SAFETY: the pointer and the length are those of one string.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(Status::Limit as i32)
    }
    #[cfg(not(unix))]
    {
        std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes()).ok();
        Status::Limit.exit()
    }
}

/// What a block costs, with the allocator's own header and rounding.
#[inline]
fn cost(size: usize) -> isize {
    (size as isize).saturating_add(16)
}

// SAFETY: every call is passed on to `System` unchanged.
unsafe impl GlobalAlloc for MeteredAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(cost(layout.size()));
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(cost(layout.size()));
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(cost(size) - cost(layout.size()));
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-cost(layout.size()));
        unsafe { System.dealloc(block, layout) }
    }
}
