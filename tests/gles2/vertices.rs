//! Buffers, attributes and the range checks of draws.

use mullion::gles2::{BufferTarget::*, DrawMode::*, ErrorCode::*, *};

use crate::support::*;

const TINTED: &str = "attribute vec2 position; attribute vec4 tint; varying vec4 color;
    void main() { color = tint; gl_Position = vec4(position, 0.0, 1.0); }";
const VARYING: &str = "varying vec4 color; void main() { gl_FragColor = color; }";

#[test]
fn a_buffer_is_for_vertices_or_for_indices() {
    let gl = Gl::new();
    let (vertices, indices) = (gl.buffer(Array, &[0u8; 4]), gl.buffer(ElementArray, &[0u8; 6]));
    gl.refuses(InvalidOperation, "is for ARRAY_BUFFER", || gl.bind_buffer(ElementArray, &vertices));
    gl.refuses(InvalidOperation, "is for ELEMENT_ARRAY_BUFFER", || gl.bind_buffer(Array, &indices));
    assert_eq!(gl.get_buffer_parameter(ElementArray, BufferParameter::Size), Value::Int(6));
    assert_eq!(
        gl.get_buffer_parameter(Array, BufferParameter::Usage).as_enum(),
        Some(BufferUsage::StaticDraw)
    );
}

#[test]
fn buffer_writes_stay_inside_the_buffer() {
    let gl = Gl::new();
    gl.refuses(InvalidOperation, "no buffer", || {
        gl.buffer_data(Array, &[0u8], BufferUsage::StaticDraw)
    });
    gl.buffer(Array, &[0u8; 8]);
    gl.buffer_sub_data(Array, 4, &[0f32]);
    gl.buffer_sub_data(Array, 8, &[(); 3]);
    gl.refuses(InvalidValue, "do not fit", || gl.buffer_sub_data(Array, 5, &[0f32]));
    gl.refuses(InvalidValue, "do not fit", || gl.buffer_sub_data(Array, usize::MAX, &[0f32]));
    gl.refuses(InvalidValue, "2 GiB", || {
        gl.buffer_data_size(Array, usize::MAX, BufferUsage::StreamDraw)
    });
}

#[test]
fn a_new_buffer_reads_as_zero() {
    let gl = Gl::new();
    let program = gl.program(TINTED, VARYING);
    gl.quad();
    gl.array(gl.get_attrib_location(&program, "tint").unwrap(), 4, &[1.0; 16]);
    assert_eq!(gl.drawn(), WHITE);
    gl.buffer_data_size(Array, 64, BufferUsage::StaticDraw);
    assert_eq!(gl.drawn(), CLEAR);
}

#[test]
fn a_draw_stays_inside_its_vertex_buffers() {
    let gl = Gl::new();
    gl.flat(RED);
    gl.refuses(InvalidOperation, "ends at byte 40, but its buffer has 32", || {
        gl.draw_arrays(Triangles, 2, 3)
    });
    gl.refuses(InvalidOperation, "overflows", || gl.draw_arrays(Points, i32::MAX as u32, 2));
    gl.refuses(InvalidValue, "count", || gl.draw_arrays(Points, 0, u32::MAX));
    gl.draw_arrays(Triangles, 1000, 0);
    gl.vertex_attrib_pointer(0, 2, AttribType::Float, false, 12, 0);
    gl.draw_arrays(Points, 2, 1);
    gl.refuses(InvalidOperation, "ends at byte 44", || gl.draw());
    gl.quad();
    assert_eq!(gl.drawn(), RED);
    gl.buffer_data_size(Array, 31, BufferUsage::StaticDraw);
    gl.refuses(InvalidOperation, "its buffer has 31", || gl.draw());
}

#[test]
fn only_arrays_that_the_program_reads_are_range_checked() {
    let gl = Gl::new();
    gl.flat(RED);
    gl.array(3, 4, &[0.0]);
    assert_eq!(gl.drawn(), RED);
}

#[test]
fn indices_are_checked_again_when_they_change() {
    let gl = Gl::new();
    gl.flat(GREEN);
    let draw =
        |count, offset| gl.draw_elements(TriangleStrip, count, IndexType::UnsignedShort, offset);
    gl.refuses(InvalidOperation, "no buffer", || draw(4, 0));
    gl.buffer(ElementArray, &[0u16, 1, 2, 3, 4]);
    gl.refuses(InvalidOperation, "element 4 of attribute 0", || draw(4, 2));
    gl.refuses(InvalidOperation, "do not fit", || draw(6, 0));
    gl.refuses(InvalidOperation, "do not fit", || draw(1, usize::MAX - 1));
    gl.refuses(InvalidOperation, "not aligned", || draw(3, 1));
    draw(4, 0);
    assert_eq!(gl.pixel(7, 7), GREEN);
    gl.buffer_sub_data(ElementArray, 7, &[1u8]);
    gl.refuses(InvalidOperation, "of attribute 0", || draw(4, 0));
    gl.buffer_sub_data(ElementArray, 6, &[3u16, 0]);
    draw(4, 2);
    gl.buffer_data(ElementArray, &[9u16; 5], BufferUsage::DynamicDraw);
    gl.refuses(InvalidOperation, "element 9", || draw(4, 2));
}

