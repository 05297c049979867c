/* Mullion's C API, which is that of Cogl 1.22. The declarations come from the Rust source. */
#ifndef MULLION_COGL_H
#define MULLION_COGL_H

#include <glib-object.h>
#include <stddef.h>
#include <stdint.h>

#define COGL_VERSION_MAJOR 1
#define COGL_VERSION_MINOR 22
#define COGL_VERSION_MICRO 8
#define COGL_VERSION_STRING "1.22.8"
#define COGL_VERSION_ENCODE(a, b, c) ((a) * 0x100000 + (b) * 0x400 + (c))
#define COGL_VERSION COGL_VERSION_ENCODE(COGL_VERSION_MAJOR, COGL_VERSION_MINOR, COGL_VERSION_MICRO)
#define COGL_VERSION_CHECK(a, b, c) (COGL_VERSION_ENCODE(a, b, c) <= COGL_VERSION)

/* The bits of a CoglPixelFormat. */
enum {
  COGL_A_BIT = 0x10,
  COGL_BGR_BIT = 0x20,
  COGL_AFIRST_BIT = 0x40,
  COGL_PREMULT_BIT = 0x80,
  COGL_DEPTH_BIT = 0x100,
  COGL_STENCIL_BIT = 0x200
};

#define COGL_BITMAP_ERROR cogl_bitmap_error_quark()
#define COGL_BLEND_STRING_ERROR cogl_blend_string_error_quark()
#define COGL_BUFFER_ERROR _cogl_buffer_error_domain()
#define COGL_FRAMEBUFFER_ERROR cogl_framebuffer_error_quark()
#define COGL_GLES2_CONTEXT_ERROR _cogl_gles2_context_error_quark()
#define COGL_RENDERER_ERROR cogl_renderer_error_quark()
#define COGL_SYSTEM_ERROR _cogl_system_error_quark()
#define COGL_TEXTURE_ERROR cogl_texture_error_quark()
#define COGL_TEXTURE_PIXMAP_X11_ERROR cogl_texture_pixmap_x11_error_quark()
#define COGL_TYPE_FIXED cogl_fixed_get_type()
#define COGL_TYPE_HANDLE cogl_handle_get_type()
#define COGL_INVALID_HANDLE ((CoglHandle)0)

G_BEGIN_DECLS

typedef int CoglBool;
typedef void *CoglHandle;
typedef GError CoglError;
typedef struct _CoglKmsCrtc CoglKmsCrtc;

@DECLARATIONS@

/* Each list ends with 0 or NULL. */
CoglBool cogl_has_features(CoglContext *context, ...);
CoglPrimitive *cogl_primitive_new(CoglVerticesMode mode, int n_vertices, ...);
void cogl_framebuffer_vdraw_attributes(CoglFramebuffer *, CoglPipeline *, CoglVerticesMode mode,
                                       int first_vertex, int n_vertices, ...);
void cogl_framebuffer_vdraw_indexed_attributes(CoglFramebuffer *, CoglPipeline *,
                                               CoglVerticesMode mode, int first_vertex,
                                               int n_vertices, CoglIndices *, ...);

G_END_DECLS

/* With `pkg-config --cflags libdrm`. */
#if __has_include(<drm.h>) && __has_include(<xf86drmMode.h>)
#include <xf86drmMode.h>
struct _CoglKmsCrtc {
  uint32_t id;
  uint32_t x;
  uint32_t y;
  drmModeModeInfo mode;
  uint32_t *connectors;
  uint32_t count;
  CoglBool ignore;
};
#endif

#endif
