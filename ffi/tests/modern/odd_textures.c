/* Odd sizes, strides, formats and orders of calls, for bitmaps and textures. */
#include "odd.h"

static uint8_t *bytes(void) { return (uint8_t *)noise(); }

static CoglBitmap *noise_bitmap(int width, int height, CoglPixelFormat format, int stride) {
  return keep(cogl_bitmap_new_for_data(ctx, width, height, format, stride, bytes()));
}

static CoglTexture *part_of_noise(void) {
  return keep(cogl_sub_texture_new(ctx, noise_texture(8), 2, 2, 4, 4));
}

static void see_allocation(CoglTexture *texture) {
  CoglError *error = NULL;
  SEE(cogl_texture_allocate(texture, &error));
  g_clear_error(&error);
  SEE(cogl_texture_get_width(texture) * 1000 + cogl_texture_get_height(texture));
}

ODD(empty_texture) {
  see_allocation(keep(cogl_texture_2d_new_with_size(ctx, 0, 0)));
  see_allocation(keep(cogl_texture_2d_new_with_size(ctx, 0, 4)));
}

ODD(empty_offscreen) {
  CoglError *error = NULL;
  CoglTexture *texture = keep(cogl_texture_2d_new_with_size(ctx, 0, 0));
  SEE(cogl_framebuffer_allocate(keep(cogl_offscreen_new_with_texture(texture)), &error));
  g_clear_error(&error);
}

ODD(empty_bitmap) {
  SEE(cogl_bitmap_get_rowstride(keep(cogl_bitmap_new_with_size(ctx, 0, 0, RGBA))));
}

ODD(bitmap_without_data) {
  SEE(cogl_bitmap_get_rowstride(keep(cogl_bitmap_new_for_data(ctx, 3, 3, RGBA, 0, NULL))));
}

ODD(bitmap_beyond_its_buffer) {
  CoglBuffer *buffer = keep(cogl_pixel_buffer_new(ctx, 16, NULL));
  SEE(cogl_bitmap_get_height(keep(cogl_bitmap_new_from_buffer(buffer, RGBA, 4, 4, 16, 0))));
}

ODD(huge_texture_asked) {
  CoglTexture *texture = keep(cogl_texture_2d_new_with_size(ctx, 100000, 1));
  SEE(cogl_texture_get_components(texture));
  SEE(cogl_texture_get_premultiplied(texture));
  SEE(cogl_texture_get_max_waste(texture));
  cogl_primitive_texture_set_auto_mipmap(texture, FALSE);
  SEE(cogl_pipeline_get_layer_texture(textured(texture), 0) == texture);
  see_allocation(texture);
}

ODD(overlapping_rows) {
  swatch(0, blocky(keep(cogl_texture_2d_new_from_data(ctx, 4, 4, RGBA, 8, bytes(), NULL))));
  swatch(1, blocky(keep(cogl_texture_2d_new_from_bitmap(
                noise_bitmap(4, 4, COGL_PIXEL_FORMAT_RGBA_8888, 4)))));
  swatch(2, blocky(keep(cogl_texture_new_from_data(4, 4, 0, COGL_PIXEL_FORMAT_A_8,
                                                   COGL_PIXEL_FORMAT_ANY, 2, bytes()))));
}

ODD(stride_below_a_pixel) {
  swatch(0, blocky(keep(cogl_texture_2d_new_from_data(ctx, 2, 2, RGBA, 1, bytes(), NULL))));
}

ODD(read_with_a_short_stride) {
  uint8_t pixels[64] = {0};
  SEE(cogl_texture_get_data(noise_texture(1), RGBA, 1, pixels));
  see_bytes("pixels", pixels, sizeof pixels, 1, 0);
}

ODD(region_of_an_understated_source) {
  CoglTexture *texture = noise_texture(4);
  SEE(cogl_texture_set_region(texture, 1, 1, 0, 0, 3, 3, 3, 3, RGBA, 16, bytes()));
  swatch(0, blocky(texture));
  cogl_flush();
  SEE(cogl_texture_set_region(texture, 0, 0, 0, 0, 2, 2, 0, 0, RGBA, 8, bytes() + 100));
  swatch(1, blocky(texture));
}

ODD(region_of_an_overstated_source) {
  CoglTexture *texture = noise_texture(4);
  SEE(cogl_texture_set_region(texture, 0, 0, 0, 0, 2, 2, 100, 100, RGBA, 8, bytes() + 100));
  swatch(0, blocky(texture));
}

