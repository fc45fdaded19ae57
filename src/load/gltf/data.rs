//! Buffers, views and accessors: dense, strided, sparse, quantised and compressed.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::accessor::sparse::Sparse;
use gltf::json::accessor::{Accessor, ComponentType, GenericComponentType, IndexComponentType};
use gltf::json::validation::Checked;
use gltf::json::{Index, Root, buffer};

use super::extensions;
use super::lookup::item;
use super::meshopt::Compressed;
use crate::error::{InFile, Result};
use crate::load::locate::locate;
use crate::{files, limits};

/// An accessor with no buffer view takes no space, so the file's size does not bound its count.
const MAX_IMPLICIT_ELEMENTS: u64 = 1 << 24;
const DOES_NOT_FIT: &str = "does not fit in its buffer view";

/// One result per object of the file, computed when it is first needed.
type Lazy<T> = Vec<OnceCell<Result<T, String>>>;

/// The binary data of one glTF file.
pub struct Data<'a> {
    pub path: &'a Path,
    pub root: &'a Root,
    glb_chunk: Option<&'a [u8]>,
    buffers: Lazy<Cow<'a, [u8]>>,
    /// For each compressed view, its decompressed bytes.
    inflated: Lazy<Option<Vec<u8>>>,
    inflated_bytes: Cell<u64>,
    /// For each sparse accessor, a map from an element index to the index of its sparse value.
    sparse_indices: Lazy<HashMap<u32, usize>>,
}

/// Where a URI's bytes are.
pub enum Source {
    Inline(Vec<u8>),
    File(PathBuf),
}

impl<'a> Data<'a> {
    pub fn new(path: &'a Path, root: &'a Root, glb_chunk: Option<&'a [u8]>) -> Self {
        Self {
            path,
            root,
            glb_chunk,
            buffers: vec![OnceCell::new(); root.buffers.len()],
            inflated: vec![OnceCell::new(); root.buffer_views.len()],
            inflated_bytes: Cell::new(0),
            sparse_indices: vec![OnceCell::new(); root.accessors.len()],
        }
    }

    /// Only data URIs and local files: nothing is fetched.
    pub fn resolve(&self, uri: &str, locate: fn(&Path, &str) -> Result<PathBuf>) -> Result<Source> {
        if let Some(inline) = uri.strip_prefix("data:") {
            return decode_data_uri(inline).map(Source::Inline).in_file(self.path);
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
        let bytes = self.buffers[index.value()].get_or_init(|| self.read_buffer(buffer));
        bytes.as_deref().map_err(|cause| format!("buffer {}: {cause}", index.value()))
    }

    fn read_buffer(&self, buffer: &buffer::Buffer) -> Result<Cow<'a, [u8]>, String> {
        let Some(uri) = &buffer.uri else {
            let chunk = self.glb_chunk.ok_or("it has no URI, and there is no GLB chunk")?;
            return Ok(Cow::Borrowed(chunk));
        };
        let bytes = self.resolve(uri, locate).and_then(|source| match source {
            Source::Inline(bytes) => Ok(bytes),
            Source::File(path) => files::read(&path),
        });
        bytes.map(Cow::Owned).map_err(|error| error.to_string())
    }

    /// Decompresses a view. Returns `None` if it is not compressed.
    fn inflate(&self, view: &buffer::View) -> Result<Option<Vec<u8>>, String> {
        let others = view.extensions.as_ref().map(|extensions| &extensions.others);
        let [ext, khr] =
            extensions::MESHOPT.map(|name| extensions::read::<Compressed>(others, name));
        let Some(compressed) = ext?.or(khr?) else { return Ok(None) };
        let total = self.inflated_bytes.get().saturating_add(compressed.inflated_bytes());
        if total > limits::INFLATED_BYTES {
            return Err(format!(
                "decompressed, it is over the limit of {} GiB",
                limits::INFLATED_BYTES >> 30
            ));
        }
        self.inflated_bytes.set(total);
        let buffer = self.buffer(compressed.buffer)?;
        let stored = files::part(buffer, compressed.byte_offset, compressed.byte_length);
        let bytes = stored.and_then(|stored| compressed.decode(stored));
        Ok(Some(bytes.ok_or("its meshopt data is damaged")?))
    }

