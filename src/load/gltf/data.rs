//! Buffers, views and accessors: dense, strided, sparse and quantised.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::accessor::{Accessor, ComponentType};
use gltf::json::validation::Checked;
use gltf::json::{Index, Root, buffer};

use super::item;
use crate::error::{InFile, Result};
use crate::files;
use crate::load::locate::locate;

/// An accessor with no view costs its file nothing, so the file's size does not bound it.
const MOST_IMPLICIT_ELEMENTS: u64 = 1 << 24;

pub struct Data<'a> {
    pub path: &'a Path,
    pub root: &'a Root,
    blob: Option<&'a [u8]>,
    /// Each is read when first needed.
    buffers: Vec<OnceCell<Result<Cow<'a, [u8]>, String>>>,
}

/// Where a URI's bytes are.
pub enum Source {
    Inline(Vec<u8>),
    File(PathBuf),
}

impl<'a> Data<'a> {
    pub fn new(path: &'a Path, root: &'a Root, blob: Option<&'a [u8]>) -> Self {
        Self { path, root, blob, buffers: root.buffers.iter().map(|_| OnceCell::new()).collect() }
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

    pub fn view(&self, index: Index<buffer::View>) -> Result<&[u8], String> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let buffer = self.buffer(view.buffer)?;
        slice(buffer, view.byte_offset.map_or(0, |offset| offset.0), Some(view.byte_length.0))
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

    /// The first `N` components of each element, as real numbers.
    pub fn floats<const N: usize>(&self, index: Index<Accessor>) -> Result<Vec<[f32; N]>, String> {
        self.elements(index, |kind, normalized, bytes| {
            let (value, largest) = component(kind, bytes);
            (if normalized { (value / largest).max(-1.0) } else { value }) as f32
        })
    }

    pub fn indices(&self, index: Index<Accessor>) -> Result<Vec<u32>, String> {
        Ok(self
            .elements::<u32, 1>(index, |kind, _, bytes| component(kind, bytes).0 as u32)?
            .into_flattened())
    }

    fn elements<T: Copy + Default, const N: usize>(
        &self,
        index: Index<Accessor>,
        convert: impl Fn(ComponentType, bool, &[u8]) -> T,
    ) -> Result<Vec<[T; N]>, String> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let fault = |cause: &str| format!("accessor {} {cause}", index.value());
        let (Checked::Valid(kind), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err(fault("has an unknown type"));
        };
        let (kind, count) = (kind.0, accessor.count.0);
        if shape.multiplicity() < N {
            return Err(fault(&format!(
                "has {} components where {N} are needed",
                shape.multiplicity()
            )));
        }
        let size = kind.size() * shape.multiplicity();
        let element = |bytes: &[u8]| {
            std::array::from_fn(|i| convert(kind, accessor.normalized, &bytes[i * kind.size()..]))
        };
        let run = |view: Index<buffer::View>, offset: u64, count: u64, size: usize| {
            let bytes = self.view(view)?;
            let stride =
                self.root.buffer_views[view.value()].byte_stride.map_or(0, |stride| stride.0);
            let stride = if stride == 0 { size } else { stride };
            let length = match count {
                0 => Some(0),
                _ => (count - 1)
                    .checked_mul(stride as u64)
                    .and_then(|last| last.checked_add(size as u64)),
            };
            let bytes = slice(bytes, offset, length).filter(|_| stride >= size);
            bytes
                .map(|bytes| bytes.chunks(stride))
                .ok_or_else(|| fault("does not fit in its buffer view"))
        };

        let mut elements: Vec<[T; N]> = match accessor.buffer_view {
            Some(view) => run(view, accessor.byte_offset.map_or(0, |o| o.0), count, size)?
                .map(element)
                .collect(),
            None if count <= MOST_IMPLICIT_ELEMENTS => vec![[T::default(); N]; count as usize],
            None => return Err(fault(&format!("has no data for its {count} elements"))),
        };
        if let Some(sparse) = &accessor.sparse {
            let Checked::Valid(index_kind) = sparse.indices.component_type else {
                return Err(fault("has sparse indices of an unknown type"));
            };
            let places = run(
                sparse.indices.buffer_view,
                sparse.indices.byte_offset.0,
                sparse.count.0,
                index_kind.0.size(),
            )?;
            let values =
                run(sparse.values.buffer_view, sparse.values.byte_offset.0, sparse.count.0, size)?;
            for (place, value) in places.zip(values) {
                let place = elements.get_mut(component(index_kind.0, place).0 as usize);
                *place.ok_or_else(|| fault("has a sparse index past its end"))? = element(value);
            }
        }
        Ok(elements)
    }
}

fn slice(bytes: &[u8], offset: u64, length: Option<u64>) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length?).ok()?)
}

/// The value at the start of `bytes`, and the value that stands for 1 when normalised.
fn component(kind: ComponentType, bytes: &[u8]) -> (f64, f64) {
    let two = || [bytes[0], bytes[1]];
    let four = || [bytes[0], bytes[1], bytes[2], bytes[3]];
    match kind {
        ComponentType::I8 => (f64::from(bytes[0] as i8), 127.0),
        ComponentType::U8 => (f64::from(bytes[0]), 255.0),
        ComponentType::I16 => (f64::from(i16::from_le_bytes(two())), 32767.0),
        ComponentType::U16 => (f64::from(u16::from_le_bytes(two())), 65535.0),
        ComponentType::U32 => (f64::from(u32::from_le_bytes(four())), f64::from(u32::MAX)),
        ComponentType::F32 => (f64::from(f32::from_le_bytes(four())), 1.0),
    }
}
