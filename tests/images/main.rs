//! Images, with no GL: files, colour profiles, resizing and comparing.

#[expect(unused, reason = "the drawing suite uses the rest")]
#[path = "../drawing/common.rs"]
mod common;
mod files;
mod pictures;
mod profiles;

fn data(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
