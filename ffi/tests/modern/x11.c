/* The default context on X11, settings that precede a context, and the close button. */
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define TEST_1_0_API
#include "test.h"

#include <GL/glx.h>
#include <cogl/cogl-glx.h>
#include <cogl/cogl-texture-pixmap-x11.h>
#include <cogl/cogl-xlib.h>

static CoglFilterReturn swallow(XEvent *event, void *count) {
  if (event->type != ClientMessage) return COGL_FILTER_CONTINUE;
  ++*(int *)count;
  return COGL_FILTER_REMOVE;
}

XVisualInfo *default_visual(void) __asm__("cogl_clutter_winsys_xlib_get_visual_info_CLUTTER");

/* Cogl ignores the display that it is given, so this checks itself. */
BARE_AREA(default_display) {
  Display *display = XOpenDisplay(NULL);
  cogl_xlib_set_display(display);
  CoglPipeline *pipeline = keep(cogl_material_new());
  CHECK(cogl_is_pipeline(pipeline) && cogl_xlib_get_display() == display);
  CHECK(default_visual()->depth == 24);
  int swallowed = 0;
  XEvent event = {.xclient = {.type = ClientMessage, .display = display}};
  CHECK(cogl_xlib_handle_event(&event) == COGL_FILTER_CONTINUE);
  CoglOffscreen *offscreen = keep(cogl_offscreen_new_with_texture(
      keep(cogl_texture_new_with_size(1, 1, 0, COGL_PIXEL_FORMAT_ANY))));
  cogl_xlib_renderer_add_filter(cogl_context_get_renderer(cogl_framebuffer_get_context(offscreen)),
                                swallow, &swallowed);
  CHECK(cogl_xlib_handle_event(&event) == COGL_FILTER_REMOVE && swallowed == 1);
  cogl_xlib_set_display(NULL);
}

BARE_AREA(before_a_context) {
  CoglRenderer *renderer = keep(cogl_renderer_new());
  cogl_renderer_add_constraint(renderer, COGL_RENDERER_CONSTRAINT_USES_EGL);
  cogl_renderer_remove_constraint(renderer, COGL_RENDERER_CONSTRAINT_USES_EGL);
  cogl_xlib_renderer_set_event_retrieval_enabled(renderer, FALSE);
  CoglSwapChain *chain = keep(cogl_swap_chain_new());
  cogl_swap_chain_set_has_alpha(chain, TRUE);
  CoglOnscreenTemplate *template = keep(cogl_onscreen_template_new(chain));
  cogl_onscreen_template_set_swap_throttled(template, FALSE);
  CoglDisplay *display = keep(cogl_display_new(renderer, NULL));
  cogl_display_set_onscreen_template(display, template);
  CoglContext *context = keep(cogl_context_new(display, NULL));
  SEE(cogl_renderer_get_winsys_id(renderer));
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(context, 8, 8));
  SEE(cogl_framebuffer_allocate(onscreen, NULL));
  SEE(cogl_framebuffer_get_alpha_bits(onscreen));
  SEE(cogl_xlib_renderer_get_visual_info(renderer)->depth);
  SEE(cogl_onscreen_get_buffer_age(onscreen));

  Display *xlib = cogl_xlib_renderer_get_display(renderer);
  int screen = -1, swallowed = 0;
  glXQueryContext(xlib, cogl_glx_context_get_glx_context(context), GLX_SCREEN, &screen);
  SEE(screen);

  /* Events stay for the program to fetch. */
  Window window = cogl_x11_onscreen_get_window_xid(onscreen);
  XEvent event = {.xclient = {.type = ClientMessage, .window = window, .format = 8}};
  cogl_xlib_renderer_add_filter(renderer, swallow, &swallowed);
  XSendEvent(xlib, window, False, 0, &event);
  XSync(xlib, False);
  cogl_poll_renderer_dispatch(renderer, &(CoglPollFD){0}, 0);
  SEE(swallowed);
  SEE(XCheckTypedEvent(xlib, ClientMessage, &event));
  cogl_xlib_renderer_remove_filter(renderer, swallow, &swallowed);
}

static int frames;
static int64_t swapped;

static void check_timing(CoglOnscreen *onscreen, CoglFrameEvent event, CoglFrameInfo *info,
                         void *data) {
  if (event != COGL_FRAME_EVENT_COMPLETE) return;
  CoglOutput *output = cogl_frame_info_get_output(info);
  CHECK(cogl_output_get_width(output) == 1280);
  /* Xvfb's mode has no rate, so frames are paced by a timer. */
  CHECK(cogl_output_get_refresh_rate(output) == 0 && cogl_frame_info_get_refresh_rate(info) == 60);
  CHECK(cogl_output_get_subpixel_order(output) == COGL_SUBPIXEL_ORDER_UNKNOWN);
  int64_t presented = cogl_frame_info_get_presentation_time(info);
  CHECK(swapped <= presented && presented <= cogl_get_clock_time(ctx));
  frames++;
}

