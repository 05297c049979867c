/* Renderers, displays, outputs, onscreens and their events, and what only X11 has. */
#include "test.h"

#include <X11/extensions/Xdamage.h>
#include <cogl/cogl-egl.h>
#include <cogl/cogl-texture-pixmap-x11.h>
#include <cogl/cogl-xlib.h>

#include "foreign_window.h"

static int completed, dirtied, resized;
static CoglFrameClosure *once;

static void destroyed(void *name) { see_text("destroyed", name); }

static void on_frame(CoglOnscreen *onscreen, CoglFrameEvent event, CoglFrameInfo *info,
                     void *name) {
  printf("%s\t0\t0\t%d %d %d\n", (char *)name, event, (int)cogl_frame_info_get_frame_counter(info),
         cogl_is_frame_info(info));
  if (!strcmp(name, "once"))
    cogl_onscreen_remove_frame_callback(onscreen, once);
  else if (event == COGL_FRAME_EVENT_COMPLETE)
    completed++;
}

static void on_swap(CoglFramebuffer *framebuffer, void *data) { SEE_TEXT("swapped"); }

static void on_dirty(CoglOnscreen *onscreen, const CoglOnscreenDirtyInfo *info, void *data) {
  if (!dirtied++) SEE(info->width * 1000 + info->height);
}

static void on_resize(CoglOnscreen *onscreen, int width, int height, void *data) {
  SEE(width * 1000 + height);
  resized++;
}

AREA(onscreens) {
  CoglOnscreen *onscreen = cogl_onscreen_new(ctx, SIDE, SIDE);
  cogl_framebuffer_orthographic(onscreen, 0, 0, SIDE, SIDE, -1, 1);
  SEE(cogl_onscreen_get_resizable(onscreen));
  cogl_onscreen_set_swap_throttled(onscreen, FALSE);
  cogl_onscreen_add_dirty_callback(onscreen, on_dirty, NULL, NULL);
  cogl_onscreen_add_frame_callback(onscreen, on_frame, "always", destroyed);
  once = cogl_onscreen_add_frame_callback(onscreen, on_frame, "once", destroyed);
  unsigned swap = cogl_onscreen_add_swap_buffers_callback(onscreen, on_swap, NULL);
  cogl_onscreen_show(onscreen);
  dispatch_until(ctx, &dirtied, 1);
  for (int frame = 1; frame <= 2; frame++) {
    cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 0, 0, 1, 1);
    cogl_framebuffer_draw_rectangle(onscreen, colored(0xff0000ff), 0, 0, 8 * frame, 8);
    SEE(pixel_at(onscreen, 12, 4));
    SEE(pixel_at(onscreen, 4, 28));
    if (frame == 1)
      cogl_onscreen_swap_buffers(onscreen);
    else
      cogl_onscreen_swap_buffers_with_damage(onscreen, (int[]){0, 0, 16, 8}, 1);
    SEE(cogl_onscreen_get_frame_counter(onscreen));
    dispatch_until(ctx, &completed, frame);
    if (frame == 1) cogl_onscreen_remove_swap_buffers_callback(onscreen, swap);
  }
  cogl_onscreen_hide(onscreen);
  cogl_object_unref(onscreen);
}

static void on_output(CoglOutput *output, void *data) {
  SEE(cogl_is_output(output));
  SEE(cogl_output_get_x(output) + cogl_output_get_y(output));
  SEE(cogl_output_get_width(output));
  SEE(cogl_output_get_height(output));
  SEE(cogl_output_get_mm_width(output));
  SEE(cogl_output_get_mm_height(output));
}

static CoglFilterReturn filter(XEvent *event, void *data) {
  if (event->type != ClientMessage) return COGL_FILTER_CONTINUE;
  see_text("filter", data);
  return *(char *)data == 's' ? COGL_FILTER_REMOVE : COGL_FILTER_CONTINUE;
}

static Display *xlib;
static Window window;

static void select_events(CoglOnscreen *onscreen, uint32_t mask, void *data) {
  SEE(mask);
  XSelectInput(xlib, window, mask);
}

