//! The engine as a WebAssembly module. One function takes a request as JSON, and one that is imported takes the replies.
//! `src/wasm.ts` is the other end.

mod heap;
mod requests;

use std::cell::RefCell;

use requests::Desk;
use serde_json::json;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    fn reply(json: *const u8, json_length: usize, bytes: *const u8, bytes_length: usize);
}

thread_local! {
    static DESK: RefCell<Desk> = RefCell::default();
}

fn send(json: &[u8], bytes: &[u8]) {
    // SAFETY: the host only copies these two slices.
    unsafe { reply(json.as_ptr(), json.len(), bytes.as_ptr(), bytes.len()) }
}

/// Room for the host to write a request into. `serve` frees it.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    Box::into_raw(vec![0u8; length].into_boxed_slice()).cast()
}

/// The request is JSON, and then the bytes of a file, if it brings one.
///
/// # Safety
/// `start` comes from `reserve(length)`, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn serve(start: *mut u8, json_length: usize, length: usize) {
    std::panic::set_hook(Box::new(|panic| {
        send(json!({ "panic": panic.to_string() }).to_string().as_bytes(), &[])
    }));
    // SAFETY: as the caller promises.
    let request = unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(start, length)) };
    let (json, bytes) = request.split_at(json_length);
    let request = serde_json::from_slice(json).expect("the page sends only known requests");
    DESK.with_borrow_mut(|desk| desk.serve(request, bytes, send));
}
