/* A bare DRM device, in the virtual machine. */
#include <fcntl.h>

#include "test.h"

static int frames;

static void on_frame(CoglOnscreen *onscreen, CoglFrameEvent event, CoglFrameInfo *info,
                     void *data) {
  if (event != COGL_FRAME_EVENT_COMPLETE) return;
  CHECK(cogl_output_get_width(cogl_frame_info_get_output(info)) ==
        cogl_framebuffer_get_width(onscreen));
  frames++;
}

static void show_frame(CoglOnscreen *onscreen) {
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 1, 0, 0, 1);
  cogl_onscreen_swap_buffers(onscreen);
  dispatch_until(cogl_framebuffer_get_context(onscreen), &frames, frames + 1);
}

static int width_on_screen(int card, uint32_t id) {
  drmModeCrtc *crtc = drmModeGetCrtc(card, id);
  int width = crtc->mode_valid ? crtc->mode.hdisplay : 0;
  drmModeFreeCrtc(crtc);
  return width;
}

BARE_AREA(kms) {
  int card = open("/dev/dri/card0", O_RDWR);
  CoglRenderer *renderer = keep(cogl_renderer_new());
  cogl_kms_renderer_set_kms_fd(renderer, card);
  CoglDisplay *display = keep(cogl_display_new(renderer, NULL));
  CoglContext *context = keep(cogl_context_new(display, NULL));
  CHECK(cogl_renderer_get_winsys_id(renderer) == COGL_WINSYS_ID_EGL_KMS);
  CHECK(cogl_kms_renderer_get_kms_fd(renderer) >= 0 && cogl_kms_renderer_get_gbm(renderer));

  drmModeRes *resources = drmModeGetResources(card);
  drmModeConnector *connector = drmModeGetConnector(card, resources->connectors[0]);
  CoglKmsCrtc crtc = {.id = resources->crtcs[0], .connectors = resources->connectors, .count = 1};
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(context, 1, 1));
  cogl_onscreen_add_frame_callback(onscreen, on_frame, NULL, NULL);
  show_frame(onscreen);
  CHECK(cogl_framebuffer_get_width(onscreen) == 800 && width_on_screen(card, crtc.id) == 800);

  for (int i = 0; i < connector->count_modes; i++)
    if (connector->modes[i].hdisplay == 640) crtc.mode = connector->modes[i];
  CHECK(cogl_kms_display_set_layout(display, 640, crtc.mode.vdisplay, (CoglKmsCrtc *[]){&crtc}, 1,
                                    NULL));
  show_frame(onscreen);
  CHECK(width_on_screen(card, crtc.id) == 640);

  drmModeSetCrtc(card, crtc.id, 0, 0, 0, NULL, 0, NULL);
  cogl_kms_display_queue_modes_reset(display);
  show_frame(onscreen);
  CHECK(width_on_screen(card, crtc.id) == 640);

  CoglError *error = NULL;
  CHECK(
      !cogl_kms_display_set_layout(display, 1280, 480, (CoglKmsCrtc *[]){&crtc, &crtc}, 2, &error));
  g_clear_error(&error);
  WARNS(cogl_kms_display_set_ignore_crtc, display, crtc.id, TRUE);
  drmModeFreeConnector(connector);
  drmModeFreeResources(resources);
}
