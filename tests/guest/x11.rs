//! Another X client destroys a window or a pixmap, at every moment that it can.

use std::{ptr::NonNull, thread, time::Duration};

use mullion::{
    Color, Context, Event, Onscreen, Pbuffer, Pipeline, PixmapTexture, Rect, Region,
    gles2::{BufferMask, Graphics3D},
    winsys::{
        Window,
        raw_window_handle::{
            HasWindowHandle, RawWindowHandle, XlibDisplayHandle, XlibWindowHandle,
        },
    },
};
use mullion_testkit::{in_child, wait_until};
use x11rb::{
    connection::Connection,
    protocol::xproto::{ConnectionExt, WindowClass},
    rust_connection::RustConnection,
};

use crate::{RED, builder, context, corner, other::XLIB};

/// Runs `test` in a child on a display of our own, and on the program's, where Xlib's default error
/// handler would end the process.
fn on_both_displays(test: fn(&Context, &RustConnection)) {
    for whose in ["ours", "the program's"] {
        in_child(&[("WHOSE_DISPLAY", whose)], || {
            // SAFETY: null names the default display, which is never closed.
            let foreign = || unsafe {
                let display = std::ptr::with_exposed_provenance_mut(XLIB.call("XOpenDisplay", &[]));
                let handle = XlibDisplayHandle::new(NonNull::new(display), 0);
                Context::with_backend(
                    &builder().foreign_display(handle.into()).event_retrieval(true),
                )
            };
            let context = if whose == "ours" { context() } else { foreign().unwrap() };
            test(&context, &x11rb::connect(None).unwrap().0);

            let target = Pbuffer::new(&context, 4, 4).unwrap();
            target.clear(Color::RED).unwrap();
            assert_eq!(corner(&target), RED, "the context must live on");
        });
    }
}

fn id_of(window: &impl HasWindowHandle) -> u32 {
    let RawWindowHandle::Xlib(handle) = window.window_handle().unwrap().as_raw() else { panic!() };
    handle.window as u32
}

/// A call, which says whether it succeeded.
type Step<T> = fn(&mut T) -> bool;

/// Makes an object many times, and takes it through `steps` while `destroy` strikes: before each
/// step in turn, and then from another thread. `was_told` is asked if no step has failed.
fn at_every_moment<T>(
    make: impl Fn() -> (T, u32),
    destroy: impl Fn(u32) + Sync,
    steps: &[Step<T>],
    was_told: fn(&mut T) -> bool,
) {
    const RACES: usize = 40;
    for moment in 0..steps.len() + RACES {
        let ((mut object, id), mut failed) = (make(), false);
        let mut take =
            |steps: &[Step<T>]| steps.iter().for_each(|step| failed |= !step(&mut object));
        match steps.get(..moment) {
            Some(before) => {
                take(before);
                destroy(id);
                take(&steps[moment..]);
            }
            None => thread::scope(|scope| {
                let rival = scope.spawn(|| {
                    thread::sleep(Duration::from_micros(97 * (moment - steps.len()) as u64));
                    destroy(id);
                });
                while !rival.is_finished() {
                    take(steps);
                }
            }),
        }
        take(steps);
        wait_until("an error or a close request comes", || failed || was_told(&mut object));
    }
}

fn destroyer(server: &RustConnection) -> impl Fn(u32) + Sync {
    |id| server.destroy_window(id).unwrap().check().unwrap()
}

#[test]
fn a_graphics3d_outlives_its_window() {
    on_both_displays(|context, server| {
        let make = || {
            let graphics = Graphics3D::builder().renderer(context.renderer()).size(32, 32).build();
            let mut graphics = graphics.unwrap();
            graphics.bind(Window::builder(32, 32)).unwrap();
            graphics.window().unwrap().set_throttled(false).unwrap();
            let id = id_of(graphics.window().unwrap());
            (graphics, id)
        };
        let swap: Step<Graphics3D> = |it| {
            it.context().clear(BufferMask::COLOR);
            it.is_swap_pending() || it.swap_buffers(|_, _| {}).is_ok()
        };
        let dispatch: Step<Graphics3D> = |it| it.dispatch().is_ok();
        at_every_moment(make, destroyer(server), &[swap, dispatch, swap, dispatch], |it| {
            it.dispatch().unwrap();
            std::iter::from_fn(|| it.next_event()).any(|event| event == Event::CloseRequested)
        });
    });
}

