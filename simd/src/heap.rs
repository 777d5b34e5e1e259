//! The one call into the C library's allocator. It is here because `unsafe` is.

/// Gives the heap's free pages back to the system. Glibc keeps what decoders have freed, tens of
/// megabytes, although a block as large as a texture bundle is never placed there.
pub fn release_free_pages() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is its signature, and it may be called at any time from any thread.
        unsafe extern "C" {
            safe fn malloc_trim(padding: usize) -> i32;
        }
        malloc_trim(0);
    }
}
