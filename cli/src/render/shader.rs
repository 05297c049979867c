//! A whole fragment shader, as people have them, made into snippets.

use mullion::{Hook, Snippet};

use super::{branches, inputs::INPUTS, later, words::Words};
use crate::Outcome;

/// Counts from the bottom left of the whole picture, whatever tile of it is being drawn.
pub const FRAG_COORD: &str = "
uniform vec2 mullion_size;
vec2 mullion_place() { return vec2(cogl_tex_coord0_in.s, 1.0 - cogl_tex_coord0_in.t); }
vec4 mullion_frag_coord() { return vec4(floor(mullion_place() * mullion_size) + 0.5, gl_FragCoord.zw); }
#define gl_FragCoord mullion_frag_coord()
";

/// On a desktop, where such shaders are written, a precision changes nothing.
const PRECISION: &str = "
#ifdef GL_FRAGMENT_PRECISION_HIGH
#define mediump highp
#define lowp highp
#endif
";

/// The image has its bottom row at 0, and repeats.
const LOOKUP: &str = "
uniform vec2 mullion_texels;
vec4 mullion_upright(sampler2D image, vec2 at) {
    at = mix(fract(at), at, step(abs(at - 0.5), vec2(0.5)));
    return texture2D(image, vec2(at.x, 1.0 - at.y));
}
vec4 mullion_upright(sampler2D image, vec2 at, float bias) { return mullion_upright(image, at); }
#undef texture2D
#define texture2D mullion_upright
";

/// The desktop rules apply only to what ES refuses, as it does this. They start variables at zero.
const AS_DESKTOP: &str = "const float mullion_desktop = 1;\n";

/// These come before the shader, where its macros cannot reach them.
const ENDINGS: &str = "
void mullion_clear() { cogl_color_out = vec4(0.0); }
void mullion_make_opaque() { cogl_color_out.a = 1.0; }
void mullion_premultiply() {
    vec4 own = clamp(cogl_color_out, 0.0, 1.0);
    cogl_color_out = vec4(own.rgb * own.a, own.a);
}
#define main mullion_main
";

/// Blanks the qualifiers of the shader's own inputs and output, which makes them plain variables. It
/// gives the statements to run before its `main`, and after.
fn connect(code: &mut String, words: &Words<'_>) -> (String, String) {
    let (mut before, mut after) = (String::new(), String::new());
    for item in words.outermost() {
        let is_qualifier = |text| matches!(text, "in" | "out" | "varying");
        let Some(qualifier) = item.iter().find(|word| is_qualifier(word.text)) else { continue };
        let Some(first) = item.first() else { continue };
        let mut variables = item.split(|word| matches!(word.text, "," | ";"));
        let Some([.., kind, name]) = variables.next() else { continue };
        let names = variables.filter_map(<[_]>::first).chain([name]).map(|word| word.text);
        let name = name.text;
        match (qualifier.text, kind.text) {
            ("out", "vec4") => after = format!("cogl_color_out = {name};"),
            ("out", "vec3") => after = format!("cogl_color_out = vec4({name}, 1.0);"),
            ("in" | "varying", "vec2") => {
                before.extend(names.map(|name| format!("{name} = mullion_place(); ")));
            }
            _ => continue,
        }
        if (qualifier.text, kind.text) == ("out", "vec4") {
            before += &format!("{name} = cogl_color_out; ");
        }
        let span = first.span().start..qualifier.span().end;
        let blank = code[span.clone()].replace(|it| it != '\n', " ");
        code.replace_range(span, &blank);
    }
    (before, after)
}

/// With `straight`, the colour is left as the shader gives it. Otherwise it is premultiplied.
pub fn snippets(code: &str, name: &str, straight: bool) -> Outcome<Vec<Snippet>> {
    let taken = branches::taken(code);
    let (words, mut code) = (Words::of(&taken), code.to_owned());
    let (before, after) = connect(&mut code, &words);
    // An `out` parameter starts with no value, but in a browser with zero. Last first, to keep places.
    let outputs: Vec<_> = words.ends_of(["mainImage", "(", "out"]).collect();
    outputs.iter().rev().for_each(|word| code.replace_range(word.span(), "inout"));
    // Shadertoy ignores alpha, so its shaders leave anything there.
    let toy = "mullion_clear(); mainImage(cogl_color_out, gl_FragCoord.xy); mullion_make_opaque();";
    let body = match (words.calls("main"), words.calls("mainImage")) {
        (true, _) => {
            format!("mullion_clear(); mullion_make_opaque(); {before}mullion_main(); {after}")
        }
        (_, true) => format!("{before}{toy}"),
        _ if words.outermost().is_empty() => Err(format!(
            "{name} is empty; a shader needs `void main()` or `void mainImage(out vec4, in vec2)`"
        ))?,
        _ => Err(format!(
            "{name} has neither `main` nor `mainImage`; if it is statements that change \
             `cogl_color_out`, pass it with --snippet"
        ))?,
    };

    let precision = if words.defines("mediump") || words.defines("lowp") { "" } else { PRECISION };
    let mut prelude = [AS_DESKTOP, precision, FRAG_COORD, LOOKUP].concat();
    if !words.defines(branches::PERFORMANCE) {
        prelude += &format!("#define {} 1\n", branches::PERFORMANCE);
    }
    for (_, [kind, name, length]) in INPUTS {
        if words.has(name) && !words.declares(name) {
            prelude += &format!("uniform {kind} {name}{length};\n");
        }
    }
    prelude += &later::functions(&words);
    // What it calls instead is one of those functions.
    if words.has_run(["define", "texture2D", "texture"]) {
        prelude += "#undef texture2D\n";
    }
    if words.calls("dFdy") {
        prelude += "#define dFdy(x) (dFdy(x) * sign(dFdy(mullion_place().y)))\n";
    }
    prelude += ENDINGS;
    let own = Snippet::new(Hook::Fragment).with_name(name).with_desktop_rules();
    let finish = Snippet::new(Hook::Fragment).with_name(name).with_declarations("#undef main");
    Ok(vec![
        Snippet::new(Hook::FragmentGlobals).with_name("the host's part").with_declarations(prelude),
        own.with_declarations(code).with_replace(body),
        finish.with_post(if straight { "" } else { "mullion_premultiply();" }),
    ])
}
