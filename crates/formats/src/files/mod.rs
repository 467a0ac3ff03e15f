//! Files, as every reader and writer sees them: `"-"` is standard input or output, a pattern stands
//! for the files that match it, compression is undone on the way in, gzip is done on the way out,
//! and a failed write changes nothing.

mod compression;
mod encodings;
mod expansion;
mod names;
mod open;
mod patterns;
mod stream;
mod write;
mod zipped;

use std::path::Path;

pub(crate) use compression::is_compressed;
pub use encodings::encoding_named;
pub use expansion::check_expansion;
use jme_platform::{Files, folder_of};
pub use names::{check_name, extension, hint, unpacked};
pub use open::{Kept, Opened, open, text_of};
pub use patterns::{expand, is_pattern, list};
pub use stream::{Damage, TextStream};
pub use write::{check_place, write};

/// The reason that a path leads nowhere, if its folder is to blame.
fn missing_folder(files: &dyn Files, path: &Path) -> Option<String> {
    let folder = folder_of(path);
    (!files.is_folder(folder)).then(|| format!("there is no folder `{}`", folder.display()))
}
