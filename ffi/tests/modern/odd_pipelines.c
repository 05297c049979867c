/* Odd layers, uniforms and shaders. */
#include "odd.h"

static CoglPipeline *shaded(const char *declarations, const char *post) {
  CoglPipeline *pipeline = colored(0x408020ff);
  cogl_pipeline_add_snippet(pipeline,
                            keep(cogl_snippet_new(COGL_SNIPPET_HOOK_FRAGMENT, declarations, post)));
  return pipeline;
}

#define AT(pipeline, name) pipeline, cogl_pipeline_get_uniform_location(pipeline, name)

static CoglHandle program_of(const char *vertex, const char *fragment) {
  CoglHandle program = keep(cogl_create_program());
  const char *sources[] = {
      [COGL_SHADER_TYPE_VERTEX] = vertex, [COGL_SHADER_TYPE_FRAGMENT] = fragment};
  for (int type = 0; type < 2; type++) {
    if (!sources[type]) continue;
    CoglHandle shader = keep(cogl_create_shader(type));
    cogl_shader_source(shader, sources[type]);
    cogl_shader_compile(shader);
    SEE(cogl_shader_is_compiled(shader));
    cogl_program_attach_shader(program, shader);
  }
  cogl_program_link(program);
  return program;
}

static CoglPipeline *running(CoglHandle program) {
  CoglPipeline *pipeline = blocky(noise_texture(4));
  cogl_pipeline_set_user_program(pipeline, program);
  return pipeline;
}

static CoglBool see_layer(CoglPipeline *pipeline, int index, void *data) {
  SEE(index);
  return TRUE;
}

ODD(negative_layer_removed) {
  CoglPipeline *pipeline = blocky(noise_texture(4));
  cogl_pipeline_remove_layer(pipeline, -1);
  cogl_pipeline_remove_layer(pipeline, 7);
  swatch(0, pipeline);
}

ODD(far_layer) {
  int indices[] = {31, 32, 1000, G_MAXINT};
  for (int i = 0; i < G_N_ELEMENTS(indices); i++) {
    CoglPipeline *pipeline = colored(0xffffffff);
    cogl_pipeline_set_layer_texture(pipeline, indices[i], noise_texture(1));
    cogl_pipeline_foreach_layer(pipeline, see_layer, NULL);
    swatch(i, pipeline);
  }
}

ODD(layer_matrix_with_nan) {
  CoglPipeline *pipeline = blocky(noise_texture(1));
  CoglMatrix matrix;
  cogl_matrix_init_identity(&matrix);
  cogl_matrix_scale(&matrix, NAN, INFINITY, 1);
  cogl_pipeline_set_layer_matrix(pipeline, 0, &matrix);
  swatch(0, pipeline);
}

ODD(numbers_out_of_range) {
  CoglPipeline *pipeline = colored(0xff0000ff);
  float values[] = {-1, 0, 1000, INFINITY, NAN};
  for (int i = 0; i < G_N_ELEMENTS(values); i++) {
    CoglDepthState depth;
    cogl_depth_state_init(&depth);
    cogl_depth_state_set_range(&depth, values[i], -values[i]);
    SEE(cogl_pipeline_set_depth_state(pipeline, &depth, NULL));
    cogl_pipeline_set_point_size(pipeline, values[i]);
    cogl_pipeline_set_alpha_test_function(pipeline, COGL_PIPELINE_ALPHA_FUNC_ALWAYS, values[i]);
    swatch(i, pipeline);
  }
}

ODD(color_mask_with_spare_bits) {
  CoglPipeline *pipeline = colored(0xffffffff);
  cogl_pipeline_set_color_mask(pipeline, 0xf1);
  swatch(0, pipeline);
}

ODD(uniforms_that_no_shader_has) {
  CoglPipeline *pipeline = colored(0xff0000ff);
  cogl_pipeline_set_uniform_1f(AT(pipeline, "nowhere"), NAN);
  cogl_pipeline_set_uniform_1i(AT(pipeline, ""), 1);
  cogl_pipeline_set_uniform_1i(AT(pipeline, "not a name!"), 1);
  swatch(0, pipeline);
}

ODD(uniform_named_in_latin_1) {
  CoglPipeline *pipeline = colored(0xff0000ff);
  cogl_pipeline_set_uniform_1f(AT(pipeline, "gr\xfcn"), 1);
  swatch(0, pipeline);
}

ODD(uniform_location_of_no_pipeline) {
  CoglPipeline *pipeline = colored(0);
  SEE(cogl_pipeline_get_uniform_location(NULL, "any") ==
      cogl_pipeline_get_uniform_location(pipeline, "any"));
}

ODD(uniform_of_no_elements) {
  CoglPipeline *pipeline = shaded("uniform float red;", "cogl_color_out.r = red;");
  cogl_pipeline_set_uniform_float(AT(pipeline, "red"), 1, 0, (float[]){1});
  swatch(0, pipeline);
}

ODD(uniform_of_too_many_elements) {
  CoglPipeline *pipeline =
      shaded("uniform float two[2];", "cogl_color_out.rb = vec2(two[0], two[1]);");
  cogl_pipeline_set_uniform_float(AT(pipeline, "two"), 1, 4, (float[]){1, 0.5, 0, 0});
  swatch(0, pipeline);
}

ODD(uniform_elements_and_members) {
  CoglPipeline *pipeline = shaded("struct S { float f; }; uniform S s[2]; uniform float a[3];",
                                  "cogl_color_out.rgb = vec3(s[1].f, a[1], a[2]);");
  cogl_pipeline_set_uniform_1f(AT(pipeline, "s[1].f"), 1);
  cogl_pipeline_set_uniform_float(AT(pipeline, "a[1]"), 1, 2, (float[]){0.25, 0.5});
  swatch(0, pipeline);
}

