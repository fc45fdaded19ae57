//! The sRGB transfer function, on values from 0 to 1.

pub fn encode(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

pub fn decode(stored: f32) -> f32 {
    if stored <= 0.040_45 { stored / 12.92 } else { ((stored + 0.055) / 1.055).powf(2.4) }
}

/// The linear value of each byte.
pub fn table() -> [f32; 256] {
    std::array::from_fn(|byte| decode(byte as f32 / 255.0))
}