#[test]
fn the_drawing_core_outlives_its_window() {
    on_both_displays(|context, server| {
        let elsewhere = || Pbuffer::new(context, 4, 4).unwrap();
        let make = || {
            let window = Onscreen::new(context, 32, 32).unwrap();
            window.show().unwrap();
            let id = id_of(&window);
            ((window, elsewhere()), id)
        };
        let draw: Step<(Onscreen, Pbuffer)> = |(it, _)| {
            it.draw_rectangle(&Color::RED.into(), Rect::VIEWPORT).and(it.context().flush()).is_ok()
        };
        let steps = [
            draw,
            |(it, _)| it.swap_buffers().is_ok(),
            |(it, _)| it.clear(Color::BLUE).and(it.finish()).is_ok(),
            |(it, _)| it.read_bitmap().is_ok(),
            |(_, other)| other.clear(Color::RED).map(|()| corner(other)).unwrap() == RED,
            |(it, _)| it.buffer_age().is_ok(),
            draw,
            |(it, _)| it.swap_region(&[Region::new(1, 1, 8, 8)]).is_ok(),
            |(it, _)| it.set_throttled(false).is_ok(),
            |(it, _)| it.resize(72 - it.width(), 32).is_ok(),
            |(it, _)| it.set_title("Gone").is_ok(),
        ];
        let was_told = |(it, _): &mut (Onscreen, Pbuffer)| {
            it.context().dispatch().unwrap();
            it.events().any(|event| event == Event::CloseRequested)
        };
        at_every_moment(make, destroyer(server), &steps, was_told);
        at_every_moment(make, destroyer(server), &steps[..2], was_told);
    });
}

#[test]
fn the_programs_own_window_may_vanish_before_or_after_it_is_lent() {
    on_both_displays(|context, server| {
        let make = || {
            let (id, root) = (server.generate_id().unwrap(), server.setup().roots[0].root);
            let (class, plain) = (WindowClass::INPUT_OUTPUT, Default::default());
            server.create_window(0, id, root, 0, 0, 32, 32, 0, class, 0, &plain).unwrap();
            server.map_window(id).unwrap().check().unwrap();
            ((None, context.clone(), id), id)
        };
        let steps: [Step<(Option<Onscreen>, Context, u32)>; 2] = [
            |(window, context, id)| {
                *window = None;
                // SAFETY: it is a window of the server, for as long as any window can be said to be.
                let builder = unsafe {
                    Onscreen::builder(32, 32).foreign(XlibWindowHandle::new((*id).into()).into())
                };
                builder.build(context).map(|it| *window = Some(it)).is_ok()
            },
            |(window, ..)| {
                window.iter().all(|it| it.clear(Color::RED).and(it.swap_buffers()).is_ok())
            },
        ];
        at_every_moment(make, destroyer(server), &steps, |_| false);
    });
}

#[test]
fn a_texture_outlives_its_pixmap() {
    on_both_displays(|context, server| {
        let target = Pbuffer::new(context, 4, 4).unwrap();
        let make = || {
            let id = server.generate_id().unwrap();
            server
                .create_pixmap(24, id, server.setup().roots[0].root, 64, 64)
                .unwrap()
                .check()
                .unwrap();
            ((None, target.clone(), id), id)
        };
        let steps: [Step<(Option<PixmapTexture>, Pbuffer, u32)>; 3] = [
            |(texture, target, id)| {
                texture.is_some()
                    || PixmapTexture::new(target.context(), *id, true)
                        .map(|it| *texture = Some(it))
                        .is_ok()
            },
            |(texture, target, _)| {
                let mut pipeline = Pipeline::new();
                texture.iter().for_each(|it| it.update(Region::new(0, 0, 64, 64)));
                texture.iter().for_each(|it| pipeline.set_layer_texture(0, it));
                target.draw_rectangle(&pipeline, Rect::VIEWPORT).and(target.finish()).is_ok()
            },
            |(texture, target, _)| {
                target.context().dispatch().unwrap();
                texture.as_ref().is_some_and(|it| it.read_bitmap().is_ok())
            },
        ];
        let free = |id| server.free_pixmap(id).unwrap().check().unwrap();
        at_every_moment(make, free, &steps, |_| false);
    });
}
