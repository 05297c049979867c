/* Pipelines, layers, snippets and uniforms. */
#include "test.h"

#define SEE_COLOR(getter) (getter(p, &c), see_bytes(#getter, (uint8_t *)&c, 4, 0, 0))

static CoglColor color(uint32_t rgba) {
  CoglColor made;
  cogl_color_init_from_4ub(&made, rgba >> 24, rgba >> 16, rgba >> 8, rgba);
  return made;
}

static void paint(const char *label, CoglPipeline *pipeline) {
  cogl_framebuffer_draw_rectangle(fb, pipeline, 2, 2, 26, 26);
  see_picture(label);
}

static CoglBool see_layer(CoglPipeline *p, int layer, void *last) {
  SEE(layer);
  SEE(cogl_pipeline_get_layer_texture(p, layer) != NULL);
  SEE(cogl_pipeline_get_layer_min_filter(p, layer));
  SEE(cogl_pipeline_get_layer_mag_filter(p, layer));
  SEE(cogl_pipeline_get_layer_wrap_mode_s(p, layer));
  SEE(cogl_pipeline_get_layer_wrap_mode_t(p, layer));
  SEE(cogl_pipeline_get_layer_point_sprite_coords_enabled(p, layer));
  return layer != GPOINTER_TO_INT(last);
}

static void see_state(CoglPipeline *p) {
  CoglColor c;
  CoglDepthState depth;
  float range[2];
  SEE_COLOR(cogl_pipeline_get_color);
  SEE_COLOR(cogl_pipeline_get_ambient);
  SEE_COLOR(cogl_pipeline_get_diffuse);
  SEE_COLOR(cogl_pipeline_get_specular);
  SEE_COLOR(cogl_pipeline_get_emission);
  SEE_FLOAT(cogl_pipeline_get_shininess(p));
  SEE(cogl_pipeline_get_alpha_test_function(p));
  SEE_FLOAT(cogl_pipeline_get_alpha_test_reference(p));
  SEE_FLOAT(cogl_pipeline_get_point_size(p));
  SEE(cogl_pipeline_get_per_vertex_point_size(p));
  SEE(cogl_pipeline_get_color_mask(p));
  SEE(cogl_pipeline_get_cull_face_mode(p));
  SEE(cogl_pipeline_get_front_face_winding(p));
  SEE(cogl_pipeline_get_user_program(p) == NULL);
  cogl_pipeline_get_depth_state(p, &depth);
  SEE(cogl_depth_state_get_test_enabled(&depth));
  SEE(cogl_depth_state_get_write_enabled(&depth));
  SEE(cogl_depth_state_get_test_function(&depth));
  SEE_AFTER(cogl_depth_state_get_range(&depth, range, range + 1), range, 2);
  SEE(cogl_pipeline_get_n_layers(p));
  cogl_pipeline_foreach_layer(p, see_layer, GINT_TO_POINTER(5));
}

AREA(pipeline_state) {
  CoglPipeline *p = keep(cogl_pipeline_new(ctx)), *before = keep(cogl_pipeline_copy(p));
  CoglColor c = color(0x336699ff);
  CoglDepthState depth;
  cogl_pipeline_set_color4f(p, 0.1, 0.5, 0.9, 1);
  cogl_pipeline_set_ambient_and_diffuse(p, &c);
  cogl_pipeline_set_specular(p, &c);
  cogl_pipeline_set_emission(p, &c);
  cogl_pipeline_set_shininess(p, 7);
  cogl_pipeline_set_alpha_test_function(p, COGL_PIPELINE_ALPHA_FUNC_GEQUAL, 0.25);
  cogl_pipeline_set_point_size(p, 3);
  SEE(cogl_pipeline_set_per_vertex_point_size(p, TRUE, NULL));
  cogl_pipeline_set_color_mask(p, COGL_COLOR_MASK_RED | COGL_COLOR_MASK_ALPHA);
  cogl_pipeline_set_cull_face_mode(p, COGL_PIPELINE_CULL_FACE_MODE_FRONT);
  cogl_pipeline_set_front_face_winding(p, COGL_WINDING_CLOCKWISE);
  cogl_depth_state_init(&depth);
  cogl_depth_state_set_test_enabled(&depth, TRUE);
  cogl_depth_state_set_write_enabled(&depth, FALSE);
  cogl_depth_state_set_test_function(&depth, COGL_DEPTH_TEST_FUNCTION_NOTEQUAL);
  cogl_depth_state_set_range(&depth, 0.25, 0.5);
  SEE(cogl_pipeline_set_depth_state(p, &depth, NULL));
  CoglTexture *texture = noise_texture(2);
  for (int layer = 7; layer > 0; layer -= 2) cogl_pipeline_set_layer_texture(p, layer, texture);
  cogl_pipeline_set_layer_null_texture(p, 1, COGL_TEXTURE_TYPE_2D);
  cogl_pipeline_set_layer_filters(p, 1, COGL_PIPELINE_FILTER_LINEAR_MIPMAP_NEAREST,
                                  COGL_PIPELINE_FILTER_NEAREST);
  cogl_pipeline_set_layer_wrap_mode(p, 5, COGL_PIPELINE_WRAP_MODE_REPEAT);
  cogl_pipeline_set_layer_wrap_mode_t(p, 5, COGL_PIPELINE_WRAP_MODE_CLAMP_TO_EDGE);
  SEE(cogl_pipeline_set_layer_point_sprite_coords_enabled(p, 5, TRUE, NULL));
  cogl_pipeline_remove_layer(p, 3);
  SEE(cogl_pipeline_get_layer_texture(p, 7) == texture);
  see_state(before);
  see_state(keep(cogl_pipeline_copy(p)));
}

