//! The job with surfman and glow.

use glow::HasContext;
use mullion_peers::{SIDE, first_pixel};
use surfman::{
    ContextAttributeFlags, ContextAttributes, GLVersion, SurfaceAccess, SurfaceType,
    platform::unix::generic::connection::Connection,
};

fn main() -> Result<(), String> {
    let failed = |error: surfman::Error| format!("{error:?}");
    let connection = Connection::new().map_err(failed)?;
    let mut device =
        connection.create_device(&connection.create_adapter().map_err(failed)?).map_err(failed)?;
    let attributes = ContextAttributes {
        version: GLVersion::new(2, 0),
        flags: ContextAttributeFlags::ALPHA
            | ContextAttributeFlags::DEPTH
            | ContextAttributeFlags::STENCIL,
    };
    let descriptor = device.create_context_descriptor(&attributes).map_err(failed)?;
    let mut context = device.create_context(&descriptor, None).map_err(failed)?;
    let kind = SurfaceType::Generic { size: (SIDE, SIDE).into() };
    let surface = device.create_surface(&context, SurfaceAccess::GPUOnly, kind).map_err(failed)?;
    let framebuffer = device.surface_info(&surface).framebuffer_object;
    device.bind_surface_to_context(&mut context, surface).map_err(|(error, _)| failed(error))?;
    device.make_context_current(&context).map_err(failed)?;
    // SAFETY: the context is current, and the framebuffer is its own.
    unsafe {
        let gl =
            glow::Context::from_loader_function(|name| device.get_proc_address(&context, name));
        gl.bind_framebuffer(glow::FRAMEBUFFER, framebuffer);
        println!("{:?}", first_pixel(&gl)?);
    }
    device.destroy_context(&mut context).map_err(failed)
}
