//! Each way to lose a GPU process.

use std::{
    iter,
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use mullion::{
    Error, Event,
    gles2::{self, BufferTarget, BufferUsage, Context3D, DrawMode, ShaderType},
    winsys::{Isolation, Loss, Window},
};
use mullion_testkit::{PATIENCE, in_child, wait_until};
use rustix::event::{PollFd, PollFlags, poll};

use super::*;

/// Tests that fill the processors take turns with those that have a short time limit.
fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn draw_for_minutes(gl: &Context3D) {
    let program = gl.create_program();
    for (stage, source) in [
        (ShaderType::Vertex, "attribute vec4 corner; void main() { gl_Position = corner; }"),
        (ShaderType::Fragment, include_str!("../data/shaders/slow.glsl")),
    ] {
        let shader = gl.create_shader(stage);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        gl.attach_shader(&program, &shader);
    }
    gl.link_program(&program);
    gl.use_program(&program);
    gl.bind_buffer(BufferTarget::Array, &gl.create_buffer());
    gl.buffer_data(
        BufferTarget::Array,
        &[-1.0_f32, -1.0, 3.0, -1.0, -1.0, 3.0],
        BufferUsage::StaticDraw,
    );
    gl.vertex_attrib_pointer(0, 2, gles2::AttribType::Float, false, 0, 0);
    gl.enable_vertex_attrib_array(0);
    assert_eq!(gl.take_error(), None);
    gl.draw_arrays(DrawMode::Triangles, 0, 3);
}

#[test]
fn a_signal_costs_every_context_of_one_renderer_and_no_other() {
    let (ours, bystander) = (renderer(), target(&renderer()));
    for (sent, loss) in [(Signal::KILL, Loss::Killed(9)), (Signal::SEGV, Loss::Crashed(Some(11)))] {
        let (core, mut graphics, id) = (target(&ours), graphics(&ours), id_of(&ours));
        signal(id, sent);
        wait_until("the loss is known", || graphics.fault().is_some());
        assert_eq!([graphics.loss(), core.context().gl_context().loss()], [Some(loss); 2]);
        assert!(matches!(core.read_bitmap(), Err(Error::ContextLost)));
        assert_eq!(graphics.context().get_error(), Some(gles2::ErrorCode::ContextLost));
        assert_eq!((ours.gpu_process(), about(id, "status")), (None, String::new()));

        graphics.restore().unwrap();
        assert_eq!((graphics.fault(), graphics.loss()), (None, None));
        assert_ne!(id_of(&ours), id);
        assert!(is_red(&bystander));
    }
}

#[test]
fn the_context_that_proved_the_backend_is_not_used_once_it_is_lost() {
    let renderer = renderer();
    signal(id_of(&renderer), Signal::KILL);
    wait_until("the loss is known", || renderer.gpu_process().is_none());
    assert!(is_red(&target(&renderer)));
}

#[test]
fn a_call_that_waits_returns_when_the_process_is_killed() {
    let _turn = turn();
    let renderer = renderer();
    let (graphics, id) = (graphics(&renderer), id_of(&renderer));
    draw_for_minutes(graphics.context());
    let killer = thread::spawn(move || {
        thread::sleep(Duration::from_millis(200));
        signal(id, Signal::TERM);
    });
    assert!(graphics.context().checked(Context3D::read_drawing_buffer).is_err());
    assert_eq!(graphics.loss(), Some(Loss::Killed(15)));
    killer.join().unwrap();
}

#[test]
fn work_past_the_time_limit_is_ended_whether_or_not_the_program_waits() {
    let _turn = turn();
    let renderer = builder(within(2)).build().unwrap();
    for submit in [Context3D::finish, Context3D::flush] {
        let graphics = graphics(&renderer);
        draw_for_minutes(graphics.context());
        submit(graphics.context());
        wait_until("the loss is known", || graphics.loss().is_some());
        assert_eq!(graphics.loss(), Some(Loss::TimedOut(Duration::from_secs(2))));
    }
}

#[test]
fn rest_is_not_work_but_a_frozen_process_is_ended() {
    let _turn = turn();
    let renderer = builder(within(2)).build().unwrap();
    let target = target(&renderer);
    thread::sleep(Duration::from_secs(3));
    assert!(is_red(&target));
    signal(id_of(&renderer), Signal::STOP);
    assert!(matches!(target.read_bitmap(), Err(Error::ContextLost)));
    assert!(matches!(target.context().gl_context().loss(), Some(Loss::TimedOut(_))));
}

#[test]
fn memory_past_the_limit_is_a_loss() {
    let renderer = builder(Isolation::default().memory_limit(400 << 20)).build().unwrap();
    let (graphics, mut buffers) = (graphics(&renderer), Vec::new());
    let (gl, data) = (graphics.context(), vec![1_u8; 32 << 20]);
    while graphics.loss().is_none() && buffers.len() < 32 {
        gl.bind_buffer(BufferTarget::Array, &*buffers.push_mut(gl.create_buffer()));
        gl.buffer_data(BufferTarget::Array, &data, BufferUsage::StaticDraw);
    }
    assert_eq!(graphics.loss(), Some(Loss::OutOfMemory));
    assert!(buffers.len() > 4);
}

#[test]
fn a_pending_swap_completes_with_the_loss() {
    let _turn = turn();
    let renderer = renderer();
    let mut graphics = graphics(&renderer);
    if renderer.has_windows() {
        graphics.bind(Window::builder(64, 64)).unwrap();
    }
    draw_for_minutes(graphics.context());
    let (sender, outcome) = std::sync::mpsc::channel();
    graphics.swap_buffers(move |_, outcome| sender.send(outcome).unwrap()).unwrap();
    signal(id_of(&renderer), Signal::KILL);
    wait_until("the loss is known", || graphics.loss().is_some());
    while graphics.is_swap_pending() {
        graphics.wait(None).unwrap();
    }
    assert_eq!(outcome.try_recv(), Ok(Err(gles2::Fault::ContextLost)));
    graphics.restore().unwrap();
    assert_eq!(graphics.window().is_some(), renderer.has_windows());
}

#[test]
fn a_frame_that_a_frozen_process_owes_completes() {
    let _turn = turn();
    let renderer = builder(within(2)).backend("stub").build().unwrap();
    let context = mullion::winsys::Context::builder().build(&renderer).unwrap();
    let window = Window::new(&context, 8, 8).unwrap();
    window.show().unwrap();
    signal(id_of(&renderer), Signal::STOP);
    window.swap_buffers().unwrap();
    // A main loop of the program's own, which sleeps for as long as it is told.
    while !iter::from_fn(|| window.next_event()).any(|it| matches!(it, Event::FrameComplete(_))) {
        let timeout = renderer.timeout().unwrap_or(PATIENCE).try_into().unwrap();
        let fds = renderer.poll_fds().map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN));
        let ready = poll(&mut fds.collect::<Vec<_>>(), Some(&timeout)).unwrap();
        assert!(ready > 0 || timeout.tv_sec == 0, "nothing woke the loop");
        renderer.dispatch().unwrap();
    }
    assert!(matches!(context.loss(), Some(Loss::TimedOut(_))));
}

