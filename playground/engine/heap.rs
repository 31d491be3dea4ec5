//! Holds the heap to a limit, and tells the page before the module stops for want of memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
static IN_USE: AtomicUsize = AtomicUsize::new(0);

pub fn set_limit(bytes: usize) {
    LIMIT.store(bytes, Relaxed);
}

struct Limited;

#[global_allocator]
static HEAP: Limited = Limited;

fn granted(more: usize, less: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let in_use = (IN_USE.load(Relaxed) - less).saturating_add(more);
    let block = if in_use <= LIMIT.load(Relaxed) { allocate() } else { std::ptr::null_mut() };
    if block.is_null() {
        crate::send(br#"{"exhausted":true}"#, &[]);
    } else {
        IN_USE.store(in_use, Relaxed);
    }
    block
}

// SAFETY: every call is passed on to `System` unchanged, or fails.
unsafe impl GlobalAlloc for Limited {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(layout.size(), 0, || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(layout.size(), 0, || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(size, layout.size(), || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}
