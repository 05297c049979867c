/* Seeded sequences of making, changing, reading and drawing textures, by both APIs. */
#define TEST_1_0_API
#include "random.h"

static gboolean translucent;
/* A driver may store a texture as coarsely as any pixels that it was given. */
static int tolerance;

static const Format *any_source(void) {
  const Format *format = any_format(translucent);
  tolerance = MAX(tolerance, 3 + coarseness(format));
  return format;
}

static int any_side(void) { return PICK(int, 1, 1, 2, 3, 4, 5, 8, 13); }

/* Cogl stores pixels of red and green as such, if it is asked for RGB. */
static gboolean would_stay_rg(const Format *source, CoglTextureComponents wanted) {
  return source->id == COGL_PIXEL_FORMAT_RG_88 && wanted == COGL_TEXTURE_COMPONENTS_RGB;
}

static void change_settings(CoglTexture *texture, const Format *source) {
  if (roll(0, 1)) {
    int components = roll(COGL_TEXTURE_COMPONENTS_A, COGL_TEXTURE_COMPONENTS_RGBA);
    if (would_stay_rg(source, components)) return;
    tell("set_components %d", components);
    cogl_texture_set_components(texture, components);
  }
  if (roll(0, 2) == 0) {
    tell("set_premultiplied FALSE");
    cogl_texture_set_premultiplied(texture, FALSE);
  }
}

static CoglTexture *any_texture(void) {
  int width = any_side(), height = any_side();
  const Format *format = any_source();
  int stride = height == 1 && roll(0, 3) == 0 ? 1 : any_stride(format, width);
  uint8_t *pixels = any_pixels(format, width, height, stride, translucent);
  CoglBitmap *bitmap =
      keep(cogl_bitmap_new_for_data(ctx, width, height, format->id, stride, pixels));
  const Format *internal = roll(0, 3) ? any_source() : &(Format){"ANY", COGL_PIXEL_FORMAT_ANY};
  if (internal->bits[2] && !internal->bits[3] && would_stay_rg(format, COGL_TEXTURE_COMPONENTS_RGB))
    internal = format;
  CoglTextureFlags flags = PICK(int, 0, COGL_TEXTURE_NO_ATLAS, COGL_TEXTURE_NO_SLICING);
  /* In its atlas, Cogl keeps the alpha of a texture that has none. */
  if (!(internal->id & COGL_A_BIT) && internal->id != COGL_PIXEL_FORMAT_ANY)
    flags |= COGL_TEXTURE_NO_ATLAS;
  tell("%dx%d %s, stride %d", width, height, format->name, stride);
  CoglTexture *texture;
#define MAKE(function, ...) (tell(#function), texture = keep(cogl_##function(__VA_ARGS__)))
  switch (roll(0, 10)) {
    case 0:
      return MAKE(texture_2d_new_from_data, ctx, width, height, format->id, stride, pixels, NULL);
    case 1:
      return MAKE(texture_2d_sliced_new_from_data, ctx, width, height, 127, format->id, stride,
                  pixels, NULL);
    case 2:
    case 3:
      tell("flags %d, internal %s", flags, internal->name);
      return MAKE(texture_new_from_data, width, height, flags, format->id, internal->id, stride,
                  pixels);
    case 4:
      tell("flags %d, internal %s", flags, internal->name);
      return MAKE(texture_new_from_bitmap, bitmap, flags, internal->id);
    case 5:
      tell("flags %d, internal %s", flags, internal->name);
      MAKE(texture_new_with_size, width, height, flags, internal->id);
      observe("set_data", cogl_texture_set_data(texture, format->id, stride, pixels, 0, NULL));
      return texture;
    case 6:
      change_settings(MAKE(texture_2d_new_with_size, ctx, width, height), format);
      observe("set",
              cogl_texture_set_region_from_bitmap(texture, 0, 0, 0, 0, width, height, bitmap));
      return texture;
    case 7:
      MAKE(texture_2d_sliced_new_from_bitmap, bitmap, -1);
      break;
    case 8:
      MAKE(texture_rectangle_new_from_bitmap, bitmap);
      break;
    default:
      MAKE(texture_2d_new_from_bitmap, bitmap);
  }
  change_settings(texture, format);
  observe("allocate", cogl_texture_allocate(texture, NULL));
  return texture;
}

typedef struct {
  int x, y, width, height;
} Part;

static Part any_part(CoglTexture *texture) {
  int width = cogl_texture_get_width(texture), height = cogl_texture_get_height(texture);
  Part part;
  part.x = roll(0, width - 1);
  part.y = roll(0, height - 1);
  part.width = roll(1, width - part.x);
  part.height = roll(1, height - part.y);
  return part;
}

