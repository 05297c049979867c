//! What a failure says.

use std::path::Path;

use crate::error::Error;

/// What errors call an image that has no file.
pub(super) const NAMELESS: &str = "the image data";

/// What a codec says.
pub(super) type Decoded<T> = Result<T, Box<dyn std::error::Error>>;

pub(super) fn bad_image(path: &Path, reason: impl ToString) -> Error {
    Error::BadImage { path: path.to_owned(), reason: reason.to_string() }
}
