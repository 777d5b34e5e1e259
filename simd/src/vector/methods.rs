//! Lets an instruction set's file list its operations as a table.

/// Methods that are always inlined, and whose bodies are intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) $(-> $result:ty)? { $($body:tt)* })*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name($($parameters)*) $(-> $result)? {
            // SAFETY: a token or a vector is at hand, which proves the instruction set. Memory is
            // touched only through references to arrays at least as long as the access.
            unsafe { $($body)* }
        }
    )*};
}

/// Binary operators, each from one operation that `$apply!` spreads over the type's registers.
macro_rules! operators {
    ($type:ident by $methods:ident, $apply:ident: $($trait:ident $method:ident $operation:path),*) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;

            $methods! {
                fn $method(self, other: Self) -> Self { $type($apply!($operation, self, other)) }
            }
        }
    )*};
}