    pub fn view(&self, index: Index<buffer::View>) -> Result<&[u8], String> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        match self.inflated[index.value()].get_or_init(|| self.inflate(view)) {
            Ok(Some(bytes)) => return Ok(bytes),
            Ok(None) => {}
            Err(cause) => return Err(format!("buffer view {}: {cause}", index.value())),
        }
        let buffer = self.buffer(view.buffer)?;
        let offset = view.byte_offset.map_or(0, |offset| offset.0);
        files::part(buffer, offset, view.byte_length.0).ok_or_else(|| {
            let name = match &self.root.buffers[view.buffer.value()].uri {
                Some(uri) if !uri.starts_with("data:") => uri,
                _ => "its buffer",
            };
            format!(
                "buffer view {} runs past the end of {name}, which has {} bytes",
                index.value(),
                buffer.len()
            )
        })
    }

    /// The first `N` components of each of these elements, as floats.
    pub fn floats<const N: usize>(
        &self,
        index: Index<Accessor>,
        element_indices: &[u32],
    ) -> Result<Vec<[f32; N]>, String> {
        self.elements(index, element_indices.iter().copied(), normalized)
    }

    /// Reads a whole index accessor. The caller must have checked its count against the limit.
    pub fn indices(&self, index: Index<Accessor>) -> Result<Vec<u32>, String> {
        let count = item(&self.root.accessors, index, "accessor")?.count.0 as u32;
        Ok(self.elements::<u32, 1>(index, 0..count, |_, value| value as u32)?.into_flattened())
    }

    /// `count` elements of `size` bytes. Returns `None` if they overlap or do not fit in the view.
    fn strided(
        &self,
        view: Index<buffer::View>,
        offset: u64,
        count: u64,
        size: usize,
    ) -> Result<Option<Strided<'_>>, String> {
        let bytes = self.view(view)?;
        let stride = self.root.buffer_views[view.value()].byte_stride.map(|stride| stride.0);
        let stride = stride.filter(|&stride| stride > 0).unwrap_or(size);
        if stride < size {
            return Ok(None);
        }
        let length = match count {
            0 => Some(0),
            _ => (count - 1)
                .checked_mul(stride as u64)
                .and_then(|last| last.checked_add(size as u64)),
        };
        let bytes = length.and_then(|length| files::part(bytes, offset, length));
        Ok(bytes.map(|bytes| Strided { bytes, stride }))
    }

    fn read_sparse_indices(
        &self,
        accessor: &Accessor,
        sparse: &Sparse,
    ) -> Result<HashMap<u32, usize>, String> {
        let indices = &sparse.indices;
        let count = sparse.count.0;
        let Checked::Valid(IndexComponentType(component_type)) = indices.component_type else {
            return Err("has sparse indices of an unknown type".into());
        };
        let stored = self
            .strided(indices.buffer_view, indices.byte_offset.0, count, component_type.size())?
            .ok_or(DOES_NOT_FIT)?;
        let mut value_of_element = HashMap::new();
        for value_index in 0..count as usize {
            let element_index = component(component_type, stored.at(value_index)) as u32;
            if u64::from(element_index) >= accessor.count.0 {
                return Err("has a sparse index past its end".into());
            }
            value_of_element.insert(element_index, value_index);
        }
        Ok(value_of_element)
    }

    /// The first `N` components of each of these elements, passed through `convert`.
    fn elements<T: Copy + Default, const N: usize>(
        &self,
        index: Index<Accessor>,
        element_indices: impl Iterator<Item = u32>,
        convert: impl Fn(&Accessor, f64) -> T,
    ) -> Result<Vec<[T; N]>, String> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let error = |cause: &str| format!("accessor {} {cause}", index.value());
        let Checked::Valid(GenericComponentType(component_type)) = accessor.component_type else {
            return Err(error("has an unknown type"));
        };
        let Checked::Valid(element_type) = accessor.type_ else {
            return Err(error("has an unknown type"));
        };
        let count = accessor.count.0;
        let components = element_type.multiplicity();
        if components < N {
            return Err(error(&format!("has {components} components where {N} are needed")));
        }
        let strided = |view, offset, count| {
            self.strided(view, offset, count, component_type.size() * components)?
                .ok_or_else(|| error(DOES_NOT_FIT))
        };
        let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
        let dense = accessor.buffer_view.map(|view| strided(view, offset, count)).transpose()?;
        if dense.is_none() && count > MAX_IMPLICIT_ELEMENTS {
            return Err(error(&format!("has no data for its {count} elements")));
        }
        let sparse = match &accessor.sparse {
            Some(sparse) => {
                let indices = self.sparse_indices[index.value()]
                    .get_or_init(|| self.read_sparse_indices(accessor, sparse));
                let values = strided(
                    sparse.values.buffer_view,
                    sparse.values.byte_offset.0,
                    sparse.count.0,
                )?;
                let indices = indices.as_ref().map_err(|cause| error(cause))?;
                Some(SparseValues { indices, values })
            }
            None => None,
        };

        let read_element = |element: u32| {
            if u64::from(element) >= count {
                return Err(error(&format!("has only {count} values")));
            }
            let sparse_bytes = sparse.as_ref().and_then(|sparse| sparse.get(element));
            let dense_bytes = dense.as_ref().map(|dense| dense.at(element as usize));
            let Some(bytes) = sparse_bytes.or(dense_bytes) else { return Ok([T::default(); N]) };
            Ok(std::array::from_fn(|i| {
                let stored = component(component_type, &bytes[i * component_type.size()..]);
                convert(accessor, stored)
            }))
        };
        element_indices.map(read_element).collect()
    }
}

