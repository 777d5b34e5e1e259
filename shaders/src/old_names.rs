//! Former names, until their users are renamed.

pub use twinframe_compiler::guard::LoopLimitExceeded as Endless;

#[allow(non_upper_case_globals)]
impl crate::built_in::ShaderId {
    pub const ResolveFrag: Self = Self::DisplayMsaaFrag;
    pub const DataFrag: Self = Self::AovFrag;
    pub const CustomHolesFrag: Self = Self::CustomDiscardFrag;
}
