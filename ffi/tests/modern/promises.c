/* What Mullion promises beyond Cogl, and the intended differences of docs/c-api.md. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "test.h"

#include <cogl/cogl-texture-pixmap-x11.h>

/* Standard input names the functions whose first argument must be an object. */
AREA(bad_objects) {
  void *foreign = g_object_new(G_TYPE_OBJECT, NULL), *wrong = keep(cogl_swap_chain_new());
  int tried = 0;
  for (char name[100], type[100]; scanf("%99s %99s", name, type) == 2; tried++) {
    void (*function)(void *, ...) = dlsym(RTLD_DEFAULT, name);
    gboolean takes_any = !strcmp(type, "CoglObject") || !strcmp(type, "CoglSwapChain");
    void *bad[] = {NULL, foreign, takes_any ? foreign : wrong};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++) {
      function(bad[i], 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L);
      if (!take_warning(name)) fail(name, i, "it warns of a bad object");
    }
  }
  CHECK(tried > 250 && !cogl_is_texture(foreign));
  g_object_unref(foreign);
}

AREA(bad_values) {
  CoglPipeline *p = colored(0xff0000ff);
  CoglTexture *texture = noise_texture(4);
  CoglError *error = NULL;
  WARNS(cogl_matrix_init_identity, NULL);
  WARNS(cogl_pipeline_set_color, p, NULL);
  WARNS(cogl_pipeline_set_cull_face_mode, p, 99);
  WARNS(cogl_pipeline_set_layer_texture, p, -1, texture);
  WARNS(cogl_pipeline_set_uniform_1f, p, 9999, 0);
  WARNS(cogl_pipeline_set_uniform_matrix, p, 0, 0, 1, TRUE, NULL);
  WARNS(cogl_framebuffer_pop_matrix, fb);
  WARNS(cogl_framebuffer_pop_clip, fb);
  WARNS(cogl_framebuffer_draw_rectangle, fb, (void *)texture, 0, 0, 1, 1);
  WARNS(cogl_framebuffer_draw_rectangles, fb, p, NULL, 1);
  WARNS(cogl_framebuffer_set_samples_per_pixel, fb, 4);
  WARNS(cogl_onscreen_show, fb);
  WARNS(cogl_texture_set_region, texture, 0, 0, 3, 3, 2, 2, 2, 2, COGL_PIXEL_FORMAT_A_8, 0,
        noise());
  WARNS(cogl_texture_2d_new_from_data, ctx, -1, 1, COGL_PIXEL_FORMAT_A_8, 0, noise(), &error);
  WARNS(cogl_primitive_new_with_attributes, 0, 1, (CoglAttribute **)&p, 1);
  CoglPrimitive *overrun =
      keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLES, 3, (CoglVertexP2[3]){0}));
  cogl_primitive_set_n_vertices(overrun, 300);
  WARNS(cogl_primitive_draw, overrun, fb, p);

  CoglSnippet *broken = keep(cogl_snippet_new(COGL_SNIPPET_HOOK_FRAGMENT, NULL, "no such thing"));
  cogl_pipeline_add_snippet(p, broken);
  WARNS(cogl_snippet_set_pre, broken, "");
  WARNS(cogl_framebuffer_draw_rectangle, fb, p, 0, 0, 1, 1);
  CHECK(error == NULL && pixel_at(fb, 0, 0) == 0x000033ff);
}

AREA(clip_that_is_refused) {
  cogl_framebuffer_push_scissor_clip(fb, 0, 0, 4, SIDE);
  cogl_framebuffer_push_matrix(fb);
  cogl_framebuffer_rotate(fb, 1, 0, 0, 1);
  for (int i = 0; i < 255; i++) cogl_framebuffer_push_rectangle_clip(fb, -9, -9, 99, 99);
  WARNS(cogl_framebuffer_push_rectangle_clip, fb, -9, -9, 99, 99);
  for (int i = 0; i < 256; i++) cogl_framebuffer_pop_clip(fb);
  cogl_framebuffer_pop_matrix(fb);
  cogl_framebuffer_draw_rectangle(fb, colored(0xff0000ff), 0, 0, SIDE, SIDE);
  cogl_framebuffer_pop_clip(fb);
  CHECK(pixel_at(fb, 3, 0) == 0xff0000ff && pixel_at(fb, 4, 0) == 0x000033ff);
}

