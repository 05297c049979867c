/* Text, against what Cairo draws for the same layout. */
#include "legacy.h"
#include <cogl-pango/cogl-pango.h>

enum { WIDTH = 256 };

static CoglPangoFontMap *font_map;

static PangoLayout *layout_of(const char *markup)
{
    if (!font_map)
        font_map = COGL_PANGO_FONT_MAP(cogl_pango_font_map_new());
    cogl_pango_font_map_set_resolution(font_map, 72);
    PangoContext *context = cogl_pango_font_map_create_context(font_map);
    cairo_font_options_t *grey = cairo_font_options_create();
    cairo_font_options_set_antialias(grey, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(context, grey);
    cairo_font_options_destroy(grey);
    g_autoptr(PangoFontDescription) font = pango_font_description_from_string("DejaVu Sans 20");
    PangoLayout *layout = pango_layout_new(context);
    g_object_unref(context);
    pango_layout_set_font_description(layout, font);
    pango_layout_set_markup(layout, markup, -1);
    return layout;
}

/* Pops the target, and says how much of Cairo's ink for `layout`, in green at (4, 4), it lacks or
 * has in excess. */
static double error_against_cairo(PangoLayout *layout)
{
    static guint8 got[SIDE][WIDTH][4];
    cogl_read_pixels(0, 0, WIDTH, SIDE, COGL_READ_PIXELS_COLOR_BUFFER,
                     COGL_PIXEL_FORMAT_RGBA_8888_PRE, **got);
    cogl_pop_framebuffer();
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, SIDE);
    cairo_t *cairo = cairo_create(surface);
    cairo_set_source_rgb(cairo, 0, 1, 0);
    cairo_translate(cairo, 4, 4);
    const PangoMatrix *m = pango_context_get_matrix(pango_layout_get_context(layout));
    if (m)
        cairo_transform(cairo, &(cairo_matrix_t){m->xx, m->yx, m->xy, m->yy, m->x0, m->y0});
    cairo_move_to(cairo, 0, 0);
    pango_cairo_show_layout(cairo, layout);
    cairo_surface_flush(surface);
    const guint32 *wanted = (guint32 *)cairo_image_surface_get_data(surface);
    double ink = 0, error = 0;
    for (int i = 0; i < WIDTH * SIDE; i++)
        for (int channel = 0; channel < 3; channel++) {
            int level = wanted[i] >> (16 - 8 * channel) & 255;
            ink += level;
            error += abs(level - got[i / WIDTH][i % WIDTH][channel]);
        }
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    g_assert_cmpfloat(ink, >, 0);
    return error / ink;
}

static double error_of(PangoLayout *layout)
{
    push_target(WIDTH, SIDE);
    cogl_pango_show_layout(cogl_get_draw_framebuffer(), layout, 4, 4, color(GREEN));
    return error_against_cairo(layout);
}

static void assert_like_cairo(const char *markup, double tolerance)
{
    g_autoptr(PangoLayout) layout = layout_of(markup);
    for (int mipmapping = 1; mipmapping >= 0; mipmapping--) {
        cogl_pango_font_map_set_use_mipmapping(font_map, mipmapping);
        g_assert_cmpint(cogl_pango_font_map_get_use_mipmapping(font_map), ==, mipmapping);
        g_assert_cmpfloat(error_of(layout), <, tolerance);
    }
}

TEST(glyphs_colours_and_lines_are_as_cairo_draws_them)
{
    assert_like_cairo("Two <b>lines</b>\nof <span color='red'>text</span>", 0.01);
    assert_like_cairo("<u>under</u> <s>struck</s> <span background='blue'>backed</span>", 0.03);
}

TEST(a_wavy_underline_is_drawn)
{
    g_autoptr(PangoLayout) layout = layout_of("<span underline='error' size='40pt'>      </span>");
    cogl_pango_render_layout(layout, 0, 0, color(GREEN), 0);
    int lit = 0;
    for (int y = 0; y < SIDE; y++)
        lit += pixel(20, y) == GREEN;
    g_assert_true(!on_mullion() || (lit > 0 && lit < 8));
}

TEST(emoji_keep_their_colours_and_missing_glyphs_show_their_code)
{
    if (on_mullion()) {
        assert_like_cairo("a \xf0\x9f\x8e\xa8 b", 0.03);
        assert_like_cairo("\xf4\x8f\xbf\xb0", 0.03);
        assert_like_cairo("<span alpha='50%'>faint</span>", 0.02);
    }
}

