/* Whole programs whose threads overlap with the end of the process. tests/stress runs each many
 * times: the argument names the pattern, and MULLION_TEST_RUN varies its timing. */
#define COGL_ENABLE_EXPERIMENTAL_API
#define COGL_ENABLE_EXPERIMENTAL_2_0_API
#include <cogl/cogl.h>
#include <stdlib.h>
#include <string.h>

static CoglFramebuffer *new_target(CoglContext *context) {
  CoglTexture *texture = cogl_texture_2d_new_with_size(context, 8, 8);
  CoglFramebuffer *target = COGL_FRAMEBUFFER(cogl_offscreen_new_with_texture(texture));
  cogl_object_unref(texture);
  return target;
}

static void draw(CoglContext *context) {
  CoglFramebuffer *target = new_target(context);
  CoglPipeline *pipeline = cogl_pipeline_new(context);
  cogl_pipeline_set_color4ub(pipeline, 255, 128, 0, 255);
  cogl_framebuffer_draw_rectangle(target, pipeline, -1, -1, 1, 1);
  guint32 rgba = 0;
  cogl_framebuffer_read_pixels(target, 4, 4, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888, (guint8 *)&rgba);
  g_assert_cmphex(GUINT32_FROM_BE(rgba), ==, 0xff8000ff);
  cogl_object_unref(pipeline);
  cogl_object_unref(target);
}

static void *work(void *unused) {
  for (;;) {
    CoglContext *context = cogl_context_new(NULL, NULL);
    draw(context);
    draw(context);
    cogl_object_unref(context);
  }
  return unused;
}

static void pause_for_up_to(int milliseconds) {
  g_usleep(atoi(g_getenv("MULLION_TEST_RUN")) * 61803 % (milliseconds * 1000));
}

static CoglContext *kept;

/* It was added before the driver's own handlers, so it runs after them. */
static void clean_up(void) { cogl_object_unref(kept); }

static void *start_and_exit(void *unused) {
  atexit(clean_up);
  kept = cogl_context_new(NULL, NULL);
  if (atoi(g_getenv("MULLION_TEST_RUN")) % 2)
    draw(kept);
  pause_for_up_to(100);
  exit(0);
  return unused;
}

int main(int argc, char **argv) {
  g_assert_cmpint(argc, ==, 2);
  for (int i = 0; i < 3; i++)
    g_thread_new("worker", work, NULL);
  if (!strcmp(argv[1], "a_worker_exits"))
    g_thread_join(g_thread_new("exit", start_and_exit, NULL));
  g_assert_cmpstr(argv[1], ==, "main_returns_while_workers_run");
  pause_for_up_to(400);
  return 0;
}
