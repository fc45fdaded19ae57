//! Looks up the objects that a glTF file refers to by index, with bounds checks.

use gltf::json::{Accessor, Index, Root};

/// `what` names the kind of object in the error message.
pub fn item<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Result<&'a T, String> {
    let index = index.value();
    list.get(index)
        .ok_or_else(|| format!("{what} {index} does not exist: the file has {}", list.len()))
}

/// The number of elements that an accessor declares.
pub fn element_count(root: &Root, index: Index<Accessor>) -> Result<usize, String> {
    let accessor = item(&root.accessors, index, "accessor")?;
    Ok(usize::try_from(accessor.count.0).unwrap_or(usize::MAX))
}
