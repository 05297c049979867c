//! Our shaders link on each driver, and nothing that we ask of it raises a GL error.

use mullion::{gles2, vertex::P3T2C4};

use crate::{common::*, kernel::Gpu};

/// Draws both through the journal and straight from a buffer, which takes another program.
fn draw(target: &Framebuffer, pipeline: &Pipeline) -> Result<()> {
    let vertex = |x| P3T2C4::new([x, x * x, 0.0], [0.5; 2], RED);
    let points = Primitive::from_vertices(target.context(), Mode::Points, &[1.0, 3.0].map(vertex))?;
    target.draw_rectangle(pipeline, whole(target))?;
    target.draw_primitive(pipeline, &points)?;
    target.finish()
}

fn with(mut pipeline: Pipeline, change: impl FnOnce(&mut Pipeline)) -> Pipeline {
    change(&mut pipeline);
    pipeline
}

#[test]
fn each_part_of_a_pipeline_links() {
    let gpu = Gpu::open();
    let (context, target) = (&gpu.context, canvas(&gpu.context, 16, 16));
    let textured = || nearest(&quadrants(context));
    let of_kind =
        |kind| nearest(&Texture::from_bitmap(context, kind, bitmap(8, 8, pattern)).unwrap());
    let combine = "RGB = INTERPOLATE (PREVIOUS, TEXTURE, CONSTANT[A]) A = ADD (PRIMARY, TEXTURE)";
    let in_layer = |hook, post| {
        let snippet = Snippet::new(hook).with_post(post);
        with(textured(), |it| it.add_layer_snippet(0, &snippet).unwrap())
    };
    let pipelines = [
        ("a colour", solid(RED)),
        ("a rectangle texture", of_kind(TextureKind::Rectangle)),
        ("an atlas texture", of_kind(TextureKind::Atlas)),
        ("an alpha test", with(textured(), |it| it.set_alpha_test(Compare::Greater, 0.5))),
        (
            "a layer matrix",
            with(textured(), |it| it.set_layer_matrix(0, Mat4::from_scale(Vec3::X))),
        ),
        ("a combine", with(textured(), |it| it.set_layer_combine(0, combine.parse().unwrap()))),
        ("point sprites", with(textured(), |it| it.set_layer_point_sprite(0, true))),
        ("point sizes", with(solid(RED), |it| it.set_per_vertex_point_size(true))),
        (
            "mipmaps",
            with(textured(), |it| {
                it.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear)
            }),
        ),
        (
            "four layers",
            with(textured(), |it| {
                (1..4).for_each(|n| it.set_layer_texture(n, &quadrants(context)))
            }),
        ),
        (
            "a matrix in a fragment snippet",
            fragment("", "cogl_color_out *= cogl_modelview_matrix;"),
        ),
        (
            "a vertex snippet",
            with_snippet(Snippet::new(Hook::Vertex).with_post("cogl_color_out *= 0.5;")),
        ),
        ("a lookup snippet", in_layer(Hook::TextureLookup, "cogl_texel = cogl_texel.bgra;")),
        ("a coordinate snippet", in_layer(Hook::TextureCoordTransform, "cogl_tex_coord *= 2.0;")),
    ];
    for (what, pipeline) in &pipelines {
        draw(&target, pipeline).unwrap_or_else(|error| panic!("{what}: {error}"));
    }
    assert!(context.take_stats().programs_built >= 10);
}

#[test]
fn as_many_layers_link_as_the_limits_say() {
    let gpu = Gpu::open();
    let (target, texture) = (canvas(&gpu.context, 16, 16), quadrants(&gpu.context));
    let (most, mut pipeline) = (gpu.context.limits().layers, Pipeline::new());
    assert!(most >= 12, "{most}");
    for layer in 0..most {
        pipeline.set_layer_texture(layer, &texture);
        draw(&target, &pipeline).unwrap_or_else(|error| panic!("layer {layer} of {most}: {error}"));
    }
    pipeline.set_layer_texture(most, &texture);
    assert!(matches!(draw(&target, &pipeline), Err(Error::TooLarge { .. })));
}

