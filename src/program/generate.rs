//! Generates a pipeline's GLSL ES 1.00.
//!
//! Each hook is a chain of functions: the innermost holds the generated step, and each snippet is
//! one that calls the previous. Names that start with `mullion_` are ours alone.

use super::{
    Combine, CombineArg, CombineFunction, CombineSource, Hook, Snippet,
    listing::Listing,
    packing::Packing,
    shape::{LayerShape, PointSize, Shape},
};
use crate::state::{Compare, TextureType};

/// Each stage has its own copy of these, since a shared uniform must have one precision.
pub(crate) const MATRICES: [&str; 3] = ["modelview", "projection", "modelview_projection"];

const VERTEX: &str = "\
#define cogl_color_out mullion_color
#define cogl_position_out gl_Position
#define cogl_point_size_out gl_PointSize
#define cogl_tex_coord_out mullion_tex_coord
#define cogl_tex_coord_in cogl_tex_coord0_in
attribute vec4 cogl_position_in;
attribute vec4 cogl_color_in;
attribute vec3 cogl_normal_in;
uniform float mullion_flip;";

const FRAGMENT: &str = "\
#define cogl_color_in mullion_color
#define cogl_color_out gl_FragColor
#define cogl_depth_out gl_FragDepthEXT
#define cogl_front_facing gl_FrontFacing
#define cogl_tex_coord_in mullion_tex_coord
#define cogl_point_coord vec2(gl_PointCoord.x, 0.5 + mullion_point_flip * (gl_PointCoord.y - 0.5))
uniform float mullion_point_flip;";

/// ES has no rectangle textures, so their sampler is a 2D one with the size of a texel beside it.
fn rectangles(precision: &str) -> String {
    format!(
        "#define sampler2DRect mullion_rectangle
#define texture2DRect mullion_sample_rectangle
struct mullion_rectangle {{ {precision} sampler2D image; {precision} vec2 texel; }};
vec4 texture2DRect(sampler2DRect from, vec2 at) {{ return texture2D(from.image, at * from.texel); }}"
    )
}

/// What the shaders are written to suit.
pub(crate) struct Fit<'a> {
    pub needs: &'a Needs,
    pub packing: &'a Packing,
    /// Whether fragment shaders have high precision.
    pub is_precise: bool,
    /// Whether the snippets are taken for GLSL 1.20.
    pub is_desktop: bool,
}

impl Fit<'_> {
    /// The highest that both stages have.
    fn precision(&self) -> &'static str {
        if self.is_precise { "highp" } else { "mediump" }
    }
}

/// What the shaders of a shape need beyond ES 2.0.
pub(crate) struct Needs {
    pub texture_3d: bool,
    pub derivatives: bool,
    pub fragment_depth: bool,
}

impl Needs {
    pub fn of(shape: &Shape) -> Self {
        let mentions = |word| shape.all_snippets().any(|snippet| snippet.mentions(word));
        Self {
            texture_3d: uses(shape, TextureType::ThreeD),
            derivatives: mentions("dFd") || mentions("fwidth"),
            fragment_depth: mentions("cogl_depth_out"),
        }
    }
}

fn sampler(texture_type: TextureType) -> (&'static str, &'static str) {
    match texture_type {
        TextureType::TwoD => ("sampler2D", "texture2D(cogl_sampler, cogl_tex_coord.st)"),
        TextureType::ThreeD => ("sampler3D", "texture3D(cogl_sampler, cogl_tex_coord.stp)"),
        TextureType::Rectangle => {
            ("sampler2DRect", "texture2DRect(cogl_sampler, cogl_tex_coord.st)")
        }
    }
}

fn uses(shape: &Shape, texture_type: TextureType) -> bool {
    shape.layers.iter().any(|layer| layer.texture_type == texture_type)
        || shape.all_snippets().any(|snippet| snippet.mentions(sampler(texture_type).0))
}

/// The function that a hook wraps.
#[derive(Default)]
struct Step<'a> {
    name: &'a str,
    parameters: &'a str,
    arguments: &'a str,
    /// The `vec4` that it returns, if any. It is declared here unless it is a parameter.
    result: Option<&'a str>,
    body: &'a str,
}

/// The snippets on `hook` that no later one replaces, numbered from 1.
fn active(snippets: &[Snippet], hook: Hook) -> Vec<(usize, &Snippet)> {
    let mut on_hook: Vec<_> = (1..).zip(snippets.iter().filter(|s| s.hook() == hook)).collect();
    let replacing = on_hook.iter().rposition(|(_, snippet)| snippet.replace().is_some());
    on_hook.split_off(replacing.unwrap_or(0))
}

