//! Finds heights that no file is named for: in a grey image, or in one channel of another map.
//!
//! Occlusion, and a photograph's brightness, follow the heights too. So an image counts only if it
//! explains most of the normal map's slopes.

use super::candidate::{Candidate, Chosen};
use super::names::{AlbedoHint, CHANNELS, Role};
use crate::load::height_scale::Agreement;
use crate::load::library::Library;
use crate::load::normal_options::label;
use crate::load::request::Channel;
use crate::mode::Choice;

/// The correlation of slopes that an image must reach.
const MIN_CORRELATION: f32 = 0.85;
/// Below this, a height map that is named unlike the normal map is of another material.
const UNRELATED_CORRELATION: f32 = 0.3;
/// An image that is not used is mentioned if it reaches this.
const LOOSE_CORRELATION: f32 = 0.5;
const ALPHA: usize = 3;

/// A place that may hold the heights.
#[derive(Clone, Copy)]
struct Source<'a> {
    image: &'a Candidate,
    /// `Auto` for a grey image.
    channel: Channel,
}

impl Source<'_> {
    fn into_candidate(self, doubt: Option<&str>) -> Candidate {
        let mut heights = self.image.with_role(Role::Height);
        heights.channel = self.channel;
        heights.doubt = doubt.map(str::to_owned);
        heights
    }
}

fn passes(agreement: Agreement) -> bool {
    agreement.correlation >= MIN_CORRELATION
}

/// Leaves out a named height map that has neither the normal map's name nor its slopes.
pub fn drop_if_of_another_material(chosen: &mut Chosen, library: &mut Library) {
    let Some(normal) = &chosen.normal else { return };
    let is_unrelated = |height: &mut Candidate| {
        let materials = [&height.name.material, &normal.name.material];
        if materials[0] == materials[1] || materials.contains(&&String::new()) {
            return false;
        }
        let normals = normal.gl_normals(&library.request.normal_options);
        let heights = height.raster.to_height(Channel::Auto, false, &mut Vec::new());
        Agreement::of(normals, &heights.grid)
            .is_some_and(|agreement| agreement.correlation < UNRELATED_CORRELATION)
    };
    if let Some(height) = chosen.height.take_if(is_unrelated) {
        library.warn(format!(
            "{} seems to be of another material than the normal map, and is not used; pass it with \
             --height-map to use it",
            label(&height.raster.name)
        ));
    }
}

/// `others` are the packed images, the masks and the images with no role in their name.
pub fn find(chosen: &Chosen, others: &[Candidate], library: &mut Library) -> Option<Candidate> {
    let requested = library.request.height_channel;
    if requested == Channel::Auto
        && let Some(named) = named_channel(others)
    {
        return Some(named.into_candidate(None));
    }
    let sources = match requested {
        Channel::Auto => sources(chosen, others),
        _ => sources_with(requested, chosen, others),
    };

    let mut scored = Vec::new();
    if let Some(normal) = &chosen.normal {
        let normals = normal.gl_normals(&library.request.normal_options);
        for &source in &sources {
            let heights = source.image.raster.to_height(source.channel, false, &mut Vec::new());
            scored
                .extend(Agreement::of(normals, &heights.grid).map(|agreement| (source, agreement)));
        }
    }
    if scored.is_empty() {
        return guess(&sources, chosen, others, requested);
    }

    // Close correlations tie, so that the better copy of one image wins.
    let &(best, agreement) = scored.iter().max_by_key(|(source, agreement)| {
        let twentieths = (agreement.correlation * 20.0).round() as i32;
        (passes(*agreement), twentieths, source.image.rank(None))
    })?;
    if !passes(agreement) && requested == Channel::Auto {
        note_loose_fit(best, agreement, library);
        return None;
    }
    let mut heights = best.into_candidate(None);
    // With --invert-height, the user has already said so.
    if passes(agreement) && agreement.is_inverted && !library.request.invert_height {
        heights.role = Role::Depth;
    }
    Some(heights)
}

