/* Seeded sequences of matrices, clips, pipelines, draws and reads. All edges are between pixels. */
#include <math.h>

#include "random.h"

static int matrices, clips;
static gboolean has_rotated;

static float any_place(void) {
  return roll(0, 11) ? roll(-4, SIDE + 4) : PICK(float, 0, SIDE, 4096, -4096);
}

static float any_level(void) { return PICK(float, 0, 0.25, 0.5, 0.8, 1, 1); }

static void any_rectangle(float corners[4]) {
  for (int i = 0; i < 4; i++) corners[i] = any_place();
  tell("%g,%g to %g,%g", corners[0], corners[1], corners[2], corners[3]);
}

static void change_matrix(void) {
  if (matrices && roll(0, 1)) {
    tell("pop_matrix");
    cogl_framebuffer_pop_matrix(fb);
    matrices--;
    return;
  }
  cogl_framebuffer_push_matrix(fb);
  matrices++;
  float x = PICK(float, 1, 1, 2, -1, 0, NAN), y = PICK(float, 1, 1, 1, 2, -1);
  float angle = PICK(float, 0, 0, 90, 180, -90, 360), z = PICK(float, 1, 1, 0, -1);
  has_rotated |= angle != 0;
  tell("scale %g,%g,%g and rotate %g", x, y, z, angle);
  cogl_framebuffer_translate(fb, SIDE / 2, SIDE / 2, 0);
  cogl_framebuffer_scale(fb, x, y, z);
  cogl_framebuffer_rotate(fb, angle, 0, 0, 1);
  cogl_framebuffer_translate(fb, -SIDE / 2, -SIDE / 2, 0);
}

static void change_clip(void) {
  float c[4];
  if (clips && roll(0, 1)) {
    tell("pop_clip");
    cogl_framebuffer_pop_clip(fb);
    clips--;
    return;
  }
  clips++;
  any_rectangle(c);
  if (roll(0, 1)) {
    tell("push_rectangle_clip");
    cogl_framebuffer_push_rectangle_clip(fb, c[0], c[1], c[2], c[3]);
  } else {
    tell("push_scissor_clip");
    cogl_framebuffer_push_scissor_clip(fb, c[0], c[1], c[2] - c[0], c[3] - c[1]);
  }
}

static void add_layer(CoglPipeline *pipeline, int layer) {
  const char *combine =
      PICK(const char *, "RGBA = MODULATE(PREVIOUS, TEXTURE)", "RGBA=ADD(PREVIOUS,TEXTURE)",
           "RGB = REPLACE(CONSTANT) A = REPLACE(PREVIOUS)", "RGBA = SUBTRACT(PRIMARY, TEXTURE[A])",
           "RGBA = INTERPOLATE(PREVIOUS, CONSTANT, TEXTURE[A])",
           "RGBA = ADD_SIGNED(1-TEXTURE, PREVIOUS)",
           "RGB = DOT3_RGB(TEXTURE, CONSTANT) A = REPLACE(TEXTURE)");
  int texture = roll(0, 3);
  tell("layer %d, texture %d, %s", layer, texture, combine);
  if (texture == 0) cogl_pipeline_set_layer_null_texture(pipeline, layer, COGL_TEXTURE_TYPE_2D);
  if (texture == 1) cogl_pipeline_set_layer_texture(pipeline, layer, NULL);
  if (texture > 1) cogl_pipeline_set_layer_texture(pipeline, layer, noise_texture(1));
  CoglColor constant;
  cogl_color_init_from_4ub(&constant, 200, 100, 50, 150);
  cogl_pipeline_set_layer_combine_constant(pipeline, layer, &constant);
  observe("combine", cogl_pipeline_set_layer_combine(pipeline, layer, combine, NULL));
}