ODD(level_too_deep) {
  CoglError *error = NULL;
  SEE(cogl_texture_set_data(noise_texture(4), RGBA, 0, bytes(), 5, &error));
  g_clear_error(&error);
}

ODD(level_of_an_atlas_texture) {
  CoglTexture *texture = keep(cogl_texture_new_from_data(4, 4, 0, RGBA, RGBA, 0, bytes()));
  SEE(cogl_texture_set_data(texture, RGBA, 0, bytes() + 64, 1, NULL));
  swatch(0, blocky(texture));
}

ODD(grey) {
  CoglPixelFormat grey = COGL_PIXEL_FORMAT_G_8;
  CoglTexture *texture = keep(cogl_texture_new_from_data(4, 4, COGL_TEXTURE_NO_ATLAS, grey,
                                                         COGL_PIXEL_FORMAT_ANY, 4, bytes()));
  SEE(cogl_texture_get_components(texture));
  swatch(0, blocky(texture));
  swatch(1, blocky(keep(cogl_texture_new_from_data(4, 4, COGL_TEXTURE_NO_SLICING, grey, grey, 4,
                                                   bytes()))));
  swatch(2, blocky(keep(cogl_texture_2d_new_from_data(ctx, 4, 4, grey, 4, bytes(), NULL))));
}

ODD(internal_yuv) {
  see_allocation(keep(cogl_texture_new_with_size(4, 4, 0, COGL_PIXEL_FORMAT_YUV)));
}

ODD(internal_depth) {
  CoglTexture *texture = keep(cogl_texture_new_with_size(4, 4, 0, COGL_PIXEL_FORMAT_DEPTH_16));
  SEE(cogl_texture_get_components(texture));
  SEE(cogl_texture_get_format(texture));
  SEE(cogl_texture_get_rowstride(texture));
}

ODD(unknown_flags) { see_allocation(keep(cogl_texture_new_with_size(4, 4, 0xf00, RGBA))); }

ODD(settings_after_a_layer_has_it) {
  CoglTexture *texture =
      keep(cogl_texture_2d_new_from_bitmap(noise_bitmap(4, 4, COGL_PIXEL_FORMAT_RGBA_8888, 0)));
  CoglPipeline *pipeline = blocky(texture);
  cogl_texture_set_premultiplied(texture, FALSE);
  cogl_texture_set_components(texture, COGL_TEXTURE_COMPONENTS_RGB);
  swatch(0, pipeline);
}

ODD(settings_of_a_sub_texture) {
  CoglTexture *part = part_of_noise();
  cogl_texture_set_premultiplied(part, FALSE);
  cogl_texture_set_components(part, COGL_TEXTURE_COMPONENTS_RGB);
  swatch(0, blocky(part));
}

ODD(settings_after_an_offscreen) {
  CoglTexture *texture = keep(cogl_texture_2d_new_with_size(ctx, 4, 4));
  CoglFramebuffer *target = keep(cogl_offscreen_new_with_texture(texture));
  cogl_texture_set_components(texture, COGL_TEXTURE_COMPONENTS_RGB);
  SEE(cogl_framebuffer_get_alpha_bits(target));
}

ODD(mipmaps_of_each_kind) {
  uint8_t red[8 * 8 * 4];
  for (int i = 0; i < sizeof red; i++) red[i] = i % 4 % 3 ? 0 : 255;
  CoglBitmap *bitmap = keep(cogl_bitmap_new_for_data(ctx, 8, 8, RGBA, 0, red));
  CoglTexture *plain = keep(cogl_texture_2d_new_from_bitmap(bitmap));
  void *kinds[] = {plain, keep(cogl_sub_texture_new(ctx, plain, 1, 1, 5, 3)),
                   keep(cogl_atlas_texture_new_from_bitmap(bitmap)),
                   keep(cogl_texture_2d_sliced_new_from_bitmap(bitmap, 0))};
  for (int i = 0; i < G_N_ELEMENTS(kinds); i++) {
    CoglPipeline *pipeline = textured(kinds[i]);
    cogl_pipeline_set_layer_filters(pipeline, 0, COGL_PIPELINE_FILTER_LINEAR_MIPMAP_LINEAR,
                                    COGL_PIPELINE_FILTER_LINEAR);
    cogl_framebuffer_draw_rectangle(fb, pipeline, i * 4, 0, i * 4 + 2, 2);
  }
}