BARE_AREA(null_error_pointer) {
  if (fork() == 0) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    close(STDERR_FILENO);
    CoglRenderer *renderer = cogl_renderer_new();
    cogl_renderer_set_winsys_id(renderer, COGL_WINSYS_ID_WGL);
    cogl_renderer_connect(renderer, NULL);
    _exit(0);
  }
  int status;
  CHECK(wait(&status) > 0 && WIFSIGNALED(status));
}

/* The backend that a context gets with these variables, or -1 less the error's code. */
static int backend_with(const char *renderer, const char *driver, CoglDriver expected) {
  g_setenv("COGL_RENDERER", renderer, TRUE);
  g_setenv("COGL_DRIVER", driver, TRUE);
  CoglError *error = NULL;
  CoglContext *context = cogl_context_new(NULL, &error);
  if (!context) {
    CHECK(error->domain == COGL_RENDERER_ERROR);
    int code = error->code;
    cogl_error_free(error);
    return -1 - code;
  }
  CHECK(cogl_renderer_get_driver(cogl_context_get_renderer(keep(context))) == expected);
  return cogl_renderer_get_winsys_id(cogl_context_get_renderer(context));
}

BARE_AREA(variables) {
  g_unsetenv("MULLION_WINSYS");
  CHECK(backend_with("GLX", "gl", COGL_DRIVER_GLES2) == COGL_WINSYS_ID_GLX);
  CHECK(backend_with("EGL_XLIB", "gles2", COGL_DRIVER_GLES2) == COGL_WINSYS_ID_EGL_XLIB);
  CHECK(backend_with("", "nop", COGL_DRIVER_NOP) == COGL_WINSYS_ID_STUB);
  CHECK(backend_with("", "gles1", 0) == -1 - COGL_RENDERER_ERROR_BAD_CONSTRAINT);
  CHECK(backend_with("WGL", "", 0) == -1 - COGL_RENDERER_ERROR_BAD_CONSTRAINT);
  g_unsetenv("DISPLAY");
  CHECK(backend_with("", "gl3", COGL_DRIVER_GLES2) == COGL_WINSYS_ID_EGL_NULL);
}

static void is_unsupported(CoglError **error) {
  CHECK(g_error_matches(*error, g_quark_from_string("cogl-system-error-quark"),
                        COGL_SYSTEM_ERROR_UNSUPPORTED));
  g_clear_error(error);
}

AREA(differences) {
  CoglError *error = NULL;
  CoglRenderer *renderer = cogl_context_get_renderer(ctx);
  CoglOnscreenTemplate *stereo = keep(cogl_onscreen_template_new(NULL));
  cogl_onscreen_template_set_stereo_enabled(stereo, TRUE);
  CHECK(!cogl_renderer_check_onscreen_template(renderer, stereo, &error));
  is_unsupported(&error);
  CHECK(!cogl_texture_pixmap_x11_new_left(ctx, 1, FALSE, &error));
  is_unsupported(&error);

  CoglPipeline *p = colored(0xff0000ff);
  CHECK(cogl_pipeline_get_layer_texture(p, 3) == NULL && cogl_pipeline_get_n_layers(p) == 0);
  CHECK(!cogl_bitmap_new_from_file("no such file", &error) && error->domain == COGL_BITMAP_ERROR);
  g_clear_error(&error);

  uint32_t pixels[2] = {7, 7};
  CHECK(cogl_framebuffer_read_pixels(fb, -1, 0, 2, 1, COGL_PIXEL_FORMAT_RGBA_8888_PRE,
                                     (uint8_t *)pixels));
  CHECK(pixels[0] == 7 && GUINT32_FROM_BE(pixels[1]) == 0x000033ff);

  CHECK(G_TYPE_CHECK_INSTANCE_TYPE(keep(cogl_index_buffer_new(ctx, 4)),
                                   cogl_index_buffer_get_gtype()));

  CoglFramebuffer *early = new_offscreen();
  cogl_framebuffer_set_viewport(early, 0, 0, 16, 16);
  cogl_framebuffer_draw_rectangle(early, p, 0, 0, SIDE, SIDE);
  CHECK(pixel_at(early, 15, 15) == 0xff0000ff && pixel_at(early, 16, 16) == 0);

  CoglFramebuffer *smooth = new_offscreen();
  cogl_framebuffer_set_samples_per_pixel(smooth, 4);
  cogl_framebuffer_clear4f(smooth, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 1);
  cogl_framebuffer_draw_rectangle(smooth, p, 0, 0, 4.5, 4);
  cogl_framebuffer_resolve_samples(smooth);
  CHECK(cogl_framebuffer_get_samples_per_pixel(smooth) == 4 &&
        abs((int)(pixel_at(smooth, 4, 1) >> 24) - 128) < 3);
}

