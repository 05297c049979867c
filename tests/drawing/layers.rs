//! As many layers as the driver has room for, and uniforms that both stages name.

use crate::common::*;

/// `count` layers, each of which adds 8 to red, and 8 to green or to blue by its coordinates.
fn summing(context: &Context, count: u32) -> Pipeline {
    let picture = bitmap(2, 2, |x, y| [8 * y as u8, 8 * x as u8, 8 - 8 * x as u8, 255]);
    let texture = Texture::from_bitmap(context, TextureKind::Plain, picture).unwrap();
    let mut pipeline = solid([0, 0, 0, 255]);
    for layer in 0..count {
        pipeline.set_layer_texture(3 * layer, &texture);
        pipeline.set_layer_filters(3 * layer, Filter::Nearest, Filter::Nearest);
        pipeline.set_layer_combine(3 * layer, "RGBA = ADD (PREVIOUS, TEXTURE)".parse().unwrap());
    }
    pipeline.set_blend(Blend::REPLACE);
    pipeline
}

/// Every third layer samples the right, and every second the bottom.
fn coordinates(layer: u32) -> [f32; 2] {
    [3, 2].map(|period| if layer.is_multiple_of(period) { 0.75 } else { 0.25 })
}

fn sum(count: u32) -> Rgba {
    let [bottom, right] = [2, 3].map(|period| count.div_ceil(period));
    [8 * bottom, 8 * right, 8 * (count - right), 255].map(|part| part.min(255) as u8)
}

fn attribute<const N: usize>(context: &Context, name: &str, values: &[[f32; N]]) -> Attribute {
    let layout =
        AttributeLayout { kind: AttributeType::F32, components: N as u8, offset: 0, stride: 0 };
    let buffer = Buffer::from_data(context, values.as_flattened()).unwrap();
    Attribute::new(name, &buffer, layout).unwrap()
}

/// A triangle over everything, after `skipped` vertices that are not drawn.
fn triangle(context: &Context, count: u32, skipped: usize) -> Vec<Attribute> {
    let corners = [vec![[0.0; 2]; skipped], vec![[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]]].concat();
    let layers = (0..count).map(|layer| {
        let values = [vec![[0.0; 2]; skipped], vec![coordinates(layer); 3]].concat();
        attribute(context, &format!("cogl_tex_coord{}_in", 3 * layer), &values)
    });
    layers.chain([attribute(context, "cogl_position_in", &corners)]).collect()
}

fn draw_rectangle(target: &Framebuffer, pipeline: &Pipeline, count: u32) -> Result<Rgba> {
    let coords: Vec<_> = (0..count).map(coordinates).map(|[s, t]| Rect::new(s, t, s, t)).collect();
    target.draw_multitextured_rectangle(pipeline, whole(target), &coords)?;
    Ok(pixel(target, 1, 1))
}

#[test]
fn each_layer_up_to_the_limit_has_coordinates_of_its_own() {
    for context in [context(), context_without("mesh-merging")] {
        let (target, limits) = (canvas(&context, 2, 2), context.limits());
        let most = limits.layers;
        assert_eq!(most, limits.texture_units.min(2 * limits.vertex_attributes - 4).min(32));
        for count in [14, 15, most] {
            let pipeline = summing(&context, count);
            assert_near(draw_rectangle(&target, &pipeline, count).unwrap(), sum(count), 1);
            target.clear(Color::BLACK).unwrap();
            let mut primitive = Primitive::new(Mode::Triangles, 3, triangle(&context, count, 2));
            primitive.set_first(2);
            target.draw_primitive(&pipeline, &primitive).unwrap();
            assert_near(pixel(&target, 1, 1), sum(count), 1);
        }
        for count in [most + 1, 40] {
            let refused = draw_rectangle(&target, &summing(&context, count), count);
            assert!(matches!(refused, Err(Error::TooLarge { limit, .. }) if limit == most.into()));
        }
    }
}

#[test]
fn layers_make_room_for_a_snippets_attributes_and_varyings() {
    let context = context();
    let (target, count) =
        (canvas(&context, 2, 2), (context.limits().vertex_attributes - 2).min(14));
    let mut pipeline = summing(&context, count);
    let vertex = Snippet::new(Hook::Vertex)
        .with_declarations("attribute vec4 extra; varying vec4 passed;")
        .with_post("passed = extra;");
    let fragment = Snippet::new(Hook::Fragment)
        .with_declarations("varying vec4 passed;")
        .with_post("cogl_color_out *= passed.w * cogl_tex_coord6_in.q;");
    [vertex, fragment].iter().for_each(|snippet| pipeline.add_snippet(snippet).unwrap());
    assert_near(draw_rectangle(&target, &pipeline, count).unwrap(), sum(count), 1);
}

#[test]
fn a_third_coordinate_that_has_no_room_is_refused() {
    let context = context();
    let count = context.limits().vertex_attributes - 1;
    let mut attributes = triangle(&context, count, 0);
    attributes.push(attribute(&context, "cogl_tex_coord0_in", &[[0.5; 3]; 3]));
    let primitive = Primitive::new(Mode::Triangles, 3, attributes);
    let drawn = canvas(&context, 2, 2).draw_primitive(&summing(&context, count), &primitive);
    assert!(matches!(drawn, Err(Error::TooLarge { .. })), "{drawn:?}");
}

#[test]
fn both_stages_can_name_a_uniform_whatever_their_precisions() {
    let shared = "struct Part { float size; }; struct Whole { Part part; };
        uniform Whole whole; uniform int steps;
        #define amount whole.part.size";
    let mut pipeline = fragment(
        shared,
        "cogl_color_out.g = amount * float(steps); cogl_color_out.b = cogl_modelview_matrix[3].w;",
    );
    let vertex = Snippet::new(Hook::Vertex).with_declarations(shared);
    let post =
        "cogl_color_out = vec4(amount * float(steps), 0.0, 0.0, cogl_modelview_matrix[3].w);";
    pipeline.add_snippet(&vertex.with_post(post)).unwrap();
    pipeline.set_uniform("whole.part.size", 0.25);
    pipeline.set_uniform("steps", 4);
    assert_eq!(shade(&context(), &pipeline), [255; 4]);
}
