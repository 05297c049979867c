//! The job with glutin and glow.

use std::num::NonZeroU32;

use glutin::{
    api::egl::{device::Device, display::Display},
    config::{Api, ConfigSurfaceTypes, ConfigTemplateBuilder},
    context::{ContextApi, ContextAttributesBuilder},
    prelude::*,
    surface::{PbufferSurface, SurfaceAttributesBuilder},
};
use mullion_peers::{SIDE, first_pixel};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let device = Device::query_devices()?.next().ok_or("no EGL device")?;
    let template = ConfigTemplateBuilder::new()
        .with_api(Api::GLES2)
        .with_surface_type(ConfigSurfaceTypes::PBUFFER);
    let side = NonZeroU32::new(SIDE as u32).ok_or("no size")?;
    // SAFETY: no native handles are involved, and the context is current for the GL calls.
    unsafe {
        let display = Display::with_device(&device, None)?;
        let config = display.find_configs(template.build())?.next().ok_or("no config")?;
        let attributes = ContextAttributesBuilder::new().with_context_api(ContextApi::Gles(None));
        let context = display.create_context(&config, &attributes.build(None))?;
        let attributes = SurfaceAttributesBuilder::<PbufferSurface>::new().build(side, side);
        let surface = display.create_pbuffer_surface(&config, &attributes)?;
        let _current = context.make_current(&surface)?;
        let gl = glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name));
        println!("{:?}", first_pixel(&gl)?);
    }
    Ok(())
}
