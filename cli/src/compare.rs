//! `mullion compare`: whether two images match.

use std::{
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

use mullion::Encoding;

use crate::{
    Outcome,
    streams::{self, Output},
};

#[derive(clap::Args)]
pub struct Options {
    /// An image, or `-` for standard input
    a: PathBuf,
    /// The image that it should match
    b: PathBuf,
    /// How far a channel may be out, from 0 to 255; or one number each for red, green, blue and alpha
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_tolerance)]
    tolerance: [u8; 4],
    /// How many pixels may be further out than that
    #[arg(long, value_name = "N", default_value = "0")]
    strays: u64,
    /// Write a picture of where they differ
    #[arg(long, value_name = "OUT.png")]
    diff: Option<PathBuf>,
}

fn parse_tolerance(text: &str) -> Result<[u8; 4], &'static str> {
    let numbers: Option<Vec<u8>> = text.split(',').map(|it| it.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[all]) => Ok([all; 4]),
        Some(&[red, green, blue, alpha]) => Ok([red, green, blue, alpha]),
        _ => Err("expected a number from 0 to 255, or four such as 2,2,2,0"),
    }
}

pub fn run(options: &Options) -> Outcome<ExitCode> {
    streams::check_inputs([&*options.a, &*options.b])?;
    let open = |path| -> Outcome<_> { Ok((Output::new(path, Encoding::for_path(path)?)?, path)) };
    let diff = options.diff.as_deref().map(open).transpose()?;
    let (a, b) = (streams::read_image(&options.a)?, streams::read_image(&options.b)?);
    let sizes = [&a, &b].map(|it| format!("{}x{}", it.width(), it.height()));
    let (is_match, account) = if sizes[0] == sizes[1] {
        let difference = a.compare(&b, options.tolerance)?;
        if let Some((output, path)) = &diff {
            output.write(difference.picture(), path)?;
        }
        (difference.strays() <= options.strays, difference.to_string())
    } else {
        (false, format!("their sizes are {} and {}", sizes[0], sizes[1]))
    };
    let mut report =
        diff.map_or_else(|| Box::new(io::stdout()) as _, |(output, _)| output.report());
    // The verdict stands whether or not anybody reads this.
    let _ = writeln!(report, "the images {}: {account}", if is_match { "match" } else { "differ" });
    Ok(if is_match { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
