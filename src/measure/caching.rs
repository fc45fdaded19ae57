//! Warns where a GPU's cache hides the only difference between two modes.

use super::result::{Run, Warning};
use super::runnable::Runnable;
use crate::mode::{Frame, Mode, Normals};

/// Recent GPUs have a last-level cache of at least about this size.
const CACHE_BYTES: u64 = 32 << 20;

/// The mode with the choices that only save memory undone.
fn without_compression(mode: &Mode) -> Mode {
    let normals = if mode.normals.reads_normal_map() { Normals::Rgb8 } else { mode.normals };
    let frame = match mode.frame {
        Frame::Packed | Frame::Qtangent => Frame::Vertex,
        other => other,
    };
    Mode { normals, frame, ..*mode }
}

pub fn add_warning(run: &mut Run, runnable: &[Runnable]) {
    if run.cold {
        return;
    }
    let bytes = |runnable: &Runnable| {
        let memory = run.results[runnable.result].memory;
        memory.map_or(0, |memory| memory.map_bytes + memory.mesh_bytes)
    };
    let is_hidden = |a: &Runnable, b: &Runnable| {
        without_compression(&a.mode) == without_compression(&b.mode)
            && bytes(a) < bytes(b)
            && bytes(b) <= CACHE_BYTES
    };
    if runnable.iter().any(|a| runnable.iter().any(|b| is_hidden(a, b))) {
        run.warn(Warning::FitsInCache);
    }
}