AREA(pipeline_pictures) {
  CoglColor c = color(0x80402060);
  CoglPipeline *base = textured(noise_texture(8)), *p;
  paint("a texture", base);
#define VARIANT(label, ...) (p = keep(cogl_pipeline_copy(base)), __VA_ARGS__, paint(label, p))
  VARIANT("tinted", cogl_pipeline_set_color(p, &c));
  VARIANT("alpha test",
          cogl_pipeline_set_alpha_test_function(p, COGL_PIPELINE_ALPHA_FUNC_GREATER, 0.5),
          cogl_pipeline_set_layer_filters(p, 0, COGL_PIPELINE_FILTER_NEAREST,
                                          COGL_PIPELINE_FILTER_NEAREST));
  VARIANT("masked", cogl_pipeline_set_color_mask(p, COGL_COLOR_MASK_GREEN));
  VARIANT("blended", cogl_pipeline_set_blend_constant(p, &c),
          cogl_pipeline_set_blend(p, "RGBA = ADD(SRC_COLOR*(CONSTANT), DST_COLOR*(1-SRC_COLOR[A]))",
                                  NULL));
  VARIANT("combined", cogl_pipeline_set_layer_texture(p, 1, noise_texture(3)),
          cogl_pipeline_set_layer_combine_constant(p, 1, &c),
          cogl_pipeline_set_layer_combine(
              p, 1, "RGBA = INTERPOLATE(PREVIOUS, TEXTURE, CONSTANT[A])", NULL));
  CoglMatrix m;
  cogl_matrix_init_translation(&m, 0.25, 0.5, 0);
  VARIANT("a layer matrix", cogl_pipeline_set_layer_matrix(p, 0, &m),
          cogl_pipeline_set_layer_wrap_mode(p, 0, COGL_PIPELINE_WRAP_MODE_MIRRORED_REPEAT));

  p = colored(0xff0000ff);
  cogl_pipeline_set_cull_face_mode(p, COGL_PIPELINE_CULL_FACE_MODE_BACK);
  cogl_framebuffer_draw_rectangle(fb, p, 0, 0, 8, 8);
  cogl_framebuffer_draw_rectangle(fb, p, 24, 0, 16, 8);
  see_picture("culled");

  CoglDepthState depth;
  cogl_depth_state_init(&depth);
  cogl_depth_state_set_test_enabled(&depth, TRUE);
  for (int i = 0; i < 3; i++) {
    cogl_pipeline_set_depth_state(p = colored(0xff000000 >> 8 * i | 0xff), &depth, NULL);
    cogl_framebuffer_translate(fb, 4, 4, i == 1 ? -2 : 3);
    cogl_framebuffer_draw_rectangle(fb, p, 0, 0, 16, 16);
  }
  see_picture("depth");
}

AREA(snippets) {
  CoglPipeline *p = textured(noise_texture(4));
  CoglSnippet *s =
      keep(cogl_snippet_new(COGL_SNIPPET_HOOK_FRAGMENT, NULL, "cogl_color_out.r += f;"));
  SEE(cogl_snippet_get_hook(s));
  SEE_TEXT(cogl_snippet_get_declarations(s));
  SEE_TEXT(cogl_snippet_get_replace(s));
  cogl_snippet_set_declarations(
      s, "uniform float f; uniform int i; uniform vec2 v[2]; uniform ivec2 w; uniform mat2 m;");
  cogl_snippet_set_pre(s, "vec2 sum = m * v[1] + v[0];");
  cogl_snippet_set_replace(s, "cogl_color_out = vec4(sum, float(i + w.y) / 8.0, 1.0);");
  SEE_TEXT(cogl_snippet_get_pre(s));
  SEE_TEXT(cogl_snippet_get_post(s));
  CoglPipeline *uniforms = colored(0xffffffff);
  cogl_pipeline_add_snippet(uniforms, s);
#define AT(name) uniforms, cogl_pipeline_get_uniform_location(p, name)
  cogl_pipeline_set_uniform_1f(AT("f"), 0.25);
  cogl_pipeline_set_uniform_1i(AT("i"), 2);
  cogl_pipeline_set_uniform_float(AT("v"), 2, 2, (float[]){0.1, 0.2, 0.3, 0.6});
  cogl_pipeline_set_uniform_int(AT("w"), 2, 1, (int[]){1, 3});
  cogl_pipeline_set_uniform_matrix(AT("m"), 2, 1, FALSE, (float[]){0.1, 0.9, 0.3, 0.2});
  paint("uniforms", uniforms);
  cogl_pipeline_set_uniform_matrix(AT("m"), 2, 1, TRUE, (float[]){0.1, 0.9, 0.3, 0.2});
  paint("a transposed matrix", uniforms);

  cogl_pipeline_add_snippet(
      p, keep(cogl_snippet_new(COGL_SNIPPET_HOOK_VERTEX, NULL, "cogl_position_out.x += 0.25;")));
  cogl_pipeline_add_layer_snippet(p, 0,
                                  keep(cogl_snippet_new(COGL_SNIPPET_HOOK_TEXTURE_LOOKUP, NULL,
                                                        "cogl_texel = cogl_texel.gbra;")));
  cogl_pipeline_add_layer_snippet(p, 0,
                                  keep(cogl_snippet_new(COGL_SNIPPET_HOOK_TEXTURE_COORD_TRANSFORM,
                                                        NULL, "cogl_tex_coord.s *= 0.5;")));
  paint("vertex and layer hooks", p);
}