#[test]
fn wide_indices_need_their_extension() {
    let gl = Gl::new();
    gl.flat(RED);
    gl.buffer(ElementArray, &[0, 1, 2, 3, u32::MAX]);
    let draw = |count| gl.draw_elements(TriangleStrip, count, IndexType::UnsignedInt, 0);
    gl.refuses(InvalidEnum, "OES_element_index_uint", || draw(4));
    if gl.extend(Extension::ElementIndexUint) {
        gl.refuses(InvalidOperation, "element 4294967295", || draw(5));
        draw(4);
        assert_eq!(gl.pixel(7, 7), RED);
    }
}

#[test]
fn there_are_no_client_side_arrays_and_no_fixed_point() {
    let gl = Gl::new();
    gl.flat(RED);
    gl.bind_buffer(Array, None);
    gl.refuses(InvalidOperation, "no buffer", || {
        gl.vertex_attrib_pointer(0, 2, AttribType::Float, false, 0, 4096)
    });
    gl.vertex_attrib_pointer(0, 2, AttribType::Float, false, 0, 0);
    gl.refuses(InvalidOperation, "enabled but has no buffer", || gl.draw());
    assert_eq!(AttribType::try_from(0x140C).unwrap_err().code(), InvalidEnum);
    assert_eq!(AttribType::try_from(0x1406), Ok(AttribType::Float));
}

#[test]
fn a_deleted_buffer_leaves_its_attributes() {
    let gl = Gl::new();
    gl.flat(RED);
    let buffer = gl.quad();
    assert!(gl.is_buffer(&buffer));
    gl.delete_buffer(&buffer);
    gl.delete_buffer(&buffer);
    assert!(!gl.is_buffer(&buffer));
    assert_eq!(gl.get_parameter(Parameter::ArrayBufferBinding), Value::Null);
    gl.refuses(InvalidOperation, "has no buffer", || gl.draw());
    gl.refuses(InvalidOperation, "deleted", || gl.bind_buffer(Array, &buffer));
}

#[test]
fn pointers_are_held_to_webgl_limits() {
    let gl = Gl::new();
    let buffer = gl.quad();
    let point = |index, size, stride, offset| {
        gl.vertex_attrib_pointer(index, size, AttribType::Short, true, stride, offset)
    };
    gl.refuses(InvalidValue, "limit", || point(16, 2, 0, 0));
    gl.refuses(InvalidValue, "size", || point(0, 5, 0, 0));
    gl.refuses(InvalidValue, "over 255", || point(0, 2, 256, 0));
    gl.refuses(InvalidValue, "2 GiB", || point(0, 2, 0, usize::MAX - 1));
    gl.refuses(InvalidOperation, "multiples of 2", || point(0, 2, 3, 0));
    gl.refuses(InvalidOperation, "multiples of 2", || point(0, 2, 0, 1));
    gl.refuses(InvalidValue, "limit", || gl.enable_vertex_attrib_array(99));
    gl.refuses(InvalidValue, "limit", || gl.disable_vertex_attrib_array(99));
    point(1, 3, 254, 6);
    let seen = AttribParameter::ALL[..6].iter().map(|&name| gl.get_vertex_attrib(1, name));
    let expected = [
        buffer.into(),
        Value::Bool(false),
        Value::Int(3),
        Value::Int(254),
        Value::Enum(0x1402),
        Value::Bool(true),
    ];
    assert_eq!(seen.collect::<Vec<_>>(), expected);
    assert_eq!(gl.get_vertex_attrib_offset(1), 6);
}

#[test]
fn attribute_0_can_be_constant() {
    let gl = Gl::new();
    let program = gl.program(TINTED, VARYING);
    gl.bind_attrib_location(&program, 0, "tint");
    gl.bind_attrib_location(&program, 1, "position");
    gl.link_program(&program);
    gl.array(0, 4, &[1.0; 16]);
    gl.array(1, 2, &[-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0]);
    gl.disable_vertex_attrib_array(0);
    let setters: [(&dyn Fn(), [u8; 4]); 8] = [
        (&|| gl.vertex_attrib1f(0, 1.0), RED),
        (&|| gl.vertex_attrib2f(0, 0.0, 1.0), GREEN),
        (&|| gl.vertex_attrib3f(0, 0.0, 0.0, 1.0), BLUE),
        (&|| gl.vertex_attrib4f(0, 0.0, 0.0, 0.0, 0.0), CLEAR),
        (&|| gl.vertex_attrib1fv(0, &[1.0, 1.0]), RED),
        (&|| gl.vertex_attrib2fv(0, &[0.0, 1.0]), GREEN),
        (&|| gl.vertex_attrib3fv(0, &[0.0, 0.0, 1.0]), BLUE),
        (&|| gl.vertex_attrib4fv(0, &[0.0; 4]), CLEAR),
    ];
    for (set, color) in setters {
        set();
        assert_eq!(gl.drawn(), color);
    }
    assert_eq!(gl.get_vertex_attrib(0, AttribParameter::Current), Value::Floats(vec![0.0; 4]));
    gl.refuses(InvalidValue, "too few", || gl.vertex_attrib3fv(0, &[1.0; 2]));
    gl.enable_vertex_attrib_array(0);
    assert_eq!(gl.drawn(), WHITE);
}

