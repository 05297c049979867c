//! Buffers, attributes, indices and primitives, both merged into the journal and drawn directly.

use mullion::vertex::*;

use crate::common::*;

fn merged_and_direct(mut test: impl FnMut(&Context)) {
    ["", "mesh-merging"].into_iter().for_each(|disabled| test(&context_without(disabled)));
}

fn drawn(context: &Context, pipeline: &Pipeline, primitive: &Primitive) -> Offscreen {
    let target = canvas(context, 8, 8);
    target.draw_primitive(pipeline, primitive).unwrap();
    target
}

const SQUARE: [[f32; 2]; 4] = [[0.0, 0.0], [0.0, 8.0], [8.0, 8.0], [8.0, 0.0]];

fn square(context: &Context) -> Primitive {
    Primitive::from_vertices(context, Mode::TriangleFan, &SQUARE.map(P2::new)).unwrap()
}

#[test]
fn each_triangle_mode_joins_vertices_with_one_winding() {
    merged_and_direct(|context| {
        let mut pipeline = solid(RED);
        pipeline.set_cull_mode(CullMode::Back);
        for (mode, order) in [
            (Mode::Triangles, &[0, 1, 2, 0, 2, 3, 1][..]),
            (Mode::TriangleStrip, &[0, 1, 3, 2]),
            (Mode::TriangleFan, &[0, 1, 2, 3]),
        ] {
            let vertices: Vec<_> = order.iter().map(|corner| P2::new(SQUARE[*corner])).collect();
            assert_picture(
                &drawn(
                    context,
                    &pipeline,
                    &Primitive::from_vertices(context, mode, &vertices).unwrap(),
                ),
                |_, _| RED,
            );
        }
    });
}

#[test]
fn points_and_each_line_mode_light_their_own_pixels() {
    let (context, mut pipeline) = (context(), solid(RED));
    pipeline.set_point_size(1.0);
    let corners = [[1.5, 1.5], [1.5, 6.5], [6.5, 6.5], [6.5, 1.5]].map(P2::new);
    // Which of the left, bottom, right and top sides are drawn.
    for (mode, sides) in [
        (Mode::Points, [false; 4]),
        (Mode::Lines, [true, false, true, false]),
        (Mode::LineStrip, [true, true, true, false]),
        (Mode::LineLoop, [true; 4]),
    ] {
        let target = drawn(
            &context,
            &pipeline,
            &Primitive::from_vertices(&context, mode, &corners).unwrap(),
        );
        assert_eq!(
            [(1, 4), (4, 6), (6, 4), (4, 1)].map(|(x, y)| pixel(&target, x, y) == RED),
            sides,
            "{mode:?}"
        );
        assert!(mode != Mode::Points || pixel(&target, 6, 1) == RED);
        assert_eq!(pixel(&target, 4, 4), CLEAR);
    }
}

