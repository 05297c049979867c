//! Shaders that would crash the driver's compiler, hang it or take all memory.

use std::thread;

use mullion::{Context, Error, Hook, Pipeline, Renderer, Snippet, limits::*};

use crate::roads::*;

/// Checks that each road refuses each bomb, with its limit and a line of the user's.
#[track_caller]
fn assert_refused(bombs: &[(usize, Code)]) {
    confined(|| {
        let roads = Roads::new();
        for (expected, code) in bombs {
            let about = format!("{:.200}\n{:.200}", code.globals, code.statements);
            let Err(error @ Error::TooLarge { limit, .. }) = &roads.draw(code) else {
                panic!("{about}\ngave {:?}", roads.draw(code))
            };
            let message = error.to_string();
            assert_eq!(*limit, *expected as u64, "{about}\n{message}");
            assert!(
                ["globals:", "statements:"].iter().any(|it| message.starts_with(it)),
                "{message}"
            );
            let log = roads.context3d(code).expect_err(&about);
            assert!(log.starts_with("0:") && log.ends_with(&format!(" {expected}")), "{log}");
        }
        roads.assert_works(&statements("x = 1.0;"));
    });
}

/// `A0` is `first`, and each later macro is two of the one before.
fn doubling(last: usize, first: &str, between: &str) -> String {
    let double = |n| format!("#define A{n} A{0}{between}A{0}\n", n - 1);
    format!("#define A0 {first}\n{}", each(last, double))
}

/// `f0`, and functions up to `last` that return `body` with `F` as the one before.
fn functions(last: usize, body: &str) -> String {
    let next = |n| {
        format!("float f{n}(float x) {{ return {}; }}\n", body.replace('F', &format!("f{}", n - 1)))
    };
    format!("float f0(float x) {{ return x * x + u; }}\n{}", each(last, next))
}

#[test]
fn macros_that_expand_without_end_are_refused() {
    let twice = "#define D(a) a a\n";
    assert_refused(&[
        (SHADER_TOKENS, code(doubling(17, "x", "+"), "x = A17;")),
        (STATEMENT_OPERATORS, code(doubling(13, "x", "+"), "x = A13;")),
        (SHADER_TOKENS, code(doubling(60, "x += u;", " "), "A60")),
        (SHADER_TOKENS, code(doubling(60, "", " "), "A60")),
        (SHADER_TOKENS, code(doubling(60, "1", "+") + "#if A60\n#endif", "")),
        (SHADER_TOKENS, code(doubling(60, "1", "+") + "#line A60", "")),
        (SHADER_TOKENS, code(twice, nest(60, "D(", "x += u;", ")"))),
        (SHADER_NESTING, code("#define I(a) a", format!("x = {};", nest(200, "I(", "x", ")")))),
    ]);
}

#[test]
fn a_refusal_names_the_line_of_the_use_by_every_road() {
    confined(|| {
        let (roads, bomb) =
            (Roads::new(), code(doubling(17, "x", "+"), "x = u;\n\nx = A17;\nx = u;"));
        let words =
            "the number of tokens as macros are expanded is 524289, but the limit is 524288";
        for _ in 0..2 {
            assert_eq!(
                roads.draw(&bomb).unwrap_err().to_string(),
                format!("statements:3: {words}")
            );
        }
        let from_file = roads.file(&bomb).unwrap_err().to_string();
        assert!(from_file.ends_with(&format!("file.glsl:24: {words}")), "{from_file}");
        assert_eq!(roads.context3d(&bomb), Err(format!("0:24: error: {words}")));
    });
}

#[test]
fn directives_do_not_cut_a_statement_short() {
    let cut = |by: &str| statements(format!("x = x{};", ("+x".repeat(1000) + by).repeat(20)));
    let cuts =
        ["\n#\n", "\n#line 1\n", "\n#if 1\n#endif\n", "\n#if 0\n;\n#endif\n", "\n#pragma ;\n"];
    assert_refused(&cuts.map(|by| (STATEMENT_OPERATORS, cut(by))));
}

