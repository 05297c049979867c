//! Shaders, programs and uniforms.

use mullion::gles2::{ErrorCode::*, ShaderType::*, *};

use crate::support::*;

#[test]
fn shaders_are_glsl_es_100_only() {
    let gl = Gl::new();
    let main = "void main() { gl_FragColor = vec4(1); }";
    for start in [
        "",
        "#version 100\n",
        "/* ü \" */ // $ \\\n",
        "#define A /*\n*/ 1\n#if A != 1\n#error\n#endif\n",
    ] {
        assert_eq!(gl.compile(Fragment, &format!("{start}{main}")), Ok(()), "{start}");
    }
    let long = format!("int {};", "a".repeat(257));
    for (start, words) in [
        ("#version 300 es\n", "only version is 100"),
        ("/**/ # /**/ version 120\n", "only version is 100"),
        ("#define A \\\n", "not a character"),
        ("\0", "not a character"),
        ("#define J(a, b) a##b\n", "no ##"),
        ("int webgl_x;", "reserved"),
        ("/*", "never ends"),
        (&long, "257 characters"),
        ("#extension GL_EXT_frag_depth : require\n", "GL_EXT_frag_depth"),
        ("#extension all : warn\nvoid f() { gl_FragDepthEXT = 0.0; }", "0:2"),
        ("/*\n*/\nmat2x3 m;", "0:3"),
    ] {
        let log = gl.compile(Fragment, &format!("{start}{main}")).expect_err(start);
        assert!(log.contains(words), "{start}: {log}");
    }
}

#[test]
fn derivatives_are_invisible_until_asked_for() {
    let gl = Gl::new();
    let uses = "#extension GL_OES_standard_derivatives : enable\nvoid main() { gl_FragColor = dFdx(gl_FragCoord); }";
    let looks = "#ifdef GL_OES_standard_derivatives\n#error\n#endif\nvoid main() {}";
    assert!(gl.compile(Fragment, uses).is_err() && gl.compile(Fragment, looks).is_ok());
    let hint = || gl.hint(HintTarget::FragmentShaderDerivative, HintMode::Nicest);
    gl.refuses(InvalidEnum, "OES_standard_derivatives", hint);
    if gl.extend(Extension::StandardDerivatives) {
        assert!(gl.compile(Fragment, uses).is_ok() && gl.compile(Fragment, looks).is_err());
        hint();
    }
}

#[test]
fn a_shader_that_we_refuse_does_not_link_as_its_old_source() {
    let gl = Gl::new();
    let program = gl.flat(RED);
    let shader = &gl.get_attached_shaders(&program)[0];
    gl.shader_source(shader, "#version 300 es");
    gl.compile_shader(shader);
    assert_eq!(gl.drawn(), RED);
    gl.link_program(&program);
    assert!(!gl.get_program_parameter(&program, ProgramParameter::LinkStatus).is_true());
    assert!(gl.get_program_info_log(&program).contains("compiled"));
    gl.refuses(InvalidOperation, "has not linked", || gl.draw());
    gl.refuses(InvalidOperation, "has not linked", || gl.use_program(&program));
    gl.use_program(None);
    gl.refuses(InvalidOperation, "no program", || gl.draw());
}

#[test]
fn a_program_describes_itself() {
    use ProgramParameter::*;
    let gl = Gl::new();
    let program = gl.flat(RED);
    gl.validate_program(&program);
    let property = |name| gl.get_program_parameter(&program, name);
    assert!(property(ValidateStatus).is_true());
    assert_eq!(
        [AttachedShaders, ActiveAttributes, ActiveUniforms].map(property),
        [2, 1, 1].map(Value::Int)
    );
    let (attribute, uniform) =
        (gl.get_active_attrib(&program, 0).unwrap(), gl.get_active_uniform(&program, 0).unwrap());
    assert_eq!((&*attribute.name, attribute.kind), ("position", VariableType::FloatVec2));
    assert_eq!((&*uniform.name, uniform.size), ("color", 1));
    gl.refuses(InvalidValue, "count of 1", || gl.get_active_attrib(&program, 1));
    assert_eq!(gl.get_attrib_location(&program, "missing"), None);
    assert!(gl.get_shader_precision_format(Vertex, Precision::HighFloat).precision >= 16);
}

#[test]
fn names_are_held_to_webgl_limits() {
    let gl = Gl::new();
    let program = gl.flat(RED);
    gl.refuses(InvalidValue, "over 256", || gl.get_uniform_location(&program, &"a".repeat(257)));
    gl.refuses(InvalidValue, "character", || gl.get_attrib_location(&program, "a\0b"));
    gl.refuses(InvalidOperation, "reserved", || gl.bind_attrib_location(&program, 0, "gl_Vertex"));
    gl.refuses(InvalidOperation, "reserved", || gl.bind_attrib_location(&program, 0, "_webgl_a"));
    gl.refuses(InvalidValue, "limit", || gl.bind_attrib_location(&program, 16, "a"));
}