#[test]
fn instances_are_range_checked() {
    let gl = Gl::new();
    let program = gl.program(TINTED, VARYING);
    let tint = gl.get_attrib_location(&program, "tint").unwrap();
    gl.quad();
    gl.array(tint, 4, &[1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0]);
    gl.buffer(ElementArray, &[0u8, 1, 2, 3]);
    let draw = |instances| gl.draw_arrays_instanced(TriangleStrip, 0, 4, instances);
    gl.refuses(InvalidOperation, "ANGLE_instanced_arrays", || draw(1));
    gl.refuses(InvalidOperation, "ANGLE_instanced_arrays", || gl.vertex_attrib_divisor(tint, 2));
    if gl.extend(Extension::InstancedArrays) {
        gl.vertex_attrib_divisor(tint, 2);
        draw(2);
        assert_eq!(gl.pixel(0, 0), RED);
        gl.draw_elements_instanced(TriangleStrip, 4, IndexType::UnsignedByte, 0, 4);
        assert_eq!(gl.pixel(0, 0), BLUE);
        gl.refuses(InvalidOperation, "element 2 of attribute", || draw(5));
        gl.vertex_attrib_divisor(0, 1);
        gl.refuses(InvalidOperation, "divisor of 0", || draw(1));
    }
}

#[test]
fn a_vertex_array_keeps_its_buffers_even_deleted_ones() {
    let gl = Gl::new();
    gl.flat(RED);
    gl.refuses(InvalidOperation, "OES_vertex_array_object", || gl.create_vertex_array());
    if gl.extend(Extension::VertexArrayObject) {
        let array = gl.create_vertex_array();
        assert!(!gl.is_vertex_array(&array));
        gl.bind_vertex_array(&array);
        assert_eq!(gl.get_vertex_attrib(0, AttribParameter::Enabled), Value::Bool(false));
        let buffer = gl.array(0, 2, &[-1.0, -1.0, 0.0, -1.0, -1.0, 0.0]);
        gl.bind_vertex_array(None);
        gl.delete_buffer(&buffer);
        gl.bind_vertex_array(&array);
        gl.refuses(InvalidOperation, "its buffer has 24", || gl.draw());
        gl.draw_arrays(Triangles, 0, 3);
        assert_eq!([gl.pixel(0, 0), gl.pixel(7, 7)], [RED, CLEAR]);
        assert!(gl.is_vertex_array(&array));
        gl.delete_vertex_array(&array);
        gl.draw();
        assert_eq!(gl.pixel(7, 7), RED);
    }
}

#[test]
fn mapped_data_arrives_when_it_is_unmapped() {
    let gl = Gl::new();
    gl.textured();
    gl.texture(1, 1, Some(&[RED]));
    gl.buffer(ElementArray, &[0u8, 1, 2, 9]);
    gl.refuses(InvalidOperation, "CHROMIUM_map_sub", || gl.map_buffer_sub_data(ElementArray, 3, 1));
    gl.get_extension("GL_CHROMIUM_map_sub").unwrap();
    gl.refuses(InvalidValue, "do not fit", || gl.map_buffer_sub_data(ElementArray, 3, 2));

    let mut index = gl.map_buffer_sub_data(ElementArray, 3, 1).unwrap();
    let mut texel = gl.map_tex_sub_image_2d(IMAGE, 0, 0, 0, 1, 1, Format::Rgba, BYTES).unwrap();
    index[0] = 3;
    texel.copy_from_slice(&GREEN);
    assert_eq!(gl.drawn(), RED);
    gl.unmap(index);
    gl.unmap(texel);
    gl.draw_elements(TriangleStrip, 4, IndexType::UnsignedByte, 0);
    assert_eq!(gl.pixel(7, 7), GREEN);

    let stale = gl.map_buffer_sub_data(ElementArray, 0, 4).unwrap();
    gl.buffer(ElementArray, &[0u8; 4]);
    gl.refuses(InvalidOperation, "not bound", || gl.unmap(stale));
}

#[test]
fn a_draw_of_nothing_needs_nothing_in_range() {
    let gl = Gl::new();
    gl.flat(RED);
    gl.draw_elements(DrawMode::Triangles, 0, IndexType::UnsignedByte, 0);
    if gl.extend(Extension::InstancedArrays) {
        gl.buffer(BufferTarget::ElementArray, &[0_u8; 3]);
        gl.draw_elements_instanced(DrawMode::Triangles, 10_000, IndexType::UnsignedByte, 0, 0);
        gl.draw_arrays_instanced(DrawMode::Triangles, i32::MAX as u32, 10_000, 0);
    }
    assert_eq!(gl.pixel(0, 0), CLEAR);
}
