/* Kinds of frame, written against the Cogl API so that one binary times either library.
 *
 * Usage: scenes NAME [TIMES]    prints the median milliseconds of a frame of TIMES the usual size
 */
#define COGL_ENABLE_EXPERIMENTAL_2_0_API
#include <cogl/cogl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { CANVAS = 1024, PHOTO = 2048, ICONS = 8, UNTIMED = 2, TIMED = 11 };

static struct {
    CoglContext *context;
    CoglFramebuffer *canvas;
    CoglPipeline *flat, *icon[ICONS], *effect, *photo;
    CoglPrimitive *dart;
    uint8_t *pixels;
} the;

static int below(int bound) {
    static uint32_t state = 2463534242u;
    state ^= state << 13, state ^= state >> 17, state ^= state << 5;
    return (uint64_t)state * bound >> 32;
}

static CoglPipeline *some_colour(void) {
    int bits = below(1 << 21);
    cogl_pipeline_set_color4ub(the.flat, bits & 127, bits >> 7 & 127, bits >> 14, 160);
    return the.flat;
}

static void move_to(int x, int y) {
    cogl_framebuffer_push_matrix(the.canvas);
    cogl_framebuffer_translate(the.canvas, x, y, 0);
}

static void square_somewhere(CoglPipeline *pipeline, int side) {
    int x = below(CANVAS - 8);
    move_to(x, below(CANVAS - 8));
    cogl_framebuffer_draw_rectangle(the.canvas, pipeline, 0, 0, side, side);
    cogl_framebuffer_pop_matrix(the.canvas);
}

/* Each of these draws the nth item of its frame. */

static void solid(int n) { (void)n, square_somewhere(some_colour(), 4); }

static void sprite(int n) { square_somewhere(the.icon[n % ICONS], 8); }

/* A clipped row of a list: a background, an icon, and text that is too long for it. */
static void widget(int n) {
    move_to(64 * (n % 16), 16 * (n / 16 % 64));
    cogl_framebuffer_push_rectangle_clip(the.canvas, 1, 1, 63, 15);
    cogl_framebuffer_draw_rectangle(the.canvas, some_colour(), 0, 0, 64, 16);
    cogl_framebuffer_draw_rectangle(the.canvas, the.icon[1 + n % (ICONS - 1)], 2, 4, 10, 12);
    for (int x = 12; x < 68; x += 4) {
        float half = 0.5f * below(2);
        cogl_framebuffer_draw_textured_rectangle(the.canvas, the.icon[0], x, 4, x + 4, 12, half, 0, half + 0.5f, 1);
    }
    cogl_framebuffer_pop_clip(the.canvas);
    cogl_framebuffer_pop_matrix(the.canvas);
}

static void mesh(int n) {
    int x = below(CANVAS - 8);
    (void)n, move_to(x, below(CANVAS - 8));
    cogl_primitive_draw(the.dart, the.canvas, some_colour());
    cogl_framebuffer_pop_matrix(the.canvas);
}

static void effect(int n) {
    CoglPipeline *own = cogl_pipeline_copy(the.effect);
    (void)n, cogl_pipeline_set_uniform_1f(own, cogl_pipeline_get_uniform_location(own, "fade"), 0.25f * below(4));
    square_somewhere(own, 8);
    cogl_object_unref(own);
}

/* Two textures in turn on one spot, so that nothing can be reordered. */
static void pile(int n) { cogl_framebuffer_draw_rectangle(the.canvas, the.icon[n % 2], 0, 0, 8, 8); }

static void upload(int n) {
    cogl_texture_set_data(cogl_pipeline_get_layer_texture(the.photo, 0), COGL_PIXEL_FORMAT_BGRA_8888, 0, the.pixels, 0, NULL);
    if (n == 0) cogl_framebuffer_draw_textured_rectangle(the.canvas, the.photo, 0, 0, 64, 64, 0, 0, 1 / 32.0f, 1 / 32.0f);
}

