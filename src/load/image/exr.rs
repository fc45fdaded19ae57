//! OpenEXR, read directly because the `image` crate rejects the one-channel files that height
//! maps come in.

use std::io::Cursor;

use exr::image::{AnyChannel, FlatSamples};
use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers, read};

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

const MAX_CHANNELS: usize = 64;

pub fn decode(bytes: &[u8]) -> Result<Raster, String> {
    let damaged = |cause: exr::error::Error| format!("the EXR image cannot be read: {cause}");
    let side = |side: usize| u32::try_from(side).unwrap_or(u32::MAX);
    let metadata = MetaData::read_from_buffered(Cursor::new(bytes), false).map_err(damaged)?;
    for header in metadata.headers {
        limits::check_image(side(header.layer_size.0), side(header.layer_size.1))?;
        if header.channels.list.len() > MAX_CHANNELS {
            return Err(format!("it has more than the limit of {MAX_CHANNELS} channels"));
        }
    }
    let reader =
        read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    let layer = reader
        .all_attributes()
        .non_parallel()
        .from_buffered(Cursor::new(bytes))
        .map_err(damaged)?
        .layer_data;
    let size = Size::new(side(layer.size.0), side(layer.size.1));

    let chosen = choose_channels(&layer.channel_data.list);
    if chosen.is_empty() || chosen.iter().any(|channel| channel.sample_data.len() != size.area()) {
        return Err("the EXR image has no channel at full resolution".into());
    }
    let mut samples = vec![0.0; size.area() * chosen.len()];
    for (offset, channel) in chosen.iter().enumerate() {
        let interleaved = samples[offset..].iter_mut().step_by(chosen.len());
        for (sample, value) in interleaved.zip(channel.sample_data.values_as_f32()) {
            *sample = value;
        }
    }
    Ok(Raster::new(size, chosen.len(), Samples::F32(samples)))
}

/// RGB, or else XYZ, or else one channel as grey. Alpha follows if there is one.
fn choose_channels(channels: &[AnyChannel<FlatSamples>]) -> Vec<&AnyChannel<FlatSamples>> {
    // A layer's channels are named "layer.R" and so on.
    let named = |letter: &str| {
        channels.iter().find(|channel| channel.name.to_string().rsplit('.').next() == Some(letter))
    };
    let mut chosen = Vec::new();
    if let [Some(r), Some(g), Some(b)] = ["R", "G", "B"].map(named) {
        chosen.extend([r, g, b]);
    } else if let [Some(x), Some(y), Some(z)] = ["X", "Y", "Z"].map(named) {
        chosen.extend([x, y, z]);
    } else if let Some(grey) = named("Y").or(named("R")).or(channels.last()) {
        chosen.push(grey);
    }
    if let Some(alpha) = named("A") {
        chosen.push(alpha);
    }
    chosen
}
