/* Bitmaps, buffers and every kind of texture. */
#include "test.h"

#define RGBA COGL_PIXEL_FORMAT_RGBA_8888
#define RGBA_PRE COGL_PIXEL_FORMAT_RGBA_8888_PRE
#define IMAGE "tests/data/palette-transparent.png"

static void see_texture(const char *label, void *texture) {
  uint8_t bytes[SIDE * SIDE * 4];
  see_text(label, g_type_name_from_instance(texture));
  SEE(cogl_texture_get_width(texture));
  SEE(cogl_texture_get_height(texture));
  SEE(cogl_texture_get_components(texture));
  SEE(cogl_texture_is_sliced(texture));
  SEE(cogl_texture_get_max_waste(texture));
  int size = cogl_texture_get_data(texture, RGBA_PRE, 0, NULL);
  CHECK(size <= (int)sizeof bytes && cogl_texture_get_data(texture, RGBA_PRE, 0, bytes) == size);
  see_bytes(label, bytes, size, 1, 0);
  cogl_framebuffer_draw_rectangle(fb, textured(texture), 0, 0, cogl_texture_get_width(texture),
                                  cogl_texture_get_height(texture));
  see_picture(label);
}

AREA(buffers) {
  CoglBuffer *buffer = keep(cogl_pixel_buffer_new(ctx, 64, noise()));
  SEE(cogl_buffer_get_size(buffer));
  SEE(cogl_buffer_get_update_hint(buffer));
  cogl_buffer_set_update_hint(buffer, COGL_BUFFER_UPDATE_HINT_STREAM);
  SEE(cogl_buffer_get_update_hint(buffer));
  SEE(cogl_buffer_set_data(buffer, 8, "abcd", 4));
  memset(cogl_buffer_map_range(buffer, 20, 8, COGL_BUFFER_ACCESS_WRITE, 0, NULL), 200, 8);
  cogl_buffer_unmap(buffer);
  see_bytes("mapped", cogl_buffer_map(buffer, COGL_BUFFER_ACCESS_READ, 0), 64, 0, 0);
  cogl_buffer_unmap(buffer);
  CoglBitmap *bitmap = keep(cogl_bitmap_new_from_buffer(buffer, RGBA, 2, 3, 12, 8));
  SEE(cogl_bitmap_get_buffer(bitmap) == buffer);
  see_texture("from a buffer", keep(cogl_texture_2d_new_from_bitmap(bitmap)));
}

AREA(bitmaps) {
  int size[2];
  SEE(cogl_bitmap_get_size_from_file(IMAGE, size, size + 1));
  SEE(size[0] * 1000 + size[1]);
  SEE(cogl_bitmap_get_size_from_file("no such file", size, size + 1));
  CoglBitmap *all[] = {
      keep(cogl_bitmap_new_from_file(IMAGE, NULL)),
      keep(cogl_bitmap_new_with_size(ctx, 5, 3, COGL_PIXEL_FORMAT_RGB_888)),
      keep(cogl_bitmap_new_for_data(ctx, 3, 2, COGL_PIXEL_FORMAT_RGB_565, 0, (uint8_t *)noise()))};
  for (size_t i = 0; i < G_N_ELEMENTS(all); i++) {
    SEE(cogl_bitmap_get_format(all[i]));
    SEE(cogl_bitmap_get_width(all[i]));
    SEE(cogl_bitmap_get_height(all[i]));
    SEE(cogl_bitmap_get_rowstride(all[i]));
    SEE(cogl_bitmap_get_buffer(all[i]) != NULL);
  }

  /* The caller's bytes are read when the texture is allocated, and not before. */
  static uint8_t bytes[16];
  CoglTexture *texture = keep(
      cogl_texture_2d_new_from_bitmap(keep(cogl_bitmap_new_for_data(ctx, 2, 2, RGBA, 0, bytes))));
  memcpy(bytes, noise(), sizeof bytes);
  cogl_texture_set_premultiplied(texture, FALSE);
  SEE(cogl_texture_allocate(texture, NULL));
  SEE(cogl_texture_get_premultiplied(texture));
  uint8_t back[16];
  SEE(cogl_texture_get_data(texture, COGL_PIXEL_FORMAT_ANY, 0, back));
  CHECK(memcmp(back, bytes, sizeof back) == 0);
}

AREA(texture_formats) {
  CoglPixelFormat formats[] = {COGL_PIXEL_FORMAT_A_8,
                               COGL_PIXEL_FORMAT_G_8,
                               COGL_PIXEL_FORMAT_RG_88,
                               COGL_PIXEL_FORMAT_RGB_565,
                               COGL_PIXEL_FORMAT_RGB_888,
                               COGL_PIXEL_FORMAT_BGR_888,
                               COGL_PIXEL_FORMAT_RGBA_4444_PRE,
                               COGL_PIXEL_FORMAT_RGBA_5551,
                               COGL_PIXEL_FORMAT_BGRA_8888,
                               COGL_PIXEL_FORMAT_ARGB_8888,
                               COGL_PIXEL_FORMAT_ABGR_8888_PRE,
                               COGL_PIXEL_FORMAT_RGBA_1010102_PRE,
                               COGL_PIXEL_FORMAT_BGRA_1010102_PRE,
                               COGL_PIXEL_FORMAT_ARGB_2101010_PRE,
                               COGL_PIXEL_FORMAT_ABGR_2101010_PRE};
  for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
    char label[32];
    sprintf(label, "format %#x", formats[i]);
    CoglTexture *texture =
        keep(cogl_texture_2d_new_from_data(ctx, 5, 3, formats[i], 24, noise(), NULL));
    SEE(cogl_texture_get_components(texture));
    cogl_framebuffer_draw_rectangle(fb, textured(texture), 0, 0, 5, 3);
    see_picture(label);
  }
}

