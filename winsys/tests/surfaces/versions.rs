use glow::HasContext;
use mullion_winsys::{Buffer, Context, Error, Pbuffer, Profile, Version};

use crate::common::{GREEN, Gl, builder, context};
use crate::{colour, paint};

#[test]
fn each_version_up_to_the_highest_is_what_it_says_and_draws() {
    let renderer = builder().build().unwrap();
    for (profile, major, minor) in [
        (Profile::Es, 3, 0),
        (Profile::Es, 3, 2),
        (Profile::Core, 3, 2),
        (Profile::Core, 4, 6),
        (Profile::Compatibility, 2, 1),
        (Profile::Compatibility, 3, 3),
    ] {
        let wanted = Version::new(profile, major, minor);
        let made = Context::builder().version(wanted).build(&renderer);
        if !renderer.highest_version(profile).is_some_and(|highest| highest.includes(wanted)) {
            let Err(Error::Unsupported(reason)) = made else { panic!("{wanted}: {made:?}") };
            assert!(reason.contains(&wanted.to_string()), "{reason}");
            continue;
        }
        let context = made.unwrap();
        let (got, gl) = (context.version().unwrap(), Gl::new(&context));
        let said = gl.0.version();
        assert!(got.includes(wanted), "{got} for {wanted}");
        assert_eq!(
            (said.major, said.minor, said.is_embedded),
            (got.major, got.minor, profile == Profile::Es)
        );
        for emulated in [false, true] {
            let pbuffer = Pbuffer::builder(8, 8).emulated(emulated).build(&context).unwrap();
            paint(&gl, &pbuffer, GREEN);
            assert_eq!(colour(&gl, &pbuffer, Buffer::Back), GREEN, "{got}");
        }
    }
}

#[test]
fn the_highest_versions_are_found_and_can_be_debugged() {
    mullion_testkit::in_child(
        &[("MESA_GLES_VERSION_OVERRIDE", ""), ("MULLION_DISABLE", "")],
        || {
            let context = context();
            // SAFETY: `Gl::new` makes the context current.
            let driver = unsafe { Gl::new(&context).0.get_parameter_string(glow::RENDERER) };
            let renderer = context.renderer();
            let highest: Vec<_> =
                Profile::ALL.iter().filter_map(|&it| renderer.highest_version(it)).collect();
            if driver.starts_with("llvmpipe") {
                let found: Vec<_> = highest.iter().map(|it| (it.major, it.minor)).collect();
                assert!(matches!(found[..], [(3, 2), (4, 5..), (4, 5..)]), "{found:?}");
            }
            for version in highest.into_iter().chain([Version::ES2]) {
                for debug in [false, true] {
                    let context = Context::builder().version(version).debug(debug).robust(debug);
                    assert_eq!(context.build(renderer).unwrap().is_debug(), Ok(debug), "{version}");
                }
            }
        },
    );
}

#[test]
fn a_version_that_never_was_is_refused_with_those_that_are() {
    let wanted = Context::builder().version(Version::new(Profile::Core, 3, 0));
    let error = wanted.build(&builder().build().unwrap()).unwrap_err().to_string();
    assert!(error.starts_with("OpenGL 3.0 core cannot be asked for, only 3.2, 3.3"), "{error}");
}

#[test]
fn the_first_surface_sets_the_viewport_and_the_scissor_box() {
    for emulated in [false, true] {
        let context = context();
        let gl = Gl::new(&context);
        for (width, height) in [(20, 10), (7, 7)] {
            let pbuffer =
                Pbuffer::builder(width, height).emulated(emulated).build(&context).unwrap();
            pbuffer.make_current().unwrap();
            for name in [glow::VIEWPORT, glow::SCISSOR_BOX] {
                let mut rectangle = [0; 4];
                // SAFETY: both have four values.
                unsafe { gl.0.get_parameter_i32_slice(name, &mut rectangle) };
                assert_eq!(rectangle, [0, 0, 20, 10]);
            }
        }
    }
}