#[test]
fn deep_expressions_are_refused() {
    // Macros keep them from being counted as they are written.
    let deep = |open: &str, close: &str| {
        let macros = format!("#define L {open}\n#define R {close}\nuniform int a[2];");
        (STATEMENT_OPERATORS, code(macros, format!("x = {};", nest(20_000, "L ", "x", " R"))))
    };
    assert_refused(&[
        deep("(", ")"),
        deep("-", ""),
        deep("sin(", ")"),
        deep("x > u ? u :", ""),
        deep("x =", ""),
        deep("", ", x"),
        deep("", ".x"),
        deep("", "* u"),
        deep("a[", "]"),
    ]);
}

#[test]
fn short_statements_that_the_compiler_would_join_are_refused() {
    let chain = |first: &str, link: &str| {
        let link =
            |n: usize| link.replace("NEW", &format!("a{n}")).replace("OLD", &format!("a{}", n - 1));
        (SHADER_JOINED, statements(format!("{first}{} x = a5000;", each(5000, link))))
    };
    assert_refused(&[
        chain("float a0 = x;", "float NEW = OLD * u;\n"),
        chain("float a0 = x;", "float NEW = 0.0; NEW += OLD * u;\n"),
        (
            SHADER_JOINED,
            statements("float y; ".to_owned() + &"y = abs(x), x = abs(y);".repeat(2000)),
        ),
        (SHADER_JOINED, statements("x = abs(x);".repeat(6000))),
        (SHADER_JOINED, statements("x = abs(x) * 1.0;".repeat(6000))),
        (SHADER_JOINED, code("float f(float a) { return a * u; }", "x = f(x);".repeat(6000))),
        (SHADER_JOINED, code("void f(inout float a) { a = abs(a); }", "f(x);".repeat(6000))),
    ]);
}

#[test]
fn a_value_that_takes_too_many_operations_in_a_row_is_refused() {
    let sign = |steps: String| (SHADER_CHAIN, statements(steps + "x = float(x >= 0.0);"));
    assert_refused(&[
        sign("x = x * x + u;".repeat(8000)),
        sign("x += u;".repeat(20_000)),
        sign(
            format!("for (int i = 0; i < 32; i++) {{ {} }}", "x = x * x + u;".repeat(5)).repeat(50),
        ),
    ]);
}

#[test]
fn deep_statements_are_refused() {
    let within = |open| {
        let next =
            |n| format!("void f{n}() {{ {} }}\n", nest(8, open, &format!("f{}();", n - 1), "}"));
        code(format!("void f0() {{ discard; }}\n{}", each(100, next)), "f100();")
    };
    assert_refused(&[
        (SHADER_NESTING, statements(nest(100_000, "{", "", "}"))),
        (SHADER_NESTING, statements(nest(20_000, "if (x > u) { ", "", "}"))),
        (SHADER_NESTING, statements(nest(20_000, "do {", "", "} while (x > u);"))),
        (SHADER_BRANCHES, statements("if (x > u) x = u; else ".repeat(1500) + ";")),
        (SHADER_BRANCHES, statements("if (x > u) return;".repeat(1500))),
        (SHADER_BRANCHES, statements(format!("x = {} x;", "x > u ? u : ".repeat(1000)))),
        (SHADER_BRANCHES, within("if (u > 0.0) {")),
        (SHADER_LOOPS, within("while (u > 0.0) {")),
        (SHADER_LOOPS, statements(nest(17, "for (;;) {", "", "}"))),
    ]);
}

