/* Accessors and constructors that are a second way to do what another area tests. */
#include <unistd.h>

#define TEST_1_0_API
#include "test.h"

#define SEE_CHANNEL(name, level)                    \
  cogl_color_set_##name(color, level);              \
  SEE(cogl_color_get_##name##_byte(color));         \
  cogl_color_set_##name##_float(color, level / 2);  \
  SEE_FLOAT(cogl_color_get_##name(color));          \
  cogl_color_set_##name##_byte(color, level * 100); \
  SEE_FLOAT(cogl_color_get_##name##_float(color));  \
  see_bytes(#name, (uint8_t *)color, 4, 0, 0)

BARE_AREA(channels) {
  CoglColor *color = cogl_color_new();
  cogl_color_set_from_4f(color, 0.1, 0.2, 0.3, 0.4);
  SEE_CHANNEL(red, 0.9);
  SEE_CHANNEL(green, 0.7);
  cogl_color_set_from_4ub(color, 1, 2, 3, 4);
  SEE_CHANNEL(blue, 0.5);
  SEE_CHANNEL(alpha, 0.3);
  cogl_color_free(color);
}

AREA(turns) {
  CoglQuaternion turn, copy;
  CoglMatrix matrix;
  SEE_AFTER(cogl_quaternion_init_identity(&turn), turn, 4);
  cogl_quaternion_init(&turn, 40, 1, 2, 3);
  SEE_AFTER(cogl_quaternion_init_from_quaternion(&copy, &turn), copy, 4);
  cogl_matrix_init_from_quaternion(&matrix, &turn);

  CoglMatrixStack *stack = keep(cogl_matrix_stack_new(ctx));
  cogl_matrix_translate(&matrix, 1, 2, 3);
  cogl_matrix_stack_set(stack, &matrix);
  cogl_matrix_stack_rotate_quaternion(stack, &turn);
  SEE_AFTER(cogl_matrix_stack_get(stack, &matrix), matrix, 16);
  cogl_framebuffer_set_modelview_matrix(fb, &matrix);
  cogl_framebuffer_set_projection_matrix(fb, &matrix);
  cogl_framebuffer_rotate_quaternion(fb, &turn);
  SEE_AFTER(cogl_framebuffer_get_modelview_matrix(fb, &matrix), matrix, 16);
  SEE_AFTER(cogl_framebuffer_get_projection_matrix(fb, &matrix), matrix, 16);
}

static const CoglVertexP2 SQUARE[] = {{0, 0}, {16, 0}, {0, 16}, {16, 16}};

static CoglAttribute *corners(void) {
  CoglAttributeBuffer *buffer = keep(cogl_attribute_buffer_new(ctx, sizeof SQUARE, SQUARE));
  return keep(cogl_attribute_new(buffer, "cogl_position_in", 8, 0, 2, COGL_ATTRIBUTE_TYPE_FLOAT));
}

/* The colour that `color` makes of the attribute `a`. */
static uint32_t constant_as(const char *type, const char *color, CoglAttribute *constant) {
  char *declaration = g_strdup_printf("attribute %s a;", type);
  char *post = g_strdup_printf("cogl_color_out = vec4(%s);", color);
  CoglSnippet *snippet = keep(cogl_snippet_new(COGL_SNIPPET_HOOK_VERTEX, declaration, NULL));
  cogl_snippet_set_post(snippet, post);
  CoglPipeline *pipeline = colored(0xffffffff);
  cogl_pipeline_add_snippet(pipeline, snippet);
  cogl_framebuffer_draw_primitive(fb, pipeline,
                                  keep(cogl_primitive_new(COGL_VERTICES_MODE_TRIANGLE_STRIP, 4,
                                                          corners(), keep(constant), NULL)));
  g_free(declaration);
  g_free(post);
  return pixel_at(fb, 4, 4);
}

/* Cogl gives every column of a matrix the values of the first, so this checks itself. */
AREA(constant_attributes) {
  float v[16];
  for (int i = 0; i < 16; i++) v[i] = i * 0x11 / 255.0;
  CHECK(constant_as("vec2", "a, 0.0, 1.0", cogl_attribute_new_const_2f(ctx, "a", v[3], v[9])) ==
        0x339900ff);
  CHECK(constant_as("vec2", "a, 0.0, 1.0", cogl_attribute_new_const_2fv(ctx, "a", v + 1)) ==
        0x112200ff);
  CHECK(constant_as("vec3", "a, 1.0", cogl_attribute_new_const_3f(ctx, "a", v[7], v[2], v[5])) ==
        0x772255ff);
  CHECK(constant_as("vec4", "a.wzy, 1.0", cogl_attribute_new_const_4fv(ctx, "a", v)) == 0x332211ff);
  for (int transpose = 0; transpose < 2; transpose++) {
    CHECK(constant_as("mat2", "a[0].y, a[1], 1.0",
                      cogl_attribute_new_const_2x2fv(ctx, "a", v, transpose)) ==
          (transpose ? 0x221133ff : 0x112233ff));
    CHECK(
        constant_as("mat3", "a[2], 1.0", cogl_attribute_new_const_3x3fv(ctx, "a", v, transpose)) ==
        (transpose ? 0x225588ff : 0x667788ff));
    CHECK(constant_as("mat4", "a[3].xyw, 1.0",
                      cogl_attribute_new_const_4x4fv(ctx, "a", v, transpose)) ==
          (transpose ? 0x3377ffff : 0xccddffff));
  }
}

/* Cogl gives radians, of another rotation, so this checks itself. */
BARE_AREA(angles_of_a_matrix) {
  CoglEuler angles = {30, 20, 10}, found;
  CoglMatrix matrix;
  cogl_matrix_init_from_euler(&matrix, &angles);
  cogl_euler_init_from_matrix(&found, &matrix);
  CHECK(cogl_vector3_equal_with_epsilon(&found.heading, &angles.heading, 0.01));
}

AREA(indexed_attributes) {
  CoglAttribute *position = corners();
  CoglIndices *indices =
      keep(cogl_indices_new(ctx, COGL_INDICES_TYPE_UNSIGNED_BYTE, (uint8_t[]){0, 0, 1, 3}, 4));
  cogl_framebuffer_draw_indexed_attributes(fb, colored(0xff0000ff), COGL_VERTICES_MODE_TRIANGLES, 1,
                                           3, indices, &position, 1);
  uint32_t inside = pixel_at(fb, 12, 2), outside = pixel_at(fb, 2, 12);
  SEE(inside);
  SEE(outside);
}

AREA(layer_and_light_settings) {
  CoglPipeline *pipeline = textured(noise_texture(4));
  CoglColor color;
  cogl_pipeline_set_layer_wrap_mode_s(pipeline, 0, COGL_PIPELINE_WRAP_MODE_CLAMP_TO_EDGE);
  cogl_pipeline_set_layer_wrap_mode_p(pipeline, 0, COGL_PIPELINE_WRAP_MODE_REPEAT);
  SEE(cogl_pipeline_get_layer_wrap_mode_s(pipeline, 0));
  SEE(cogl_pipeline_get_layer_wrap_mode_t(pipeline, 0));
  SEE(cogl_pipeline_get_layer_wrap_mode_p(pipeline, 0));
  SEE(cogl_material_layer_get_wrap_mode_p(cogl_material_get_layers((void *)pipeline)->data));
  cogl_color_init_from_4ub(&color, 10, 20, 30, 40);
  cogl_pipeline_set_ambient(pipeline, &color);
  cogl_color_init_from_4ub(&color, 50, 60, 70, 80);
  cogl_pipeline_set_diffuse(pipeline, &color);
  cogl_pipeline_get_ambient(pipeline, &color);
  see_bytes("ambient", (uint8_t *)&color, 4, 1, 0);
  cogl_pipeline_get_diffuse(pipeline, &color);
  see_bytes("diffuse", (uint8_t *)&color, 4, 1, 0);
  cogl_framebuffer_set_stereo_mode(fb, COGL_STEREO_LEFT);
  SEE(cogl_framebuffer_get_stereo_mode(fb));
}

AREA(kinds_from_files) {
  void *kinds[] = {keep(cogl_atlas_texture_new_from_file(ctx, "tests/data/rgb.png", NULL)),
                   keep(cogl_texture_2d_sliced_new_from_file(ctx, "tests/data/rgb.png", 7, NULL))};
  for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
    SEE_TEXT(g_type_name_from_instance(kinds[i]));
    cogl_framebuffer_draw_rectangle(fb, textured(kinds[i]), 0, 0, cogl_texture_get_width(kinds[i]),
                                    cogl_texture_get_height(kinds[i]));
    see_picture("from a file");
  }
}

static void count_call(void *count) { ++*(int *)count; }

void *value_get_object(const GValue *value) __asm__("cogl_object_value_get_object");
void value_set_object(GValue *value, void *object) __asm__("cogl_object_value_set_object");

/* Cogl crashes when a value is set to NULL, so this checks itself. */
AREA(other_references) {
  static CoglUserDataKey key;
  int freed = 0;
  void *shader = cogl_create_shader(COGL_SHADER_TYPE_VERTEX),
       *offscreen = cogl_offscreen_new_with_texture(noise_texture(1));
  cogl_object_set_user_data(shader, &key, &freed, count_call);
  cogl_object_set_user_data(offscreen, &key, &freed, count_call);
  CHECK(cogl_shader_ref(shader) == shader && cogl_handle_ref(offscreen) == offscreen);
  GValue value = G_VALUE_INIT;
  value_set_object(g_value_init(&value, cogl_object_get_gtype()), offscreen);
  CHECK(value_get_object(&value) == offscreen);
  for (int i = 0; i < 2; i++) {
    cogl_shader_unref(shader);
    cogl_offscreen_unref(offscreen);
    CHECK(freed == i);
  }
  value_set_object(&value, NULL);
  CHECK(freed == 2);
}

static void note_feature(CoglFeatureID feature, void *seen) {
  *(uint64_t *)seen |= 1ull << feature;
}

/* The libraries have different features, so this checks itself. */
AREA(each_feature) {
  uint64_t seen = 0;
  cogl_foreach_feature(ctx, note_feature, &seen);
  CHECK(seen >> COGL_FEATURE_ID_GLSL & 1);
  for (int feature = 1; feature <= COGL_FEATURE_ID_BUFFER_AGE; feature++)
    CHECK((seen >> feature & 1) == cogl_has_feature(ctx, feature));
}

CoglBool is_verbose(void) __asm__("cogl_test_verbose");

/* Their wording is not Cogl's, so this checks itself. */
AREA(debug_printing) {
  char text[4096] = {0};
  CoglMatrix matrix;
  CoglMatrixStack *stack = keep(cogl_matrix_stack_new(ctx));
  cogl_matrix_init_translation(&matrix, 123, 0, 0);
  cogl_matrix_stack_translate(stack, 0, 456, 0);
  FILE *printed = tmpfile();
  int output = dup(STDOUT_FILENO);
  fflush(stdout);
  dup2(fileno(printed), STDOUT_FILENO);
  cogl_debug_matrix_print(&matrix);
  cogl_debug_matrix_entry_print(cogl_matrix_stack_get_entry(stack));
  cogl_debug_object_print_instances();
  dup2(output, STDOUT_FILENO);
  close(output);
  CHECK(pread(fileno(printed), text, sizeof text - 1, 0) > 0);
  fclose(printed);
  CHECK(strstr(text, "123.0") && strstr(text, "456.0") && strstr(text, "CoglMatrixStack: 1"));

  g_setenv("COGL_TEST_VERBOSE", "1", TRUE);
  CHECK(is_verbose());
  g_unsetenv("COGL_TEST_VERBOSE");
  CHECK(!is_verbose());
}