#[test]
fn two_attributes_cannot_share_a_location() {
    let gl = Gl::new();
    let vertex = "attribute vec4 position, other; void main() { gl_Position = position + other; }";
    let program = gl.program(vertex, FLAT);
    gl.bind_attrib_location(&program, 0, "other");
    gl.link_program(&program);
    assert!(!gl.get_program_parameter(&program, ProgramParameter::LinkStatus).is_true());
}

#[test]
fn deleted_shaders_and_programs_last_while_they_are_in_use() {
    let gl = Gl::new();
    let program = gl.flat(GREEN);
    let [vertex, fragment] = gl.get_attached_shaders(&program).try_into().unwrap();
    let spare = gl.shader(Vertex, VERTEX);
    gl.attach_shader(&program, &vertex);
    gl.refuses(InvalidOperation, "already has a VERTEX_SHADER", || {
        gl.attach_shader(&program, &spare)
    });
    gl.refuses(InvalidOperation, "not attached", || gl.detach_shader(&program, &spare));
    gl.delete_shader(&vertex);
    gl.delete_shader(&fragment);
    gl.delete_program(&program);
    assert!(gl.get_shader_parameter(&vertex, ShaderParameter::DeleteStatus).is_true());
    gl.detach_shader(&program, &vertex);
    assert!(!gl.is_shader(&vertex) && gl.is_shader(&fragment) && gl.is_program(&program));
    assert_eq!(gl.drawn(), GREEN);
    gl.use_program(None);
    assert!(!gl.is_shader(&fragment) && !gl.is_program(&program));
    gl.refuses(InvalidValue, "deleted", || gl.link_program(&program));
}

#[test]
fn uniform_locations_go_stale() {
    let gl = Gl::new();
    let (first, second) = (gl.flat(RED), gl.flat(GREEN));
    let [foreign, old] =
        [&first, &second].map(|program| gl.get_uniform_location(program, "color").unwrap());
    gl.refuses(InvalidOperation, "another program", || gl.uniform4fv(&foreign, &[1.0; 4]));
    gl.link_program(&second);
    gl.refuses(InvalidOperation, "before the last link", || gl.uniform4fv(&old, &[1.0; 4]));
    gl.refuses(InvalidOperation, "before the last link", || gl.get_uniform(&second, &old));
    gl.uniform1f(None, 1.0);
}

#[test]
fn every_setter_reaches_its_type_and_no_other() {
    let gl = Gl::new();
    let program = gl.program(
        VERTEX,
        "uniform float f1; uniform vec2 f2; uniform vec3 f3; uniform vec4 f4; uniform bvec2 b;
         uniform int i1; uniform ivec2 i2; uniform ivec3 i3; uniform ivec4 i4;
         uniform mat2 m2; uniform mat3 m3; uniform mat4 m4;
         void main() { gl_FragColor = f4 * m4 + vec4(f3 * m3, f1) + vec4(f2 * m2, b)
             + vec4(i4) + vec4(i3, i1) + vec4(i2, i2); }",
    );
    let at = |name| gl.get_uniform_location(&program, name).unwrap();
    let values = |names: [&'static str; 4]| names.map(|name| gl.get_uniform(&program, &at(name)));
    let floats = |n: f32| {
        [
            Value::Float(n),
            Value::Floats(vec![n; 2]),
            Value::Floats(vec![n; 3]),
            Value::Floats(vec![n; 4]),
        ]
    };
    let ints = |n| {
        [Value::Int(n), Value::Ints(vec![n; 2]), Value::Ints(vec![n; 3]), Value::Ints(vec![n; 4])]
    };
    let all = || (values(["f1", "f2", "f3", "f4"]), values(["i1", "i2", "i3", "i4"]));

    gl.uniform1f(&at("f1"), 1.0);
    gl.uniform2f(&at("f2"), 1.0, 1.0);
    gl.uniform3f(&at("f3"), 1.0, 1.0, 1.0);
    gl.uniform4f(&at("f4"), 1.0, 1.0, 1.0, 1.0);
    gl.uniform1i(&at("i1"), 2);
    gl.uniform2i(&at("i2"), 2, 2);
    gl.uniform3i(&at("i3"), 2, 2, 2);
    gl.uniform4i(&at("i4"), 2, 2, 2, 2);
    assert_eq!(all(), (floats(1.0), ints(2)));
    gl.uniform1fv(&at("f1"), &[3.0]);
    gl.uniform2fv(&at("f2"), &[3.0; 2]);
    gl.uniform3fv(&at("f3"), &[3.0; 3]);
    gl.uniform4fv(&at("f4"), &[3.0; 4]);
    gl.uniform1iv(&at("i1"), &[4]);
    gl.uniform2iv(&at("i2"), &[4; 2]);
    gl.uniform3iv(&at("i3"), &[4; 3]);
    gl.uniform4iv(&at("i4"), &[4; 4]);
    assert_eq!(all(), (floats(3.0), ints(4)));
    gl.uniform2f(&at("b"), 0.0, 0.5);
    gl.uniform_matrix2fv(&at("m2"), true, &[1.0, 2.0, 3.0, 4.0]);
    gl.uniform_matrix3fv(&at("m3"), false, &[5.0; 9]);
    gl.uniform_matrix4fv(&at("m4"), false, &[6.0; 16]);
    let [m2, m3, m4] = [vec![1.0, 3.0, 2.0, 4.0], vec![5.0; 9], vec![6.0; 16]].map(Value::Floats);
    assert_eq!(values(["b", "m2", "m3", "m4"]), [Value::Bools(vec![false, true]), m2, m3, m4]);

    gl.refuses(InvalidOperation, "FLOAT_VEC2", || gl.uniform2i(&at("f2"), 0, 0));
    gl.refuses(InvalidOperation, "FLOAT_MAT2", || gl.uniform4fv(&at("m2"), &[0.0; 4]));
    gl.refuses(InvalidOperation, "not an array", || gl.uniform2fv(&at("f2"), &[0.0; 4]));
    gl.refuses(InvalidValue, "whole number", || gl.uniform3fv(&at("f3"), &[0.0; 4]));
    gl.refuses(InvalidValue, "whole number", || gl.uniform_matrix4fv(&at("m4"), true, &[]));
}

#[test]
fn samplers_are_tracked_through_arrays() {
    let gl = Gl::new();
    gl.quad();
    let program = gl.program(
        VERTEX,
        "uniform sampler2D flats[2]; uniform samplerCube sky; void main() {
            gl_FragColor = texture2D(flats[0], vec2(0)) + texture2D(flats[1], vec2(0)) + textureCube(sky, vec3(1)); }",
    );
    let at = |name| gl.get_uniform_location(&program, name);
    assert!(at("flats[2]").is_none() && at("sky[0]").is_none());
    gl.refuses(InvalidOperation, "both read texture unit 0", || gl.draw());
    gl.refuses(InvalidValue, "unit -1", || gl.uniform1iv(at("flats").as_ref(), &[1, -1]));
    gl.uniform1i(at("sky").as_ref(), 2);
    gl.uniform1iv(at("flats[1]").as_ref(), &[1, 999]);
    gl.texture(1, 1, Some(&[RED]));
    gl.active_texture(1);
    let second = gl.texture(1, 1, Some(&[BLUE]));
    assert_eq!(gl.drawn(), [255, 0, 255, 255]);
    gl.target(&second);
    gl.refuses(InvalidOperation, "unit 1 is also drawn on", || gl.draw());
}

