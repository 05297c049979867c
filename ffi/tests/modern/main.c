/* Runs the areas that the command line names. A name may have `*` in it. */
#include <poll.h>

#include "test.h"

CoglContext *ctx;
CoglFramebuffer *fb;
char *warning;

static struct {
  const char *name;
  void (*run)(void);
  gboolean with_context;
} areas[512];
static int n_areas;
static GSList *kept;

void add_area(const char *name, void (*run)(void), gboolean with_context) {
  areas[n_areas].name = name;
  areas[n_areas].run = run;
  areas[n_areas++].with_context = with_context;
}

void fail(const char *file, int line, const char *what) {
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
  if (warning) fprintf(stderr, "after the warning: %s\n", warning);
  exit(1);
}

static void note_warning(const char *domain, GLogLevelFlags level, const char *text, void *data) {
  /* Cogl's remark on a program that makes many. */
  if (g_str_has_prefix(text, "Over 50 separate")) return;
  CHECK(warning == NULL);
  warning = g_strdup(text);
}

gboolean take_warning(const char *function) {
  if (!warning || !g_str_has_prefix(warning, function) || warning[strlen(function)] != ':')
    return FALSE;
  g_clear_pointer(&warning, g_free);
  return TRUE;
}

void see_text(const char *label, const char *text) {
  printf("%s\t0\t0\t%s\n", label, text ? text : "NULL");
}

void see_floats(const char *label, const float *values, int n) {
  printf("%s\t0.002\t0\t", label);
  for (int i = 0; i < n; i++) printf("%.5f ", values[i]);
  puts("");
}

void see_bytes(const char *label, const uint8_t *bytes, int n, int tolerance, int outliers) {
  printf("%s\t%d\t%d\t", label, tolerance, outliers);
  for (int i = 0; i < n; i++) printf("%d ", bytes[i]);
  puts("");
}

void see_error(const char *label, CoglError **error) {
  CHECK(*error != NULL && *(*error)->message);
  printf("%s\t0\t0\t%s %d\n", label, g_quark_to_string((*error)->domain), (*error)->code);
  g_clear_error(error);
}

static void clear(CoglFramebuffer *framebuffer) {
  cogl_framebuffer_clear4f(framebuffer, COGL_BUFFER_BIT_COLOR | COGL_BUFFER_BIT_DEPTH, 0, 0, 0.2,
                           1);
}

void see_framebuffer(const char *label, CoglFramebuffer *framebuffer, int outliers) {
  uint8_t bytes[SIDE * SIDE * 4];
  CHECK(cogl_framebuffer_read_pixels(framebuffer, 0, 0, SIDE, SIDE, COGL_PIXEL_FORMAT_RGBA_8888_PRE,
                                     bytes));
  if (memcmp(bytes, bytes + 4, sizeof bytes - 4) == 0) fail(label, 0, "the picture is blank");
  see_bytes(label, bytes, sizeof bytes, 3, outliers);
  clear(framebuffer);
}

const uint8_t *noise(void) {
  static uint8_t bytes[1 << 16] __attribute__((aligned(4)));
  uint32_t state = 1;
  for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = (state = state * 69069 + 7) >> 24;
  return bytes;
}

void *keep(void *object) {
  CHECK(object != NULL);
  kept = g_slist_prepend(kept, object);
  return object;
}

CoglTexture *noise_texture(int side) {
  return keep(cogl_texture_2d_new_from_data(ctx, side, side, COGL_PIXEL_FORMAT_RGBA_8888, 0,
                                            noise(), NULL));
}

CoglFramebuffer *new_offscreen(void) {
  CoglFramebuffer *made =
      keep(cogl_offscreen_new_with_texture(keep(cogl_texture_2d_new_with_size(ctx, SIDE, SIDE))));
  cogl_framebuffer_orthographic(made, 0, 0, SIDE, SIDE, -10, 10);
  return made;
}

CoglPipeline *colored(uint32_t rgba) {
  CoglPipeline *pipeline = keep(cogl_pipeline_new(ctx));
  cogl_pipeline_set_color4ub(pipeline, rgba >> 24, rgba >> 16, rgba >> 8, rgba);
  return pipeline;
}

CoglPipeline *textured(void *texture) {
  CoglPipeline *pipeline = colored(0xffffffff);
  cogl_pipeline_set_layer_texture(pipeline, 0, texture);
  return pipeline;
}

uint32_t pixel_at(CoglFramebuffer *framebuffer, int x, int y) {
  uint32_t pixel;
  CHECK(cogl_framebuffer_read_pixels(framebuffer, x, y, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888_PRE,
                                     (uint8_t *)&pixel));
  return GUINT32_FROM_BE(pixel);
}

void dispatch_until(CoglContext *context, const int *flag, int value) {
  CoglRenderer *renderer = cogl_context_get_renderer(context);
  gint64 deadline = g_get_monotonic_time() + 60 * G_USEC_PER_SEC;
  while (*flag < value) {
    CoglPollFD *fds;
    int n;
    int64_t timeout;
    cogl_poll_renderer_get_info(renderer, &fds, &n, &timeout);
    poll((struct pollfd *)fds, n, timeout < 0 ? 60000 : timeout / 1000);
    CHECK(g_get_monotonic_time() < deadline);
    cogl_poll_renderer_dispatch(renderer, fds, n);
  }
}

void release_kept(void) { g_slist_free_full(g_steal_pointer(&kept), cogl_object_unref); }

void renew_framebuffer(void) { clear(fb = new_offscreen()); }

int main(int argc, char **argv) {
  g_log_set_handler("Cogl", G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL, note_warning, NULL);
  g_log_set_fatal_mask("GLib-GObject", G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
  for (int arg = 1; arg < argc; arg++) {
    int found = 0;
    for (int i = 0; i < n_areas; i++) {
      if (!g_pattern_match_simple(argv[arg], areas[i].name)) continue;
      if (areas[i].with_context) {
        if (!ctx) ctx = cogl_context_new(NULL, NULL);
        renew_framebuffer();
      }
      areas[i].run();
      release_kept();
      if (warning) fail(areas[i].name, 0, "no call warns");
      found++;
    }
    CHECK(found > 0);
  }
  if (ctx) cogl_object_unref(g_steal_pointer(&ctx));
  return 0;
}
