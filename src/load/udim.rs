//! UDIM textures, which have one image for each square of UV space. Only one tile is drawn.

use std::ops::RangeInclusive;
use std::path::Path;

const FIRST_TILE: &str = "1001";
/// Ten rows of ten.
const TILES: RangeInclusive<u32> = 1001..=1100;
/// What models write in place of a tile's number.
const TOKENS: [&str; 4] = ["<UDIM>", "<udim>", "%(UDIM)d", "$(UDIM)"];

/// A texture's name, with the first tile's number in place of any token.
pub fn first_tile(name: &str) -> String {
    TOKENS.iter().fold(name.to_owned(), |name, token| name.replace(token, FIRST_TILE))
}

/// Returns `None` unless the file is one of several tiles.
pub fn warning(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_str()?;
    let is_tile =
        |digits: &&str| digits.len() == 4 && digits.parse().is_ok_and(|tile| TILES.contains(&tile));
    let number = name.split(|letter: char| !letter.is_ascii_digit()).rfind(is_tile)?;
    let (before, after) = name.rsplit_once(number)?;
    let exists = |tile: u32| path.with_file_name(format!("{before}{tile}{after}")).is_file();
    let count = TILES.filter(|&tile| exists(tile)).count();
    (count > 1).then(|| {
        format!(
            "{}: it is one of {count} UDIM tiles, which are not supported; this tile repeats over \
             the whole surface",
            path.display()
        )
    })
}