ODD(mipmap_filter_without_mipmaps) {
  CoglPipeline *pipeline = textured(
      keep(cogl_texture_new_from_data(4, 4, COGL_TEXTURE_NO_AUTO_MIPMAP, RGBA, RGBA, 0, bytes())));
  cogl_pipeline_set_layer_filters(pipeline, 0, COGL_PIPELINE_FILTER_NEAREST_MIPMAP_NEAREST,
                                  COGL_PIPELINE_FILTER_NEAREST);
  swatch(0, pipeline);
}

ODD(many_repeats) {
  CoglTexture *one = keep(cogl_sub_texture_new(ctx, noise_texture(8), 2, 2, 1, 1));
  cogl_framebuffer_draw_textured_rectangle(fb, blocky(noise_texture(1)), 0, 0, 8, 8, 0, 0, 1e6,
                                           1e6);
  cogl_framebuffer_draw_textured_rectangle(fb, blocky(one), 8, 0, 16, 8, 0, 0, 301, 301);
}

ODD(coordinates_with_no_extent) {
  cogl_framebuffer_draw_textured_rectangle(fb, blocky(noise_texture(4)), 0, 0, 8, 8, 0.3, 0.3, 0.3,
                                           0.3);
  cogl_framebuffer_draw_textured_rectangle(fb, blocky(part_of_noise()), 8, 0, 16, 8, 0.3, 0, 0.3,
                                           1);
}

ODD(coordinates_that_are_nan) {
  cogl_framebuffer_draw_textured_rectangle(fb, blocky(noise_texture(1)), 0, 0, 8, 8, 0, 0, NAN,
                                           NAN);
  cogl_framebuffer_draw_textured_rectangle(fb, blocky(noise_texture(1)), 8, 0, 16, 8, 0, 0,
                                           INFINITY, 1);
}

static void draw_quad(CoglPipeline *pipeline, float to) {
  CoglVertexP2T2 corners[] = {{0, 0, 0, 0}, {16, 0, to, 0}, {0, 16, 0, to}, {16, 16, to, to}};
  cogl_primitive_draw(
      keep(cogl_primitive_new_p2t2(ctx, COGL_VERTICES_MODE_TRIANGLE_STRIP, 4, corners)), fb,
      pipeline);
}

ODD(atlas_texture_repeats_on_a_primitive) {
  CoglPipeline *pipeline =
      blocky(keep(cogl_texture_new_from_data(4, 4, 0, RGBA, RGBA, 0, bytes())));
  cogl_pipeline_set_layer_wrap_mode(pipeline, 0, COGL_PIPELINE_WRAP_MODE_REPEAT);
  draw_quad(pipeline, 2);
}

ODD(whole_sub_texture_repeats_on_a_primitive) {
  CoglPipeline *pipeline = blocky(keep(cogl_sub_texture_new(ctx, noise_texture(4), 0, 0, 4, 4)));
  cogl_pipeline_set_layer_wrap_mode(pipeline, 0, COGL_PIPELINE_WRAP_MODE_REPEAT);
  draw_quad(pipeline, 2);
}

ODD(offscreen_on_a_whole_sub_texture) {
  CoglTexture *whole = noise_texture(4);
  CoglFramebuffer *target =
      keep(cogl_offscreen_new_with_texture(keep(cogl_sub_texture_new(ctx, whole, 0, 0, 4, 4))));
  cogl_framebuffer_clear4f(target, COGL_BUFFER_BIT_COLOR, 0, 1, 0, 1);
  swatch(0, blocky(whole));
}

ODD(offscreen_on_an_old_texture_with_data) {
  CoglTexture *texture =
      keep(cogl_texture_new_from_data(4, 4, COGL_TEXTURE_NO_SLICING, RGBA, RGBA, 0, bytes()));
  CoglFramebuffer *target = keep(cogl_offscreen_new_to_texture(texture));
  cogl_framebuffer_draw_rectangle(target, colored(0x00ff00ff), 0, 0, 1, 1);
  swatch(0, blocky(texture));
}

ODD(offscreen_on_alpha) {
  CoglTexture *texture = keep(cogl_texture_new_with_size(4, 4, 0, COGL_PIXEL_FORMAT_A_8));
  CoglPipeline *before = blocky(texture);
  CoglFramebuffer *target = keep(cogl_offscreen_new_with_texture(texture));
  SEE(cogl_framebuffer_get_red_bits(target));
  SEE(cogl_framebuffer_get_alpha_bits(target));
  cogl_framebuffer_clear4f(target, COGL_BUFFER_BIT_COLOR, 1, 1, 1, 0.25);
  cogl_framebuffer_draw_rectangle(target, colored(0x80808080), 0, 0, 1, 1);
  SEE(pixel_at(target, 3, 0));
  SEE(cogl_framebuffer_get_color_mask(target));
  swatch(0, before);
}