/// The channel that a name such as `_ORD` gives to the heights, unless it is left empty.
fn named_channel(others: &[Candidate]) -> Option<Source<'_>> {
    others.iter().find_map(|image| {
        let Role::Packed(packing) = image.role else { return None };
        let index = packing.height.filter(|&index| image.raster.varies_in(index))?;
        Some(Source { image, channel: CHANNELS[index] })
    })
}

fn sources<'a>(chosen: &'a Chosen, others: &'a [Candidate]) -> Vec<Source<'a>> {
    let mut sources = Vec::new();
    for image in chosen.normal.iter().chain(&chosen.albedo).chain(others) {
        if image.raster.has_spare_alpha() {
            sources.push(Source { image, channel: Channel::Alpha });
        }
    }
    for image in others {
        let hint = image.name.albedo_hint;
        if image.role == Role::Height && hint != AlbedoHint::IfColored {
            sources.push(Source { image, channel: Channel::Auto });
        }
        // A name such as `_ORM` accounts for all three colour channels.
        let is_unknown_mask = match image.role {
            Role::Mask => !image.raster.is_grey(),
            Role::Albedo => hint == AlbedoHint::None && image.raster.is_packed_mask(),
            _ => false,
        };
        if is_unknown_mask {
            for index in (0..ALPHA).filter(|&index| image.raster.varies_in(index)) {
                sources.push(Source { image, channel: CHANNELS[index] });
            }
        }
    }
    sources
}

/// The images that could be meant by `--height-channel`.
fn sources_with<'a>(
    channel: Channel,
    chosen: &'a Chosen,
    others: &'a [Candidate],
) -> Vec<Source<'a>> {
    let mut images: Vec<_> = others.iter().collect();
    if channel == Channel::Alpha {
        images.extend(chosen.normal.iter().chain(&chosen.albedo));
        images.retain(|image| image.raster.varies_in(ALPHA));
    } else {
        images.retain(|image| image.name.albedo_hint == AlbedoHint::None);
    }
    images.into_iter().map(|image| Source { image, channel }).collect()
}

/// For a folder with no normal map, or with one that is too small or flat to test against.
fn guess(
    sources: &[Source],
    chosen: &Chosen,
    others: &[Candidate],
    requested: Channel,
) -> Option<Candidate> {
    let best = |sources: Vec<&Source>, doubt| {
        let best = sources.into_iter().rev().max_by_key(|source| source.image.rank(None));
        best.map(|source| source.into_candidate(doubt))
    };
    if requested != Channel::Auto {
        return best(sources.iter().collect(), None);
    }
    if chosen.normal.is_some() {
        let in_normal_map = sources.iter().filter(|source| source.image.role == Role::Normal);
        return best(in_normal_map.collect(), Some("--height-map names another"));
    }
    // A grey image that is named like an albedo is one, unless there is another.
    let has_albedo =
        chosen.albedo.is_some() || others.iter().any(|image| image.role == Role::Albedo);
    let greys = sources.iter().filter(|source| {
        source.channel == Channel::Auto
            && (has_albedo || source.image.name.albedo_hint == AlbedoHint::None)
    });
    best(greys.collect(), Some("to settle it, pass the file with --height-map or --albedo"))
}

fn note_loose_fit(source: Source, Agreement { correlation, .. }: Agreement, library: &mut Library) {
    if correlation < LOOSE_CORRELATION {
        return;
    }
    let name = label(&source.image.raster.name);
    let (place, flag) = match source.channel {
        Channel::Auto => (name.to_owned(), "pass it with --height-map".to_owned()),
        channel => (
            format!("channel {} of {name}", channel.name()),
            format!("pass --height-channel {}", channel.name()),
        ),
    };
    library.notes.push(format!(
        "{place} follows the normal map only loosely (correlation {correlation:.2}), as occlusion \
         or a photograph would; if it holds heights, {flag}"
    ));
}