/* Cogl knows no output and no time on Xvfb, so this checks itself. */
AREA(frame_timing) {
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(ctx, 8, 8));
  cogl_onscreen_add_frame_callback(onscreen, check_timing, NULL, NULL);
  cogl_onscreen_show(onscreen);
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 1);
  swapped = cogl_get_clock_time(ctx);
  cogl_onscreen_swap_buffers(onscreen);
  dispatch_until(ctx, &frames, 1);
}

/* Shows a window and names it to `parent`. Then it waits for events, or only draws. */
G_GNUC_NORETURN static void live_until_closed(int parent, gboolean draws) {
  CHECK(freopen("/dev/null", "w", stderr));
  alarm(60);
  /* libxcb raises it if the connection ends between its `poll` and its write. */
  signal(SIGPIPE, SIG_IGN);
  g_log_set_handler("Cogl", G_LOG_LEVEL_WARNING, g_log_default_handler, NULL);
  ctx = cogl_context_new(NULL, NULL);
  CoglOnscreen *onscreen = cogl_onscreen_new(ctx, 8, 8);
  cogl_onscreen_show(onscreen);
  Window window = cogl_x11_onscreen_get_window_xid(onscreen);
  XSync(cogl_xlib_renderer_get_display(cogl_context_get_renderer(ctx)), False);
  CHECK(write(parent, &window, sizeof window) > 0);
  while (draws) {
    cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 1);
    cogl_onscreen_swap_buffers(onscreen);
  }
  dispatch_until(ctx, &frames, G_MAXINT);
  _exit(0);
}

/* A window manager disconnects a client that does not offer `WM_DELETE_WINDOW`, and Xlib ends it.
 */
static int status_after_closing(gboolean draws) {
  int ends[2], count = 0, status;
  Window window;
  Atom *protocols;
  CHECK(pipe(ends) == 0 && fflush(stdout) == 0);
  if (fork() == 0) live_until_closed(ends[1], draws);
  close(ends[1]);
  CHECK(read(ends[0], &window, sizeof window) > 0);
  close(ends[0]);
  Display *manager = XOpenDisplay(NULL);
  CHECK(!XGetWMProtocols(manager, window, &protocols, &count));
  XKillClient(manager, window);
  XCloseDisplay(manager);
  CHECK(wait(&status) > 0);
  return status;
}

BARE_AREA(close_button) { SEE(status_after_closing(FALSE)); }

/* Cogl may draw on for ever, so this checks itself. */
BARE_AREA(close_button_while_drawing) { CHECK(status_after_closing(TRUE) == W_EXITCODE(1, 0)); }

AREA(pixmap_mipmaps) {
  Display *display = cogl_xlib_renderer_get_display(cogl_context_get_renderer(ctx));
  Pixmap pixmap = XCreatePixmap(display, DefaultRootWindow(display), 64, 64, 24);
  GC gc = XCreateGC(display, pixmap, 0, NULL);
  CoglTexturePixmapX11 *texture = keep(cogl_texture_pixmap_x11_new(ctx, pixmap, FALSE, NULL));
  CoglPipeline *pipeline = textured(texture);
  cogl_pipeline_set_layer_filters(pipeline, 0, COGL_PIPELINE_FILTER_LINEAR_MIPMAP_LINEAR,
                                  COGL_PIPELINE_FILTER_LINEAR);
  for (uint32_t rgb = 0xff0000; rgb; rgb >>= 8) {
    XSetForeground(display, gc, rgb);
    XFillRectangle(display, pixmap, gc, 0, 0, 64, 64);
    XSync(display, False);
    cogl_texture_pixmap_x11_update_area(texture, 0, 0, 64, 64);
    cogl_framebuffer_draw_rectangle(fb, pipeline, 0, 0, 4, 4);
    see_picture("a pixmap drawn small");
  }
  XFreeGC(display, gc);
  SEE(cogl_texture_get_premultiplied(texture));
  SEE_TEXT(g_quark_to_string(COGL_TEXTURE_PIXMAP_X11_ERROR));
}

/* On llvmpipe only GLX can bind a pixmap. */
AREA(pixmap_binding) {
  CoglRenderer *renderer = cogl_context_get_renderer(ctx);
  Display *display = cogl_xlib_renderer_get_display(renderer);
  Pixmap pixmap = XCreatePixmap(display, DefaultRootWindow(display), 8, 8, 24);
  CoglTexturePixmapX11 *texture = keep(cogl_texture_pixmap_x11_new(ctx, pixmap, FALSE, NULL));
  CHECK(cogl_texture_pixmap_x11_is_using_tfp_extension(texture) ==
        (cogl_renderer_get_winsys_id(renderer) == COGL_WINSYS_ID_GLX));
  int bytes = cogl_texture_pixmap_x11_is_using_tfp_extension(texture) ? 4 : 3;
  CHECK(cogl_texture_get_data(texture, COGL_PIXEL_FORMAT_ANY, 0, NULL) == 8 * 8 * bytes);
  WARNS(cogl_texture_pixmap_x11_new_right, texture);
}
