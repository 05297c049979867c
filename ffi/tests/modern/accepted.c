/* Odd input that Cogl accepts, with no warning. */
#include <glib/gstdio.h>
#include <math.h>

#include "test.h"

static void see_as_drawn(const char *label, void *texture) {
  SEE(cogl_texture_get_width(texture) * 1000 + cogl_texture_get_height(texture));
  SEE(cogl_texture_get_components(texture));
  cogl_framebuffer_draw_rectangle(fb, textured(texture), 0, 0, cogl_texture_get_width(texture),
                                  cogl_texture_get_height(texture));
  see_picture(label);
}

AREA(one_row) {
  for (int stride = 1; stride <= 4; stride++) {
    CoglTexture *texture = keep(cogl_texture_2d_new_from_data(
        ctx, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888_PRE, stride, (uint8_t[]){200, 100, 50, 255}, NULL));
    see_as_drawn("a short stride", texture);
    SEE(cogl_texture_set_data(texture, COGL_PIXEL_FORMAT_RGBA_8888_PRE, stride,
                              (uint8_t[]){50, 200, 100, 255}, 0, NULL));
    see_as_drawn("again", texture);
  }
}

AREA(no_size_yet) {
  CoglPipeline *red = colored(0xff0000ff);
  CoglVertexP2 corners[] = {{0, 0}, {SIDE, 0}, {0, SIDE}};
  CoglPrimitive *triangle =
      keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLES, 3, corners));
  cogl_framebuffer_push_matrix(fb);
  cogl_framebuffer_scale(fb, NAN, NAN, 1);
  cogl_framebuffer_draw_rectangle(fb, red, 0, 0, SIDE, SIDE);
  cogl_framebuffer_draw_rectangle(fb, textured(noise_texture(4)), 0, 0, SIDE, SIDE);
  cogl_primitive_draw(triangle, fb, red);
  cogl_framebuffer_push_rectangle_clip(fb, 0, 0, SIDE, SIDE);
  cogl_framebuffer_draw_rectangle(fb, red, 0, 0, SIDE, SIDE);
  cogl_framebuffer_pop_clip(fb);
  cogl_framebuffer_pop_matrix(fb);
  cogl_framebuffer_draw_rectangle(fb, colored(0x00ff00ff), 0, 0, 4, 4);
  see_picture("only what came after");
}

static void *load(void *path) { return cogl_bitmap_new_from_file(path, NULL); }

static int count_threads(void) {
  GDir *tasks = g_dir_open("/proc/self/task", 0, NULL);
  int count = 0;
  while (g_dir_read_name(tasks)) count++;
  g_dir_close(tasks);
  return count;
}

AREA(files_on_threads) {
  int before = count_threads();
  for (int i = 0; i < 10; i++) {
    CoglBitmap *bitmap = keep(g_thread_join(g_thread_new(NULL, load, "tests/data/rgb.png")));
    see_as_drawn("from a thread", keep(cogl_texture_2d_new_from_bitmap(bitmap)));
  }
  /* A context for each would bring more than ten. */
  CHECK(count_threads() < before + 10);
}

static void see_file(const char *label, const void *bytes, size_t length) {
  char *path;
  g_close(g_file_open_tmp(NULL, &path, NULL), NULL);
  CHECK(g_file_set_contents(path, bytes, length, NULL));
  int size[2];
  SEE(cogl_bitmap_get_size_from_file(path, size, size + 1));
  SEE(size[0] * 1000 + size[1]);
  see_as_drawn(label, keep(cogl_texture_2d_new_from_file(ctx, path, NULL)));
  g_unlink(path);
  g_free(path);
}

AREA(other_file_types) {
  static const char bmp[] =
      "BM\x46\0\0\0\0\0\0\0\x36\0\0\0\x28\0\0\0\2\0\0\0\2\0\0\0\1\0\x18\0\0\0\0\0\x10\0\0\0"
      "\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\xff\0\0\0\xff\0\0\0\0\0\xff\xff\xff\xff\0\0";
  static const char gif[] =
      "GIF89a\1\0\1\0\x80\0\0\xff\x80\0\0\0\0,\0\0\0\0\1\0\1\0\0\2\2\x44\1\0;";
  static const char svg[] =
      "<svg xmlns='http://www.w3.org/2000/svg' width='9' height='7'>"
      "<rect width='5' height='7' fill='orange' opacity='0.5'/></svg>";
  see_file("BMP", bmp, sizeof bmp - 1);
  see_file("GIF", gif, sizeof gif - 1);
  see_file("SVG", svg, sizeof svg - 1);
}