#[test]
#[ignore = "it needs `scripts/lab llvmpipe+resets`"]
fn a_reset_of_the_gpu_is_a_loss() {
    let renderer = renderer();
    let (core, mut graphics) = (target(&renderer), graphics(&renderer));
    graphics.context().line_width(666.0);
    graphics.context().flush();
    wait_until("the loss is known", || graphics.loss().is_some());
    assert_eq!([graphics.loss(), core.context().gl_context().loss()], [Some(Loss::Reset); 2]);
    graphics.restore().unwrap();
    assert!(is_red(&target(&renderer)));
}

/// The start of each ring of commands that this process has mapped.
fn rings() -> Vec<usize> {
    let maps = about("self", "maps");
    let lines = maps.lines().filter(|line| line.contains("memfd:mullion-commands"));
    let starts = lines.map(|line| usize::from_str_radix(line.split('-').next().unwrap(), 16));
    starts.map(|start| start.unwrap() + 4096).collect()
}

#[test]
fn commands_that_change_while_they_are_read_never_crash_it() {
    const WORDS: usize = 32 << 10;
    let _turn = turn();
    in_child(&[], || {
        let limits = Isolation::default().time_limit(Duration::from_millis(200));
        let builder = builder(limits.memory_limit(400 << 20)).backend("stub");
        let mut garbled = 0;
        for seed in 1..=16_u32 {
            let graphics = graphics(&builder.build().unwrap());
            let (gl, [ring]) = (graphics.context(), rings().try_into().unwrap());
            gl.bind_buffer(BufferTarget::Array, &gl.create_buffer());
            let is_done = AtomicBool::new(false);
            thread::scope(|scope| {
                scope.spawn(|| {
                    let mut state = seed;
                    while !is_done.load(Relaxed) {
                        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                        let address = ring + (state >> 8) as usize % WORDS * 4;
                        // SAFETY: the mapping outlives the scope, and holds nothing but plain words.
                        let word = unsafe { AtomicU32::from_ptr(address as *mut u32) };
                        word.fetch_xor(1 << (state >> 27), Relaxed);
                    }
                });
                // Enough to go round the ring several times.
                for round in 0..20_000 {
                    gl.buffer_data(BufferTarget::Array, &[round; 200], BufferUsage::StreamDraw);
                    gl.viewport(0, 0, round, round);
                    gl.clear(gles2::BufferMask::COLOR);
                }
                gl.finish();
                is_done.store(true, Relaxed);
            });
            let loss = graphics.loss();
            assert!(!matches!(loss, Some(Loss::Crashed(_) | Loss::Killed(_))), "{seed}: {loss:?}");
            garbled += u32::from(loss == Some(Loss::Garbled));
        }
        assert!(garbled > 0, "no change was ever read");
    });
}
