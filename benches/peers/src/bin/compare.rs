//! Runs the three programs in turns, and prints their medians.

use std::{
    error::Error,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
    time::Instant,
};

const PROGRAMS: [&str; 4] = ["mullion", "glutin", "surfman", "isolated"];
const ROUNDS: usize = 101;

/// The milliseconds until the pixel is printed, and the peak resident MiB.
fn run(name: &str) -> Result<[f64; 2], Box<dyn Error>> {
    let (name, isolate) = if name == "isolated" { ("mullion", "1") } else { (name, "0") };
    let mut command = Command::new(std::env::current_exe()?.with_file_name(format!("with_{name}")));
    command.env("MULLION_ISOLATE", isolate);
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").stdout(Stdio::piped());
    let (start, mut line) = (Instant::now(), String::new());
    let mut child = command.spawn()?;
    BufReader::new(child.stdout.take().ok_or("no pipe")?).read_line(&mut line)?;
    let time = start.elapsed().as_secs_f64() * 1e3;
    // SAFETY: `rusage` is plain numbers, and the child is ours to wait for.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut 0, 0, &mut usage);
        usage
    };
    match line.trim() {
        "[255, 0, 0, 255]" => Ok([time, usage.ru_maxrss as f64 / 1024.0]),
        other => Err(format!("{name} printed {other:?}, not a red pixel").into()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut samples = PROGRAMS.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (name, samples) in PROGRAMS.iter().zip(&mut samples) {
            samples.push(run(name)?);
        }
    }
    let medians = samples.map(|mut samples| {
        [0, 1].map(|measure| {
            samples.sort_by(|a, b| a[measure].total_cmp(&b[measure]));
            samples[ROUNDS / 2][measure]
        })
    });
    println!("{:10}{:>8}{:>9}{:>10}{:>9}", "", "ms", "/glutin", "peak MiB", "/glutin");
    for (name, [time, memory]) in PROGRAMS.iter().zip(medians) {
        let (time_ratio, memory_ratio) = (time / medians[1][0], memory / medians[1][1]);
        println!("{name:10}{time:8.1}{time_ratio:9.2}{memory:10.1}{memory_ratio:9.2}");
    }
    println!("isolated, to in-process: {:.2}", medians[3][0] / medians[0][0]);
    Ok(())
}
