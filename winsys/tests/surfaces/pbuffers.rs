use glow::HasContext;
use mullion_testkit::in_child;
use mullion_winsys::{Attribute, Buffer, Config, ConfigRequest, Context, Demand, Disabled, Error};
use mullion_winsys::{Pbuffer, PbufferBuilder};

use crate::common::{BLUE, GREEN, Gl, RED, builder, context};
use crate::{colour, paint};

/// Runs `check` on the platform's own kind of pbuffer, and on the emulated kind.
fn both_kinds(width: u32, height: u32, check: impl Fn(&Context, &Gl, PbufferBuilder)) {
    let context = context();
    for emulated in [false, true] {
        check(&context, &Gl::new(&context), Pbuffer::builder(width, height).emulated(emulated));
    }
}

/// Runs `check` with all that the driver has, even in a run that holds it to plain ES 2.0.
fn with_everything(check: impl FnOnce(Context)) {
    in_child(&[("MESA_GLES_VERSION_OVERRIDE", ""), ("MULLION_DISABLE", "")], || check(context()));
}

/// Whether a pbuffer can have `samples`. If no config has them, it must be refused for that.
fn offers_samples(context: &Context, samples: u32) -> bool {
    let offered = context.renderer().configs().iter().any(|config| config.samples >= samples);
    if !offered {
        let request = ConfigRequest::new().at_least(Attribute::Samples, samples);
        let error = Pbuffer::builder(8, 8).config(request).build(context).unwrap_err();
        assert!(matches!(error, Error::NoConfig(_)) && error.to_string().contains("samples"));
    }
    offered
}

fn integer(gl: &Gl, name: u32) -> i32 {
    // SAFETY: each name that the tests ask for has one value.
    unsafe { gl.0.get_parameter_i32(name) }
}

#[test]
fn pbuffers_are_native_where_the_platform_has_them() {
    let platform_has_them =
        ["egl-surfaceless", "glx", "egl-x11"].contains(&mullion_testkit::backend());
    assert_eq!(Pbuffer::new(&context(), 8, 8).unwrap().is_native(), platform_has_them);
}

#[test]
fn a_pbuffer_keeps_its_contents_while_another_is_drawn_to() {
    both_kinds(33, 17, |context, gl, builder| {
        let [first, second] = [RED, GREEN].map(|wanted| {
            let pbuffer = builder.build(context).unwrap();
            paint(gl, &pbuffer, wanted);
            pbuffer
        });
        assert_eq!(
            (first.size(), first.is_preserved(), first.next_clobber()),
            ((33, 17), true, None)
        );
        assert_eq!([&first, &second].map(|it| colour(gl, it, Buffer::Back)), [RED, GREEN]);
    });
}

#[test]
fn row_zero_is_the_bottom_and_the_front_of_a_single_buffer_is_itself() {
    both_kinds(4, 4, |context, gl, builder| {
        let mut pbuffer = builder.preserved(false).build(context).unwrap();
        paint(gl, &pbuffer, RED);
        gl.fill([0, 0, 4, 1], BLUE);
        pbuffer.swap_buffers().unwrap();
        assert_eq!((colour(gl, &pbuffer, Buffer::Front), gl.pixel(0, 0)), (RED, BLUE));
    });
}

#[test]
fn a_side_of_zero_is_allowed() {
    both_kinds(0, 5, |context, gl, builder| {
        let pbuffer = builder.build(context).unwrap();
        paint(gl, &pbuffer, RED);
        assert_eq!(pbuffer.size(), (0, 5));
    });
}

#[test]
fn an_oversize_request_gives_the_size_and_the_limit() {
    for side in [100_000, u32::MAX] {
        both_kinds(side, side, |context, _, builder| {
            let error = builder.build(context).unwrap_err();
            let Error::BadSize { width, max, .. } = error else { panic!("{error}") };
            assert!(width == side && error.to_string().contains(&max.to_string()));
        });
    }
}

#[test]
fn the_largest_pbuffer_is_as_large_as_the_limit_and_usable() {
    both_kinds(u32::MAX, 3, |context, gl, builder| {
        let Err(Error::BadSize { max, .. }) = builder.build(context) else { panic!("no limit") };
        let pbuffer = builder.largest(true).build(context).unwrap();
        paint(gl, &pbuffer, GREEN);
        assert_eq!((pbuffer.size(), colour(gl, &pbuffer, Buffer::Back)), ((max, 3), GREEN));
    });
}

#[test]
fn a_resize_gives_the_new_size_or_changes_nothing() {
    both_kinds(8, 8, |context, gl, builder| {
        let mut pbuffer = builder.build(context).unwrap();
        pbuffer.resize(70, 90).unwrap();
        paint(gl, &pbuffer, BLUE);
        assert!(matches!(pbuffer.resize(1, u32::MAX), Err(Error::BadSize { .. })));
        assert_eq!((pbuffer.size(), colour(gl, &pbuffer, Buffer::Back)), ((70, 90), BLUE));
    });
}

