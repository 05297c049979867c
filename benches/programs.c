/* Frames shaped like those of real programs, drawn in the obvious order. stage.h has the usage. */
#include "stage.h"

enum { GROUPS = 150, POINTS = 50000 };

static struct {
    Group groups[GROUPS];
    CoglPipeline *windows[4], *glyphs, *lit, *tinted;
    CoglTexture *page;
    CoglPath *card;
    CoglPrimitive *cube, *cloud;
    CoglAttributeBuffer *points;
    int tint;
} the;

/* A compositor's stack of large opaque windows, each with a shadow. */
static void window(int n) {
    move_somewhere(720);
    cogl_pipeline_set_color4ub(flat, 0, 0, 0, 80);
    box(flat, 6, 6, 704, 704);
    box(the.windows[n % 4], 0, 0, 700, 700);
    move_back();
}

/* Round corners clip a background and an icon. */
static void card(int n) {
    move_to(n % 16 * 64, n / 16 * 48);
    cogl_framebuffer_push_path_clip(canvas, the.card);
    box(some_colour(255), 0, 0, 64, 48);
    box(icon, 0, 0, 16, 16);
    cogl_framebuffer_pop_clip(canvas);
    move_back();
}

/* A building on a map: made anew, filled and outlined. */
static void shape(int n) {
    static const float corners[][2] = {{0, 0}, {20, 0}, {20, 8}, {8, 8}, {8, 20}, {0, 20}};
    float x = below(SIDE - 24) + 0.5f, y = below(SIDE - 24) + 0.5f;
    CoglPath *path = cogl_path_new();
    cogl_path_move_to(path, x, y);
    for (int at = 1; at < 6; at++) cogl_path_line_to(path, x + corners[at][0], y + corners[at][1]);
    cogl_path_close(path);
    cogl_framebuffer_fill_path(canvas, some_colour(255), path);
    cogl_framebuffer_stroke_path(canvas, some_colour(255), path);
    cogl_object_unref(path);
}

/* A bar, and a whisker that is made on the spot. */
static void candle(int n) {
    float x = below(SIDE - 8), y = below(SIDE - 16);
    box(some_colour(255), x, y + 4, 5, 8);
    CoglVertexP2 ends[] = {{x + 2.5f, y}, {x + 2.5f, y + 16}};
    CoglPrimitive *whisker = cogl_primitive_new_p2(context, COGL_VERTICES_MODE_LINES, 2, ends);
    cogl_primitive_draw(whisker, canvas, flat);
    cogl_object_unref(whisker);
}

/* Drawn in an offscreen of its own, which is then drawn in the frame. */
static void group(int n) {
    CoglFramebuffer *target = the.groups[n].target;
    cogl_framebuffer_clear4f(target, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 0);
    cogl_framebuffer_draw_rectangle(target, some_colour(200), 4, 4, 60, 60);
    cogl_framebuffer_draw_rectangle(target, icon, 8, 8, 24, 24);
    box_somewhere(the.groups[n].shown, 64, 64);
}

/* A glyph cache misses: a cell of its page is filled just before it is drawn. */
static void glyph(int n) {
    int x = n % 28 * 18, y = n / 28 * 18;
    cogl_texture_set_region(the.page, 0, 0, x, y, 16, 16, 16, 16, COGL_PIXEL_FORMAT_RGBA_8888_PRE, 0,
                            some_pixels());
    for (int use = 0; use < 8; use++) {
        move_somewhere(16);
        cogl_framebuffer_draw_textured_rectangle(canvas, the.glyphs, 0, 0, 16, 16, x / 512.f,
                                                 y / 512.f, (x + 16) / 512.f, (y + 16) / 512.f);
        move_back();
    }
}

/* With depth, normals and a vertex snippet. */
static void cube(int n) {
    if (n == 0) cogl_framebuffer_clear4f(canvas, COGL_BUFFER_BIT_DEPTH, 0, 0, 0, 1);
    move_somewhere(1);
    cogl_framebuffer_rotate(canvas, below(360), 1, 2, 3);
    cogl_primitive_draw(the.cube, canvas, the.lit);
    move_back();
}

/* Picking by colour under a moving pointer, as Clutter does. */
static void pick(int n) {
    uint8_t pixel[4];
    int x = below(SIDE), y = below(SIDE);
    cogl_framebuffer_clear4f(canvas, COGL_BUFFER_BIT_COLOR, 1, 1, 1, 1);
    for (int actor = 0; actor < 150; actor++) box_somewhere(some_colour(255), 100, 60);
    cogl_framebuffer_read_pixels(canvas, x, y, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888_PRE, pixel);
    seed += pixel[0]; /* a wrong pick changes the picture */
}