static void see_piece(CoglTexture *piece, const float *own, const float *whole, void *parent) {
  SEE(piece == parent);
  see_floats("within the piece", own, 4);
  see_floats("within the whole", whole, 4);
}

AREA(texture_kinds) {
  CoglBitmap *bitmap = keep(cogl_bitmap_new_for_data(ctx, 6, 5, RGBA, 32, (uint8_t *)noise()));
  CoglTexture *plain = noise_texture(16), *sub = keep(cogl_sub_texture_new(ctx, plain, 4, 2, 8, 6));
  see_texture("plain", plain);
  see_texture("sub", sub);
  see_texture("sub of sub", keep(cogl_sub_texture_new(ctx, sub, 1, 1, 3, 3)));
  SEE(cogl_sub_texture_get_parent((void *)sub) == plain);
  see_texture("a file", keep(cogl_texture_2d_new_from_file(ctx, IMAGE, NULL)));
  see_texture("sliced",
              keep(cogl_texture_2d_sliced_new_from_data(ctx, 7, 5, 127, RGBA, 0, noise(), NULL)));
  see_texture("sliced bitmap", keep(cogl_texture_2d_sliced_new_from_bitmap(bitmap, -1)));
  see_texture("atlas", keep(cogl_atlas_texture_new_from_data(ctx, 7, 5, RGBA, 0, noise(), NULL)));
  see_texture("atlas bitmap", keep(cogl_atlas_texture_new_from_bitmap(bitmap)));

  SEE(cogl_texture_set_region(plain, 1, 2, 3, 4, 5, 6, 9, 9, COGL_PIXEL_FORMAT_RGB_888, 40,
                              noise()));
  SEE(cogl_texture_set_region_from_bitmap(sub, 1, 1, 5, 0, 3, 4, bitmap));
  see_texture("updated", plain);
  cogl_meta_texture_foreach_in_region(sub, 0.5, 0, 1.5, 1, COGL_PIPELINE_WRAP_MODE_REPEAT,
                                      COGL_PIPELINE_WRAP_MODE_REPEAT, see_piece, plain);

  unsigned name, target;
  SEE(cogl_texture_get_gl_texture(plain, &name, &target));
  SEE(target);
  cogl_framebuffer_draw_rectangle(
      fb, textured(keep(cogl_texture_2d_gl_new_from_foreign(ctx, name, 16, 16, RGBA_PRE))), 0, 0,
      16, 16);
  see_picture("foreign");

  CoglTexture *wide = keep(cogl_texture_2d_sliced_new_with_size(ctx, 20000, 1, 127));
  SEE(cogl_texture_allocate(wide, NULL));
  SEE(cogl_texture_is_sliced(wide));

  CoglTexture *levels = keep(cogl_texture_2d_new_with_size(ctx, 4, 4));
  cogl_primitive_texture_set_auto_mipmap(levels, FALSE);
  for (int level = 0; level < 3; level++)
    SEE(cogl_texture_set_data(levels, RGBA, 0, noise() + 100 * level, level, NULL));
  CoglPipeline *p = textured(levels);
  cogl_pipeline_set_layer_filters(p, 0, COGL_PIPELINE_FILTER_NEAREST_MIPMAP_NEAREST,
                                  COGL_PIPELINE_FILTER_NEAREST);
  for (int side = 1; side <= 4; side *= 2)
    cogl_framebuffer_draw_rectangle(fb, p, 4 * side, 0, 5 * side, side);
  see_picture("mipmap levels");
}

AREA(volumes_and_rectangles) {
  CoglBitmap *bitmap = keep(cogl_bitmap_new_for_data(ctx, 4, 12, RGBA_PRE, 0, (uint8_t *)noise()));
  void *volumes[] = {
      keep(cogl_texture_3d_new_from_data(ctx, 4, 4, 2, RGBA, 20, 100, noise(), NULL)),
      keep(cogl_texture_3d_new_from_bitmap(bitmap, 4, 2))};
  for (int i = 0; i < 4; i++) {
    CoglPipeline *p = textured(volumes[i / 2]);
    CoglMatrix image;
    cogl_matrix_init_translation(&image, 0, 0, i % 2 ? 0.75 : 0.25);
    cogl_pipeline_set_layer_matrix(p, 0, &image);
    cogl_framebuffer_draw_rectangle(fb, p, 8 * i, 0, 8 * i + 4, 4);
  }
  see_picture("volumes");
  see_texture("rectangle", keep(cogl_texture_rectangle_new_from_bitmap(bitmap)));
}