static CoglPipeline *any_pipeline(void) {
  float c[4];
  for (int i = 0; i < 4; i++) c[i] = any_level();
  tell("colour %g %g %g %g", c[0], c[1], c[2], c[3]);
  CoglPipeline *pipeline = colored(0);
  cogl_pipeline_set_color4f(pipeline, c[0], c[1], c[2], c[3]);
  for (int layer = 0, layers = PICK(int, 0, 0, 1, 2); layer < layers; layer++)
    add_layer(pipeline, layer);
  if (roll(0, 2) == 0) {
    const char *blend =
        PICK(const char *, "RGBA = ADD(SRC_COLOR, 0)", "RGBA=ADD(SRC_COLOR,DST_COLOR)",
             "RGBA = ADD(SRC_COLOR*(SRC_COLOR[A]), DST_COLOR*(1-SRC_COLOR[A]))",
             "RGB = ADD(SRC_COLOR*(DST_COLOR), 0) A = ADD(0, DST_COLOR)",
             "RGBA = ADD(SRC_COLOR*(1-DST_COLOR), DST_COLOR*(CONSTANT[A]))");
    tell("%s", blend);
    observe("blend", cogl_pipeline_set_blend(pipeline, blend, NULL));
  }
  if (roll(0, 4) == 0) {
    int function = roll(COGL_PIPELINE_ALPHA_FUNC_NEVER, COGL_PIPELINE_ALPHA_FUNC_ALWAYS);
    float reference = PICK(float, -1, 0.1, 0.9, 2);
    tell("alpha test %#x %g", function, reference);
    cogl_pipeline_set_alpha_test_function(pipeline, function, reference);
  }
  if (roll(0, 4) == 0) {
    int mask = roll(0, COGL_COLOR_MASK_ALL), cull = roll(0, COGL_PIPELINE_CULL_FACE_MODE_BOTH);
    tell("mask %d, cull %d", mask, cull);
    cogl_pipeline_set_color_mask(pipeline, mask);
    cogl_pipeline_set_cull_face_mode(pipeline, cull);
  }
  return pipeline;
}

static void draw(void) {
  CoglPipeline *pipeline = any_pipeline();
  float c[4];
  any_rectangle(c);
  int count = PICK(int, 0, 1, 1);
  switch (roll(0, 4)) {
    case 0:
      tell("draw_rectangles %d", count);
      return cogl_framebuffer_draw_rectangles(fb, pipeline, count ? c : NULL, count);
    case 1:
      tell("draw_multitextured_rectangle with no coordinates");
      return cogl_framebuffer_draw_multitextured_rectangle(fb, pipeline, c[0], c[1], c[2], c[3],
                                                           NULL, 0);
    case 2: {
      CoglVertexP2 fan[] = {{c[0], c[1]}, {c[0], c[3]}, {c[2], c[3]}, {c[2], c[1]}};
      CoglPrimitive *primitive =
          keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLE_FAN, 4, fan));
      count = PICK(int, 0, 1, 2, 4, 4, 4);
      tell("a fan of %d", count);
      cogl_primitive_set_n_vertices(primitive, count);
      return cogl_primitive_draw(primitive, fb, pipeline);
    }
    case 3:
      c[roll(0, 3)] = roll(0, 3) ? c[0] : NAN;
      /* Falls through. */
    default:
      tell("draw_rectangle %g,%g to %g,%g", c[0], c[1], c[2], c[3]);
      return cogl_framebuffer_draw_rectangle(fb, pipeline, c[0], c[1], c[2], c[3]);
  }
}

static void clear(void) {
  /* A clear heeds only the bounds of a clip, and Cogl's grow by a pixel at the least error of
   * rounding. */
  if (clips && has_rotated) return;
  int buffers = roll(1, COGL_BUFFER_BIT_COLOR | COGL_BUFFER_BIT_DEPTH);
  float red = PICK(float, -1, 0.5, 2), alpha = PICK(float, 0.5, 1, 2);
  tell("clear %d to %g, %g", buffers, red, alpha);
  cogl_framebuffer_clear4f(fb, buffers, red, 0.25, 0, alpha);
}

static void read_pixels(void) {
  const Format *format = any_format(TRUE);
  if (format->id & COGL_A_BIT && format->bytes > 1 && !(format->id & COGL_PREMULT_BIT)) return;
  int width = roll(1, 5), height = roll(1, 3), stride = any_stride(format, width);
  int x = roll(0, SIDE - width), y = roll(0, SIDE - height);
  uint8_t *pixels = any_pixels(format, width, height, stride, FALSE);
  CoglBitmap *bitmap =
      keep(cogl_bitmap_new_for_data(ctx, width, height, format->id, stride, pixels));
  tell("read %dx%d at %d,%d as %s, stride %d", width, height, x, y, format->name, stride);
  observe("result", cogl_framebuffer_read_pixels_into_bitmap(
                        fb, x, y, COGL_READ_PIXELS_COLOR_BUFFER, bitmap));
  observe_pixels("pixels", format, pixels, width, height, stride, 3);
}

static void sequence(void) {
  has_rotated = FALSE;
  for (int step = roll(1, 6); step--;)
    PICK(GCallback, change_matrix, change_clip, draw, draw, draw, draw, clear, read_pixels)();
  for (; clips; clips--) cogl_framebuffer_pop_clip(fb);
  for (; matrices; matrices--) cogl_framebuffer_pop_matrix(fb);
  observe_picture(3, 0);
}

AREA(random_drawing) { for_each_seed(200, sequence); }