/* Its uniform has a value that no other draw's has. */
static void fade(int n) {
    cogl_pipeline_set_uniform_1f(the.tinted, the.tint, n / 5000.f);
    box_somewhere(the.tinted, 16, 16);
}

/* Made, drawn once and dropped. */
static void thumbnail(int n) {
    CoglTexture *texture = picture(32, 32, COGL_PIXEL_FORMAT_RGB_888);
    CoglPipeline *pipeline = showing(texture);
    box_somewhere(pipeline, 32, 32);
    cogl_object_unref(pipeline);
    cogl_object_unref(texture);
}

/* All its points are replaced each time. */
static void cloud(int n) {
    static CoglVertexP2 points[POINTS];
    for (int at = 0; at < POINTS; at++) {
        points[at].x = below(SIDE) + 0.5f;
        points[at].y = below(SIDE) + 0.5f;
    }
    cogl_buffer_set_data((CoglBuffer *)the.points, 0, points, sizeof points);
    cogl_pipeline_set_point_size(flat, 1);
    cogl_primitive_draw(the.cloud, canvas, some_colour(255));
}

static CoglPrimitive *new_cube(void) {
    static const int corners[6][2] = {{-4, -4}, {4, -4}, {4, 4}, {-4, -4}, {4, 4}, {-4, 4}};
    float vertices[36][6] = {0};
    for (int at = 0; at < 36; at++) {
        int axis = at / 12, side = at / 6 % 2 * 2 - 1;
        vertices[at][axis] = 4 * side, vertices[at][3 + axis] = side;
        for (int other = 0; other < 2; other++)
            vertices[at][(axis + 1 + other) % 3] = corners[at % 6][other];
    }
    CoglAttributeBuffer *buffer = cogl_attribute_buffer_new(context, sizeof vertices, vertices);
    CoglAttribute *attributes[] = {
        cogl_attribute_new(buffer, "cogl_position_in", 24, 0, 3, COGL_ATTRIBUTE_TYPE_FLOAT),
        cogl_attribute_new(buffer, "cogl_normal_in", 24, 12, 3, COGL_ATTRIBUTE_TYPE_FLOAT)};
    return cogl_primitive_new_with_attributes(COGL_VERTICES_MODE_TRIANGLES, 36, attributes, 2);
}

static void prepare(void) {
    for (int n = 0; n < 4; n++) the.windows[n] = showing(picture(700, 700, COGL_PIXEL_FORMAT_RGB_888));
    for (int n = 0; n < GROUPS; n++) the.groups[n] = new_group(64, 64);
    the.glyphs = showing(the.page = picture(512, 512, COGL_PIXEL_FORMAT_RGBA_8888_PRE));
    the.card = cogl_path_new();
    cogl_path_round_rectangle(the.card, 0, 0, 60, 44, 8, 15);
    the.tinted = with_snippet(icon, COGL_SNIPPET_HOOK_FRAGMENT, "uniform float tint;",
                              "cogl_color_out *= tint;");
    the.tint = cogl_pipeline_get_uniform_location(the.tinted, "tint");

    the.cube = new_cube();
    the.lit = with_snippet(
        flat, COGL_SNIPPET_HOOK_VERTEX, "",
        "cogl_color_out.rgb *= abs((cogl_modelview_matrix * vec4(cogl_normal_in, 0.0)).z);");
    CoglDepthState depth;
    cogl_depth_state_init(&depth);
    cogl_depth_state_set_test_enabled(&depth, TRUE);
    cogl_pipeline_set_depth_state(the.lit, &depth, NULL);

    the.points = cogl_attribute_buffer_new_with_size(context, POINTS * sizeof(CoglVertexP2));
    CoglAttribute *position =
        cogl_attribute_new(the.points, "cogl_position_in", 8, 0, 2, COGL_ATTRIBUTE_TYPE_FLOAT);
    the.cloud = cogl_primitive_new_with_attributes(COGL_VERTICES_MODE_POINTS, POINTS, &position, 1);
}

int main(int argc, char **argv) {
    static const Scene scenes[] = {
        {"desktop", window, 16},   {"cards", card, 320},      {"shapes", shape, 1500},
        {"chart", candle, 3000},   {"groups", group, GROUPS}, {"glyphs", glyph, 400},
        {"cubes", cube, 3000},     {"picking", pick, 40},     {"fades", fade, 5000},
        {"thumbnails", thumbnail, 400}, {"points", cloud, 1}, {0}};
    return run(argc, argv, scenes, prepare);
}
