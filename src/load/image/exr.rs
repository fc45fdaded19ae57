//! OpenEXR, read directly because the `image` crate refuses the one-channel files that height
//! maps come in.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers, read};

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

const MOST_CHANNELS: usize = 64;

pub fn decode(bytes: &[u8]) -> Result<Raster, String> {
    let damaged = |cause: exr::error::Error| format!("the EXR image cannot be read: {cause}");
    let side = |side: usize| u32::try_from(side).unwrap_or(u32::MAX);
    for header in MetaData::read_from_buffered(Cursor::new(bytes), false).map_err(damaged)?.headers
    {
        limits::check_image(side(header.layer_size.0), side(header.layer_size.1))?;
        if header.channels.list.len() > MOST_CHANNELS {
            return Err(format!("it has more than the limit of {MOST_CHANNELS} channels"));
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

    let list = &layer.channel_data.list;
    // A layer's channels are named "layer.R" and so on.
    let named =
        |letter: &str| list.iter().find(|c| c.name.to_string().rsplit('.').next() == Some(letter));
    let mut chosen: Vec<_> = match ["R", "G", "B"].map(named) {
        [Some(r), Some(g), Some(b)] => vec![r, g, b],
        _ => match ["X", "Y", "Z"].map(named) {
            [Some(x), Some(y), Some(z)] => vec![x, y, z],
            _ => named("Y").or(named("R")).or(list.last()).into_iter().collect(),
        },
    };
    chosen.extend(named("A"));
    if chosen.is_empty() || chosen.iter().any(|channel| channel.sample_data.len() != size.area()) {
        return Err("the EXR image has no channel at full resolution".into());
    }
    let mut samples = vec![0.0; size.area() * chosen.len()];
    for (place, channel) in chosen.iter().enumerate() {
        let column = samples[place..].iter_mut().step_by(chosen.len());
        column.zip(channel.sample_data.values_as_f32()).for_each(|(out, value)| *out = value);
    }
    Ok(Raster::new(size, chosen.len(), Samples::F32(samples)))
}