fn chain(out: &mut Listing, hook: Hook, snippets: &[Snippet], step: Step<'_>) {
    let Step { name, parameters, arguments, result, body } = step;
    let snippets = active(snippets, hook);
    let function = |link: usize| match link == snippets.len() {
        true => name.to_owned(),
        false => format!("mullion_{link}_{name}"),
    };
    let open = |out: &mut Listing, link| {
        let returned = if result.is_some() { "vec4" } else { "void" };
        out.line(format_args!("{returned} {}({parameters}) {{", function(link)));
        if let Some(result) = result.filter(|result| !parameters.ends_with(result)) {
            out.line(format_args!("  vec4 {result} = vec4(0.0);"));
        }
    };
    let close = |out: &mut Listing| match result {
        Some(result) => out.line(format_args!("  return {result};\n}}")),
        None => out.line("}"),
    };

    open(out, 0);
    out.line(format_args!("  {body}"));
    close(out);
    for (previous, &(number, snippet)) in snippets.iter().enumerate() {
        out.user(snippet, number, "declarations", snippet.declarations());
        open(out, previous + 1);
        out.user(snippet, number, "pre", snippet.pre());
        match (snippet.replace(), result) {
            (Some(code), _) => out.user(snippet, number, "replace", code),
            (None, Some(result)) => {
                out.line(format_args!("  {result} = {}({arguments});", function(previous)));
            }
            (None, None) => out.line(format_args!("  {}({arguments});", function(previous))),
        }
        out.user(snippet, number, "post", snippet.post());
        close(out);
    }
}

/// What both stages declare about the layers, then the snippets of `globals`.
fn declarations(out: &mut Listing, shape: &Shape, fit: &Fit<'_>, globals: Hook, direction: &str) {
    out.line("varying vec4 mullion_color;");
    // Snippets may name the first coordinates even where there is no layer.
    let coordinates = format!("vec4 mullion_tex_coord[{}];", shape.layers.len().max(1));
    out.line(match fit.packing.shares_varyings() {
        true => {
            format!("varying vec4 mullion_packed[{}]; {coordinates}", fit.packing.varyings.len())
        }
        false => format!("varying {coordinates}"),
    });
    if uses(shape, TextureType::Rectangle) {
        out.line(rectangles(fit.precision()));
    }
    for (unit, LayerShape { index, texture_type, .. }) in shape.layers.iter().enumerate() {
        out.line(format_args!(
            "#define cogl_tex_coord{index}_{direction} mullion_tex_coord[{unit}]"
        ));
        out.line(format_args!("uniform {} cogl_sampler{index};", sampler(*texture_type).0));
    }
    for (number, snippet) in (1..).zip(shape.snippets.iter().filter(|s| s.hook() == globals)) {
        out.user(snippet, number, "declarations", snippet.declarations());
    }
}

/// Declares each layer's `cogl_tex_coordN_in`, and that of layer 0 even if there is none.
fn coordinate_attributes(out: &mut Listing, shape: &Shape, packing: &Packing) {
    if shape.layers.iter().all(|layer| layer.index != 0) {
        out.line("attribute vec4 cogl_tex_coord0_in;");
    }
    for group in &packing.attributes {
        let (layers, first) = (&shape.layers[group.clone()], group.start);
        if let [LayerShape { index, .. }] = layers {
            out.line(format_args!("attribute vec4 cogl_tex_coord{index}_in;"));
            continue;
        }
        out.line(format_args!("attribute vec4 mullion_pair{first};"));
        for (LayerShape { index, .. }, half) in layers.iter().zip(["xy", "zw"]) {
            out.line(format_args!(
                "#define cogl_tex_coord{index}_in vec4(mullion_pair{first}.{half}, 0.0, 1.0)"
            ));
        }
    }
}

/// For each part of a shared varying, it and the coordinates that it carries.
fn packed_varyings(packing: &Packing) -> impl Iterator<Item = (String, String)> {
    let groups = packing.varyings.iter().enumerate().filter(|_| packing.shares_varyings());
    groups.flat_map(|(slot, group)| {
        let parts =
            if group.len() > 1 { &[(".xy", ".st"), (".zw", ".st")][..] } else { &[("", "")] };
        group.clone().zip(parts).map(move |(unit, (part, own))| {
            (format!("mullion_packed[{slot}]{part}"), format!("mullion_tex_coord[{unit}]{own}"))
        })
    })
}