ODD(uniform_bool_from_either) {
  CoglPipeline *pipeline = shaded("uniform bool a, b;", "cogl_color_out.rb = vec2(a, b);");
  cogl_pipeline_set_uniform_1f(AT(pipeline, "a"), 0.5);
  cogl_pipeline_set_uniform_1i(AT(pipeline, "b"), 7);
  swatch(0, pipeline);
}

ODD(sampler_of_no_layer) {
  CoglPipeline *pipeline = shaded("uniform sampler2D other; uniform float weight;",
                                  "cogl_color_out += weight * texture2D(other, vec2(0.0));");
  cogl_pipeline_set_uniform_1i(AT(pipeline, "other"), 3);
  swatch(0, pipeline);
}

ODD(sampler_with_no_layers) {
  swatch(0, shaded("uniform sampler2D other; uniform float weight;",
                   "cogl_color_out += weight * texture2D(other, vec2(0.0));"));
}

ODD(empty_snippets) {
  swatch(0, shaded(NULL, NULL));
  swatch(1, shaded("", ""));
  swatch(2, shaded("// gr\xfcn\n", "/* \xc3\xbc $ @ ' \" */"));
}

ODD(snippet_twice) {
  CoglPipeline *pipeline = colored(0x202020ff);
  CoglSnippet *snippet =
      keep(cogl_snippet_new(COGL_SNIPPET_HOOK_FRAGMENT, NULL, "cogl_color_out.r *= 2.0;"));
  cogl_pipeline_add_snippet(pipeline, snippet);
  cogl_pipeline_add_snippet(pipeline, snippet);
  swatch(0, pipeline);
}

ODD(glsl_converts_ints) { swatch(0, shaded(NULL, "cogl_color_out.r *= 2; cogl_color_out.b = 1;")); }

ODD(glsl_has_suffixes) { swatch(0, shaded(NULL, "cogl_color_out.r = 0.5f;")); }

ODD(glsl_has_array_constructors) {
  swatch(0,
         shaded("const float levels[2] = float[2](0.25, 1.0);", "cogl_color_out.r = levels[1];"));
}

ODD(glsl_makes_constants_of_arrays) {
  swatch(0, shaded("const float w[2] = float[2](0.25, 0.5); const float sum = w[0] + w[1];",
                   "const float half_of = sum / 2.0; cogl_color_out.b = half_of;"));
}

ODD(text_that_is_not_utf8) {
  CoglError *error = NULL;
  SEE(cogl_pipeline_set_blend(colored(0), "RGBA = ADD(SRC_COLOR, 0) \xe9", &error));
  SEE(error != NULL);
  g_clear_error(&error);
  SEE(keep(cogl_attribute_new_const_1f(ctx, "caf\xe9", 1)) != NULL);
}

ODD(glsl_transposes) {
  swatch(0,
         shaded(NULL, "cogl_color_out.rg = transpose(mat2(0.0, 1.0, 0.5, 0.0)) * vec2(1, 0.5);"));
}

ODD(glsl_has_derivatives) { swatch(0, shaded(NULL, "cogl_color_out.r = dFdx(gl_FragCoord.x);")); }

ODD(glsl_initialises_globals) {
  swatch(0, shaded("uniform float zero; float one = zero + 1.0;", "cogl_color_out.r = one;"));
}

ODD(glsl_loops_freely) {
  swatch(0, shaded("uniform int n;",
                   "int i = 0; while (i < n + 3) { cogl_color_out.r += 0.25; i++; }"));
}

ODD(glsl_shares_a_uniform) {
  CoglPipeline *pipeline =
      shaded("uniform int n; uniform float f;", "cogl_color_out.r = f + float(n);");
  cogl_pipeline_add_snippet(
      pipeline, keep(cogl_snippet_new(COGL_SNIPPET_HOOK_VERTEX, "uniform int n; uniform float f;",
                                      "cogl_color_out.b = f + float(n);")));
  cogl_pipeline_set_uniform_1i(AT(pipeline, "n"), 1);
  swatch(0, pipeline);
}

ODD(glsl_has_other_reserved_words) {
  swatch(
      0,
      shaded(NULL,
             "float sample = 1.0, flat_ = 0.0, smooth = 0.5; cogl_color_out.r = sample * smooth;"));
}

ODD(glsl_converts_and_samples) {
  swatch(0, running(program_of(NULL,
                               "uniform sampler2D tex; void main() { vec4 sample = texture2D(tex, "
                               "cogl_tex_coord_in[0].st); gl_FragColor = sample * 2 / 3; }")));
}

ODD(glsl_frag_data) {
  swatch(0, running(program_of(NULL, "void main() { gl_FragData[0] = vec4(1.0); }")));
}

ODD(program_without_shaders) { swatch(0, running(program_of(NULL, NULL))); }

ODD(shader_changed_after_linking) {
  CoglHandle program = keep(cogl_create_program()),
             shader = keep(cogl_create_shader(COGL_SHADER_TYPE_FRAGMENT));
  cogl_program_attach_shader(program, shader);
  cogl_program_link(program);
  cogl_shader_source(shader, "void main() { cogl_color_out = vec4(1.0, 0.0, 1.0, 1.0); }");
  swatch(0, running(program));
}

ODD(fog_of_no_depth) {
  CoglColor color = {0};
  cogl_set_fog(&color, COGL_FOG_MODE_LINEAR, 0, 0, 0);
  cogl_disable_fog();
}
