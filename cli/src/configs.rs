//! `mullion configs`: a negotiation, shown.

use std::io::Write;

use mullion::{
    Renderer,
    winsys::{Attribute, ConfigRequest, Demand},
};

use crate::Outcome;

#[derive(clap::Args)]
#[command(after_help = "N means at least N, =N exactly N, and ~N as near to N as can be had.")]
pub struct Options {
    /// Bits of each of red, green and blue [default: ~8]
    #[arg(long, value_name = "N", value_parser = parse_demand)]
    color: Option<Demand>,
    /// Bits of alpha
    #[arg(long, value_name = "N", value_parser = parse_demand)]
    alpha: Option<Demand>,
    /// Bits of depth
    #[arg(long, value_name = "N", value_parser = parse_demand)]
    depth: Option<Demand>,
    /// Bits of stencil
    #[arg(long, value_name = "N", value_parser = parse_demand)]
    stencil: Option<Demand>,
    /// Samples in a pixel
    #[arg(long, value_name = "N", value_parser = parse_demand)]
    samples: Option<Demand>,
    /// Require sRGB encoding
    #[arg(long)]
    srgb: bool,
    /// Require a back buffer
    #[arg(long)]
    double_buffered: bool,
    /// Require that the desktop shows through
    #[arg(long)]
    transparent: bool,
    /// Require that windows can have it
    #[arg(long)]
    window: bool,
    /// Require that pbuffers can have it
    #[arg(long)]
    pbuffer: bool,
}

fn parse_demand(text: &str) -> Result<Demand, &'static str> {
    let (demand, number): (fn(u32) -> Demand, _) = match text.split_at_checked(1) {
        Some(("=", number)) => (Demand::Exactly, number),
        Some(("~", number)) => (Demand::Prefer, number),
        _ => (Demand::AtLeast, text),
    };
    number.parse().map(demand).map_err(|_| "expected a number, such as 8, =8 or ~8")
}

impl Options {
    fn request(&self) -> ConfigRequest {
        let required = |flag: bool| flag.then_some(Demand::YES);
        let demands = [
            (Attribute::Red, self.color),
            (Attribute::Green, self.color),
            (Attribute::Blue, self.color),
            (Attribute::Alpha, self.alpha),
            (Attribute::Depth, self.depth),
            (Attribute::Stencil, self.stencil),
            (Attribute::Samples, self.samples),
            (Attribute::Srgb, required(self.srgb)),
            (Attribute::DoubleBuffered, required(self.double_buffered)),
            (Attribute::Transparent, required(self.transparent)),
            (Attribute::Window, required(self.window)),
            (Attribute::Pbuffer, required(self.pbuffer)),
        ];
        demands.into_iter().fold(ConfigRequest::new(), |request, (attribute, demand)| {
            demand.map_or(request, |demand| request.with(attribute, demand))
        })
    }
}

pub fn run(options: &Options, out: &mut impl Write) -> Outcome {
    let renderer = Renderer::new()?;
    let choice = renderer.choose_config(&options.request())?;
    let (fit, all) = (choice.candidates().len(), renderer.configs().len());
    writeln!(
        out,
        "{fit} of the {all} configs of {} meet the demands, best first:",
        renderer.backend()
    )?;
    for config in choice.candidates() {
        writeln!(out, "  {config}")?;
    }
    Ok(writeln!(out, "\n{choice}")?)
}
