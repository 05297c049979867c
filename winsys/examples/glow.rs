//! `mullion-winsys` alone, with `glow`: clears a pbuffer and reads a pixel back.

use glow::HasContext;
use mullion_winsys::{Buffer, Context, Pbuffer};

fn main() -> Result<(), mullion_winsys::Error> {
    let context = Context::new()?;
    let pbuffer = Pbuffer::new(&context, 64, 64)?;
    pbuffer.make_current()?;
    // A native pbuffer is framebuffer 0, which `glow` calls `None`.
    let framebuffer = |name: u32| name.try_into().ok().map(glow::NativeFramebuffer);

    let mut pixel = [0; 4];
    // SAFETY: the context is current throughout, and there is room for one pixel.
    let renderer = unsafe {
        let gl = glow::Context::from_loader_function(|name| context.get_proc_address(name));
        gl.bind_framebuffer(glow::FRAMEBUFFER, framebuffer(pbuffer.draw_framebuffer()));
        gl.clear_color(1.0, 0.4, 0.0, 1.0);
        gl.clear(glow::COLOR_BUFFER_BIT);

        gl.bind_framebuffer(
            glow::FRAMEBUFFER,
            framebuffer(pbuffer.read_framebuffer(Buffer::Back)?),
        );
        let out = glow::PixelPackData::Slice(Some(&mut pixel));
        gl.read_pixels(0, 0, 1, 1, glow::RGBA, glow::UNSIGNED_BYTE, out);
        gl.get_parameter_string(glow::RENDERER)
    };
    println!("{renderer} on {} drew {pixel:?}", context.renderer().backend());
    assert_eq!(pixel, [255, 102, 0, 255]);
    Ok(())
}
