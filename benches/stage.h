/* What programs.c and variants.c share: a context, a canvas, seeded randomness, and `main`.
 *
 *   PROGRAM                     lists the scenes
 *   PROGRAM NAME [TIMES]        prints the median milliseconds of a frame of TIMES the usual size
 *   PROGRAM NAME save FILE      writes a frame's pixels
 *   PROGRAM NAME compare FILE   prints how many of them are more than 3 levels from those in FILE
 */
#define COGL_ENABLE_EXPERIMENTAL_2_0_API
#include <cogl/cogl.h>

#include <cogl-path/cogl-path.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { SIDE = 1024, UNTIMED = 2, TIMED = 7, LEVELS = 3 };

/* A frame is a clear, and then `count` calls of `item`. */
typedef struct {
    const char *name;
    void (*item)(int n);
    int count;
} Scene;

static CoglContext *context;
static CoglFramebuffer *canvas;
static CoglPipeline *flat, *icon;
static uint8_t noise[SIDE * SIDE * 4]; /* opaque RGBA */
static uint32_t seed;

static int below(int bound) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % bound;
}

static const uint8_t *some_pixels(void) { return noise + 4 * below(9999); }

static CoglPipeline *some_colour(int alpha) {
    int bits = below(1 << 21);
    cogl_pipeline_set_color4ub(flat, bits & 127, bits >> 7 & 127, bits >> 14, alpha);
    return flat;
}

static void move_to(float x, float y) {
    cogl_framebuffer_push_matrix(canvas);
    cogl_framebuffer_translate(canvas, x, y, 0);
}

static void move_somewhere(int margin) {
    int x = below(SIDE - margin);
    move_to(x, below(SIDE - margin));
}

static void move_back(void) { cogl_framebuffer_pop_matrix(canvas); }

static void box(CoglPipeline *pipeline, float x, float y, float width, float height) {
    cogl_framebuffer_draw_rectangle(canvas, pipeline, x, y, x + width, y + height);
}

static void box_somewhere(CoglPipeline *pipeline, int width, int height) {
    move_somewhere(width);
    box(pipeline, 0, 0, width, height);
    move_back();
}

static CoglTexture *picture(int width, int height, CoglPixelFormat format) {
    return (CoglTexture *)cogl_texture_2d_new_from_data(context, width, height, format, 0,
                                                        some_pixels(), NULL);
}

static CoglPipeline *showing(void *texture) {
    CoglPipeline *pipeline = cogl_pipeline_new(context);
    cogl_pipeline_set_layer_texture(pipeline, 0, texture);
    return pipeline;
}

static CoglPipeline *with_snippet(CoglPipeline *base, CoglSnippetHook hook, const char *declarations,
                                  const char *code) {
    CoglPipeline *pipeline = cogl_pipeline_copy(base);
    cogl_pipeline_add_snippet(pipeline, cogl_snippet_new(hook, declarations, code));
    return pipeline;
}

/* An offscreen, and a pipeline that shows it. */
typedef struct {
    CoglFramebuffer *target;
    CoglPipeline *shown;
} Group;

static Group new_group(int width, int height) {
    void *texture = cogl_texture_2d_new_with_size(context, width, height);
    Group group = {(CoglFramebuffer *)cogl_offscreen_new_with_texture(texture), showing(texture)};
    cogl_framebuffer_orthographic(group.target, 0, 0, width, height, -100, 100);
    cogl_object_unref(texture);
    return group;
}

static double time_frame(const Scene *scene, int times) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    cogl_framebuffer_clear4f(canvas, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 1);
    for (int n = 0; n < scene->count * times; n++) scene->item(n % scene->count);
    cogl_framebuffer_finish(canvas);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (end.tv_sec - start.tv_sec) * 1e3 + (end.tv_nsec - start.tv_nsec) / 1e6;
}

static int save_or_compare(const char *verb, const char *path) {
    static uint8_t own[SIDE * SIDE][4], other[SIDE * SIDE][4];
    cogl_framebuffer_read_pixels(canvas, 0, 0, SIDE, SIDE, COGL_PIXEL_FORMAT_RGBA_8888_PRE, *own);
    int saves = !strcmp(verb, "save"), strays = 0;
    FILE *file = fopen(path, saves ? "wb" : "rb");
    if (!file || (saves ? fwrite(own, sizeof own, 1, file) : fread(other, sizeof other, 1, file)) != 1)
        return perror(path), 1;
    for (int pixel = 0; !saves && pixel < SIDE * SIDE; pixel++) {
        int is_off = 0;
        for (int c = 0; c < 4; c++) is_off |= abs(own[pixel][c] - other[pixel][c]) > LEVELS;
        strays += is_off;
    }
    if (!saves) printf("%d\n", strays);
    return fclose(file) != 0;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* `scene` is the first of a list that ends with a null name. */
static int run(int argc, char **argv, const Scene *scene, void (*prepare)(void)) {
    for (; scene->name && (argc < 2 || strcmp(argv[1], scene->name)); scene++)
        if (argc < 2) puts(scene->name);
    if (!scene->name) return argc < 2 ? 0 : (fprintf(stderr, "no scene is named %s\n", argv[1]), 2);

    context = cogl_context_new(NULL, NULL);
    for (size_t at = 0; at < sizeof noise; at++) noise[at] = at % 4 == 3 ? 255 : below(256);
    canvas = new_group(SIDE, SIDE).target;
    flat = cogl_pipeline_new(context);
    icon = showing(picture(16, 16, COGL_PIXEL_FORMAT_RGBA_8888));
    prepare();

    double times[UNTIMED + TIMED];
    for (int frame = 0; frame < (argc > 3 ? UNTIMED : UNTIMED + TIMED); frame++) {
        seed = frame; /* no two frames are alike */
        times[frame] = time_frame(scene, argc == 3 ? atoi(argv[2]) : 1);
    }
    if (argc > 3) return save_or_compare(argv[2], argv[3]);
    qsort(times + UNTIMED, TIMED, sizeof *times, ascending);
    printf("%.4f\n", times[UNTIMED + TIMED / 2]);
    return 0;
}