static void readback(int n) {
    cogl_framebuffer_clear4f(the.canvas, COGL_BUFFER_BIT_COLOR, 0.1f, 0.3f, 0.5f, 0.7f);
    sprite(n);
    cogl_framebuffer_read_pixels(the.canvas, 0, 0, CANVAS, CANVAS, COGL_PIXEL_FORMAT_RGBA_8888, the.pixels);
}

static const struct scene {
    const char *name;
    void (*draw)(int n);
    int items;
} SCENES[] = {
    {"solid", solid, 20000},   {"sprites", sprite, 10000}, {"widgets", widget, 1024}, {"meshes", mesh, 10000},
    {"effects", effect, 5000}, {"upload", upload, 1},      {"readback", readback, 1}, {"pile", pile, 5000},
};

static CoglPipeline *showing(CoglTexture2D *texture) {
    CoglPipeline *pipeline = cogl_pipeline_new(the.context);
    cogl_pipeline_set_layer_texture(pipeline, 0, (CoglTexture *)texture);
    return pipeline;
}

static void prepare(void) {
    static const CoglVertexP2 dart[] = {{4, 0}, {8, 7}, {4, 5}, {0, 7}};
    the.context = cogl_context_new(NULL, NULL);
    CoglTexture2D *target = cogl_texture_2d_new_with_size(the.context, CANVAS, CANVAS);
    the.canvas = (CoglFramebuffer *)cogl_offscreen_new_with_texture((CoglTexture *)target);
    cogl_framebuffer_orthographic(the.canvas, 0, 0, CANVAS, CANVAS, -1, 1);
    the.pixels = malloc(4 * PHOTO * PHOTO);
    for (int byte = 0; byte < 4 * PHOTO * PHOTO; byte++) the.pixels[byte] = below(256);
    for (int n = 0; n < ICONS; n++)
        the.icon[n] = showing(cogl_texture_2d_new_from_data(the.context, 8, 8, COGL_PIXEL_FORMAT_RGBA_8888, 0, the.pixels + 256 * n, NULL));
    the.photo = showing(cogl_texture_2d_new_with_size(the.context, PHOTO, PHOTO));
    the.flat = cogl_pipeline_new(the.context);
    the.effect = cogl_pipeline_copy(the.icon[0]);
    cogl_pipeline_add_snippet(the.effect, cogl_snippet_new(COGL_SNIPPET_HOOK_FRAGMENT, "uniform float fade;", "cogl_color_out.b *= fade;"));
    the.dart = cogl_primitive_new_p2(the.context, COGL_VERTICES_MODE_TRIANGLE_FAN, 4, dart);
}

static double time_frame(const struct scene *scene, int times) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    cogl_framebuffer_clear4f(the.canvas, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 1);
    for (int n = 0; n < scene->items * times; n++) scene->draw(n);
    cogl_framebuffer_finish(the.canvas);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return 1e3 * (end.tv_sec - start.tv_sec) + 1e-6 * (end.tv_nsec - start.tv_nsec);
}

int main(int argc, char **argv) {
    const struct scene *scene = SCENES, *end = SCENES + sizeof SCENES / sizeof *SCENES;
    while (argc > 1 && scene < end && strcmp(scene->name, argv[1])) scene++;
    if (argc < 2 || scene == end) return fputs("usage: scenes NAME [TIMES]\n", stderr), 2;
    prepare();
    double sorted[TIMED];
    for (int frame = -UNTIMED; frame < TIMED; frame++) {
        double time = time_frame(scene, argc > 2 ? atoi(argv[2]) : 1);
        int place = frame;
        for (; place > 0 && sorted[place - 1] > time; place--) sorted[place] = sorted[place - 1];
        if (frame >= 0) sorted[place] = time;
    }
    printf("%.4f\n", sorted[TIMED / 2]);
    return 0;
}
