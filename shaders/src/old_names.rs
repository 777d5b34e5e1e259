//! Former names, until their users are renamed.

pub use twinframe_compiler::guard::LoopLimitExceeded as Endless;

#[allow(non_upper_case_globals)]
impl crate::built_in::ShaderId {
    pub const GlareFrag: Self = Self::BloomExtractFrag;
    pub const MeterFrag: Self = Self::LogLuminanceFrag;
    pub const ShrinkFrag: Self = Self::DownsampleFrag;
    pub const MergeFrag: Self = Self::MsaaResolveFrag;
    pub const ResolveFrag: Self = Self::DisplayMsaaFrag;
    pub const PickFrag: Self = Self::CopySampleFrag;
    pub const PictureFrag: Self = Self::InputImageFrag;
    pub const BlankFrag: Self = Self::HiddenLineFrag;
    pub const DataFrag: Self = Self::AovFrag;
    pub const VolumeVert: Self = Self::ShadowVolumeVert;
    pub const LampBatch: Self = Self::LightSampleBatch;
    pub const CustomHolesFrag: Self = Self::CustomDiscardFrag;
}
