//! Files, and the standard streams that `-` stands for.

use std::{
    fs::{self, File},
    io::{self, IsTerminal, Write},
    os::{
        fd::AsFd,
        unix::fs::{FileTypeExt, MetadataExt},
    },
    path::Path,
};

use mullion::{Bitmap, Encoding, Error, Snippet};

use crate::{Outcome, misuse};

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn check_inputs<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Outcome {
    match paths.into_iter().filter(|path| is_standard(path)).count() {
        0 | 1 => Ok(()),
        _ => misuse("only one input can be `-`, which is standard input"),
    }
}

pub fn read_image(path: &Path) -> Outcome<Bitmap> {
    if !is_standard(path) {
        return Ok(Bitmap::from_file(path)?);
    }
    Bitmap::from_reader(io::stdin()).map_err(|mut error| {
        if let Error::Io { path: name, .. }
        | Error::UnknownImageType(name)
        | Error::BadImage { path: name, .. } = &mut error
        {
            *name = name_of(path).into();
        }
        error.into()
    })
}

pub fn read_code(path: &Path) -> Outcome<String> {
    let name = name_of(path);
    Ok(match is_standard(path) {
        true => Snippet::read_source(io::stdin(), name)?,
        false => {
            Snippet::read_source(File::open(path).map_err(|it| format!("{name}: {it}"))?, path)?
        }
    })
}

/// Whether it is `-`, or another name of the same thing such as `/dev/stdout`.
fn is_standard_output(path: &Path) -> bool {
    let is_same = || -> io::Result<bool> {
        let own = File::from(io::stdout().as_fd().try_clone_to_owned()?).metadata()?;
        let named = fs::metadata(path)?;
        // Anything may go to `/dev/null` together.
        let is_sink = own.file_type().is_char_device() && !io::stdout().is_terminal();
        Ok((own.dev(), own.ino()) == (named.dev(), named.ino()) && !is_sink)
    };
    is_standard(path) || is_same().unwrap_or(false)
}

/// Where pictures go, and so where words must.
pub struct Output {
    encoding: Encoding,
    is_standard: bool,
}

impl Output {
    pub fn new(path: &Path, encoding: Encoding) -> Outcome<Self> {
        let is_standard = is_standard_output(path);
        if is_standard && io::stdout().is_terminal() {
            return misuse("standard output is a terminal; send the picture to a file or a pipe");
        }
        Ok(Self { encoding, is_standard })
    }

    pub fn is_standard(&self) -> bool {
        self.is_standard
    }

    pub fn write(&self, picture: &Bitmap, path: &Path) -> Outcome {
        if !self.is_standard {
            return Ok(picture.save_as(path, self.encoding)?);
        }
        picture.write_to(io::stdout(), self.encoding).map_err(|error| match error {
            Error::Io { cause, .. } => {
                io::Error::new(cause.kind(), format!("standard output: {cause}")).into()
            }
            other => other.into(),
        })
    }

    pub fn report(&self) -> Box<dyn Write> {
        if self.is_standard { Box::new(io::stderr()) } else { Box::new(io::stdout()) }
    }
}
