/* An X11 window of the program's own, in a visual that `renderer` can draw to. */
#include <cogl/cogl-xlib.h>

static inline Window create_window(CoglRenderer *renderer, int width, int height) {
  Display *display = cogl_xlib_renderer_get_display(renderer);
  XVisualInfo *visual = cogl_xlib_renderer_get_visual_info(renderer);
  Window root = DefaultRootWindow(display);
  XSetWindowAttributes attributes = {.colormap =
                                         XCreateColormap(display, root, visual->visual, AllocNone)};
  return XCreateWindow(display, root, 0, 0, width, height, 0, visual->depth, InputOutput,
                       visual->visual, CWColormap | CWBorderPixel, &attributes);
}
