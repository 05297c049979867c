/* Shaders and programs. */
#include "legacy.h"

static CoglHandle attach(CoglHandle program, CoglShaderType type, const char *source)
{
    CoglHandle shader = cogl_create_shader(type);
    cogl_shader_source(shader, source);
    cogl_shader_compile(shader);
    g_assert_true(cogl_is_shader(shader) && cogl_shader_is_compiled(shader));
    g_assert_cmpint(cogl_shader_get_type(shader), ==, type);
    cogl_program_attach_shader(program, shader);
    cogl_shader_unref(shader);
    cogl_program_link(program);
    return program;
}

TEST(a_program_replaces_a_stage_and_keeps_its_own_uniforms)
{
    CoglHandle program = attach(cogl_create_program(), COGL_SHADER_TYPE_FRAGMENT,
                                "uniform float red; uniform vec2 rest[2]; uniform ivec2 on;\n"
                                "void main () { cogl_color_out =\n"
                                "  vec4 (red, rest[1].x, rest[1].y * float (on.y), 1.0); }");
    g_assert_true(cogl_is_program(program));
    int red = cogl_program_get_uniform_location(program, "red");
    cogl_program_set_uniform_1f(program, red, 1);
    cogl_program_set_uniform_float(program, cogl_program_get_uniform_location(program, "rest"), 2,
                                   2, (float[]){0, 0, 0, 1});
    cogl_program_use(program);
    cogl_program_uniform_int(cogl_program_get_uniform_location(program, "on"), 2, 1, (int[]){0, 1});
    fill(GREEN);
    assert_pixel(4, 4, 0xff00ffff);
    cogl_program_uniform_1f(red, 0);
    fill(GREEN);
    assert_pixel(4, 4, BLUE);
    cogl_program_use(NULL);
    fill(GREEN);
    assert_pixel(4, 4, GREEN);
    assert_warns(cogl_program_uniform_1f, red, 0);
    assert_warns(cogl_program_set_uniform_1f, program, 99, 0);

    attach(program, COGL_SHADER_TYPE_VERTEX,
           "uniform mat2 turn;\n"
           "void main () { cogl_position_out = cogl_modelview_projection_matrix *\n"
           "  vec4 (turn * cogl_position_in.xy, 0.0, 1.0); }");
    cogl_program_set_uniform_matrix(program, cogl_program_get_uniform_location(program, "turn"), 2,
                                    1, TRUE, (float[]){0, 1, 2, 0});
    CoglMaterial *material = cogl_material_new();
    cogl_material_set_user_program(material, program);
    g_assert_true(cogl_material_get_user_program(material) == program);
    cogl_program_unref(program);
    cogl_set_source(material);
    cogl_object_unref(material);
    cogl_rectangle(16, 0, 24, 8);
    assert_pixel(4, 40, BLUE);
    assert_pixel(4, 20, GREEN);
}

TEST(a_program_may_be_in_several_shaders_and_use_desktop_names)
{
    CoglHandle program = attach(cogl_create_program(), COGL_SHADER_TYPE_FRAGMENT,
                                "uniform sampler2D image; vec4 swap (vec4 color);\n"
                                "void main (void) { gl_FragColor =\n"
                                "  swap (texture2D (image, cogl_tex_coord_in[0].st)); }");
    attach(program, COGL_SHADER_TYPE_FRAGMENT, "vec4 swap (vec4 color) { return color.grba; }");
    cogl_program_set_uniform_1i(program, cogl_program_get_uniform_location(program, "image"), 0);
    CoglTexture *texture = quarters(COGL_TEXTURE_NO_ATLAS);
    CoglMaterial *material = cogl_material_new();
    cogl_material_set_layer(material, 0, texture);
    cogl_set_source(material);
    cogl_object_unref(material);
    cogl_program_use(program);
    cogl_rectangle(0, 0, SIDE, SIDE);
    cogl_program_use(NULL);
    assert_pixel(16, 16, GREEN);
    assert_pixel(48, 16, RED);
    cogl_object_unref(program);
    cogl_object_unref(texture);
}

TEST(a_broken_shader_has_a_log)
{
    const char *sources[] = {"void main () {\n nonsense; }", "!!ARBfp1.0\nEND\n",
                             "void main () {\n float a[1000 * 1000]; }",
                             "#define D(a) a a a a a a a a a a\n"
                             "void main () { D(D(D(D(D(D(D(;))))))) }"};
    const char *logs[] = {"*2*nonsense*", "*ARB*", "the CoglShader:2: *the limit is 4096",
                          "the CoglShader:2: *the limit is 524288"};
    for (int i = 0; i < 4 && on_mullion(); i++) {
        CoglHandle shader = cogl_create_shader(COGL_SHADER_TYPE_FRAGMENT);
        cogl_shader_source(shader, sources[i]);
        cogl_shader_compile(shader);
        g_assert_false(cogl_shader_is_compiled(shader));
        g_autofree char *log = cogl_shader_get_info_log(shader);
        g_assert_true(g_pattern_match_simple(logs[i], log));
        cogl_shader_unref(shader);
    }
}

TEST(the_current_program_takes_arrays_integers_and_matrices)
{
    CoglHandle shader = cogl_create_shader(COGL_SHADER_TYPE_FRAGMENT);
    CoglHandle program = cogl_create_program();
    cogl_shader_source(shader, "uniform vec4 a[2]; uniform int i; uniform mat2 m; void main() {"
                               "cogl_color_out = a[1] + vec4(float(i) / 5.0, m[0][1], 0, 0); }");
    cogl_program_attach_shader(program, shader);
    cogl_program_link(program);
    cogl_program_use(program);
    int i = cogl_program_get_uniform_location(program, "i");
    cogl_program_uniform_1i(i, 1);
    cogl_program_uniform_float(cogl_program_get_uniform_location(program, "a"), 4, 2,
                               (float[]){1, 1, 1, 1, 0, 0, 0.6, 1});
    cogl_program_uniform_matrix(cogl_program_get_uniform_location(program, "m"), 2, 1, TRUE,
                                (float[]){0, 1, 0.4, 0});
    fill(WHITE);
    assert_pixel(8, 8, 0x336699ff);
    cogl_program_set_uniform_int(program, i, 1, 1, (int[]){4});
    fill(WHITE);
    assert_pixel(8, 8, 0xcc6699ff);
    cogl_program_use(NULL);
    cogl_object_unref(program);
    cogl_object_unref(shader);
}