/// `text` is what follows `data:`.
fn decode_data_uri(text: &str) -> Result<Vec<u8>, String> {
    let (_, encoded) = text.split_once(";base64,").ok_or("a data URI is not base64")?;
    let config =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let engine = GeneralPurpose::new(&base64::alphabet::STANDARD, config);
    engine.decode(encoded.trim()).map_err(|cause| format!("a data URI is damaged: {cause}"))
}

/// The elements that a sparse accessor replaces.
struct SparseValues<'a> {
    indices: &'a HashMap<u32, usize>,
    values: Strided<'a>,
}

impl<'a> SparseValues<'a> {
    fn get(&self, element: u32) -> Option<&'a [u8]> {
        Some(self.values.at(*self.indices.get(&element)?))
    }
}

/// Elements at a fixed stride, whose range has been checked.
struct Strided<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Strided<'a> {
    fn at(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..]
    }
}

/// The value at the start of `bytes`.
fn component(component_type: ComponentType, bytes: &[u8]) -> f64 {
    let two = || [bytes[0], bytes[1]];
    let four = || [bytes[0], bytes[1], bytes[2], bytes[3]];
    match component_type {
        ComponentType::I8 => (bytes[0] as i8).into(),
        ComponentType::U8 => bytes[0].into(),
        ComponentType::I16 => i16::from_le_bytes(two()).into(),
        ComponentType::U16 => u16::from_le_bytes(two()).into(),
        ComponentType::U32 => u32::from_le_bytes(four()).into(),
        ComponentType::F32 => f32::from_le_bytes(four()).into(),
    }
}

/// A stored value as a float. It is mapped to 0..1 or -1..1 if the accessor is normalised.
pub fn normalized(accessor: &Accessor, value: f64) -> f32 {
    let full_scale = match accessor.component_type {
        Checked::Valid(component_type) if accessor.normalized => match component_type.0 {
            ComponentType::I8 => 127.0,
            ComponentType::U8 => 255.0,
            ComponentType::I16 => 32767.0,
            ComponentType::U16 => 65535.0,
            ComponentType::U32 => u32::MAX.into(),
            ComponentType::F32 => return value as f32,
        },
        _ => return value as f32,
    };
    (value / full_scale).max(-1.0) as f32
}
