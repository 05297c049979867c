//! The behaviour of renderers, contexts and pbuffers. `scripts/test` runs it on every backend.

#[path = "../common/mod.rs"]
mod common;
mod contexts;
mod faults;
mod pbuffers;
mod srgb;
mod versions;

use common::Gl;
use mullion_winsys::{Buffer, Pbuffer};

fn paint(gl: &Gl, pbuffer: &Pbuffer, colour: [u8; 4]) {
    pbuffer.make_current().unwrap();
    gl.bind(pbuffer.draw_framebuffer());
    gl.clear(colour);
}

/// The colour of the top right pixel, which shows that all of the size is there.
fn colour(gl: &Gl, pbuffer: &Pbuffer, buffer: Buffer) -> [u8; 4] {
    gl.bind(pbuffer.read_framebuffer(buffer).unwrap());
    let (width, height) = pbuffer.size();
    gl.pixel(width as i32 - 1, height as i32 - 1)
}

/// Asserts that `context` can make a pbuffer and draw to it.
fn assert_draws(context: &mullion_winsys::Context, wanted: [u8; 4]) {
    let (gl, pbuffer) = (Gl::new(context), Pbuffer::new(context, 64, 64).unwrap());
    paint(&gl, &pbuffer, wanted);
    assert_eq!(colour(&gl, &pbuffer, Buffer::Back), wanted);
}