#[test]
fn a_swap_moves_the_back_buffer_to_the_front() {
    with_everything(|context| {
        let gl = Gl::new(&context);
        for samples in [0, 4].into_iter().filter(|samples| offers_samples(&context, *samples)) {
            let request = ConfigRequest::new().at_least(Attribute::Samples, samples);
            let mut pbuffer = Pbuffer::builder(8, 8)
                .config(request)
                .double_buffered(true)
                .build(&context)
                .unwrap();
            for (shown, next) in [(RED, GREEN), (BLUE, RED)] {
                paint(&gl, &pbuffer, shown);
                pbuffer.swap_buffers().unwrap();
                paint(&gl, &pbuffer, next);
                assert_eq!(
                    [Buffer::Front, Buffer::Back].map(|it| colour(&gl, &pbuffer, it)),
                    [shown, next]
                );
            }
            assert!(pbuffer.config().double_buffered);
        }
    });
}

#[test]
fn one_context_draws_to_pbuffers_of_other_configs() {
    let request = ConfigRequest::new()
        .at_least(Attribute::Alpha, 8)
        .at_least(Attribute::Depth, 16)
        .at_least(Attribute::Stencil, 8);
    both_kinds(8, 8, |context, gl, builder| {
        let pbuffer = builder.config(request).build(context).unwrap();
        paint(gl, &pbuffer, [1, 2, 3, 4]);
        let bits = [glow::DEPTH_BITS, glow::STENCIL_BITS].map(|name| integer(gl, name) as u32);
        assert_eq!(bits, [pbuffer.config().depth, 8]);
        assert_eq!(colour(gl, &pbuffer, Buffer::Back), [1, 2, 3, 4]);
    });
}

#[test]
fn a_multisampled_pbuffer_has_samples_and_resolves_whatever_the_scissor() {
    with_everything(|context| {
        for emulated in [false, true].into_iter().filter(|_| offers_samples(&context, 2)) {
            let request = ConfigRequest::new().at_least(Attribute::Samples, 2);
            let pbuffer =
                Pbuffer::builder(8, 8).config(request).emulated(emulated).build(&context).unwrap();
            let gl = Gl::new(&context);
            paint(&gl, &pbuffer, GREEN);
            assert_eq!(integer(&gl, glow::SAMPLES) as u32, pbuffer.config().samples);
            // SAFETY: they take no pointer.
            unsafe {
                gl.0.enable(glow::SCISSOR_TEST);
                gl.0.scissor(0, 0, 1, 1);
                assert_eq!(colour(&gl, &pbuffer, Buffer::Back), GREEN);
                assert!(gl.0.is_enabled(glow::SCISSOR_TEST));
                gl.0.disable(glow::SCISSOR_TEST);
            }
        }
    });
}

#[test]
fn colours_are_encoded_as_srgb_only_when_asked() {
    with_everything(|context| {
        for (demand, grey) in [(Demand::Any, 128), (Demand::YES, 188)] {
            let request =
                ConfigRequest::new().at_least(Attribute::Alpha, 8).with(Attribute::Srgb, demand);
            for emulated in [false, true] {
                let pbuffer = Pbuffer::builder(8, 8)
                    .config(request)
                    .emulated(emulated)
                    .build(&context)
                    .unwrap();
                let gl = Gl::new(&context);
                paint(&gl, &pbuffer, [128; 4]);
                assert!(colour(&gl, &pbuffer, Buffer::Back)[0].abs_diff(grey) <= 1, "{pbuffer:?}");
            }
        }
    });
}

#[test]
fn emulation_leaves_the_callers_bindings_and_pending_error_alone() {
    let context = context();
    let gl = Gl::new(&context);
    // SAFETY: they take no pointer.
    unsafe {
        gl.0.bind_texture(glow::TEXTURE_2D, gl.0.create_texture().ok());
        gl.0.bind_renderbuffer(glow::RENDERBUFFER, gl.0.create_renderbuffer().ok());
        let bindings =
            || [glow::TEXTURE_BINDING_2D, glow::RENDERBUFFER_BINDING].map(|it| integer(&gl, it));
        let before = bindings();
        gl.0.enable(0xdead);
        let builder =
            Pbuffer::builder(8, 8).config(ConfigRequest::new().at_least(Attribute::Depth, 16));
        builder.double_buffered(true).build(&context).unwrap().swap_buffers().unwrap();
        assert_eq!((bindings(), gl.0.get_error()), (before, glow::INVALID_ENUM));
    }
}

#[test]
fn a_config_from_nowhere_is_a_bad_config() {
    let error = Pbuffer::builder(8, 8).exact_config(Config::default()).build(&context());
    assert_eq!(error.unwrap_err(), Error::BadConfig { id: 0 });
}

#[test]
fn a_config_that_pbuffers_cannot_have_is_a_bad_match() {
    let context = builder()
        .disabled(Disabled::parse("extensions"))
        .build_context(&Context::builder())
        .unwrap();
    if offers_samples(&context, 2) {
        let multisampled = context.renderer().configs().iter().find(|it| it.samples > 0).unwrap();
        let builder = Pbuffer::builder(8, 8).exact_config(*multisampled).emulated(true);
        let error = builder.build(&context);
        assert!(matches!(error, Err(Error::BadMatch(_))), "{error:?}");
    }
}
