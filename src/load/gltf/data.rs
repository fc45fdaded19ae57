//! Buffers, views and accessors: dense, strided, sparse, quantised and compressed.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::accessor::sparse::Sparse;
use gltf::json::accessor::{Accessor, ComponentType};
use gltf::json::validation::Checked;
use gltf::json::{Index, Root, buffer};

use super::meshopt::Compressed;
use super::{extensions, item};
use crate::error::{InFile, Result};
use crate::load::locate::locate;
use crate::{files, limits};

/// An accessor with no view costs its file nothing, so the file's size does not bound it.
const MOST_IMPLICIT_ELEMENTS: u64 = 1 << 24;

/// Worked out when first needed.
type Lazy<T> = Vec<OnceCell<Result<T, String>>>;

pub struct Data<'a> {
    pub path: &'a Path,
    pub root: &'a Root,
    blob: Option<&'a [u8]>,
    buffers: Lazy<Cow<'a, [u8]>>,
    /// For each view, its bytes if it is compressed.
    inflated: Lazy<Option<Vec<u8>>>,
    inflated_bytes: Cell<u64>,
    /// For each sparse accessor, the place of each changed element among the new values.
    changes: Lazy<HashMap<u32, usize>>,
}

/// Where a URI's bytes are.
pub enum Source {
    Inline(Vec<u8>),
    File(PathBuf),
}

impl<'a> Data<'a> {
    pub fn new(path: &'a Path, root: &'a Root, blob: Option<&'a [u8]>) -> Self {
        Self {
            path,
            root,
            blob,
            buffers: vec![OnceCell::new(); root.buffers.len()],
            inflated: vec![OnceCell::new(); root.buffer_views.len()],
            inflated_bytes: Cell::new(0),
            changes: vec![OnceCell::new(); root.accessors.len()],
        }
    }

    /// Only data URIs and local files: nothing is fetched.
    pub fn resolve(&self, uri: &str) -> Result<Source> {
        if let Some(inline) = uri.strip_prefix("data:") {
            let (_, encoded) = inline
                .split_once(";base64,")
                .ok_or("a data URI is not base64")
                .in_file(self.path)?;
            let padding = GeneralPurposeConfig::new()
                .with_decode_padding_mode(DecodePaddingMode::Indifferent);
            let bytes =
                GeneralPurpose::new(&base64::alphabet::STANDARD, padding).decode(encoded.trim());
            return bytes
                .map(Source::Inline)
                .map_err(|cause| format!("a data URI is damaged: {cause}"))
                .in_file(self.path);
        }
        let folder = files::folder_of(self.path);
        let uri = uri.strip_prefix("file://").unwrap_or(uri);
        let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        // Some exporters leave a literal percent sign unescaped.
        locate(folder, &decoded)
            .or_else(|error| locate(folder, uri).map_err(|_| error))
            .map(Source::File)
    }

    fn buffer(&self, index: Index<buffer::Buffer>) -> Result<&[u8], String> {
        let buffer = item(&self.root.buffers, index, "buffer")?;
        let read = || match &buffer.uri {
            None => self
                .blob
                .map(Cow::Borrowed)
                .ok_or("it has no URI, and there is no GLB chunk".to_owned()),
            Some(uri) => match self.resolve(uri) {
                Ok(Source::Inline(bytes)) => Ok(bytes.into()),
                Ok(Source::File(path)) => {
                    files::read(&path).map(Cow::Owned).map_err(|error| error.to_string())
                }
                Err(error) => Err(error.to_string()),
            },
        };
        let bytes = self.buffers[index.value()].get_or_init(read).as_deref();
        bytes.map_err(|cause| format!("buffer {}: {cause}", index.value()))
    }

    fn inflate(&self, view: &buffer::View) -> Result<Option<Vec<u8>>, String> {
        let others = view.extensions.as_ref().map(|extensions| &extensions.others);
        let [first, second] =
            extensions::MESHOPT.map(|name| extensions::read::<Compressed>(others, name));
        let Some(compressed) = first?.or(second?) else { return Ok(None) };
        let total = self.inflated_bytes.get().saturating_add(compressed.inflated_bytes());
        if total > limits::INFLATED_BYTES {
            return Err(format!(
                "decompressed, it is over the limit of {} GiB",
                limits::INFLATED_BYTES >> 30
            ));
        }
        self.inflated_bytes.set(total);
        files::part(self.buffer(compressed.buffer)?, compressed.byte_offset, compressed.byte_length)
            .and_then(|bytes| compressed.decode(bytes))
            .map(Some)
            .ok_or("its meshopt data is damaged".into())
    }

