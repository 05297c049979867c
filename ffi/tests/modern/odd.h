/* Odd calls that Cogl accepts with no warning. Both APIs are declared, and `fb` is current. */
#define TEST_1_0_API
#include <math.h>

#include "test.h"

#define RGBA COGL_PIXEL_FORMAT_RGBA_8888_PRE

/* Defines the area `odd_<name>`, which ends by printing the picture, blank or not. */
#define ODD(name)                                          \
  static void calls_##name(void);                          \
  AREA(odd_##name) { run_odd_calls(#name, calls_##name); } \
  static void calls_##name(void)

static inline void run_odd_calls(const char *name, void (*calls)(void)) {
  uint8_t bytes[SIDE * SIDE * 4];
  cogl_push_framebuffer(fb);
  cogl_push_source(colored(0xff8000ff));
  calls();
  cogl_pop_source();
  cogl_pop_framebuffer();
  CHECK(cogl_framebuffer_read_pixels(fb, 0, 0, SIDE, SIDE, RGBA, bytes));
  see_bytes(name, bytes, sizeof bytes, 3, 0);
}

/* Draws the next of sixteen squares. */
static inline void swatch(int place, CoglPipeline *pipeline) {
  float x = place % 4 * 8, y = place / 4 * 8;
  cogl_framebuffer_draw_rectangle(fb, pipeline, x, y, x + 8, y + 8);
}

static inline CoglPipeline *blocky(void *texture) {
  CoglPipeline *pipeline = textured(texture);
  cogl_pipeline_set_layer_filters(pipeline, 0, COGL_PIPELINE_FILTER_NEAREST,
                                  COGL_PIPELINE_FILTER_NEAREST);
  return pipeline;
}