pub(crate) fn vertex_shader(shape: &Shape, fit: &Fit<'_>) -> Listing {
    let mut out = Listing::default();
    out.line(VERTEX);
    out.line(format_args!("uniform mat4 cogl_texture_matrix[{}];", shape.layers.len().max(1)));
    MATRICES.iter().for_each(|name| out.line(format_args!("uniform mat4 cogl_{name}_matrix;")));
    coordinate_attributes(&mut out, shape, fit.packing);
    match shape.point_size {
        PointSize::Unset => {}
        PointSize::Uniform => out.line("uniform float mullion_point_size;"),
        PointSize::PerVertex => out.line("attribute float cogl_point_size_in;"),
    }
    declarations(&mut out, shape, fit, Hook::VertexGlobals, "out");

    let mut body = String::from("cogl_color_out = cogl_color_in;\n  mullion_transform();");
    let transform = Step {
        name: "mullion_transform",
        body: "cogl_position_out = cogl_modelview_projection_matrix * cogl_position_in;",
        ..Step::default()
    };
    chain(&mut out, Hook::VertexTransform, &shape.snippets, transform);
    for (unit, LayerShape { index, snippets, .. }) in shape.layers.iter().enumerate() {
        let name = format!("cogl_transform_layer{index}");
        let step = Step {
            name: &name,
            parameters: "mat4 cogl_matrix, vec4 cogl_tex_coord",
            arguments: "cogl_matrix, cogl_tex_coord",
            result: Some("cogl_tex_coord"),
            body: "cogl_tex_coord = cogl_matrix * cogl_tex_coord;",
        };
        chain(&mut out, Hook::TextureCoordTransform, snippets, step);
        body += &format!(
            "\n  cogl_tex_coord{index}_out = \
             {name}(cogl_texture_matrix[{unit}], cogl_tex_coord{index}_in);"
        );
    }
    if shape.point_size == PointSize::PerVertex {
        let step = Step {
            name: "mullion_size_point",
            body: "cogl_point_size_out = cogl_point_size_in;",
            ..Step::default()
        };
        chain(&mut out, Hook::PointSize, &shape.snippets, step);
        body += "\n  mullion_size_point();";
    }
    let step = Step { name: "mullion_vertex", body: &body, ..Step::default() };
    chain(&mut out, Hook::Vertex, &shape.snippets, step);

    out.line("void main() {");
    if shape.point_size == PointSize::Uniform {
        out.line("  cogl_point_size_out = mullion_point_size;");
    }
    out.line("  mullion_vertex();");
    for (varying, coordinates) in packed_varyings(fit.packing) {
        out.line(format_args!("  {varying} = {coordinates};"));
    }
    out.line("  gl_Position.y *= mullion_flip;\n}");
    out.default_precision("sampler2D");
    if fit.needs.texture_3d {
        out.enable("GL_OES_texture_3D");
        out.default_precision("sampler3D");
    }
    out
}

