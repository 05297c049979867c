/* Seeded sequences on X11 windows, Cogl's own and the program's, with no window manager. */
#include <X11/Xatom.h>

#include "random.h"

#include "foreign_window.h"

static Display *display;
static Window window;
static gboolean was_resizable;
/* How often each callback has run, and what the resize callback was last told. */
static int syncs, completions, dirties, resizes, told;

static void on_frame(CoglOnscreen *onscreen, CoglFrameEvent event, CoglFrameInfo *info,
                     void *data) {
  *(event == COGL_FRAME_EVENT_SYNC ? &syncs : &completions) += 1;
}

static void on_dirty(CoglOnscreen *onscreen, const CoglOnscreenDirtyInfo *info, void *data) {
  dirties++;
}

static void on_resize(CoglOnscreen *onscreen, int width, int height, void *data) {
  resizes++;
  told = width * 1000 + height;
}

static void select_events(CoglOnscreen *onscreen, uint32_t mask, void *data) {
  XSelectInput(display, window, mask);
}

/* Dispatches until the server has nothing more to say. */
static void catch_up(void) {
  CoglRenderer *renderer = cogl_context_get_renderer(ctx);
  for (int round = 0; round < 3; round++) {
    CoglPollFD *fds;
    int n;
    int64_t timeout;
    XSync(display, False);
    cogl_poll_renderer_get_info(renderer, &fds, &n, &timeout);
    cogl_poll_renderer_dispatch(renderer, fds, n);
  }
}

static void observe_window(CoglOnscreen *onscreen) {
  catch_up();
  observe("dirty", dirties > 0);
  observe("resized", resizes ? told : 0);
  dirties = resizes = 0;
  observe("size",
          cogl_framebuffer_get_width(onscreen) * 1000 + cogl_framebuffer_get_height(onscreen));
  observe("viewport", cogl_framebuffer_get_viewport_width(onscreen) * 1000 +
                          cogl_framebuffer_get_viewport_height(onscreen));
  observe("frames", cogl_onscreen_get_frame_counter(onscreen));
  observe("resizable", cogl_onscreen_get_resizable(onscreen));

  XWindowAttributes attributes;
  XGetWindowAttributes(display, window, &attributes);
  observe("mapped", attributes.map_state);
  observe("depth", attributes.depth);
  XSizeHints hints = {0};
  long supplied;
  XGetWMNormalHints(display, window, &hints, &supplied);
  /* Cogl's limits have no effect, for want of their flags. */
  if (was_resizable) hints.flags = 0;
  observe("least size", hints.flags & PMinSize ? hints.min_width * 1000 + hints.min_height : 0);
  observe("largest size", hints.flags & PMaxSize ? hints.max_width * 1000LL + hints.max_height : 0);
  int count;
  Atom *properties = XListProperties(display, window, &count);
  GString *names = g_string_new(NULL);
  for (int i = 0; i < count; i++) {
    char *name = XGetAtomName(display, properties[i]);
    /* Mullion says whose window it is. */
    if (!(was_resizable && properties[i] == XA_WM_NORMAL_HINTS) &&
        !g_strv_contains(
            (const char *[]){"WM_CLASS", "WM_HINTS", "WM_CLIENT_MACHINE", "_NET_WM_PID", NULL},
            name))
      g_string_append_printf(names, "%s ", name);
    XFree(name);
  }
  observe_bytes("properties", (uint8_t *)names->str, names->len, 0, 0);
  g_string_free(names, TRUE);
  XFree(properties);
}

static void swap(CoglOnscreen *onscreen) {
  tell("swap");
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 1, 0, 0, 1);
  int frames = completions;
  if (roll(0, 1))
    cogl_onscreen_swap_buffers(onscreen);
  else
    cogl_onscreen_swap_buffers_with_damage(onscreen, NULL, 0);
  dispatch_until(ctx, &completions, frames + 1);
  observe("syncs", syncs);
}

static void sequence(void) {
  int width = PICK(int, 1, 20, 64), height = PICK(int, 1, 30);
  gboolean is_foreign = roll(0, 1), is_shown = FALSE;
  tell("%dx%d, foreign %d", width, height, is_foreign);
  syncs = completions = dirties = resizes = was_resizable = 0;
  CoglOnscreen *onscreen = cogl_onscreen_new(ctx, width, height);
  cogl_onscreen_add_frame_callback(onscreen, on_frame, NULL, NULL);
  cogl_onscreen_add_dirty_callback(onscreen, on_dirty, NULL, NULL);
  cogl_onscreen_add_resize_callback(onscreen, on_resize, NULL, NULL);
  if (is_foreign) {
    window = create_window(cogl_context_get_renderer(ctx), 40, 25);
    cogl_x11_onscreen_set_foreign_window_xid(onscreen, window, select_events, NULL);
  }
  observe("allocate", cogl_framebuffer_allocate(onscreen, NULL));
  window = cogl_x11_onscreen_get_window_xid(onscreen);
  observe_window(onscreen);
  for (int step = roll(1, 5); step--;) {
    int choice = roll(0, 5), flag = roll(0, 1);
    if (choice < 2) {
      tell((is_shown = choice || flag) ? "show" : "hide");
      (is_shown ? cogl_onscreen_show : cogl_onscreen_hide)(onscreen);
    } else if (choice == 2) {
      tell("set_resizable %d", flag);
      cogl_onscreen_set_resizable(onscreen, flag);
      was_resizable |= flag;
    } else if (choice == 3) {
      width = PICK(int, 1, 20, 64, 90);
      tell("XResizeWindow %dx%d", width, height);
      XResizeWindow(display, window, width, height);
    } else if (choice == 4) {
      tell("XMoveWindow");
      XMoveWindow(display, window, flag * 5, 3);
    } else if (is_shown) {
      swap(onscreen);
    }
    observe_window(onscreen);
  }
  cogl_object_unref(onscreen);
  if (is_foreign) XDestroyWindow(display, window);
  catch_up();
}

AREA(random_windows) {
  display = cogl_xlib_renderer_get_display(cogl_context_get_renderer(ctx));
  for_each_seed(30, sequence);
}