/* The virtual machine has the tests with a device. */
AREA(no_kms) {
  CoglDisplay *display = cogl_context_get_display(ctx);
  CoglRenderer *renderer = cogl_context_get_renderer(ctx);
  CHECK(cogl_kms_renderer_get_kms_fd(renderer) == -1 && !cogl_kms_renderer_get_gbm(renderer));
  WARNS(cogl_kms_renderer_set_kms_fd, renderer, 0);
  WARNS(cogl_kms_display_queue_modes_reset, display);
  WARNS(cogl_kms_display_set_ignore_crtc, display, 1, FALSE);
  WARNS(cogl_kms_display_set_layout, display, 1, 1, NULL, 0, NULL);
}

/* Cogl wants a `GL_TEXTURE_RECTANGLE`. */
AREA(foreign_rectangle) {
  unsigned name;
  uint8_t red[] = {255, 0, 0};
  cogl_texture_get_gl_texture(
      keep(cogl_texture_2d_new_from_data(ctx, 1, 1, COGL_PIXEL_FORMAT_RGB_888, 0, red, NULL)),
      &name, NULL);
  CoglTexture *texture =
      keep(cogl_texture_rectangle_new_from_foreign(ctx, name, 1, 1, COGL_PIXEL_FORMAT_RGB_888));
  cogl_framebuffer_draw_rectangle(fb, textured(texture), 0, 0, 1, 1);
  CHECK(cogl_is_texture_rectangle(texture) && pixel_at(fb, 0, 0) == 0xff0000ff);
}

void set_stub_size(int width, int height) __asm__("cogl_onscreen_clutter_backend_set_size_CLUTTER");

BARE_AREA(stub_size) {
  CoglRenderer *renderer = keep(cogl_renderer_new());
  cogl_renderer_set_winsys_id(renderer, COGL_WINSYS_ID_STUB);
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(
      keep(cogl_context_new(keep(cogl_display_new(renderer, NULL)), NULL)), 8, 8));
  CHECK(cogl_framebuffer_allocate(onscreen, NULL));
  cogl_push_framebuffer(onscreen);
  set_stub_size(30, 20);
  cogl_pop_framebuffer();
  CHECK(cogl_framebuffer_get_width(onscreen) == 30 && cogl_framebuffer_get_height(onscreen) == 20);
}

/* Objects outlive their context, and are freed in any order. */
BARE_AREA(any_order) {
  CoglContext *context = cogl_context_new(NULL, NULL);
  CoglTexture *texture = (void *)cogl_texture_2d_new_with_size(context, 2, 2);
  CoglFramebuffer *offscreen = keep(cogl_offscreen_new_with_texture(texture));
  cogl_object_unref(texture);
  cogl_object_unref(context);
  cogl_framebuffer_clear4f(offscreen, COGL_BUFFER_BIT_COLOR, 0, 1, 0, 1);
  CHECK(pixel_at(offscreen, 1, 1) == 0x00ff00ff);
}

AREA(sub_texture_target) {
  CoglTexture *part = keep(cogl_sub_texture_new(ctx, noise_texture(8), 4, 4, 4, 4));
  CoglError *error = NULL;
  CHECK(!cogl_framebuffer_allocate(keep(cogl_offscreen_new_with_texture(part)), &error));
  CHECK(cogl_error_matches(error, COGL_FRAMEBUFFER_ERROR, COGL_FRAMEBUFFER_ERROR_ALLOCATE));
  cogl_error_free(error);
}
