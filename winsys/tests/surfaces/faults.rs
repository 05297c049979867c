use std::any::Any;

use glow::HasContext;
use mullion_testkit::{Usage, in_child};
use mullion_winsys::{Buffer, Context, Error, Pbuffer};

use crate::common::{BLUE, GREEN, Gl, RED, builder, context};
use crate::{assert_draws, colour, paint};

#[test]
fn any_drop_order_is_safe_and_spares_the_current_context() {
    let bystander = context();
    let (gl, kept) = (Gl::new(&bystander), Pbuffer::new(&bystander, 8, 8).unwrap());
    for order in [[0, 1, 2, 3], [3, 2, 1, 0], [1, 3, 0, 2], [2, 0, 3, 1]] {
        let context = context();
        let pbuffer = |emulated| Pbuffer::builder(8, 8).emulated(emulated).build(&context).unwrap();
        let (renderer, native, emulated) =
            (context.renderer().clone(), pbuffer(false), pbuffer(true));
        let mut all: [Option<Box<dyn Any>>; 4] = [
            Some(Box::new(renderer)),
            Some(Box::new(context)),
            Some(Box::new(native)),
            Some(Box::new(emulated)),
        ];
        paint(&gl, &kept, RED);
        for index in order {
            all[index] = None;
            assert_eq!(gl.pixel(0, 0), RED);
        }
    }
}

#[test]
fn closing_one_renderer_leaves_another_on_the_same_display_working() {
    let (first, second) = (context(), context());
    assert_draws(&first, RED);
    drop(first);
    assert_draws(&second, GREEN);
}

#[test]
fn eight_threads_each_draw_with_contexts_of_their_own() {
    std::thread::scope(|scope| {
        for thread in 0..8 {
            scope.spawn(move || {
                (0..2).for_each(|round| assert_draws(&context(), [thread, round, 0, 255]))
            });
        }
    });
}

#[test]
fn use_after_fork_is_an_error_and_the_parent_carries_on() {
    in_child(&[], || {
        let context = context();
        let (gl, pbuffer) = (Gl::new(&context), Pbuffer::new(&context, 8, 8).unwrap());
        paint(&gl, &pbuffer, BLUE);
        // SAFETY: no other thread holds a lock, and the child leaves through `_exit`.
        unsafe {
            let pid = libc::fork();
            if pid == 0 {
                let errors = [
                    context.make_current().err(),
                    pbuffer.make_current().err(),
                    context.renderer().dispatch().err(),
                    Pbuffer::new(&context, 8, 8).err(),
                    Context::builder().build(context.renderer()).err(),
                ];
                drop((pbuffer, context));
                libc::_exit(errors.iter().any(|error| *error != Some(Error::Forked)).into());
            }
            let mut status = -1;
            libc::waitpid(pid, &mut status, 0);
            assert_eq!(status, 0);
        }
        assert_eq!(colour(&gl, &pbuffer, Buffer::Back), BLUE);
    });
}

#[test]
fn a_child_can_draw_if_the_parent_dropped_its_renderers_before_the_fork() {
    in_child(&[], || {
        let open = || builder().backend("egl-surfaceless").build_context(&Context::builder());
        let parent = open().unwrap();
        assert_draws(&parent, RED);
        let is_mesa = Gl::new(&parent).0.version().vendor_info.contains("Mesa");
        drop(parent);
        // Only Mesa can give the child a display apart from the one that the parent has left.
        let child = || match is_mesa {
            true => assert_draws(&open().unwrap(), GREEN),
            false => assert_eq!(open().err(), Some(Error::Forked)),
        };
        // SAFETY: no other thread holds a lock, and the child leaves through `_exit`.
        unsafe {
            let pid = libc::fork();
            if pid == 0 {
                libc::alarm(60);
                libc::_exit(std::panic::catch_unwind(child).is_err().into());
            }
            let mut status = -1;
            libc::waitpid(pid, &mut status, 0);
            assert_eq!(status, 0);
        }
    });
}

#[test]
fn a_thousand_pbuffers_leave_nothing_behind() {
    in_child(&[], || {
        let (context, other) = (context(), context());
        let (gl, mut emulated) = (Gl::new(&context), false);
        Usage::assert_flat(1000, 4096, || {
            emulated = !emulated;
            let pbuffer = Pbuffer::builder(128, 128).emulated(emulated).build(&context).unwrap();
            paint(&gl, &pbuffer, RED);
            assert_eq!(colour(&gl, &pbuffer, Buffer::Back), RED);
            other.make_current().unwrap();
        });
    });
}

#[test]
fn a_thousand_contexts_leave_nothing_behind() {
    in_child(&[], || {
        let renderer = builder().build().unwrap();
        Usage::assert_flat(1000, 8192, || {
            assert_draws(&Context::builder().build(&renderer).unwrap(), RED)
        });
    });
}

#[test]
fn pbuffers_of_dropped_contexts_in_a_share_group_leave_nothing_behind() {
    in_child(&[], || {
        let first = context();
        let (gl, kept) = (Gl::new(&first), Pbuffer::new(&first, 8, 8).unwrap());
        // Mesa 25 grows by about a dozen of them before it levels off. All would be 20 MiB.
        Usage::assert_flat(80, 8192, || {
            let second = Context::builder().share(&first).build(first.renderer()).unwrap();
            let pbuffer = Pbuffer::builder(256, 256).emulated(true).build(&second).unwrap();
            paint(&Gl::new(&second), &pbuffer, RED);
            paint(&gl, &kept, GREEN);
            drop((pbuffer, second));
            // Only the glutin backend cannot give the thread back by itself.
            assert_eq!(first.recheck_current(), first.renderer().backend() != "glutin");
            assert_eq!(colour(&gl, &kept, Buffer::Back), GREEN);
        });
    });
}

#[test]
fn with_too_little_memory_a_pbuffer_is_refused_or_is_the_largest_that_fits() {
    in_child(&[], || {
        let context = context();
        assert_draws(&context, RED);
        let pages = std::fs::read_to_string("/proc/self/statm").unwrap();
        let mapped = pages.split(' ').next().unwrap().parse::<u64>().unwrap() * 4096;
        let limit = libc::rlimit { rlim_cur: mapped + (64 << 20), rlim_max: libc::RLIM_INFINITY };
        // SAFETY: it only reads the limit.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);

        let builder = Pbuffer::builder(8192, 8192).emulated(true);
        assert_eq!(
            builder.build(&context).unwrap_err(),
            Error::BadAlloc { width: 8192, height: 8192 }
        );
        let (width, height) = builder.largest(true).build(&context).unwrap().size();
        assert!(width == height && (2048..8192).contains(&width), "{width}x{height}");
        assert_draws(&context, GREEN);
    });
}

#[test]
fn renderers_leave_nothing_behind() {
    in_child(&[], || Usage::assert_flat(60, 16384, || assert_draws(&context(), RED)));
}