#[test]
fn each_stock_vertex_type_feeds_its_attributes() {
    fn check<V: Vertex>(
        context: &Context,
        vertex: impl Fn([f32; 2], [f32; 3], [f32; 2]) -> V,
        textured: bool,
        tint: Rgba,
    ) {
        let vertices = SQUARE.map(|[x, y]| vertex([x, y], [x, y, 0.5], [x / 8.0, y / 8.0]));
        let primitive = Primitive::from_vertices(context, Mode::TriangleFan, &vertices).unwrap();
        assert_picture(&drawn(context, &nearest(&quadrants(context)), &primitive), |x, y| {
            bytes(unit(quadrant(textured && x >= 4, textured && y >= 4)) * unit(tint))
        });
    }
    const TINT: Rgba = [100, 150, 200, 255];
    merged_and_direct(|context| {
        check(context, |p, _, _| P2::new(p), false, WHITE);
        check(context, |_, p, _| P3::new(p), false, WHITE);
        check(context, |p, _, _| P2C4::new(p, TINT), false, TINT);
        check(context, |_, p, _| P3C4::new(p, TINT), false, TINT);
        check(context, |p, _, t| P2T2::new(p, t), true, WHITE);
        check(context, |_, p, t| P3T2::new(p, t), true, WHITE);
        check(context, |p, _, t| P2T2C4::new(p, t, TINT), true, TINT);
        check(context, |_, p, t| P3T2C4::new(p, t, TINT), true, TINT);
    });
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Compact {
    position: [i16; 2],
    count: u16,
    normal: [i8; 2],
}

impl Vertex for Compact {
    const FIELDS: &[Field] = &[
        Field::new("cogl_position_in", 0, AttributeType::I16, 2),
        Field::new("count", 4, AttributeType::U16, 1),
        Field::new("cogl_normal_in", 6, AttributeType::I8, 2),
    ];
}

#[test]
fn custom_and_constant_attributes_reach_a_snippet() {
    let context = context();
    let vertices =
        SQUARE.map(|p| Compact { position: p.map(|c| c as i16), count: 40000, normal: [127, 0] });
    let mut primitive = Primitive::from_vertices(&context, Mode::TriangleFan, &vertices).unwrap();
    let constants = [
        Attribute::constant("pair", &[0.0, 0.6]),
        Attribute::constant_matrix("grid", &[0.0, 0.0, 0.0, 1.0]),
    ];
    primitive.set_attributes([primitive.attributes(), &constants.map(Result::unwrap)].concat());
    let snippet = Snippet::new(Hook::Vertex)
        .with_declarations("attribute float count; attribute vec2 pair; attribute mat2 grid;")
        .with_post(
            "cogl_color_out = vec4(count / 100000.0, cogl_normal_in.x, pair.y, grid[1][1]);",
        );
    assert_picture(&drawn(&context, &with_snippet(snippet.clone()), &primitive), |_, _| {
        [102, 255, 153, 255]
    });

    let mut attributes = primitive.attributes().to_vec();
    attributes[1].set_normalized(true);
    primitive.set_attributes(attributes);
    assert_picture(&drawn(&context, &with_snippet(snippet), &primitive), |_, _| [0, 255, 153, 255]);
}

#[test]
fn indices_of_each_size_pick_the_vertices_from_the_first_on() {
    fn check<I: Index + From<u8>>(context: &Context) -> Result<()> {
        let mut primitive = square(context);
        primitive.set_mode(Mode::Triangles);
        primitive.set_indices(Some(Indices::new(context, &[0, 1, 2, 0, 2, 3].map(I::from))?));
        assert_picture(&drawn(context, &solid(RED), &primitive), |_, _| RED);
        primitive.set_first(3);
        primitive.set_count(3);
        assert_picture(&drawn(context, &solid(RED), &primitive), |x, y| {
            (x != y).then_some(if x > y { RED } else { CLEAR })
        });
        Ok(())
    }
    merged_and_direct(|context| {
        check::<u8>(context).unwrap();
        check::<u16>(context).unwrap();
        needs(context, Feature::UnsignedIntIndices, || check::<u32>(context));
    });
}

#[test]
fn rectangle_indices_draw_every_rectangle_however_many() {
    let context = context();
    let check = |side: i32| {
        let corners = |n: i32| {
            SQUARE.map(|[x, y]| P2::new([(n % side) as f32 + x / 8.0, (n / side) as f32 + y / 8.0]))
        };
        let vertices: Vec<_> = (0..side * side).flat_map(corners).collect();
        let mut primitive = Primitive::from_vertices(&context, Mode::Triangles, &vertices)?;
        primitive.set_indices(Some(Indices::for_rectangles(&context, (side * side) as u32)?));
        let target = canvas(&context, side as u32, side as u32);
        target.draw_primitive(&solid(RED), &primitive).map(|()| assert_picture(&target, |_, _| RED))
    };
    [8, 9, 128].into_iter().try_for_each(check).unwrap();
    needs(&context, Feature::UnsignedIntIndices, || check(129));
}

#[test]
fn a_change_of_a_buffer_shows_in_later_draws_only() {
    merged_and_direct(|context| {
        let primitive = Primitive::from_vertices(
            context,
            Mode::TriangleFan,
            &SQUARE.map(|p| P2C4::new(p, RED)),
        )
        .unwrap();
        let (target, buffer) =
            (canvas(context, 24, 8), primitive.attributes()[0].buffer().unwrap());
        let draw = || {
            target.draw_primitive(&Pipeline::new(), &primitive).unwrap();
            target.translate(8.0, 0.0, 0.0);
        };
        draw();
        (0..4).for_each(|vertex| {
            buffer.map_range(vertex * 12 + 8..vertex * 12 + 12).unwrap().copy_from_slice(&GREEN)
        });
        draw();
        buffer.set_update_hint(UpdateHint::Stream);
        buffer.set_data(0, &SQUARE.map(|p| P2C4::new(p, BLUE))).unwrap();
        draw();
        assert_picture(&target, |x, _| [RED, GREEN, BLUE][x as usize / 8]);
    });
}

#[test]
fn a_draw_that_would_read_outside_a_buffer_is_an_error() {
    merged_and_direct(|context| {
        let (target, good) = (canvas(context, 8, 8), square(context));
        let refused = |edit: &dyn Fn(&mut Primitive), words: &[&str]| {
            let mut primitive = good.clone();
            edit(&mut primitive);
            assert_refused(target.draw_primitive(&solid(RED), &primitive), words);
            assert_refused(target.push_primitive_clip(&primitive), words);
        };
        refused(&|p| p.set_count(5), &["vertex 4", "cogl_position_in", "byte 40", "32"]);
        refused(&|p| p.set_first(1), &["vertex 4"]);
        refused(&|p| p.set_first(u32::MAX), &["number of vertices"]);
        refused(
            &|p| p.set_indices(Indices::new(context, &[0u16, 1, 65535]).ok()),
            &["vertex 65535"],
        );
        let short = |p: &mut Primitive| {
            p.set_indices(Indices::new(context, &[0u8, 1, 2]).ok());
            p.set_count(4);
        };
        refused(&short, &["4 indices", "3"]);
        let layout = AttributeLayout {
            kind: AttributeType::F32,
            components: 2,
            offset: usize::MAX,
            stride: 8,
        };
        let far =
            Attribute::new("cogl_position_in", good.attributes()[0].buffer().unwrap(), layout)
                .unwrap();
        refused(&|p| p.set_attributes([far.clone()]), &["its buffer has 32"]);
        assert_picture(&target, |_, _| CLEAR);

        // Indices that were good at one draw are checked again once they change.
        let (mut primitive, indices) = (good.clone(), Indices::new(context, &[0u8, 1, 2]).unwrap());
        primitive.set_indices(Some(indices.clone()));
        target.draw_primitive(&solid(RED), &primitive).unwrap();
        indices.buffer().set_data(2, &[4u8]).unwrap();
        assert_refused(target.draw_primitive(&solid(RED), &primitive), &["vertex 4"]);
    });
}

#[test]
fn a_mapped_buffer_cannot_be_used_and_ranges_are_checked() {
    let context = context();
    let (target, primitive) = (canvas(&context, 8, 8), square(&context));
    let buffer = primitive.attributes()[0].buffer().unwrap();
    target.draw_primitive(&solid(RED), &primitive).unwrap();
    let mapping = buffer.map().unwrap();
    assert_refused(target.draw_primitive(&solid(RED), &primitive), &["mapped"]);
    assert_refused(buffer.map(), &["mapped"]);
    drop(mapping);
    target.draw_primitive(&solid(RED), &primitive).unwrap();
    assert_refused(buffer.map_range(30..33), &["30..33", "32"]);
    assert_refused(buffer.set_data(usize::MAX, &[0u8; 2]), &["outside"]);
    assert_eq!(*Buffer::new(&context, 3).unwrap().map().unwrap(), [0; 3]);
}

#[test]
fn an_attribute_that_makes_no_sense_is_refused() {
    let buffer = Buffer::new(&context(), 64).unwrap();
    let layout = AttributeLayout { kind: AttributeType::U8, components: 4, offset: 0, stride: 0 };
    assert_refused(Attribute::new("cogl_colour_in", &buffer, layout), &["cogl_colour_in"]);
    assert_refused(
        Attribute::new("a", &buffer, AttributeLayout { components: 5, ..layout }),
        &["5 components"],
    );
    assert_refused(
        Attribute::new("a", &buffer, AttributeLayout { stride: 4096, ..layout }),
        &["4096", "2048"],
    );
    assert_refused(Attribute::constant("a", &[]), &["0 floats"]);
    assert_refused(Attribute::constant_matrix("a", &[0.0; 5]), &["5 floats"]);
    assert_refused(Attribute::constant("a", &[1.0]).unwrap().set_buffer(&buffer), &["constant"]);
    assert_refused(Indices::from_buffer(&buffer, IndexType::U16, 1), &["byte 1"]);
}
