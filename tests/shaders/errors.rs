//! A mistake is reported on the user's own line, whoever finds it.

use mullion::{Error, Hook, Pipeline, Snippet, TextureType};

use crate::roads::*;

#[test]
fn a_mistake_names_its_line_and_its_cause() {
    let roads = Roads::new();
    for (globals, line, words) in [
        ("\n#error no  good", 2, "#error no good"),
        ("\n#if 1\n", 2, "no #endif"),
        ("#if 1\n#else\n#else\n#endif", 3, "after #else"),
        ("#if MISSING\n#endif", 1, "undefined macro MISSING"),
        ("#if 1 / 0\n#endif", 1, "division by zero"),
        ("#define A 1\n#define A 2", 2, "redefinition of macro A"),
        ("#define F(a) a\n\nfloat b = F(1, 2);", 3, "takes 1 arguments, but has 2"),
        ("#include <a>", 1, "`include`"),
        ("float a = 1.0\n\nfloat b;", 1, "expected `;`"),
        ("void f() {\n  float a = (1.0 + );\n}", 2, "expected an expression"),
        ("void f();\nvoid g() { f(); }\nvoid f() { g(); }", 2, "recursion"),
        // The driver finds these.
        ("#define F(a, b) a + b\nfloat a = F(1.0,\n\n2.0);\nfloat b = oops;", 5, "oops"),
        ("const int N = 1;\nfloat a[N +\nN];\n/*\n*/ float b = oops;", 5, "oops"),
        ("\nfloat a[oops];", 2, "oops"),
    ] {
        let code = code(globals, "");
        let Err(Error::Shader(log)) = roads.draw(&code) else { panic!("{globals}") };
        assert!(log.starts_with(&format!("globals:{line}: ")) && log.contains(words), "{log}");
        let log = roads.context3d(&code).unwrap_err();
        assert!(log.contains(&format!("0:{}", line + 1)) && log.contains(words), "{log}");
    }
}

#[test]
fn line_directives_count_in_context3d_and_do_not_mislead_in_snippets() {
    let roads = Roads::new();
    for mistake in ["x = oops;", "x = ;"] {
        let code = statements(format!("#line 700\n\n{mistake}"));
        assert!(roads.context3d(&code).unwrap_err().contains("0:701"));
        assert!(roads.draw(&code).unwrap_err().to_string().contains("statements:3: "));
    }
}

#[test]
fn an_extension_that_the_driver_lacks_is_reported_where_it_was_asked_for() {
    let error = Roads::new().draw(&statements("\n#extension GL_NO_such : require")).unwrap_err();
    assert!(error.to_string().contains("statements:2: "), "{error}");
}

#[test]
fn a_log_opens_with_the_users_error_and_has_no_warnings_about_generated_code() {
    let context = Roads::new().context;
    for hook in [Hook::Fragment, Hook::Vertex] {
        let mut pipeline = Pipeline::new();
        (0..2).for_each(|layer| pipeline.set_layer_null_texture(layer, TextureType::TwoD));
        let post = "float unset; cogl_color_out *= unset;\ncogl_color_out.r = oops;";
        pipeline.add_snippet(&Snippet::new(hook).with_name("mine").with_post(post)).unwrap();
        let Err(Error::Shader(log)) = pipeline.compile(&context) else { panic!("it compiled") };
        assert!(
            log.starts_with("mine:2: ") && log.lines().next().unwrap().contains("oops"),
            "{log}"
        );
        assert!(!log.contains("mullion_") && !log.contains("cogl_texel"), "{log}");
    }
}

#[test]
fn a_log_stays_short_however_many_mistakes_there_are() {
    let error = Roads::new().draw(&statements("x = oops;".repeat(5000))).unwrap_err().to_string();
    assert!(error.contains("oops") && error.len() < 32 << 10, "{} bytes", error.len());
}
