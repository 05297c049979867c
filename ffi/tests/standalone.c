/* A whole program that needs only Mullion's header and pkg-config file, and no display. */
#include <cogl/cogl.h>

int main(void) {
  CoglContext *context = cogl_context_new(NULL, NULL);
  CoglTexture *texture = cogl_texture_2d_new_with_size(context, 8, 8);
  CoglFramebuffer *target = cogl_offscreen_new_with_texture(texture);
  CoglPipeline *pipeline = cogl_pipeline_new(context);
  cogl_pipeline_set_color4ub(pipeline, 255, 128, 0, 255);
  cogl_framebuffer_draw_rectangle(target, pipeline, -1, -1, 1, 1);
  guint32 rgba = 0;
  cogl_framebuffer_read_pixels(target, 4, 4, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888, (guint8 *)&rgba);
  g_assert_cmphex(GUINT32_FROM_BE(rgba), ==, 0xff8000ff);
  return 0;
}
