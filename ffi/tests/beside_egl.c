/* The program has an EGL context of its own current. Cogl's calls reach Cogl's, and leave it so. */
#define COGL_ENABLE_EXPERIMENTAL_API
#define COGL_ENABLE_EXPERIMENTAL_2_0_API
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <cogl/cogl.h>

int main(void) {
  CoglContext *context = cogl_context_new(NULL, NULL);
  CoglTexture *texture = cogl_texture_2d_new_with_size(context, 8, 8);
  CoglFramebuffer *target = COGL_FRAMEBUFFER(cogl_offscreen_new_with_texture(texture));
  cogl_framebuffer_clear4f(target, COGL_BUFFER_BIT_COLOR, 0, 0, 1, 1);
  cogl_framebuffer_finish(target);

  /* The display is the one that Cogl has, on the backend that this runs on. */
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
  g_assert_true(eglInitialize(display, NULL, NULL));
  EGLint es2[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
  EGLContext own = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, es2);
  g_assert_true(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, own));
  GLuint name;
  glGenTextures(1, &name);
  glBindTexture(GL_TEXTURE_2D, name);

  guint32 rgba = 0;
  cogl_framebuffer_clear4f(target, COGL_BUFFER_BIT_COLOR, 1, 0, 0, 1);
  cogl_framebuffer_read_pixels(target, 4, 4, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888, (guint8 *)&rgba);
  g_assert_cmphex(GUINT32_FROM_BE(rgba), ==, 0xff0000ff);
  cogl_object_unref(target);
  cogl_object_unref(texture);
  cogl_object_unref(context);

  g_assert_true(eglGetCurrentContext() == own && glIsTexture(name));
  g_assert_nonnull(eglQueryString(display, EGL_VERSION));
  return 0;
}
