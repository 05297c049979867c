//! Pictures against files.

use std::path::{Path, PathBuf};
use std::{fs, io};

use mullion::{Bitmap, Encoding, Error};

use crate::pixels::Picture;

pub(crate) const ACCEPT: &str = "MULLION_ACCEPT";
/// What starts a line that is to be seen although the test passes.
pub(crate) const NEWS: &str = "golden picture: ";

/// Starts a comparison with a PNG file. Cargo runs tests in their package's folder.
pub fn golden(path: impl AsRef<Path>) -> Golden {
    Golden { path: path.as_ref().to_owned(), tolerance: [0; 4], strays: 0 }
}

/// A file that a picture should match, and how closely. By default that is exactly.
#[derive(Clone, Debug)]
#[must_use = "nothing is compared until `assert_matches`"]
pub struct Golden {
    path: PathBuf,
    tolerance: [u8; 4],
    strays: u64,
}

impl Golden {
    /// How far each channel may be out.
    pub fn tolerance(self, levels: u8) -> Self {
        self.tolerances([levels; 4])
    }

    /// How far red, green, blue and alpha may each be out.
    pub fn tolerances(self, tolerance: [u8; 4]) -> Self {
        Self { tolerance, ..self }
    }

    /// How many pixels may be further out than that.
    pub fn strays(self, strays: u64) -> Self {
        Self { strays, ..self }
    }

    /// Fails unless the picture matches, by the rules of [`Bitmap::compare`]. It then writes
    /// `NAME.actual.png` and `NAME.diff.png` beside the file, with the backend in their names if
    /// `MULLION_WINSYS` is set, and removes them once it passes.
    ///
    /// With `MULLION_ACCEPT=1` a picture that does not match becomes the file. So does one that has no
    /// file yet, unless `CI` is set.
    #[track_caller]
    pub fn assert_matches(&self, picture: &impl Picture) {
        let (actual, name) = (picture.to_bitmap(), self.path.display());
        let [actual_path, diff_path] = ["actual", "diff"].map(|kind| self.beside(kind));
        let _ = [&actual_path, &diff_path].map(fs::remove_file);
        let mut is_accepted = crate::is_on(ACCEPT);
        let (fault, difference) = match Bitmap::from_file(&self.path) {
            Ok(expected) => match actual.compare(&expected, self.tolerance) {
                Ok(difference) if difference.strays() <= self.strays => return,
                Ok(difference) => {
                    (format!("the picture is not {name}: {difference}"), Some(difference))
                }
                Err(error) => (format!("the picture is not {name}: {error}"), None),
            },
            Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::NotFound => {
                is_accepted |= !crate::is_on("CI");
                (
                    format!("{name} is missing, and CI is set; make it elsewhere, and commit it"),
                    None,
                )
            }
            Err(error) => (error.to_string(), None),
        };
        if is_accepted {
            if let Err(error) = save(&actual, &self.path) {
                panic!("the picture cannot be accepted: {error}");
            }
            return crate::tell(&format!("{NEWS}wrote {name}; look at it, and commit it"));
        }
        let mut report = fault;
        if let Some(difference) = difference {
            report += &format!(
                "\nthe tolerance is {:?}, with {} stray pixels",
                self.tolerance, self.strays
            );
            report += &format!("\ndifference: {}", kept(difference.picture(), &diff_path));
        }
        panic!(
            "{report}\nactual:     {}\nif it is right, run the test with {ACCEPT}=1",
            kept(&actual, &actual_path)
        );
    }

    fn beside(&self, kind: &str) -> PathBuf {
        let backend = crate::named_backend().map(|name| format!("{name}.")).unwrap_or_default();
        self.path.with_extension(format!("{backend}{kind}.png"))
    }
}

fn save(picture: &Bitmap, path: &Path) -> mullion::Result<()> {
    // If this fails, so does the next, and with the file's name.
    let _ = path.parent().map(fs::create_dir_all);
    picture.save_as(path, Encoding::Png)
}

/// Saves evidence, and says where it is or why it is not.
fn kept(picture: &Bitmap, path: &Path) -> String {
    save(picture, path)
        .map_or_else(|it| format!("not written: {it}"), |()| path.display().to_string())
}
