//! The result of one test on a map or a mesh.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Test {
    GreenFlipped,
    MixedGreen,
    ChannelOrder,
    HeightInverted,
    HeightMismatch,
    HeightScale,
    TerracedHeights,
    RepairedTangents,
    SrgbCurve,
    NotUnitLength,
    ObjectSpace,
    ZeroAreaUvs,
    MirroredUvs,
    StretchedUvs,
    TangentMismatch,
    DerivativeDeparture,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Ok,
    /// Worth knowing, and not wrong in itself.
    Note,
    Problem,
    /// The evidence is inconclusive.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Confidence {
    Low,
    Medium,
    High,
}

/// The outcome of one test.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub test: Test,
    pub status: Status,
    pub confidence: Confidence,
    /// The number that the status is based on. The message says what it is.
    pub value: f64,
    pub message: String,
}