static void set_region(CoglTexture *texture) {
  Part to = any_part(texture);
  const Format *format = any_source();
  int x = roll(0, 2), y = roll(0, 2), width = x + to.width + roll(0, 1), height = y + to.height;
  int stride = any_stride(format, width);
  tell("set_region %dx%d at %d,%d from %d,%d of %s, stride %d", to.width, to.height, to.x, to.y, x,
       y, format->name, stride);
  observe("result", cogl_texture_set_region(
                        texture, x, y, to.x, to.y, to.width, to.height, width, height, format->id,
                        stride, any_pixels(format, width, height, stride, translucent)));
}

static void get_data(CoglTexture *texture) {
  int width = cogl_texture_get_width(texture), height = cogl_texture_get_height(texture);
  const Format *format = any_format(translucent);
  int stride = any_stride(format, width);
  uint8_t *pixels = any_pixels(format, width, height, stride, FALSE);
  tell("get_data %s, stride %d", format->name, stride);
  observe("size", cogl_texture_get_data(texture, format->id, stride, pixels));
  observe_pixels("pixels", format, pixels, width, height, stride, tolerance);
}

static void draw(CoglTexture *texture) {
  CoglPipeline *pipeline = textured(texture);
  CoglPipelineWrapMode wrap =
      PICK(int, COGL_PIPELINE_WRAP_MODE_AUTOMATIC, COGL_PIPELINE_WRAP_MODE_REPEAT,
           COGL_PIPELINE_WRAP_MODE_CLAMP_TO_EDGE);
  float from = PICK(float, 0, 0, 1, -1), to = from + PICK(float, 1, 1, 2, -1);
  /* Cogl repeats and clamps a rectangle texture wrongly. */
  if (cogl_is_texture_rectangle(texture))
    from = 0, to = 1, wrap = COGL_PIPELINE_WRAP_MODE_AUTOMATIC;
  tell("draw from %g to %g, wrap %#x", from, to, wrap);
  cogl_pipeline_set_layer_wrap_mode(pipeline, 0, wrap);
  cogl_pipeline_set_layer_filters(pipeline, 0, COGL_PIPELINE_FILTER_NEAREST,
                                  COGL_PIPELINE_FILTER_NEAREST);
  /* No pixel's centre is on the edge of a texel. */
  cogl_framebuffer_draw_textured_rectangle(fb, pipeline, 0, 0, 2 * cogl_texture_get_width(texture),
                                           2 * cogl_texture_get_height(texture), from, from, to,
                                           to);
  observe_picture(tolerance, 0);
}

static void draw_into(CoglTexture *texture) {
  CoglFramebuffer *target = keep(cogl_offscreen_new_with_texture(texture));
  CoglError *error = NULL;
  tell("offscreen");
  observe("allocate", cogl_framebuffer_allocate(target, &error));
  if (error) return cogl_error_free(error);
  observe("red", cogl_framebuffer_get_red_bits(target) > 0);
  observe("green", cogl_framebuffer_get_green_bits(target) > 0);
  observe("blue", cogl_framebuffer_get_blue_bits(target) > 0);
  observe("alpha", cogl_framebuffer_get_alpha_bits(target) > 0);
  cogl_framebuffer_draw_rectangle(target, colored(translucent ? 0x20406080 : 0x204060ff), -1, -1, 1,
                                  1);
  cogl_framebuffer_finish(target);
}

static void sequence(void) {
  translucent = roll(0, 1);
  tolerance = 0;
  CoglTexture *texture = any_texture();
  observe("atlas", cogl_is_atlas_texture(texture));
  observe("sliced", cogl_is_texture_2d_sliced(texture));
  observe("components", cogl_texture_get_components(texture));
  observe("premultiplied", cogl_texture_get_premultiplied(texture));
  observe("format", cogl_texture_get_format(texture));
  observe("rowstride", cogl_texture_get_rowstride(texture));
  for (int step = roll(1, 3); step--;) {
    switch (roll(0, 4)) {
      case 0:
        set_region(texture);
        break;
      case 1: {
        if (cogl_is_texture_rectangle(texture)) break;
        Part part = any_part(texture);
        tell("sub-texture %dx%d at %d,%d", part.width, part.height, part.x, part.y);
        texture = keep(cogl_sub_texture_new(ctx, texture, part.x, part.y, part.width, part.height));
        break;
      }
      case 2:
        if (!cogl_is_sub_texture(texture) && !cogl_is_atlas_texture(texture)) draw_into(texture);
        break;
      default:
        get_data(texture);
    }
  }
  draw(texture);
}

AREA(random_textures) { for_each_seed(300, sequence); }
