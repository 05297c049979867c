/* What the scenes of programs.c need, in other shapes. stage.h has the usage. */
#include "stage.h"

enum { ICONS = 64, PANELS = 60, CELL = 12 };

static struct {
    CoglPipeline *slides[3], *icons[ICONS], *letters, *gauge, *dissolve;
    CoglTexture *pages[2];
    Group panels[PANELS][2];
    CoglPath *star, *disc, *pane;
    int level, shade;
} the;

/* Pages of an RGBA document lie one on another, each scaled and with icons on it. */
static void slide(int n) {
    move_somewhere(830);
    box(the.slides[n % 3], 0, 0, 810, 810);
    for (int at = 0; at < 200; at++) box(icon, at % 20 * 40, at / 20 * 80, 16, 16);
    move_back();
}

/* A tile map whose upper layers cover the lower. */
static void tile(int n) {
    if (n < 3 * 1024 || below(4)) box(the.icons[n / 1024 + below(2)], n % 32 * 32, n / 32 % 32 * 32, 32, 32);
}

/* Concave clips, close together. */
static void badge(int n) {
    move_to(n % 23 * 43, n / 23 * 43);
    cogl_framebuffer_push_path_clip(canvas, the.star);
    box(some_colour(200), 0, 0, 42, 42);
    box(icon, 13, 13, 16, 16);
    cogl_framebuffer_pop_clip(canvas);
    move_back();
}

/* Round pictures inside a pane with round corners. */
static void avatar(int n) {
    if (n % 100 == 0) cogl_framebuffer_push_path_clip(canvas, the.pane);
    move_somewhere(32);
    cogl_framebuffer_push_path_clip(canvas, the.disc);
    box(the.icons[n % 4], 0, 0, 32, 32);
    cogl_framebuffer_pop_clip(canvas);
    move_back();
    if (n % 100 == 99) cogl_framebuffer_pop_clip(canvas);
}

/* Clipped by a rectangle that is not level. */
static void photo(int n) {
    move_somewhere(40);
    cogl_framebuffer_rotate(canvas, 3 + below(40), 0, 0, 1);
    cogl_framebuffer_push_rectangle_clip(canvas, 2, 2, 38, 28);
    box(some_colour(255), 0, 0, 40, 30);
    box(some_colour(128), 20, 10, 30, 10);
    cogl_framebuffer_pop_clip(canvas);
    move_back();
}

/* A node of a graph, with an edge and a handle. */
static void node(int n) {
    float x = below(SIDE - 40) + 10.3f, y = below(SIDE - 40) + 10.4f;
    CoglVertexP2 bends[] = {{x, y}, {x + 14, y}, {x + 14, y + 21}, {x + 27, y + 21}};
    CoglPrimitive *edge = cogl_primitive_new_p2(context, COGL_VERTICES_MODE_LINE_STRIP, 4, bends);
    cogl_primitive_draw(edge, canvas, some_colour(255));
    box(some_colour(180), x - 4, y - 4, 8, 8);
    cogl_primitive_set_mode(edge, COGL_VERTICES_MODE_POINTS);
    cogl_pipeline_set_point_size(flat, 3);
    cogl_primitive_draw(edge, canvas, flat);
    cogl_object_unref(edge);
}

/* A slice of a pie, made anew. */
static void slice(int n) {
    float x = below(SIDE - 40) + 20, y = below(SIDE - 40) + 20, from = below(360);
    CoglPath *path = cogl_path_new();
    cogl_path_move_to(path, x, y);
    cogl_path_arc(path, x, y, 15, 15, from, from + 20 + below(60));
    cogl_path_close(path);
    cogl_framebuffer_fill_path(canvas, some_colour(200), path);
    box(icon, x, y, 16, 16);
    cogl_object_unref(path);
}

static void fill_group(Group group, int width, int height) {
    cogl_framebuffer_clear4f(group.target, COGL_BUFFER_BIT_COLOR | COGL_BUFFER_BIT_DEPTH, 0, 0, 0, 0);
    cogl_framebuffer_draw_rectangle(group.target, some_colour(220), 2, 2, width - 2, height - 2);
    cogl_framebuffer_draw_rectangle(group.target, icon, 4, 4, 20, 20);
}

/* A group within a group. */
static void panel(int n) {
    Group inner = the.panels[n][0], outer = the.panels[n][1];
    box_somewhere(some_colour(100), 30, 30);
    fill_group(outer, 96, 48);
    fill_group(inner, 40, 40);
    cogl_framebuffer_draw_rectangle(outer.target, inner.shown, 50, 4, 90, 44);
    box_somewhere(outer.shown, 96, 48);
}

/* Two pages of alpha, whose cells touch. */
static void letter(int n) {
    int x = n / 2 % 20 * CELL, y = n / 2 / 20 * CELL;
    cogl_texture_set_region(the.pages[n % 2], 0, 0, x, y, CELL, CELL, CELL, CELL,
                            COGL_PIXEL_FORMAT_A_8, 0, some_pixels());
    cogl_pipeline_set_layer_texture(the.letters, 0, the.pages[n % 2]);
    for (int use = 0; use < 3; use++) {
        move_somewhere(CELL);
        cogl_framebuffer_draw_textured_rectangle(canvas, the.letters, 0, 0, CELL, CELL, x / 256.f,
                                                 y / 256.f, (x + CELL) / 256.f, (y + CELL) / 256.f);
        move_back();
    }
}

