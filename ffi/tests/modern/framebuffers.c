/* Framebuffer state, clips, reading, fences and main loops. */
#include "test.h"

static void see_state(CoglFramebuffer *it) {
  float viewport[4];
  CoglMatrix m;
  SEE(cogl_framebuffer_get_width(it));
  SEE(cogl_framebuffer_get_context(it) == ctx);
  SEE_AFTER(cogl_framebuffer_get_viewport4fv(it, viewport), viewport, 4);
  SEE_FLOAT(cogl_framebuffer_get_viewport_y(it));
  SEE_AFTER(cogl_framebuffer_get_modelview_matrix(it, &m), m, 16);
  SEE_AFTER(cogl_framebuffer_get_projection_matrix(it, &m), m, 16);
  SEE(cogl_framebuffer_get_color_mask(it));
  SEE(cogl_framebuffer_get_dither_enabled(it));
  SEE(cogl_framebuffer_get_depth_write_enabled(it));
  SEE(cogl_framebuffer_get_depth_texture_enabled(it));
  SEE(cogl_framebuffer_get_samples_per_pixel(it));
  SEE(cogl_framebuffer_get_is_stereo(it));
  SEE(cogl_framebuffer_get_stereo_mode(it));
}

AREA(framebuffer_state) {
  see_state(fb);
  SEE(cogl_framebuffer_get_red_bits(fb));
  SEE(cogl_framebuffer_get_alpha_bits(fb));
  SEE(cogl_framebuffer_get_depth_bits(fb) >= 16);

  /* What is set before allocation takes effect, and does not itself allocate. */
  CoglFramebuffer *late = new_offscreen();
  CoglMatrix m;
  cogl_framebuffer_translate(late, 3, 1, 0);
  cogl_framebuffer_push_matrix(late);
  cogl_framebuffer_scale(late, 2, 3, 1);
  cogl_framebuffer_rotate(late, 20, 0, 0, 1);
  cogl_framebuffer_rotate_euler(late, &(CoglEuler){5, 6, 7});
  cogl_framebuffer_get_modelview_matrix(late, &m);
  cogl_framebuffer_transform(late, &m);
  cogl_framebuffer_set_depth_texture_enabled(late, TRUE);
  cogl_framebuffer_set_dither_enabled(late, FALSE);
  see_state(late);
  SEE(cogl_framebuffer_allocate(late, NULL));
  cogl_framebuffer_set_viewport(late, 2, 4, 16, 24);
  see_state(late);
  SEE(cogl_texture_get_components(cogl_framebuffer_get_depth_texture(late)));
  cogl_framebuffer_clear4f(late, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 1);
  cogl_framebuffer_pop_matrix(late);
  cogl_framebuffer_set_color_mask(late, COGL_COLOR_MASK_RED);
  cogl_framebuffer_draw_rectangle(late, colored(0xffffffff), 1, 3, 21, 23);
  see_framebuffer("set before allocation", late, 0);

  cogl_framebuffer_frustum(late, -1, 2, -3, 4, 5, 60);
  cogl_framebuffer_identity_matrix(late);
  cogl_framebuffer_set_viewport(late, 0.5, 1.25, 8.5, 9);
  cogl_framebuffer_set_depth_write_enabled(late, FALSE);
  see_state(late);
  cogl_framebuffer_perspective(late, 60, 2, 1, 10);
  see_state(late);
}

AREA(clips) {
  CoglPipeline *p = colored(0x00ff00ff);
  CoglColor grey;
  cogl_color_init_from_4ub(&grey, 99, 99, 99, 255);
  cogl_framebuffer_push_scissor_clip(fb, 2, 3, 26, 20);
  cogl_framebuffer_clear(fb, COGL_BUFFER_BIT_COLOR, &grey);
  cogl_framebuffer_rotate(fb, 20, 0, 0, 1);
  cogl_framebuffer_push_rectangle_clip(fb, 8, -2, 30, 14);
  cogl_framebuffer_identity_matrix(fb);
  cogl_framebuffer_draw_rectangle(fb, p, 0, 0, 16, SIDE);
  cogl_framebuffer_push_primitive_clip(
      fb,
      keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLES, 3,
                                 (CoglVertexP2[]){{1, 1}, {30, 4}, {8, 29}})),
      1, 1, 30, 29);
  cogl_framebuffer_draw_rectangle(fb, colored(0xff0000ff), 12, 0, SIDE, SIDE);
  for (int i = 0; i < 3; i++) cogl_framebuffer_pop_clip(fb);
  see_picture("nested clips");
}

AREA(reading) {
  uint8_t bytes[96] = {0};
  cogl_framebuffer_draw_rectangle(fb, textured(noise_texture(8)), 0, 0, 8, 8);
  SEE(cogl_framebuffer_read_pixels(fb, 1, 2, 5, 3, COGL_PIXEL_FORMAT_BGR_888, bytes));
  see_bytes("BGR", bytes, sizeof bytes, 1, 0);
  CoglBitmap *padded =
      keep(cogl_bitmap_new_for_data(ctx, 3, 4, COGL_PIXEL_FORMAT_ARGB_8888, 24, bytes));
  SEE(cogl_framebuffer_read_pixels_into_bitmap(fb, 2, 1, COGL_READ_PIXELS_COLOR_BUFFER, padded));
  see_bytes("padded", bytes, sizeof bytes, 1, 0);
  CoglBitmap *buffered =
      keep(cogl_bitmap_new_with_size(ctx, 4, 4, COGL_PIXEL_FORMAT_RGBA_8888_PRE));
  SEE(cogl_framebuffer_read_pixels_into_bitmap(fb, 3, 3, COGL_READ_PIXELS_COLOR_BUFFER, buffered));
  see_bytes("buffered",
            cogl_buffer_map(cogl_bitmap_get_buffer(buffered), COGL_BUFFER_ACCESS_READ, 0), 64, 1,
            0);
  cogl_buffer_unmap(cogl_bitmap_get_buffer(buffered));
  cogl_framebuffer_discard_buffers(fb, COGL_BUFFER_BIT_COLOR | COGL_BUFFER_BIT_DEPTH);
}

static int passed;

static void on_fence(CoglFence *fence, void *name) {
  SEE_TEXT(name);
  if (passed++ == 0) cogl_framebuffer_add_fence_callback(fb, on_fence, "added by a callback");
}

AREA(fences) {
  CoglFenceClosure *cancelled = cogl_framebuffer_add_fence_callback(fb, on_fence, "cancelled");
  SEE_TEXT(
      cogl_fence_closure_get_user_data(cogl_framebuffer_add_fence_callback(fb, on_fence, "first")));
  cogl_framebuffer_cancel_fence_callback(fb, cancelled);
  SEE(passed);
  dispatch_until(ctx, &passed, 2);

  GSource *source = cogl_glib_source_new(ctx, G_PRIORITY_HIGH);
  SEE(g_source_get_priority(source));
  g_source_attach(source, NULL);
  cogl_framebuffer_add_fence_callback(fb, on_fence, "through GLib");
  while (passed < 3) g_main_context_iteration(NULL, TRUE);
  g_source_destroy(source);
  g_source_unref(source);
}
