/* What the tests of the 1.x API share. Each passes on Cogl too, but for the parts under
 * `on_mullion()`, which docs/c-legacy.md lists as differences. */
#define COGL_ENABLE_EXPERIMENTAL_API
#define COGL_DISABLE_DEPRECATION_WARNINGS
#include <cogl/cogl.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 64 };
#define RED 0xff0000ffu
#define GREEN 0x00ff00ffu
#define BLUE 0x0000ffffu
#define WHITE 0xffffffffu
#define BLACK 0x000000ffu

static inline gboolean on_mullion(void)
{
    return dlsym(RTLD_DEFAULT, "_cogl_debug_flags") == NULL;
}

static inline CoglColor *color(guint32 rgba)
{
    static CoglColor made;
    cogl_color_init_from_4ub(&made, rgba >> 24, rgba >> 16, rgba >> 8, rgba);
    return &made;
}

static inline guint32 pixel(int x, int y)
{
    guint32 bytes;
    cogl_read_pixels(x, y, 1, 1, COGL_READ_PIXELS_COLOR_BUFFER, COGL_PIXEL_FORMAT_RGBA_8888_PRE,
                     (guint8 *)&bytes);
    return GUINT32_FROM_BE(bytes);
}

/* `wanted`, if no channel is more than two levels from it. */
static inline guint32 snapped(guint32 got, guint32 wanted)
{
    for (int shift = 0; shift < 32; shift += 8)
        if (abs((int)(got >> shift & 255) - (int)(wanted >> shift & 255)) > 2)
            return got;
    return wanted;
}

#define assert_pixel(x, y, rgba) g_assert_cmphex(snapped(pixel(x, y), rgba), ==, rgba)

/* On Mullion, `call` gives a warning that names the function. */
#define assert_warns(function, ...)                                                                \
    if (on_mullion()) {                                                                            \
        g_test_expect_message("Cogl", G_LOG_LEVEL_WARNING, #function ": *");                       \
        function(__VA_ARGS__);                                                                     \
        g_test_assert_expected_messages();                                                         \
    }

/* Pushes a black framebuffer whose units are pixels. */
static inline void push_target(int width, int height)
{
    CoglTexture *texture =
        cogl_texture_new_with_size(width, height, COGL_TEXTURE_NO_SLICING, COGL_PIXEL_FORMAT_ANY);
    CoglOffscreen *offscreen = cogl_offscreen_new_to_texture(texture);
    cogl_push_framebuffer(offscreen);
    cogl_object_unref(offscreen);
    cogl_object_unref(texture);
    cogl_ortho(0, width, height, 0, -10, 10);
    cogl_clear(color(BLACK), COGL_BUFFER_BIT_COLOR | COGL_BUFFER_BIT_DEPTH);
}

static inline void fill(guint32 rgba)
{
    cogl_set_source_color(color(rgba));
    cogl_rectangle(0, 0, SIDE, SIDE);
}

/* Red and green above blue and white, each 8 pixels square. */
static inline CoglTexture *quarters(CoglTextureFlags flags)
{
    const guint32 colors[2][2] = {{RED, GREEN}, {BLUE, WHITE}};
    guint32 data[16][16];
    for (int y = 0; y < 16; y++)
        for (int x = 0; x < 16; x++)
            data[y][x] = GUINT32_TO_BE(colors[y / 8][x / 8]);
    return cogl_texture_new_from_data(16, 16, flags, COGL_PIXEL_FORMAT_RGBA_8888,
                                      COGL_PIXEL_FORMAT_ANY, 0, (guint8 *)data);
}

#define assert_quarters()                                                                          \
    assert_pixel(16, 16, RED);                                                                     \
    assert_pixel(48, 16, GREEN);                                                                   \
    assert_pixel(16, 48, BLUE);                                                                    \
    assert_pixel(48, 48, WHITE)

static void run_on_target(gconstpointer test)
{
    push_target(SIDE, SIDE);
    ((GTestFunc)test)();
    cogl_pop_framebuffer();
}

static GSList *registered;

/* Defines a test, which starts with a fresh framebuffer. */
#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        registered = g_slist_append(g_slist_append(registered, "/" #name), name);                  \
    }                                                                                              \
    static void name(void)

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (GSList *test = registered; test; test = test->next->next)
        g_test_add_data_func(test->data, test->next->data, run_on_target);
    return g_test_run();
}
