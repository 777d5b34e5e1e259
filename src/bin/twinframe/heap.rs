//! Tunes the C library's allocator, which only a program may do, and not a library.

/// Has large blocks go back to the system as soon as they are freed. Glibc would keep what the
/// image decoders have finished with, which is a twelfth of a textured model's peak memory.
/// This suits a picture of each model; in a run of one model's frames it would cost page faults.
pub fn lower_mmap_threshold() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const M_MMAP_THRESHOLD: i32 = -3;
        #[allow(unsafe_code)]
        // SAFETY: this is its signature, and it takes the allocator's lock.
        unsafe extern "C" {
            safe fn mallopt(parameter: i32, value: i32) -> i32;
        }
        mallopt(M_MMAP_THRESHOLD, 1 << 20);
    }
}
