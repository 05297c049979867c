//! An image as the layers of a pipeline.

use mullion::{
    Bitmap, Components, Context, Filter, Hook, Pipeline, Region, Snippet, Texture, TextureKind,
};

use crate::Outcome;

/// How an image is to be sampled.
#[derive(Clone, Copy)]
pub struct Sampling {
    pub filter: Filter,
    pub straight: bool,
    /// Whether the user's code runs on it, and so may look anywhere in it.
    pub by_code: bool,
}

pub fn layers(context: &Context, image: Bitmap, sampling: Sampling) -> Outcome<Pipeline> {
    if sampling.by_code && image.width().max(image.height()) > context.limits().texture_size {
        return sliced_layers(context, &image, sampling);
    }
    let (texture, mut pipeline) =
        (Texture::from_bitmap(context, TextureKind::ANY_SIZE, image)?, Pipeline::new());
    texture.set_premultiplied(!sampling.straight)?;
    // That frees the image, before room is needed for the result.
    texture.allocate()?;
    pipeline.set_layer_texture(0, &texture);
    pipeline.set_layer_filters(0, sampling.filter, sampling.filter);
    Ok(pipeline)
}

/// One slice along a side.
#[derive(Clone, Copy)]
struct Span {
    /// Where the next takes over, if there is a next.
    end: Option<u32>,
    first: u32,
    length: u32,
}

/// Each holds a texel of its neighbours, so that filtering shows no seam.
fn spans(length: u32, most: u32) -> Vec<Span> {
    let step = if length <= most { length } else { most - 2 };
    let span = |start: u32| {
        let (first, end) = (start.saturating_sub(1), start + step);
        Span { end: (end < length).then_some(end), first, length: (end + 1).min(length) - first }
    };
    (0..length).step_by(step as usize).map(span).collect()
}

/// A sliced texture would show the code one slice at a time. So each slice is a layer, and `texture2D`
/// becomes a function that finds the right one.
fn sliced_layers(context: &Context, image: &Bitmap, sampling: Sampling) -> Outcome<Pipeline> {
    let (limits, (width, height)) = (context.limits(), (image.width(), image.height()));
    let (columns, rows) = (spans(width, limits.texture_size), spans(height, limits.texture_size));
    let slices = rows.iter().flat_map(|row| columns.iter().map(move |column| [*column, *row]));
    if columns.len() * rows.len() > limits.layers as usize {
        Err(format!(
            "GLSL cannot sample an image of {width}x{height} on a GPU with {} textures of {} pixels \
             a side; use --size to shrink it",
            limits.layers, limits.texture_size
        ))?;
    }
    let mut pipeline = Pipeline::new();
    let mut code = format!(
        "vec4 mullion_whole(sampler2D first, vec2 at) {{\nat *= vec2({width}, {height});\n"
    );
    for (layer, [x, y]) in (0..).zip(slices) {
        let texture = Texture::new(context, x.length, y.length)?;
        texture.set_premultiplied(!sampling.straight)?;
        texture.set_components(if image.format().has_alpha() {
            Components::Rgba
        } else {
            Components::Rgb
        })?;
        texture.set_region(
            0,
            0,
            &image.view(Region::new(x.first as i32, y.first as i32, x.length, y.length))?,
        )?;
        pipeline.set_layer_texture(layer, &texture);
        pipeline.set_layer_filters(layer, sampling.filter, sampling.filter);
        if layer > 0 {
            pipeline.add_layer_snippet(
                layer,
                &Snippet::new(Hook::TextureLookup).with_replace("cogl_texel = vec4(1.0);"),
            )?;
        }

        let ends = [("x", x.end), ("y", y.end)].into_iter();
        code.extend(ends.filter_map(|(axis, end)| Some(format!("if (at.{axis} < {}.0) ", end?))));
        let sampler = if layer == 0 { "first".to_owned() } else { format!("cogl_sampler{layer}") };
        let (origin, size) = ((x.first, y.first), (x.length, y.length));
        code += &format!("return texture2D({sampler}, (at - vec2{origin:?}) / vec2{size:?});\n");
    }
    code += "}
        vec4 mullion_whole(sampler2D first, vec2 at, float bias) { return mullion_whole(first, at); }
        #define texture2D mullion_whole";
    pipeline.add_snippet(&Snippet::new(Hook::FragmentGlobals).with_declarations(code))?;
    Ok(pipeline)
}
