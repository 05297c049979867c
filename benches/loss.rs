//! How long after each fault of a GPU process the program knows of it.

use std::{
    error::Error,
    fs, thread,
    time::{Duration, Instant},
};

use mullion::{
    Color, Context, Display, Hook, Onscreen, Pbuffer, Pipeline, Rect, Renderer, Snippet, Texture,
    winsys::{Isolation, Loss},
};
use rustix::process::{Pid, Signal, kill_process};

type Outcome<T> = Result<T, Box<dyn Error>>;
/// Brings a fault about, goes on until the loss is known, and gives the moment of the fault.
type Fault = fn(&Context, Pid) -> Outcome<Instant>;

const SURFACELESS: &str = "egl-surfaceless";
const ROUNDS: usize = 10;
const TIME_LIMIT: Duration = Duration::from_secs(1);
const MEMORY_LIMIT: u64 = 400 << 20;

fn loss(context: &Context) -> Option<Loss> {
    context.gl_context().loss()
}

fn idle(context: &Context) {
    while loss(context).is_none() {
        thread::sleep(Duration::from_millis(1));
    }
}

/// A pbuffer that has minutes of drawing ahead of it.
fn busy(context: &Context) -> Outcome<Pbuffer> {
    let shader = include_str!("../tests/data/shaders/slow.glsl");
    let shader = shader.replace("void main", "void slow").replace("gl_FragColor", "cogl_color_out");
    let mut pipeline = Pipeline::new();
    pipeline.add_snippet(
        &Snippet::new(Hook::Fragment).with_declarations(shader).with_post("slow();"),
    )?;
    pipeline.set_uniform("size", [1024.0; 2]);
    let target = Pbuffer::new(context, 1024, 1024)?;
    target.draw_rectangle(&pipeline, Rect::VIEWPORT)?;
    context.flush()?;
    Ok(target)
}

fn signalled_in_a_wait(context: &Context, process: Pid, signal: Signal) -> Outcome<Instant> {
    let target = busy(context)?;
    let sender = thread::spawn(move || {
        thread::sleep(TIME_LIMIT / 4);
        (Instant::now(), kill_process(process, signal))
    });
    let _ = target.finish();
    let (moment, sent) = sender.join().map_err(|_| "the thread panicked")?;
    Ok(sent.map(|()| moment)?)
}

fn out_of_memory(context: &Context, process: Pid) -> Outcome<Instant> {
    let is_within = move || {
        let statm = fs::read_to_string(format!("/proc/{}/statm", process.as_raw_pid())).ok()?;
        let bytes =
            statm.split(' ').nth(1)?.parse::<u64>().ok()? * rustix::param::page_size() as u64;
        (1..=MEMORY_LIMIT).contains(&bytes).then_some(())
    };
    let observer = thread::spawn(move || {
        while is_within().is_some() {
            thread::sleep(Duration::from_millis(1));
        }
        Instant::now()
    });
    let pixels = mullion::Bitmap::new(mullion::PixelFormat::Rgba8888Pre, 2048, 2048)?;
    let upload = || Texture::from_bitmap(context, mullion::TextureKind::Plain, pixels.clone());
    let mut textures = Vec::new();
    while loss(context).is_none() {
        textures.extend(upload().and_then(|it| it.allocate().map(|()| it)));
    }
    Ok(observer.join().map_err(|_| "the thread panicked")?)
}

const FAULTS: [(&str, &str, Fault); 7] = [
    ("killed, while the program waits", SURFACELESS, |it, id| {
        signalled_in_a_wait(it, id, Signal::KILL)
    }),
    ("crashed, while the program waits", SURFACELESS, |it, id| {
        signalled_in_a_wait(it, id, Signal::SEGV)
    }),
    ("killed, while it is idle", SURFACELESS, |context, process| {
        let moment = Instant::now();
        kill_process(process, Signal::KILL)?;
        idle(context);
        Ok(moment)
    }),
    ("past its memory limit", SURFACELESS, out_of_memory),
    ("past its time limit, in a wait", SURFACELESS, |context, _| {
        let (target, moment) = (busy(context)?, Instant::now() + TIME_LIMIT);
        let _ = target.finish();
        Ok(moment)
    }),
    ("past its time limit, unwatched", SURFACELESS, |context, _| {
        let (_target, moment) = (busy(context)?, Instant::now() + TIME_LIMIT);
        idle(context);
        Ok(moment)
    }),
    ("stopped for that long, owing a frame", "stub", |context, process| {
        let window = Onscreen::new(context, 8, 8)?;
        window.show()?;
        window.clear(Color::RED).and_then(|()| window.finish())?;
        kill_process(process, Signal::STOP)?;
        let moment = Instant::now() + TIME_LIMIT;
        window.swap_buffers()?;
        while loss(context).is_none() {
            let _ = context.wait(None);
        }
        Ok(moment)
    }),
];

fn main() -> Outcome<()> {
    println!("from a fault until the loss is known, worst of {ROUNDS}");
    let limits = Isolation::default().time_limit(TIME_LIMIT).memory_limit(MEMORY_LIMIT);
    for (name, backend, fault) in FAULTS {
        let (mut worst, mut reason) = (Duration::ZERO, None);
        for _ in 0..ROUNDS {
            let renderer = Renderer::builder().backend(backend).isolation(limits).build()?;
            let context = Context::with_display(&Display::new(&renderer))?;
            let process = renderer.gpu_process().and_then(|it| Pid::from_raw(it.id.cast_signed()));
            worst = worst.max(fault(&context, process.ok_or("there is no process")?)?.elapsed());
            reason = loss(&context);
        }
        println!("{name:38}{:5} ms  {:?}", worst.as_millis(), reason.ok_or("nothing was lost")?);
    }
    Ok(())
}
