/* Callbacks that call the library again, from a GLib main loop and from destroy notifiers. */
#include "test.h"

static int calls;

static void run_until(int wanted) {
  GSource *source = cogl_glib_renderer_source_new(cogl_context_get_renderer(ctx), 0);
  g_source_attach(source, NULL);
  for (calls = 0; calls < wanted;) g_main_context_iteration(NULL, TRUE);
  g_source_destroy(source);
  g_source_unref(source);
}

static void destroyed(void *name) { see_text("destroyed", name); }

static void draw_next(CoglOnscreen *onscreen, CoglFrameEvent event, CoglFrameInfo *info,
                      void *data) {
  SEE(event * 100 + cogl_frame_info_get_frame_counter(info));
  if (event != COGL_FRAME_EVENT_COMPLETE) return;
  if (++calls < 3)
    cogl_onscreen_swap_buffers(onscreen);
  else
    cogl_object_unref(onscreen);
}

static void removed_resize(CoglOnscreen *onscreen, int width, int height, void *data) { CHECK(0); }

static void removed_dirty(CoglOnscreen *onscreen, const CoglOnscreenDirtyInfo *info, void *data) {
  CHECK(0);
}

/* Each frame's callback draws the next, and the last frees the window. */
AREA(frame_chain) {
  CoglOnscreen *onscreen = cogl_onscreen_new(ctx, SIDE, SIDE);
  cogl_onscreen_set_resizable(onscreen, TRUE);
  SEE(cogl_onscreen_get_resizable(onscreen));
  cogl_onscreen_remove_resize_callback(
      onscreen, cogl_onscreen_add_resize_callback(onscreen, removed_resize, "resize", destroyed));
  cogl_onscreen_remove_dirty_callback(
      onscreen, cogl_onscreen_add_dirty_callback(onscreen, removed_dirty, "dirty", destroyed));
  cogl_onscreen_add_frame_callback(onscreen, draw_next, "frame", destroyed);
  cogl_onscreen_show(onscreen);
  cogl_onscreen_swap_buffers(onscreen);
  run_until(3);
}

static void fence_next(CoglFence *fence, void *pipeline) {
  cogl_framebuffer_draw_rectangle(fb, pipeline, 8 * calls, 0, 8 * calls + 4, 4);
  if (++calls < 3) CHECK(cogl_framebuffer_add_fence_callback(fb, fence_next, pipeline));
}

AREA(fence_chain) {
  CHECK(cogl_framebuffer_add_fence_callback(fb, fence_next, colored(0xff0000ff)));
  run_until(3);
  CHECK(pixel_at(fb, 18, 2) == 0xff0000ff);
}

static void use_pipeline(void *pipeline) {
  calls++;
  cogl_pipeline_set_color4ub(pipeline, 255, 255, 255, 255);
  cogl_framebuffer_draw_rectangle(fb, pipeline, 0, 0, 4, 4);
}

static CoglBool remove_layer(CoglPipeline *pipeline, int index, void *data) {
  cogl_pipeline_remove_layer(pipeline, index);
  return TRUE;
}

/* Destroy notifiers use the pipeline that drops them, and a walk removes the layers it visits. */
AREA(layers_that_go) {
  static CoglUserDataKey key;
  CoglPipeline *pipeline = colored(0xffffffff);
  for (int layer = calls = 0; layer < 3; layer++) {
    CoglTexture *texture = cogl_texture_2d_new_with_size(ctx, 1, 1);
    cogl_object_set_user_data((CoglObject *)texture, &key, pipeline, use_pipeline);
    cogl_pipeline_set_layer_texture(pipeline, layer, texture);
    cogl_object_unref(texture);
  }
  cogl_pipeline_set_layer_texture(pipeline, 0, noise_texture(4));
  CHECK(calls == 1);
  cogl_pipeline_foreach_layer(pipeline, remove_layer, NULL);
  CHECK(calls == 3 && cogl_pipeline_get_n_layers(pipeline) == 0);
}
