//! `mullion info`: what each backend offers, or why it does not work.

use std::io::{self, Write};

use mullion::{
    Context, Display, Renderer,
    winsys::{Attribute, Probe, Profile},
};
use serde_json::{Map, Value, json};

use crate::Outcome;

#[derive(clap::Args)]
pub struct Options {
    /// Write JSON, with the GL extensions as well
    #[arg(long)]
    json: bool,
}

const VARIABLES: [&str; 12] = [
    "MULLION_WINSYS",
    "COGL_RENDERER",
    "MULLION_DEVICE",
    "MULLION_RENDER_DEVICE",
    "MULLION_DISABLE",
    "MULLION_ISOLATE",
    "MULLION_TIME_LIMIT",
    "MULLION_MEMORY_LIMIT",
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "LIBGL_ALWAYS_SOFTWARE",
    "__EGL_VENDOR_LIBRARY_FILENAMES",
];

pub fn run(options: &Options, out: &mut impl Write) -> Outcome {
    let selected = Renderer::new().map(|renderer| renderer.backend().to_owned());
    let set =
        |name: &str| Some((name.to_owned(), std::env::var_os(name)?.to_string_lossy().into()));
    let backends =
        Renderer::builder().probe().map(|probe| backend(probe, options.json)).collect::<Vec<_>>();
    let report = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "environment": VARIABLES.into_iter().filter_map(set).collect::<Map<_, _>>(),
        "selected": selected.as_ref().ok(),
        "backends": backends,
    });
    match options.json {
        true => writeln!(out, "{report:#}")?,
        false => write_text(&report, out)?,
    }
    Ok(selected.map(drop)?)
}

fn backend(Probe { name, outcome, .. }: Probe, extensions: bool) -> Value {
    let context = outcome
        .map_err(Into::into)
        .and_then(|probed| Context::with_display(&Display::new(probed.renderer())));
    let context = match context {
        Ok(context) => context,
        Err(error) => return json!({ "name": name, "works": false, "reason": error.to_string() }),
    };
    let (renderer, identity, limits) = (context.renderer(), context.identity(), context.limits());
    let devices = renderer.devices().into_iter().map(|device| {
        let nodes: Vec<_> = device.nodes.iter().map(|node| node.to_string_lossy()).collect();
        json!({ "index": device.index, "software": device.software, "nodes": nodes })
    });
    let outputs = renderer.outputs().unwrap_or_default().into_iter().map(|output| {
        json!({
            "name": output.name,
            "width": output.area.width,
            "height": output.area.height,
            "refresh_rate": output.refresh_rate,
            "scale": output.scale,
        })
    });
    let highest = |&profile| Some(renderer.highest_version(profile)?.to_string());
    let mut report = json!({
        "name": name,
        "works": true,
        "vendor": identity.vendor,
        "renderer": identity.renderer,
        "version": identity.version,
        "glsl_version": identity.glsl_version,
        "robust": context.gl_context().is_robust(),
        "gpu_process": renderer.gpu_process().map(|process| json!({
            "no_new_privileges": process.no_new_privileges,
            "seccomp": process.seccomp,
            "landlock": process.landlock,
        })),
        "highest_versions": Profile::ALL.iter().filter_map(highest).collect::<Value>(),
        "configs": renderer.configs().len(),
        "devices": devices.collect::<Value>(),
        "outputs": outputs.collect::<Value>(),
        "limits": {
            "texture_size": limits.texture_size,
            "texture_3d_size": limits.texture_3d_size,
            "renderbuffer_size": limits.renderbuffer_size,
            "viewport_size": limits.viewport_size,
            "texture_units": limits.texture_units,
            "layers": limits.layers,
            "vertex_attributes": limits.vertex_attributes,
            "offscreen_samples": limits.samples,
            "config_samples": renderer.maximum(Attribute::Samples),
            "depth_bits": renderer.maximum(Attribute::Depth),
            "stencil_bits": renderer.maximum(Attribute::Stencil),
        },
        "features": context.features().map(|feature| format!("{feature:?}")).collect::<Value>(),
    });
    if extensions {
        report["extensions"] = context.extensions().collect();
    }
    report
}

/// A value on one line, with no JSON punctuation.
fn plain(value: &Value) -> String {
    let parts: Vec<_> = match value {
        Value::String(text) => return text.clone(),
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::Object(fields) => {
            fields.iter().map(|(name, value)| format!("{name}={}", plain(value))).collect()
        }
        Value::Null => Vec::new(),
        other => return other.to_string(),
    };
    match (parts.is_empty(), value.is_array()) {
        (true, _) => "none".to_owned(),
        (false, true) => parts.join(", "),
        (false, false) => parts.join(" "),
    }
}

fn write_text(report: &Value, out: &mut impl Write) -> io::Result<()> {
    for field in ["version", "environment", "selected"] {
        writeln!(out, "{field}: {}", plain(&report[field]))?;
    }
    for backend in report["backends"].as_array().into_iter().flatten() {
        let verdict = if backend["works"] == true { "works" } else { "does not work" };
        writeln!(out, "\n{}: {verdict}", plain(&backend["name"]))?;
        for (field, value) in backend.as_object().into_iter().flatten().skip(2) {
            writeln!(out, "  {field}: {}", plain(value))?;
        }
    }
    Ok(())
}