pub(crate) fn fragment_shader(shape: &Shape, fit: &Fit<'_>) -> Listing {
    let (mut out, needs) = (Listing::default(), fit.needs);
    out.line(FRAGMENT);
    for name in MATRICES {
        out.line(format_args!(
            "#define cogl_{name}_matrix mullion_{name}\nuniform mat4 mullion_{name};"
        ));
    }
    for LayerShape { index, .. } in &shape.layers {
        out.line(format_args!("uniform vec4 mullion_constant{index};"));
        out.line(format_args!("vec4 cogl_texel{index}, cogl_layer{index};"));
    }
    declarations(&mut out, shape, fit, Hook::FragmentGlobals, "in");

    // All lookups come first, since any layer may combine the texel of any other.
    let (mut lookups, mut combines) = (String::new(), String::new());
    let mut previous = String::from("cogl_color_in");
    for layer @ LayerShape { index, snippets, .. } in &shape.layers {
        let (sampler_type, lookup) = sampler(layer.texture_type);
        let name = format!("cogl_texture_lookup{index}");
        let step = Step {
            name: &name,
            parameters: &format!("{sampler_type} cogl_sampler, vec4 cogl_tex_coord"),
            arguments: "cogl_sampler, cogl_tex_coord",
            result: Some("cogl_texel"),
            body: &format!("cogl_texel = {lookup};"),
        };
        chain(&mut out, Hook::TextureLookup, snippets, step);
        let coordinates = match layer.point_sprite {
            true => "vec4(cogl_point_coord, 0.0, 1.0)".to_owned(),
            false => format!("cogl_tex_coord{index}_in"),
        };
        lookups += &format!("cogl_texel{index} = {name}(cogl_sampler{index}, {coordinates});\n  ");

        let name = format!("mullion_layer{index}");
        let body = combine(layer.combine, &|arg| argument(arg, shape, *index, &previous));
        let step = Step { name: &name, result: Some("cogl_layer"), body: &body, ..Step::default() };
        chain(&mut out, Hook::LayerFragment, snippets, step);
        previous = format!("cogl_layer{index}");
        combines += &format!("{previous} = {name}();\n  ");
    }
    let body = format!("{lookups}{combines}cogl_color_out = {previous};");
    let step = Step { name: "mullion_fragment", body: &body, ..Step::default() };
    chain(&mut out, Hook::Fragment, &shape.snippets, step);

    if shape.fades {
        out.line("uniform float mullion_opacity;");
    }
    out.line("uniform float mullion_alpha_reference;\nvoid main() {");
    for (varying, coordinates) in packed_varyings(fit.packing) {
        out.line(format_args!("  {coordinates} = {varying};"));
    }
    out.line("  mullion_fragment();");
    let discard_unless = |operator| {
        format!("  if (!(cogl_color_out.a {operator} mullion_alpha_reference)) discard;")
    };
    out.line(match shape.alpha_test {
        Compare::Always => String::new(),
        Compare::Never => "  discard;".to_owned(),
        Compare::Less => discard_unless("<"),
        Compare::Equal => discard_unless("=="),
        Compare::LessOrEqual => discard_unless("<="),
        Compare::Greater => discard_unless(">"),
        Compare::NotEqual => discard_unless("!="),
        Compare::GreaterOrEqual => discard_unless(">="),
    });
    out.line(if shape.fades { "  cogl_color_out *= mullion_opacity;\n}" } else { "}" });

    out.default_precision("float");
    out.default_precision("int");
    out.default_precision("sampler2D");
    if needs.texture_3d {
        out.enable("GL_OES_texture_3D");
        out.default_precision("sampler3D");
    }
    if needs.derivatives {
        out.enable("GL_OES_standard_derivatives");
    }
    if needs.fragment_depth {
        out.enable("GL_EXT_frag_depth");
    }
    out
}

/// The statements that set `cogl_layer`.
fn combine(combine: Combine, argument: &dyn Fn(CombineArg) -> String) -> String {
    let expression = |function| {
        use CombineFunction::*;
        match function {
            Replace(a) => argument(a),
            Modulate(a, b) => format!("{} * {}", argument(a), argument(b)),
            Add(a, b) => format!("{} + {}", argument(a), argument(b)),
            AddSigned(a, b) => format!("{} + {} - 0.5", argument(a), argument(b)),
            Subtract(a, b) => format!("{} - {}", argument(a), argument(b)),
            Interpolate(a, b, c) => {
                let [a, b, c] = [a, b, c].map(argument);
                format!("{a} * {c} + {b} * (1.0 - {c})")
            }
            Dot3Rgb(a, b) | Dot3Rgba(a, b) => {
                format!("vec4(4.0 * dot({}.rgb - 0.5, {}.rgb - 0.5))", argument(a), argument(b))
            }
        }
    };
    let Combine { rgb, alpha } = combine;
    match rgb == alpha || matches!(rgb, CombineFunction::Dot3Rgba(..)) {
        true => format!("cogl_layer = {};", expression(rgb)),
        false => {
            format!("cogl_layer = vec4(({}).rgb, ({}).a);", expression(rgb), expression(alpha))
        }
    }
}

/// A `vec4` expression that needs no brackets around it.
fn argument(arg: CombineArg, shape: &Shape, layer: u32, previous: &str) -> String {
    let source = match arg.source {
        CombineSource::Texture => format!("cogl_texel{layer}"),
        CombineSource::Layer(other) if shape.layers.iter().any(|layer| layer.index == other) => {
            format!("cogl_texel{other}")
        }
        CombineSource::Layer(_) => "vec4(1.0)".to_owned(),
        CombineSource::Constant => format!("mullion_constant{layer}"),
        CombineSource::Primary => "cogl_color_in".to_owned(),
        CombineSource::Previous => previous.to_owned(),
    };
    let masked = if arg.alpha { source + ".aaaa" } else { source };
    if arg.one_minus { format!("(1.0 - {masked})") } else { masked }
}