#[test]
fn a_source_that_linked_in_one_stage_does_not_pass_for_the_other() {
    let gl = Gl::new();
    let program = gl.flat(RED);
    let [vertex, fragment] = gl.get_attached_shaders(&program).try_into().unwrap();
    gl.shader_source(&vertex, &gl.get_shader_source(&fragment));
    gl.compile_shader(&vertex);
    gl.link_program(&program);
    assert!(!gl.get_shader_parameter(&vertex, ShaderParameter::CompileStatus).is_true());
}

#[test]
fn a_statement_that_would_overflow_the_compilers_stack_does_not_compile() {
    let gl = Gl::new();
    let source =
        format!("attribute vec4 x; void main() {{ gl_Position = x{}; }}", "+x".repeat(100_000));
    let shader = gl.shader(ShaderType::Vertex, &source);
    assert!(!gl.get_shader_parameter(&shader, ShaderParameter::CompileStatus).is_true());
    assert!(gl.get_shader_info_log(&shader).contains("100001 operators, over 2048"));
}

#[test]
fn the_built_in_constants_are_the_contexts_limits() {
    use Parameter::*;
    let gl = Gl::new();
    gl.quad();
    let agree = |draw_buffers: i32| {
        let limits = [
            MaxVertexAttribs,
            MaxVertexUniformVectors,
            MaxVaryingVectors,
            MaxVertexTextureImageUnits,
            MaxCombinedTextureImageUnits,
            MaxTextureImageUnits,
            MaxFragmentUniformVectors,
        ];
        let tests = limits
            .map(|name| format!("gl_{name:?} == {}", gl.get_parameter(name).as_int().unwrap()));
        let all = format!("{} && gl_MaxDrawBuffers == {draw_buffers}", tests.join(" && "));
        gl.program(VERTEX, &format!("void main() {{ gl_FragColor = vec4({all}); }}"));
        assert_eq!(gl.drawn(), WHITE, "{all}");
    };
    agree(1);
    if gl.extend(Extension::DrawBuffers) {
        agree(gl.get_parameter(MaxDrawBuffers).as_int().unwrap());
    }
}

#[test]
fn nothing_of_desktop_gl_is_built_in() {
    let gl = Gl::new();
    for code in [
        "gl_ProjectionMatrix[0]",
        "gl_Vertex",
        "gl_ClipVertex",
        "vec4(gl_MaxLights)",
        "ftransform()",
    ] {
        let log = gl.compile(Vertex, &format!("void main() {{ gl_Position = {code}; }}"));
        assert!(log.is_err(), "{code}");
    }
}