/* The program owns the display, the window and the event loop. */
BARE_AREA(foreign_x11) {
  CHECK(xlib = XOpenDisplay(NULL));
  CoglRenderer *renderer = keep(cogl_renderer_new());
  cogl_renderer_set_winsys_id(renderer, COGL_WINSYS_ID_EGL_XLIB);
  cogl_renderer_set_driver(renderer, COGL_DRIVER_GLES2);
  cogl_renderer_add_constraint(renderer, COGL_RENDERER_CONSTRAINT_USES_XLIB);
  cogl_xlib_renderer_set_foreign_display(renderer, xlib);
  CoglOnscreenTemplate *template = keep(cogl_onscreen_template_new(keep(cogl_swap_chain_new())));
  SEE(cogl_renderer_check_onscreen_template(renderer, template, NULL));
  CoglDisplay *display = keep(cogl_display_new(renderer, template));
  SEE(cogl_display_setup(display, NULL));
  CoglContext *context = keep(cogl_context_new(display, NULL));
  SEE(cogl_context_get_renderer(context) == renderer &&
      cogl_display_get_renderer(display) == renderer);
  SEE(cogl_renderer_get_winsys_id(renderer));
  SEE(cogl_renderer_get_driver(renderer));
  SEE(cogl_renderer_get_n_fragment_texture_units(renderer) >= 8);
  SEE(cogl_xlib_renderer_get_display(renderer) == xlib &&
      cogl_xlib_renderer_get_foreign_display(renderer) == xlib);
  SEE(cogl_egl_context_get_egl_display(context) != NULL &&
      cogl_egl_context_get_egl_context(context) != NULL);
  SEE(cogl_has_features(context, COGL_FEATURE_ID_GLSL, COGL_FEATURE_ID_TEXTURE_NPOT, 0));
  SEE(cogl_has_features(context, COGL_FEATURE_ID_GLSL, COGL_FEATURE_ID_ARBFP, 0));
  cogl_renderer_foreach_output(renderer, on_output, NULL);

  XVisualInfo *visual = cogl_xlib_renderer_get_visual_info(renderer);
  window = create_window(renderer, 40, 30);
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(context, 1, 1));
  cogl_x11_onscreen_set_foreign_window_xid(onscreen, window, select_events, NULL);
  cogl_onscreen_add_resize_callback(onscreen, on_resize, NULL, NULL);
  SEE(cogl_framebuffer_allocate(onscreen, NULL));
  SEE(cogl_x11_onscreen_get_window_xid(onscreen) == window);
  SEE(cogl_x11_onscreen_get_visual_xid(onscreen) == visual->visualid);
  SEE(cogl_framebuffer_get_width(onscreen));

  XMapWindow(xlib, window);
  XSync(xlib, False);
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 1, 0, 1, 1);
  cogl_onscreen_swap_buffers(onscreen);
  cogl_framebuffer_finish(onscreen);
  XImage *image = XGetImage(xlib, window, 3, 3, 1, 1, AllPlanes, ZPixmap);
  SEE(XGetPixel(image, 0, 0) & 0xffffff);
  XDestroyImage(image);

  XResizeWindow(xlib, window, 50, 20);
  XEvent event;
  do {
    XNextEvent(xlib, &event);
    cogl_xlib_renderer_handle_event(renderer, &event);
  } while (event.type != ConfigureNotify);
  dispatch_until(context, &resized, 1);
  SEE_FLOAT(cogl_framebuffer_get_viewport_width(onscreen));

  char *names[] = {"oldest", "swallows", "newest"};
  for (int i = 0; i < 3; i++) cogl_xlib_renderer_add_filter(renderer, filter, names[i]);
  event = (XEvent){.xclient = {.type = ClientMessage, .display = xlib, .format = 8}};
  SEE(cogl_xlib_renderer_handle_event(renderer, &event));
  cogl_xlib_renderer_remove_filter(renderer, filter, names[1]);
  SEE(cogl_xlib_renderer_handle_event(renderer, &event));
}