#[test]
fn calls_that_would_be_inlined_without_end_are_refused() {
    let prototypes = each(1000, |n| format!("float g{n}(float x);\n"));
    let forward = each(999, |n| format!("float g{n}(float x) {{ return g{}(x); }}\n", n + 1));
    let overloads = |n| {
        format!("struct S{n} {{ float a; }}; void f(S{n} s) {{ f(S{0}(u)); f(S{0}(u)); }}\n", n - 1)
    };
    let overloads =
        "struct S0 { float a; }; void f(S0 s) { discard; }\n".to_owned() + &each(40, overloads);
    assert_refused(&[
        (SHADER_CALLS, code(functions(10_000, "F(x)"), "x = f10000(x);")),
        (SHADER_CALLS, code(prototypes + &forward, "x = g1(x);")),
        (SHADER_SIZE, code(functions(40, "F(x) + F(u)"), "x = f40(x);")),
        (SHADER_SIZE, code(overloads, "f(S40(x));")),
        // Mesa inlines into functions that nothing calls.
        (SHADER_CALLS, code(functions(10_000, "F(x)"), "")),
        (SHADER_COPIES, code(functions(40, "F(x) + F(u)"), "")),
    ]);
}

#[test]
fn large_arrays_and_structs_are_refused() {
    let array = |globals, length| {
        (SHADER_VARIABLE, code(globals, format!("float a[{length}]; a[k] = x; x = a[int(x)];")))
    };
    let structs = |last, fields: &str| {
        let next = |n| format!("struct S{n} {{ S{} {fields}; }};\n", n - 1);
        code(format!("struct S0 {{ float a; }};\n{}", each(last, next)), "")
    };
    assert_refused(&[
        array("", "1000000"),
        array("", "0x7fffffff"),
        array("", "0x8000000000100000"),
        array("const int N = 1000;", "N * N"),
        array("", "int(pow(10.0, 6.0))"),
        array("const ivec2 N = ivec2(1, 1000000);", "N.y > 0 ? N[1] : 1"),
        array("struct S { int a, b; }; const S N = S(1, 1000000);", "N.b"),
        (SHADER_VARIABLE, code("const int N = 1;", "const int N = 1000000; float a[N];")),
        (SHADER_VARIABLE, code("varying vec4 a[1000000];", "")),
        (SHADER_VARIABLE, code("void f(float[1000000] a) {}", "")),
        (SHADER_VARIABLE, code("struct S { mat4 a[100]; }; S s[100];", "")),
        (SHADER_UNIFORMS, code("uniform vec4 a[1000000];", "")),
        (SHADER_UNIFORMS, code(each(100, |n| format!("uniform mat4 a{n}[100];")), "")),
        (SHADER_UNIFORMS, structs(8, "a[100]")),
        (SHADER_UNIFORMS, structs(60, "a, b")),
        (SHADER_NESTING, structs(5000, "a")),
        (SHADER_SIZE, statements(each(100, |n| format!("float a{n}[4000];")))),
        (SHADER_SIZE, code("struct S { float a[4000]; }; uniform S a, b;", "x = float(a == b);")),
    ]);
}

#[test]
fn very_much_code_is_refused() {
    let skips = "if (x > u) continue;".repeat(500);
    let loops = each(15, |n| format!("for (int i{n} = 0; i{n} < 2; i{n}++)"));
    assert_refused(&[
        (SHADER_SIZE, code(doubling(15, "sin(u);", " "), "A15")),
        (SHADER_SIZE, statements(each(70_000, |n| format!("int a{n}=k;")))),
        (SHADER_SIZE, statements(format!("for (;; x = x{}) {{ {skips} }}", " + u".repeat(2000)))),
        (SHADER_SIZE, statements(loops + "x = sin(u);")),
        (SHADER_SIZE, statements("for (int i = 0; i < 32; i++) x = sin(u);".repeat(1000))),
        (SHADER_SIZE, statements("for (int i = 0; i < k; i++) x = u;".repeat(1000))),
    ]);
}

