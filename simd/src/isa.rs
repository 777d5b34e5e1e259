//! Chooses an instruction set at run time, and enters kernels compiled for it.

#[cfg(target_arch = "aarch64")]
use crate::vector::Neon;
#[cfg(target_arch = "x86_64")]
use crate::vector::{Avx2, Avx512};
use crate::vector::{Portable, Token};

/// The one set whose kernels are built, if a variable names one for the sake of a short build.
const ONLY: Option<Isa> = match option_env!("TWINFRAME_ONLY_ISA") {
    Some(name) => Some(match name.as_bytes() {
        b"avx512" if cfg!(target_arch = "x86_64") => Isa::Avx512,
        b"avx2" if cfg!(target_arch = "x86_64") => Isa::Avx2,
        b"neon" if cfg!(target_arch = "aarch64") => Isa::Neon,
        b"portable" => Isa::Portable,
        _ => panic!("TWINFRAME_ONLY_ISA must be portable, avx512 or avx2 (x86), or neon (ARM)"),
    }),
    None => None,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Isa {
    Avx512,
    Avx2,
    Neon,
    Portable,
}

impl Isa {
    /// Those of the target's architecture, quickest first.
    #[cfg(target_arch = "x86_64")]
    pub const ALL: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];
    #[cfg(target_arch = "aarch64")]
    pub const ALL: [Self; 2] = [Self::Neon, Self::Portable];
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    pub const ALL: [Self; 1] = [Self::Portable];

    pub fn best() -> Self {
        Self::ALL.into_iter().find(|isa| isa.is_available()).unwrap_or(Self::Portable)
    }

    /// False if the build has left this set's kernels out.
    pub const fn is_built(self) -> bool {
        match ONLY {
            Some(only) => only as u8 == self as u8,
            None => true,
        }
    }

    pub fn is_available(self) -> bool {
        self.token().is_some()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Portable => "portable",
        }
    }

    pub fn token(self) -> Option<Token> {
        match self {
            _ if !self.is_built() => None,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Avx512::detect().map(Token::Avx512),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Avx2::detect().map(Token::Avx2),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Neon::detect().map(Token::Neon),
            Self::Portable => Some(Token::Portable(Portable)),
            _ => None,
        }
    }
}

/// Defines a function that takes a [`Token`] first, and runs a copy of its body compiled for that
/// instruction set. In the body the first argument is a value of the type `S: Simd`.
///
/// Whatever the body calls with vectors must be `#[inline(always)]`, and must not be a closure:
/// code that is not inlined here is compiled without the instruction set, and calls its intrinsics.
#[macro_export]
macro_rules! kernel {
    ($(#[$meta:meta])* $vis:vis fn $name:ident($simd:ident: $S:ident $(, $arg:ident: $type:ty)* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        $vis fn $name(token: $crate::Token $(, $arg: $type)*) $(-> $result)? {
            #[inline(always)]
            fn generic<$S: $crate::Simd>($simd: $S $(, $arg: $type)*) $(-> $result)? $body

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
            fn avx512(simd: $crate::vector::Avx512 $(, $arg: $type)*) $(-> $result)? {
                generic(simd $(, $arg)*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,f16c,bmi1,bmi2,popcnt")]
            fn avx2(simd: $crate::vector::Avx2 $(, $arg: $type)*) $(-> $result)? {
                generic(simd $(, $arg)*)
            }

            // NEON is part of the architecture, so there is no feature to enable.
            #[cfg(target_arch = "aarch64")]
            #[inline(never)]
            fn neon(simd: $crate::vector::Neon $(, $arg: $type)*) $(-> $result)? {
                generic(simd $(, $arg)*)
            }

            #[inline(never)]
            fn portable(simd: $crate::vector::Portable $(, $arg: $type)*) $(-> $result)? {
                generic(simd $(, $arg)*)
            }

            match token {
                #[cfg(target_arch = "x86_64")]
                // SAFETY: the token exists only where these features were detected.
                $crate::Token::Avx512(simd) if const { $crate::Isa::Avx512.is_built() } => unsafe { avx512(simd $(, $arg)*) },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: likewise.
                $crate::Token::Avx2(simd) if const { $crate::Isa::Avx2.is_built() } => unsafe { avx2(simd $(, $arg)*) },
                #[cfg(target_arch = "aarch64")]
                $crate::Token::Neon(simd) if const { $crate::Isa::Neon.is_built() } => neon(simd $(, $arg)*),
                $crate::Token::Portable(simd) if const { $crate::Isa::Portable.is_built() } => portable(simd $(, $arg)*),
                _ => unreachable!("there is no token for a set that was left out"),
            }
        }
    };
}