AREA(pixmaps) {
  Display *display = cogl_xlib_renderer_get_display(cogl_context_get_renderer(ctx));
  Pixmap pixmap = XCreatePixmap(display, DefaultRootWindow(display), 16, 8, 24);
  GC gc = XCreateGC(display, pixmap, 0, NULL);
  CoglTexturePixmapX11 *texture = NULL;
  for (int step = 0; step < 2; step++) {
    XSetForeground(display, gc, step ? 0x00ff80 : 0xff8000);
    XFillRectangle(display, pixmap, gc, 0, 0, 16 >> step, 8 >> step);
    XSync(display, False);
    if (texture)
      cogl_texture_pixmap_x11_update_area(texture, 0, 0, 8, 4);
    else
      texture = keep(cogl_texture_pixmap_x11_new(ctx, pixmap, FALSE, NULL));
    SEE(cogl_is_texture_pixmap_x11(texture) && cogl_is_texture(texture));
    cogl_framebuffer_draw_rectangle(fb, textured(texture), 0, 0, cogl_texture_get_width(texture),
                                    8);
    see_picture("a pixmap");
  }
  XFreeGC(display, gc);
}

static uint32_t on_screen(Display *display, Window shown, int x, int y) {
  XImage *image = XGetImage(display, shown, x, y, 1, 1, AllPlanes, ZPixmap);
  uint32_t rgb = XGetPixel(image, 0, 0) & 0xffffff;
  XDestroyImage(image);
  return rgb;
}

/* Cogl declares it only for the 1.x API. */
CoglBool has_winsys_feature(CoglWinsysFeature) __asm__("cogl_clutter_winsys_has_feature_CLUTTER");

/* Rectangles count from the top left. A driver that cannot present a part presents the whole. */
AREA(swap_region) {
  Display *display = cogl_xlib_renderer_get_display(cogl_context_get_renderer(ctx));
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(ctx, SIDE, SIDE));
  dirtied = 1;
  cogl_onscreen_add_dirty_callback(onscreen, on_dirty, NULL, NULL);
  cogl_onscreen_show(onscreen);
  dispatch_until(ctx, &dirtied, 2);
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 0, 0, 1, 1);
  cogl_onscreen_swap_buffers(onscreen);
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 1, 0, 0, 1);
  cogl_onscreen_swap_region(onscreen, (int[]){0, 0, 8, 8}, 1);
  cogl_framebuffer_finish(onscreen);
  Window shown = cogl_x11_onscreen_get_window_xid(onscreen);
  CHECK(on_screen(display, shown, 4, 4) == 0xff0000);
  cogl_push_framebuffer(onscreen);
  gboolean partial = has_winsys_feature(COGL_WINSYS_FEATURE_SWAP_REGION);
  cogl_pop_framebuffer();
  CHECK(on_screen(display, shown, 4, 28) == (partial ? 0x0000ff : 0xff0000));
  CHECK(cogl_onscreen_get_frame_counter(onscreen) == 2);
}

/* The program's own damage object, not `update_area`, says what has changed. */
AREA(pixmap_damage) {
  CoglRenderer *renderer = cogl_context_get_renderer(ctx);
  Display *display = cogl_xlib_renderer_get_display(renderer);
  Pixmap pixmap = XCreatePixmap(display, DefaultRootWindow(display), 8, 8, 24);
  GC gc = XCreateGC(display, pixmap, 0, NULL);
  CoglTexturePixmapX11 *texture = keep(cogl_texture_pixmap_x11_new(ctx, pixmap, FALSE, NULL));
  Damage damage = XDamageCreate(display, pixmap, XDamageReportBoundingBox);
  cogl_texture_pixmap_x11_set_damage_object(texture, damage,
                                            COGL_TEXTURE_PIXMAP_X11_DAMAGE_BOUNDING_BOX);
  for (uint32_t rgb = 0xff0000; rgb; rgb >>= 8) {
    XSetForeground(display, gc, rgb);
    XFillRectangle(display, pixmap, gc, 0, 0, 8, 8);
    XSync(display, False);
    cogl_poll_renderer_dispatch(renderer, &(CoglPollFD){0}, 0);
    cogl_framebuffer_draw_rectangle(fb, textured(texture), 0, 0, 8, 8);
    CHECK(pixel_at(fb, 4, 4) >> 8 == rgb);
  }
  cogl_texture_pixmap_x11_set_damage_object(texture, 0, 0);
  XDamageDestroy(display, damage);
  XFreeGC(display, gc);
}