#[test]
fn a_bomb_cannot_hide_behind_what_only_the_driver_knows() {
    let behind = |test: &str| {
        let globals = format!("#if {test}\n#define N 1000000\n#else\n#define N 1\n#endif");
        (SHADER_VARIABLE, code(globals, "float a[N];"))
    };
    assert_refused(&[
        behind("defined GL_ES && __VERSION__ == 100"),
        behind("defined(GL_FRAGMENT_PRECISION_HIGH)"),
        behind("!defined GL_NO_such_extension"),
        (SHADER_VARIABLE, statements("\n#line 1000000\nfloat a[__LINE__];")),
        (SHADER_VARIABLE, code("#define I(a) a", "float a[I(1000)I(000)];")),
    ]);
}

#[test]
fn what_the_front_end_cannot_see_through_does_not_compile() {
    confined(|| {
        let (roads, access) = (Roads::new(), "a[k] = x; x = a[int(x)];");
        for (globals, length) in [
            ("", "gl_MaxDrawBuffers * 1000000"),
            ("", "int((mat2(1000) * mat2(1000))[0][0])"),
            ("", "1000\\\n000"),
            ("#def\\\nine N 1000000", "N"),
            ("#define J(a, b) a##b", "J(1000, 000)"),
            ("#define S /\n", "1 S* 1 *S * 1000000"),
            ("#\\\nversion 300 es", "1000000"),
        ] {
            let bomb = code(globals, format!("float a[{length}]; {access}"));
            let error = roads.draw(&bomb).expect_err(length).to_string();
            assert!(error.contains("statements:") || error.contains("globals:"), "{error}");
            assert!(roads.context3d(&bomb).expect_err(length).starts_with("0:"));
        }
        let swizzles = statements(format!("x = 1.0{};", ".x".repeat(100_000)));
        assert!(roads.draw(&swizzles).unwrap_err().to_string().contains("syntax error"));
    });
}

#[test]
fn snippets_that_are_harmless_alone_are_measured_together() {
    confined(|| {
        let context = Roads::new().context;
        let many = |hook, count, post: &str| {
            let (mut pipeline, snippet) = (Pipeline::new(), Snippet::new(hook).with_post(post));
            (0..count).for_each(|_| pipeline.add_snippet(&snippet).unwrap());
            match pipeline.compile(&context) {
                Err(Error::TooLarge { limit, .. }) => limit as usize,
                other => panic!("{other:?}"),
            }
        };
        assert_eq!(many(Hook::Vertex, 10_000, "cogl_position_out.x += 1.0;"), SHADER_CALLS);
        assert_eq!(many(Hook::Fragment, 10_000, &format!("//{}", "-".repeat(2000))), SHADER_SOURCE);
    });
}

/// The stub has no compiler, so the stack that this takes is the front end's own.
#[test]
#[cfg(feature = "stub")]
fn the_front_end_fits_in_a_small_stack() {
    let deepest = || {
        let context = Context::with_backend(&Renderer::builder().backend("stub")).unwrap();
        let chain = each(20_000, |n| format!("#define A{n} A{}\n", n - 1));
        for code in [
            statements(nest(SHADER_NESTING, "if (x > u) {", "x = u;", "}")),
            code("#define I(a) a", nest(SHADER_NESTING, "I(", ";", ")")),
            code(chain + "#define A0 x", "x = A20000;"),
            code(format!("#if {}\n#endif", nest(1000, "-(", "1", ")")), ""),
            code(nest(50_000, "#if 1\n", "", "#endif\n"), ""),
            statements(format!("x = {};", nest(STATEMENT_OPERATORS - 1, "abs(", "x", ")"))),
            statements("if (x > u) x = u; else ".repeat(SHADER_BRANCHES) + ";"),
            code(functions(SHADER_CALLS - 3, "F(x)"), format!("x = f{}(x);", SHADER_CALLS - 3)),
        ] {
            Roads::pipeline(&code).unwrap().compile(&context).unwrap();
        }
    };
    confined(|| {
        thread::Builder::new().stack_size(256 << 10).spawn(deepest).unwrap().join().unwrap()
    });
}
