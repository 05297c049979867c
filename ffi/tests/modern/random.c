#include "random.h"

static GRand *dice;
static GString *story;
static GPtrArray *blocks;

void for_each_seed(int count, void (*sequence)(void)) {
  const char *asked = getenv("MULLION_TEST_SEEDS"), *only = getenv("MULLION_TEST_SEED");
  int first = only ? atoi(only) : 0, end = only ? first + 1 : asked ? atoi(asked) : count;
  for (int seed = first; seed < end; seed++) {
    dice = g_rand_new_with_seed(seed);
    story = g_string_new(NULL);
    blocks = g_ptr_array_new_with_free_func(g_free);
    tell("seed %d", seed);
    renew_framebuffer();
    sequence();
    if (warning) fail(story->str, 0, "no call warns");
    release_kept();
    g_ptr_array_unref(blocks);
    g_string_free(story, TRUE);
    g_rand_free(dice);
  }
}

int roll(int low, int high) { return g_rand_int_range(dice, low, high + 1); }

void tell(const char *format, ...) {
  if (warning) fail(story->str, 0, "no call warns");
  va_list values;
  va_start(values, format);
  g_string_append_vprintf(story, format, values);
  g_string_append(story, "; ");
  va_end(values);
}

void observe(const char *what, long long value) {
  printf("%s%s\t0\t0\t%lld\n", story->str, what, value);
}

void observe_refusal(const char *what) { printf("%s%s\t0\t0\trefused\n", story->str, what); }

void observe_bytes(const char *what, const uint8_t *bytes, int n, int tolerance, int outliers) {
  fputs(story->str, stdout);
  see_bytes(what, bytes, n, tolerance, outliers);
}

void observe_picture(int tolerance, int outliers) {
  uint8_t bytes[SIDE * SIDE * 4];
  CHECK(cogl_framebuffer_read_pixels(fb, 0, 0, SIDE, SIDE, COGL_PIXEL_FORMAT_RGBA_8888_PRE, bytes));
  observe_bytes("picture", bytes, sizeof bytes, tolerance, outliers);
  cogl_framebuffer_clear4f(fb, COGL_BUFFER_BIT_COLOR, 0, 0, 0.2, 1);
}

#define FORMAT(name, ...) \
  { #name, COGL_PIXEL_FORMAT_##name, __VA_ARGS__ }
#define WITH_PRE(name, ...) FORMAT(name, __VA_ARGS__), FORMAT(name##_PRE, __VA_ARGS__)
/* Cogl garbles those of ten bits whenever it converts them itself. */
static const Format formats[] = {
    FORMAT(A_8, 1, FALSE, {0, 0, 0, 8}, {0}),
    FORMAT(RG_88, 2, FALSE, {8, 8}, {0, 8}),
    FORMAT(RGB_888, 3, FALSE, {8, 8, 8}, {0, 8, 16}),
    FORMAT(BGR_888, 3, FALSE, {8, 8, 8}, {16, 8, 0}),
    WITH_PRE(RGBA_8888, 4, FALSE, {8, 8, 8, 8}, {0, 8, 16, 24}),
    WITH_PRE(BGRA_8888, 4, FALSE, {8, 8, 8, 8}, {16, 8, 0, 24}),
    WITH_PRE(ARGB_8888, 4, FALSE, {8, 8, 8, 8}, {8, 16, 24, 0}),
    WITH_PRE(ABGR_8888, 4, FALSE, {8, 8, 8, 8}, {24, 16, 8, 0}),
    FORMAT(RGB_565, 2, TRUE, {5, 6, 5}, {11, 5, 0}),
    WITH_PRE(RGBA_4444, 2, TRUE, {4, 4, 4, 4}, {12, 8, 4, 0}),
    WITH_PRE(RGBA_5551, 2, TRUE, {5, 5, 5, 1}, {11, 6, 1, 0}),
};

const Format *any_format(gboolean translucent) {
  for (;;) {
    const Format *format = &formats[roll(0, G_N_ELEMENTS(formats) - 1)];
    if (!translucent || !format->is_word) return format;
  }
}

int coarseness(const Format *format) {
  return format->is_word ? 255 / ((1 << format->bits[0]) - 1) : 0;
}

/* The tests run on little-endian machines, where bytes in order are a word too. */
G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);

uint8_t *any_pixels(const Format *format, int width, int height, int stride, gboolean translucent) {
  if (!stride) stride = width * format->bytes;
  uint8_t *pixels = g_malloc0(stride * height + width * format->bytes);
  g_ptr_array_add(blocks, pixels);
  for (int i = 0; i < width * height; i++) {
    int alpha = roll(0, 7) == 0 ? 0 : translucent ? roll(128, 255) : 255;
    uint32_t word = 0;
    for (int channel = 0; channel < 4; channel++) {
      int value = channel == 3 ? alpha : roll(0, format->id & COGL_PREMULT_BIT ? alpha : 255);
      word |= (uint32_t)(value * ((1 << format->bits[channel]) - 1) / 255)
              << format->shift[channel];
    }
    memcpy(pixels + i / width * stride + i % width * format->bytes, &word, format->bytes);
  }
  return pixels;
}

int any_stride(const Format *format, int width) {
  int tight = width * format->bytes;
  return PICK(int, 0, tight, (tight + 3) / 4 * 4, (tight + 7) / 8 * 8, tight + format->bytes,
              tight + 12 * format->bytes);
}

void observe_pixels(const char *what, const Format *format, const uint8_t *pixels, int width,
                    int height, int stride, int tolerance) {
  uint8_t rgba[width * height * 4];
  if (!stride) stride = width * format->bytes;
  for (int i = 0; i < width * height * 4; i++) {
    uint32_t word = 0, most = (1 << format->bits[i % 4]) - 1;
    memcpy(&word, pixels + i / 4 / width * stride + i / 4 % width * format->bytes, format->bytes);
    rgba[i] = most ? (word >> format->shift[i % 4] & most) * 255 / most : 0;
  }
  observe_bytes(what, rgba, sizeof rgba, tolerance + coarseness(format), 0);
}
