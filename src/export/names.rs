//! What the files of one export are called.

use std::path::{Path, PathBuf};

use crate::Error;

/// Refuses a name that cannot be written, before any work is done for it.
pub(crate) fn check_folder(path: &Path) -> Result<(), Error> {
    let cause = match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => format!("there is no folder {}", folder.display()),
        None if path.is_dir() || path.file_name().is_none() => "this is a folder, not a file's name".into(),
        None => return Ok(()),
    };
    Err(Error::Invalid(cause).in_file(path))
}

/// `land.png` has `land.png.json`, so that exports of one name in several formats keep their own.
pub(crate) fn sidecar_path(output: &Path) -> PathBuf {
    output.with_added_extension("json")
}

/// The name that was given to the export of which this is a tile: `land.png` for `land_x2_y0.png`.
pub(crate) fn set_of_tile(tile: &Path) -> Option<PathBuf> {
    let (rest, row) = tile.file_stem()?.to_str()?.rsplit_once("_y")?;
    let (stem, column) = rest.rsplit_once("_x")?;
    row.parse::<u32>().and(column.parse::<u32>()).ok()?;
    Some(tile.with_file_name(stem).with_added_extension(tile.extension()?))
}