    pub fn view(&self, index: Index<buffer::View>) -> Result<&[u8], String> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        match self.inflated[index.value()].get_or_init(|| self.inflate(view)) {
            Ok(Some(bytes)) => return Ok(bytes),
            Ok(None) => {}
            Err(cause) => return Err(format!("buffer view {}: {cause}", index.value())),
        }
        let buffer = self.buffer(view.buffer)?;
        files::part(buffer, view.byte_offset.map_or(0, |offset| offset.0), view.byte_length.0)
            .ok_or_else(|| {
                let name = self.root.buffers[view.buffer.value()]
                    .uri
                    .as_deref()
                    .filter(|uri| !uri.starts_with("data:"));
                let name = name.unwrap_or("its buffer");
                format!(
                    "buffer view {} runs past the end of {name}, which has {} bytes",
                    index.value(),
                    buffer.len()
                )
            })
    }

    /// The first `N` components of the elements at these places, as real numbers.
    pub fn floats<const N: usize>(
        &self,
        index: Index<Accessor>,
        places: &[u32],
    ) -> Result<Vec<[f32; N]>, String> {
        self.elements(index, places.iter().copied(), normalized)
    }

    /// All of an accessor whose count has been held against the limit.
    pub fn indices(&self, index: Index<Accessor>) -> Result<Vec<u32>, String> {
        let count = item(&self.root.accessors, index, "accessor")?.count.0 as u32;
        Ok(self.elements::<u32, 1>(index, 0..count, |_, value| value as u32)?.into_flattened())
    }

    /// `count` elements of `size` bytes.
    fn run(
        &self,
        view: Index<buffer::View>,
        offset: u64,
        count: u64,
        size: usize,
    ) -> Result<Option<Run<'_>>, String> {
        let bytes = self.view(view)?;
        let stride = self.root.buffer_views[view.value()].byte_stride.map(|stride| stride.0);
        let stride = stride.filter(|&stride| stride > 0).unwrap_or(size);
        let length = match count {
            0 => Some(0),
            _ => (count - 1)
                .checked_mul(stride as u64)
                .and_then(|last| last.checked_add(size as u64)),
        };
        Ok(length
            .and_then(|length| files::part(bytes, offset, length))
            .filter(|_| stride >= size)
            .map(|bytes| Run { bytes, stride }))
    }

    fn changes(&self, accessor: &Accessor, sparse: &Sparse) -> Result<HashMap<u32, usize>, String> {
        let Checked::Valid(kind) = sparse.indices.component_type else {
            return Err("has sparse indices of an unknown type".into());
        };
        let (indices, count) = (&sparse.indices, sparse.count.0);
        let run = self.run(indices.buffer_view, indices.byte_offset.0, count, kind.0.size())?;
        let run = run.ok_or(DOES_NOT_FIT)?;
        let change = |place| match component(kind.0, run.at(place)) as u32 {
            element if u64::from(element) < accessor.count.0 => Ok((element, place)),
            _ => Err("has a sparse index past its end".to_owned()),
        };
        (0..count as usize).map(change).collect()
    }

    fn elements<T: Copy + Default, const N: usize>(
        &self,
        index: Index<Accessor>,
        places: impl Iterator<Item = u32>,
        convert: impl Fn(&Accessor, f64) -> T,
    ) -> Result<Vec<[T; N]>, String> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let fault = |cause: &str| format!("accessor {} {cause}", index.value());
        let (Checked::Valid(kind), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err(fault("has an unknown type"));
        };
        let (kind, count, components) = (kind.0, accessor.count.0, shape.multiplicity());
        if components < N {
            return Err(fault(&format!("has {components} components where {N} are needed")));
        }
        let run = |view, offset, count| {
            self.run(view, offset, count, kind.size() * components)?
                .ok_or_else(|| fault(DOES_NOT_FIT))
        };
        let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
        let dense = accessor.buffer_view.map(|view| run(view, offset, count)).transpose()?;
        if dense.is_none() && count > MOST_IMPLICIT_ELEMENTS {
            return Err(fault(&format!("has no data for its {count} elements")));
        }
        let sparse = match &accessor.sparse {
            Some(sparse) => {
                let changes =
                    self.changes[index.value()].get_or_init(|| self.changes(accessor, sparse));
                let values =
                    run(sparse.values.buffer_view, sparse.values.byte_offset.0, sparse.count.0)?;
                Some((changes.as_ref().map_err(|cause| fault(cause))?, values))
            }
            None => None,
        };
        let element = |place: u32| {
            if u64::from(place) >= count {
                return Err(fault(&format!("has only {count} values")));
            }
            let changed = sparse
                .as_ref()
                .and_then(|(changes, values)| Some(values.at(*changes.get(&place)?)));
            Ok(match changed.or(dense.as_ref().map(|run| run.at(place as usize))) {
                Some(bytes) => std::array::from_fn(|i| {
                    convert(accessor, component(kind, &bytes[i * kind.size()..]))
                }),
                None => [T::default(); N],
            })
        };
        places.map(element).collect()
    }
}

const DOES_NOT_FIT: &str = "does not fit in its buffer view";

struct Run<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Run<'a> {
    fn at(&self, place: usize) -> &'a [u8] {
        &self.bytes[place * self.stride..]
    }
}

/// The value at the start of `bytes`.
fn component(kind: ComponentType, bytes: &[u8]) -> f64 {
    let two = || [bytes[0], bytes[1]];
    let four = || [bytes[0], bytes[1], bytes[2], bytes[3]];
    match kind {
        ComponentType::I8 => (bytes[0] as i8).into(),
        ComponentType::U8 => bytes[0].into(),
        ComponentType::I16 => i16::from_le_bytes(two()).into(),
        ComponentType::U16 => u16::from_le_bytes(two()).into(),
        ComponentType::U32 => u32::from_le_bytes(four()).into(),
        ComponentType::F32 => f32::from_le_bytes(four()).into(),
    }
}

/// The real number that one of the accessor's stored values stands for.
pub fn normalized(accessor: &Accessor, value: f64) -> f32 {
    let one = match accessor.component_type {
        Checked::Valid(kind) if accessor.normalized => match kind.0 {
            ComponentType::I8 => 127.0,
            ComponentType::U8 => 255.0,
            ComponentType::I16 => 32767.0,
            ComponentType::U16 => 65535.0,
            ComponentType::U32 => u32::MAX.into(),
            ComponentType::F32 => return value as f32,
        },
        _ => return value as f32,
    };
    (value / one).max(-1.0) as f32
}
