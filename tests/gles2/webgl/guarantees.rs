//! What a shader may count on in WebGL mode.

use mullion::gles2::*;

use super::webgl;
use crate::support::*;

#[test]
fn every_variable_starts_as_zero() {
    let gl = webgl();
    gl.quad();
    gl.program(
        "attribute vec2 position; varying vec2 unset[2]; void main() { gl_Position += vec4(position, 0, 1); }",
        "varying vec2 unset[2]; struct S { bool b; mat2 m[2]; }; S global; int count;
         void forget(out float a) {}
         void main() {
             float sum = 1.0, many[260];
             forget(sum);
             for (int i = 0; i < 2; i++) {
                 vec2 v; S s, t[2];
                 sum += v.y + s.m[1][1].y + float(t[1].b);
                 v++; s.m[1] += 1.0; t[1].b = true;
             }
             sum += unset[1].x + global.m[0][0].x + float(count) + many[259];
             gl_FragColor.ga += float(sum == 0.0);
         }",
    );
    assert_eq!(gl.drawn(), GREEN);
}

#[test]
fn an_index_stays_inside_its_array() {
    let gl = webgl();
    gl.quad();
    let program = gl.program(
        "attribute vec2 position; uniform vec4 before, colors[2], after; uniform int index; varying vec4 color;
         vec4 chosen = colors[index];
         void main() { color = chosen + before * after; gl_Position = vec4(position, 0, 1); }",
        "varying vec4 color; void main() {
             vec4 clamp[1];
             for (int i = 0; i < 2; i++) clamp[i * 9] = color * float(i);
             gl_FragColor = clamp[0];
         }",
    );
    let at = |name| gl.get_uniform_location(&program, name);
    gl.uniform4fv(at("colors").as_ref(), &[1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0]);
    for (index, color) in [(0, RED), (1, GREEN), (2, GREEN), (1 << 30, GREEN), (-1, RED)] {
        gl.uniform1i(at("index").as_ref(), index);
        assert_eq!(gl.drawn(), color, "{index}");
    }
}

#[test]
fn a_shader_that_writes_no_colour_leaves_it() {
    let gl = webgl();
    gl.quad();
    gl.fill(BLUE);
    gl.program(VERTEX, "void main() {}");
    assert_eq!(gl.drawn(), BLUE);
    gl.flat(RED);
    assert_eq!(gl.drawn(), RED);
}

#[test]
fn variables_keep_their_names() {
    let gl = webgl();
    let long = "_".to_owned() + &"n".repeat(255);
    let program = gl.program(
        &format!(
            "attribute vec4 position, {long}; void main() {{ gl_Position = position + {long}; }}"
        ),
        "struct Light { vec4 rgb, length[2]; }; uniform Light texture[2];
         void main() { gl_FragColor = texture[1].length[1]; }",
    );
    gl.bind_attrib_location(&program, 5, &long);
    gl.link_program(&program);
    assert_eq!(gl.get_attrib_location(&program, &long), Some(5));
    let count =
        gl.get_program_parameter(&program, ProgramParameter::ActiveUniforms).as_int().unwrap();
    let mut uniforms = (0..count as u32).flat_map(|index| gl.get_active_uniform(&program, index));
    assert!(uniforms.any(|info| (&*info.name, info.size) == ("texture[1].length[0]", 2)));
    let at = |name| gl.get_uniform_location(&program, name);
    assert!(at("texture[1].length[01]").is_none() && at("webgl_utexture[1].length").is_none());
    gl.uniform4f(at("texture[1].length[1]").as_ref(), 0.0, 1.0, 0.0, 1.0);
    gl.quad();
    gl.vertex_attrib4f(5, 0.0, 0.0, 0.0, 0.0);
    assert_eq!(gl.drawn(), GREEN);
}

#[test]
fn shaders_of_both_modes_link_in_a_share_group() {
    let strict = webgl();
    let (free, program) = (Gl::from(builder().share(&strict.0)), strict.create_program());
    let fragment =
        "varying lowp vec2 uv; void main() { gl_FragColor = vec4(0, ceil(uv.x), 0, 1); }";
    strict.attach_shader(&program, &free.shader(ShaderType::Vertex, VERTEX));
    strict.attach_shader(&program, &strict.shader(ShaderType::Fragment, fragment));
    strict.link_program(&program);
    strict.use_program(&program);
    strict.quad();
    assert_eq!(strict.drawn(), GREEN);
}

#[test]
fn a_variable_is_zero_before_the_next_one_is_initialised() {
    let gl = webgl();
    gl.quad();
    gl.program(
        VERTEX,
        "struct S { float f; }; float seen = 1.0;
         float fill(out float a[2], out float b[1 + 1]) { a[1] = 2.0; return 3.0; }
         void alone() { float a[2], n = (seen = a[1]); }
         void main() {
             vec3 before[2], after;
             highp float a[2], b[2], n = fill(a, b), c[1];
             struct { float f; } s, t = s;
             if (n > 0.0) S u, v = u; else discard;
             alone();
             bool is_right = vec4(a[1], n, c[0] + t.f + seen, before[1].x + after.x) == vec4(2, 3, 0, 0);
             gl_FragColor = vec4(0, is_right, 0, 1);
         }",
    );
    assert_eq!(gl.drawn(), GREEN);
}

/// Each is a way to say 2, which a driver may read otherwise or which takes more than arithmetic.
const TWOS: [&str; 8] = [
    "int((mat2(1, 2, 3, 4) * vec2(1, 0)).y)",
    "int((vec2(1, 0) * mat2(1, 9, 2, 9)).y)",
    "int((mat2(0, 1, 2, 3) * mat2(9, 9, 0, 1))[1].x)",
    "int(mat3(matrixCompMult(mat2(2), mat2(1)))[1].y * mat3(mat2(5))[2].z)",
    "int(cross(vec3(1, 0, 0), vec3(0, 2, 0)).z)",
    "int(reflect(-2.0, 1.0) * faceforward(1.0, -1.0, 1.0))",
    "int(refract(-1.0, 1.0, 1.0) * -4.0 * smoothstep(0.0, 2.0, 1.0))",
    "(65536 * 65536 == 0 ? 1000 : 2)",
];

#[test]
fn the_driver_and_the_clamps_agree_on_every_length() {
    let gl = webgl();
    gl.quad();
    for two in TWOS {
        let program = gl.program(
            &format!(
                "attribute vec2 position; uniform vec4 colors[{two}]; uniform int index; varying vec4 color;
                 void main() {{
                     float passes = 0.0;
                     for (int i = 0; i < {two}; i++) passes++;
                     color = colors[index] * float(passes == 2.0);
                     gl_Position = vec4(position, 0, 1);
                 }}"
            ),
            "varying vec4 color; void main() { gl_FragColor = color; }",
        );
        let at = |name| gl.get_uniform_location(&program, name);
        assert!(at("colors[1]").is_some() && at("colors[2]").is_none(), "{two}");
        gl.uniform4f(at("colors[1]").as_ref(), 0.0, 1.0, 0.0, 1.0);
        gl.uniform1i(at("index").as_ref(), 500);
        assert_eq!(gl.drawn(), GREEN, "{two}");
    }
}