static void count_piece(CoglTexture *texture, const float *own, const float *whole, void *count) {
  ++*(int *)count;
}

ODD(pieces_of_nothing) {
  int count = 0;
  CoglPipelineWrapMode wrap = COGL_PIPELINE_WRAP_MODE_REPEAT;
  cogl_meta_texture_foreach_in_region((void *)noise_texture(4), 0.5, 0.5, 0.5, 0.5, wrap, wrap,
                                      count_piece, &count);
  SEE(count);
}

ODD(foreign_texture_of_any_format) {
  unsigned name;
  cogl_texture_get_gl_texture(noise_texture(4), &name, NULL);
  swatch(
      0,
      blocky(keep(cogl_texture_new_from_foreign(name, 0x0de1, 4, 4, 0, 0, COGL_PIXEL_FORMAT_ANY))));
}

ODD(no_context_where_none_is_needed) {
  SEE(cogl_texture_get_width(keep(cogl_sub_texture_new(NULL, noise_texture(4), 0, 0, 2, 2))));
}

static void see_damaged(const char *name, int cut, int flipped) {
  char *contents, *path = g_build_filename(g_get_tmp_dir(), "mullion-XXXXXX", NULL);
  gsize length;
  CHECK(g_file_get_contents(name, &contents, &length, NULL));
  if (flipped) contents[length - flipped] ^= 1;
  FILE *file = fdopen(g_mkstemp(path), "w");
  fwrite(contents, 1, length - cut, file);
  fclose(file);
  CoglError *error = NULL;
  CoglBitmap *bitmap = cogl_bitmap_new_from_file(path, &error);
  if (bitmap)
    printf("%s\t0\t0\t%d\n", name, cogl_bitmap_get_width(keep(bitmap)));
  else
    see_text(name, "refused");
  g_clear_error(&error);
  remove(path);
  g_free(path);
  g_free(contents);
}

ODD(damaged_files) {
  for (int cut = 1; cut < 30; cut += 4) see_damaged("tests/data/baseline.jpg", cut, 0);
  see_damaged("tests/data/rgb.png", 0, 1);
  see_damaged("tests/data/rgb.png", 40, 0);
}

ODD(rows_that_run_backwards) {
  CoglPixelFormat straight = COGL_PIXEL_FORMAT_RGBA_8888, any = COGL_PIXEL_FORMAT_ANY;
  swatch(0, blocky(keep(cogl_texture_2d_new_from_data(ctx, 1, 1, straight, -4, bytes(), NULL))));
  swatch(1, blocky(keep(cogl_texture_new_from_data(3, 4, 0, straight, any, -16, bytes() + 48))));
  swatch(2, blocky(keep(cogl_texture_2d_new_from_bitmap(
                keep(cogl_bitmap_new_for_data(ctx, 2, 3, straight, -8, bytes() + 16))))));
}

ODD(read_into_overlapping_rows) {
  uint8_t pixels[64] = {0};
  SEE(cogl_texture_get_data(noise_texture(2), RGBA, 4, pixels));
  see_bytes("of a texture", pixels, sizeof pixels, 1, 0);
  swatch(0, colored(0x204060ff));
  CoglBitmap *bitmap = keep(cogl_bitmap_new_for_data(ctx, 2, 3, RGBA, 4, pixels));
  SEE(cogl_framebuffer_read_pixels_into_bitmap(fb, 0, 0, COGL_READ_PIXELS_COLOR_BUFFER, bitmap));
  see_bytes("of a framebuffer", pixels, sizeof pixels, 1, 0);
}

ODD(region_of_a_negative_source) {
  CoglTexture *texture = noise_texture(4);
  SEE(cogl_texture_set_region(texture, 0, 0, 0, 0, 2, 2, -1, -1, RGBA, 8, bytes() + 100));
  SEE(cogl_texture_set_region(texture, -1, 0, 3, 3, 1, 1, 2, 2, RGBA, 8, bytes() + 200));
  swatch(0, blocky(texture));
}

ODD(texture_of_a_bitmap_without_data) {
  CoglBitmap *bitmap = keep(cogl_bitmap_new_for_data(ctx, 2, 2, RGBA, 8, NULL));
  SEE(cogl_pipeline_get_n_layers(blocky(keep(cogl_texture_2d_new_from_bitmap(bitmap)))));
}