/* A few pixels of a textured, translucent picture are read. */
static void eyedropper(int n) {
    uint8_t pixels[5 * 5 * 4];
    int x = below(SIDE - 5), y = below(SIDE - 5);
    cogl_framebuffer_clear4f(canvas, COGL_BUFFER_BIT_COLOR, 0.2f, 0.2f, 0.2f, 1);
    for (int at = 0; at < 100; at++) {
        box_somewhere(some_colour(160), 90, 50);
        box_somewhere(the.icons[at % 4], 64, 64);
    }
    cogl_framebuffer_read_pixels(canvas, x, y, 5, 5, COGL_PIXEL_FORMAT_RGBA_8888_PRE, pixels);
}

/* Two uniforms change, and the shader branches on one. */
static void gauge(int n) {
    float shade[] = {below(256) / 255.f, below(256) / 255.f, below(256) / 255.f};
    cogl_pipeline_set_uniform_1f(the.gauge, the.level, below(16) / 16.f);
    cogl_pipeline_set_uniform_float(the.gauge, the.shade, 3, 1, shade);
    box_somewhere(the.gauge, 16, 6);
}

/* A cross-fade by a layer's constant. */
static void dissolve(int n) {
    CoglColor mix;
    cogl_color_init_from_4ub(&mix, 0, 0, 0, below(256));
    cogl_pipeline_set_layer_combine_constant(the.dissolve, 1, &mix);
    box_somewhere(the.dissolve, 16, 16);
}

/* Many lasting textures that overlap. */
static void pin(int n) { box_somewhere(the.icons[below(ICONS)], 20, 20); }

/* Of many sizes, scaled down, in a frame. */
static void preview(int n) {
    int width = 20 + below(40), height = 20 + below(20);
    CoglTexture *texture = picture(width, height, COGL_PIXEL_FORMAT_BGRA_8888);
    CoglPipeline *pipeline = showing(texture);
    move_somewhere(40);
    box(some_colour(255), 0, 0, 28, 22);
    box(pipeline, 2, 2, 24, 18);
    move_back();
    cogl_object_unref(pipeline);
    cogl_object_unref(texture);
}

static void prepare(void) {
    const CoglPixelFormat rgba = COGL_PIXEL_FORMAT_RGBA_8888_PRE;
    for (int n = 0; n < 3; n++) the.slides[n] = showing(picture(600, 600, rgba));
    for (int n = 0; n < ICONS; n++) the.icons[n] = showing(picture(32, 32, rgba));
    for (int n = 0; n < 2; n++) the.pages[n] = picture(256, 256, COGL_PIXEL_FORMAT_A_8);
    for (int n = 0; n < PANELS; n++) {
        the.panels[n][0] = new_group(40, 40);
        the.panels[n][1] = new_group(96, 48);
    }
    the.letters = cogl_pipeline_new(context);
    cogl_pipeline_set_layer_combine(the.letters, 0, "RGBA = MODULATE(PREVIOUS, TEXTURE[A])", NULL);

    the.star = cogl_path_new(), the.disc = cogl_path_new(), the.pane = cogl_path_new();
    float tips[10][2];
    for (int at = 0; at < 10; at++) {
        tips[at][0] = 21 + sinf(at * 0.6283f) * (at % 2 ? 10 : 20.7f);
        tips[at][1] = 21 - cosf(at * 0.6283f) * (at % 2 ? 10 : 20.7f);
    }
    cogl_path_polygon(the.star, *tips, 10);
    cogl_path_ellipse(the.disc, 16, 16, 15.7f, 15.7f);
    cogl_path_round_rectangle(the.pane, 8, 8, SIDE - 8, SIDE - 8, 60, 10);

    the.gauge = with_snippet(icon, COGL_SNIPPET_HOOK_FRAGMENT, "uniform float level; uniform vec3 shade;",
                             "if (cogl_tex_coord0_in.s < level) cogl_color_out.rgb = shade;");
    the.level = cogl_pipeline_get_uniform_location(the.gauge, "level");
    the.shade = cogl_pipeline_get_uniform_location(the.gauge, "shade");
    the.dissolve = cogl_pipeline_copy(icon);
    cogl_pipeline_set_layer_texture(the.dissolve, 1, picture(16, 16, rgba));
    cogl_pipeline_set_layer_combine(the.dissolve, 1,
                                    "RGBA = INTERPOLATE(PREVIOUS, TEXTURE, CONSTANT[A])", NULL);
}

int main(int argc, char **argv) {
    static const Scene scenes[] = {
        {"slides", slide, 10},          {"tiles", tile, 4096},   {"badges", badge, 500},
        {"avatars", avatar, 300},       {"photos", photo, 600},  {"graph", node, 1500},
        {"pies", slice, 1200},          {"panels", panel, PANELS}, {"letters", letter, 800},
        {"eyedropper", eyedropper, 20}, {"gauges", gauge, 4000}, {"dissolves", dissolve, 3000},
        {"pins", pin, 4000},            {"previews", preview, 500}, {0}};
    return run(argc, argv, scenes, prepare);
}
