/* Wayland, as a client and as a compositor. Cogl's client needs wl_shell, which Weston lacks. */
#define _GNU_SOURCE
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "test.h"

#include <cogl/cogl-wayland-client.h>
#include <cogl/cogl-wayland-server.h>
#include <wayland-client.h>

static void global(void *wanted, struct wl_registry *registry, uint32_t id, const char *name,
                   uint32_t version) {
  const struct wl_interface *interface = *(void **)wanted;
  if (!strcmp(name, interface->name))
    ((void **)wanted)[1] = wl_registry_bind(registry, id, interface, 1);
}

static const struct wl_registry_listener binder = {global};

BARE_AREA(foreign_wayland) {
  struct wl_display *wayland = wl_display_connect(NULL);
  static void *compositor[2] = {(void *)&wl_compositor_interface};
  wl_registry_add_listener(wl_display_get_registry(wayland), &binder, compositor);
  wl_display_roundtrip(wayland);
  CoglRenderer *renderer = keep(cogl_renderer_new());
  cogl_wayland_renderer_set_foreign_display(renderer, wayland);
  cogl_wayland_renderer_set_event_dispatch_enabled(renderer, FALSE);
  CoglContext *context = keep(cogl_context_new(keep(cogl_display_new(renderer, NULL)), NULL));
  CHECK(cogl_wayland_renderer_get_display(renderer) == wayland);
  CHECK(cogl_renderer_get_winsys_id(renderer) == COGL_WINSYS_ID_EGL_WAYLAND);

  struct wl_surface *surface = wl_compositor_create_surface(compositor[1]);
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(context, 8, 8));
  cogl_wayland_onscreen_set_foreign_surface(onscreen, surface);
  CHECK(cogl_framebuffer_allocate(onscreen, NULL) &&
        cogl_wayland_onscreen_get_surface(onscreen) == surface);
  cogl_wayland_onscreen_resize(onscreen, 40, 20, 0, 0);
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 1, 0, 0, 1);
  CHECK(cogl_framebuffer_get_width(onscreen) == 40 && pixel_at(onscreen, 39, 19) == 0xff0000ff);
  cogl_onscreen_swap_buffers(onscreen);
  CHECK(wl_display_roundtrip(wayland) >= 0);
  WARNS(cogl_wayland_onscreen_get_shell_surface, onscreen);
}

static void serve(struct wl_display *server, struct wl_display *client) {
  wl_display_flush(client);
  wl_event_loop_dispatch(wl_display_get_event_loop(server), 0);
  wl_display_flush_clients(server);
}

/* A server and its client in one thread. */
AREA(wayland_buffers) {
  int sockets[2], file = memfd_create("pixels", 0);
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) == 0 && write(file, noise(), 256) == 256);
  struct wl_display *server = wl_display_create(), *client = wl_display_connect_to_fd(sockets[1]);
  struct wl_client *peer = wl_client_create(server, sockets[0]);
  wl_display_init_shm(server);
  static void *shm[2] = {(void *)&wl_shm_interface};
  struct wl_registry *registry = wl_display_get_registry(client);
  wl_registry_add_listener(registry, &binder, shm);
  serve(server, client);
  wl_display_dispatch(client);
  struct wl_shm_pool *pool = wl_shm_create_pool(shm[1], file, 256);

  for (int format = WL_SHM_FORMAT_ARGB8888; format <= WL_SHM_FORMAT_XRGB8888; format++) {
    struct wl_buffer *buffer = wl_shm_pool_create_buffer(pool, 16, 6, 5, 32, format);
    serve(server, client);
    struct wl_resource *resource = wl_client_get_object(peer, wl_proxy_get_id((void *)buffer));
    CoglTexture *texture = keep(cogl_wayland_texture_2d_new_from_buffer(ctx, resource, NULL));
    SEE(cogl_texture_get_components(texture));
    SEE(cogl_wayland_texture_set_region_from_shm_buffer(
        texture, 3, 2, 2, 3, wl_shm_buffer_get(resource), 0, 1, 0, NULL));
    cogl_framebuffer_draw_rectangle(fb, textured(texture), 0, 0, 6, 5);
    see_picture("a client's buffer");
    wl_buffer_destroy(buffer);
  }
  wl_shm_pool_destroy(pool);
  wl_shm_destroy(shm[1]);
  wl_registry_destroy(registry);
  wl_client_destroy(peer);
  wl_display_disconnect(client);
  wl_display_destroy(server);
  close(file);
}

/* Mesa can bind only with a GPU, and a display that it cannot bind is no error. */
BARE_AREA(compositor_display) {
  struct wl_display *server = wl_display_create();
  CoglDisplay *display = cogl_display_new(NULL, NULL);
  cogl_wayland_display_set_compositor_display(display, server);
  CoglContext *context = cogl_context_new(display, NULL);
  CHECK(cogl_context_get_display(context) == display);
  cogl_object_unref(context);
  cogl_object_unref(display);
  wl_display_destroy(server);
}