#[test]
fn each_feature_works_or_is_refused_by_name() {
    let gpu = Gpu::open();
    let (context, target) = (&gpu.context, canvas(&gpu.context, 16, 16));
    let blank = || Texture::new(context, 16, 16);
    let without_a_blit = context_without("blit");
    for (context, ancillaries) in [(context, false), (context, true), (&without_a_blit, true)] {
        needs(context, Feature::OffscreenMultisample, || {
            let builder =
                Offscreen::builder(&Texture::new(context, 16, 16)?).depth_and_stencil(ancillaries);
            let smooth = builder.samples(2).build()?;
            assert!(smooth.config().samples >= 2);
            draw(&smooth, &solid(RED))?;
            draw(&canvas(context, 16, 16), &nearest(smooth.texture()))
        });
    }
    needs(context, Feature::DepthTexture, || {
        let deep = Offscreen::builder(&blank()?).depth_texture(true).build()?;
        draw(&deep, &with(solid(RED), |it| it.set_depth_state(DepthState::ENABLED)))?;
        draw(&target, &nearest(deep.depth_texture().unwrap()))
    });
    needs(context, Feature::TextureRg, || {
        let texture = blank()?;
        texture.set_components(Components::Rg)?;
        draw(&target, &nearest(&texture))
    });
    needs(context, Feature::Texture3D, || {
        draw(&target, &nearest(&Texture::with_kind(context, TextureKind::Volume(4), 4, 4)?))
    });
    needs(context, Feature::ShaderDerivatives, || {
        draw(&target, &fragment("", "cogl_color_out = fwidth(cogl_color_in);"))
    });
    needs(context, Feature::FragmentDepth, || {
        draw(&target, &fragment("", "cogl_depth_out = 0.5;"))
    });
}

#[test]
fn pixels_can_be_read_in_each_way() {
    let gpu = Gpu::open();
    let mask = Texture::new(&gpu.context, 4, 4).unwrap();
    mask.set_components(Components::Alpha).unwrap();
    assert_eq!(mask.read_bitmap().unwrap().width(), 4);
    each_kind(&gpu.context, 4, 4, |target| {
        let buffer = Buffer::new(&gpu.context, 64).unwrap();
        target.read_into_buffer(Region::new(0, 0, 4, 4), &buffer, PixelFormat::Rgba8888).unwrap();
        target.fence().unwrap().is_passed().unwrap();
        assert_eq!(buffer.map().unwrap().len(), target.read_bitmap().unwrap().data().len());
    });
}

#[test]
fn a_gles2_context_draws_at_its_most_samples() {
    use gles2::{Attribute, BufferMask, DrawMode, Graphics3D, ShaderType};
    let gpu = Gpu::open();
    let renderer = gpu.context.renderer();
    let samples = Graphics3D::max_attribute(renderer, Attribute::Samples).unwrap();
    let builder = Graphics3D::builder().renderer(renderer).size(16, 16);
    let builder = builder.attribute(Attribute::AlphaSize, 8).attribute(Attribute::DepthSize, 16);
    let graphics = builder.attribute(Attribute::Samples, samples).build().unwrap();
    let gl = graphics.context();
    let program = gl.create_program();
    let attach = |stage, source| {
        let shader = gl.create_shader(stage);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        gl.attach_shader(&program, &shader);
    };
    attach(ShaderType::Vertex, "attribute vec4 at; void main() { gl_Position = at; }");
    attach(ShaderType::Fragment, "void main() { gl_FragColor = vec4(1.0); }");
    gl.link_program(&program);
    gl.use_program(&program);
    gl.clear(BufferMask::all());
    gl.draw_arrays(DrawMode::Triangles, 0, 3);
    gl.read_pixels(0, 0, 1, 1, gles2::Format::Rgba, gles2::PixelType::UnsignedByte, &mut [0; 4]);
    assert_eq!(gl.take_error(), None);
}