TEST(a_layout_is_drawn_anew_once_it_or_the_cache_changes)
{
    g_autoptr(PangoLayout) layout = layout_of("before");
    cogl_pango_ensure_glyph_cache_for_layout(layout);
    g_assert_cmpfloat(error_of(layout), <, 0.01);
    pango_layout_set_text(layout, "after", -1);
    g_assert_cmpfloat(error_of(layout), <, 0.01);
    if (on_mullion())
        cogl_pango_font_map_clear_glyph_cache(font_map);
    /* Enough glyphs to make the atlas grow under the first layout. */
    g_autoptr(PangoLayout) large = layout_of("<span size='200pt'>ABCDEFGHIJKLMNOPQRSTUVWXYZ</span>");
    g_assert_cmpfloat(error_of(layout), <, 0.01);
    cogl_pango_ensure_glyph_cache_for_layout(large);
    g_assert_cmpfloat(error_of(layout), <, 0.01);
}

TEST(every_entry_point_places_text_in_its_own_units)
{
    g_autoptr(PangoLayout) layout = layout_of("placed");
    PangoLayoutLine *line = pango_layout_get_line_readonly(layout, 0);
    int four = 4 * PANGO_SCALE, baseline = four + pango_layout_get_baseline(layout);
    for (int way = 0; way < 4; way++) {
        push_target(WIDTH, SIDE);
        if (way == 0)
            cogl_pango_render_layout(layout, 4, 4, color(GREEN), 0);
        else if (way == 1)
            cogl_pango_render_layout_subpixel(layout, four, four, color(GREEN), 0);
        else if (way == 2)
            cogl_pango_render_layout_line(line, four, baseline, color(GREEN));
        else
            cogl_pango_show_layout_line(cogl_get_draw_framebuffer(), line, 4,
                                        baseline / PANGO_SCALE, color(GREEN));
        g_assert_cmpfloat(error_against_cairo(layout), <, 0.01);
    }
    g_assert_true(COGL_PANGO_IS_RENDERER(cogl_pango_font_map_get_renderer(font_map)));
    assert_warns(cogl_pango_render_layout, (PangoLayout *)font_map, 0, 0, color(GREEN), 0);
}

TEST(the_matrix_of_a_context_moves_and_turns_its_text)
{
    g_autoptr(PangoLayout) layout = layout_of("<u>Hi</u> <span underline='error'>x</span>");
    g_assert_cmpfloat(error_of(layout), <, 0.2);
    if (on_mullion()) {
        PangoMatrix matrix = PANGO_MATRIX_INIT;
        pango_matrix_translate(&matrix, 100, 2);
        pango_context_set_matrix(pango_layout_get_context(layout), &matrix);
        g_assert_cmpfloat(error_of(layout), <, 0.2);
        pango_matrix_rotate(&matrix, -90);
        pango_context_set_matrix(pango_layout_get_context(layout), &matrix);
        g_assert_cmpfloat(error_of(layout), <, 0.3);
    }
}

TEST(mipmaps_keep_the_weight_of_shrunken_text)
{
    g_autoptr(PangoLayout) layout = layout_of("<span size='100pt'>lllllllll</span>");
    cogl_pango_font_map_set_use_mipmapping(font_map, TRUE);
    cogl_scale(0.0625, 0.25, 1);
    cogl_pango_render_layout(layout, 0, 0, color(GREEN), 0);
    cogl_pango_font_map_set_use_mipmapping(font_map, FALSE);
    int between = 0;
    for (int x = 0; x < 16; x++) {
        int green = pixel(x, 15) >> 16 & 255;
        g_assert_cmpint(green, <, 240);
        between += green > 0;
    }
    g_assert_cmpint(between, >, 2);
}

/* No header of Cogl's declares these. */
typedef struct { CoglTexture *texture; float coords[4]; int at[2], x, y, width, height; } Cached;
void *cache_new(CoglContext *, CoglBool mipmapped) __asm__("cogl_pango_glyph_cache_new");
Cached *lookup(void *, CoglBool create, PangoFont *, PangoGlyph)
    __asm__("cogl_pango_glyph_cache_lookup");
void cache_clear(void *) __asm__("cogl_pango_glyph_cache_clear");
void cache_free(void *) __asm__("cogl_pango_glyph_cache_free");

TEST(a_glyph_cache_keeps_a_glyph_until_it_is_cleared)
{
    g_autoptr(PangoLayout) layout = layout_of("W");
    PangoGlyphItem *run = pango_layout_get_line_readonly(layout, 0)->runs->data;
    PangoFont *font = run->item->analysis.font;
    PangoGlyph glyph = run->glyphs->glyphs[0].glyph;
    PangoRectangle ink;
    pango_layout_get_pixel_extents(layout, &ink, NULL);
    void *cache = cache_new(cogl_framebuffer_get_context(cogl_get_draw_framebuffer()), TRUE);
    g_assert_null(lookup(cache, FALSE, font, glyph));
    Cached *cached = lookup(cache, TRUE, font, glyph);
    g_assert_true(cogl_is_texture(cached->texture));
    g_assert_true(cached->width == ink.width && cached->y == -ink.height);
    g_assert_true(lookup(cache, FALSE, font, glyph) == cached);
    cache_clear(cache);
    g_assert_null(lookup(cache, FALSE, font, glyph));
    cache_free(cache);
}
