//! Why a frame could not be simulated.

/// The most instructions that one wave may execute. The longest built-in mode needs a seventh of
/// it.
pub const INSTRUCTION_LIMIT: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("the simulator does not know the instruction `{0}`")]
    UnknownInstruction(String),
    #[error("the shader uses {0}, which is not simulated")]
    UnsupportedInput(&'static str),
    #[error(
        "this Mesa does not lay out a shader's inputs as RADV 26.1 does ({0}); \
         `scripts/run simulate` fetches a current Mesa if there is none in its cache"
    )]
    Layout(&'static str),
    #[error(
        "a wave was stopped at the limit of {INSTRUCTION_LIMIT} instructions; \
         the shader probably has an endless loop"
    )]
    EndlessLoop,
}
