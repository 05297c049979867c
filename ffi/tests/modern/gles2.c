/* The GLES2 context, which Debian's Cogl does not offer on llvmpipe. */
#include "test.h"

#include <cogl/cogl-gles2.h>

static const CoglGLES2Vtable *gl;

static void fill(int x, int y, int side, float red, float green) {
  gl->glEnable(GL_SCISSOR_TEST);
  gl->glScissor(x, y, side, side);
  gl->glClearColor(red, green, 0, 1);
  gl->glClear(GL_COLOR_BUFFER_BIT);
}

static uint32_t read_pixel(int x, int y) {
  uint32_t pixel;
  gl->glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
  return GUINT32_FROM_BE(pixel);
}

static CoglGLES2Context *start(void) {
  CoglGLES2Context *gles2 = keep(cogl_gles2_context_new(ctx, NULL));
  gl = cogl_gles2_context_get_vtable(gles2);
  for (size_t i = 0; i < sizeof *gl / sizeof(void *); i++) CHECK(((void *const *)gl)[i] != NULL);
  return gles2;
}

AREA(gles2_framebuffers) {
  CoglGLES2Context *gles2 = start();
  CoglFramebuffer *other = new_offscreen();
  cogl_framebuffer_clear4f(other, COGL_BUFFER_BIT_COLOR, 1, 1, 1, 1);
  CHECK(cogl_is_gles2_context(gles2) && cogl_gles2_get_current_vtable() == NULL);

  CHECK(cogl_push_gles2_context(ctx, gles2, other, fb, NULL));
  CHECK(cogl_gles2_get_current_vtable() == gl);
  GLint bound = -1;
  GLuint own;
  gl->glGenFramebuffers(1, &own);
  gl->glBindFramebuffer(GL_FRAMEBUFFER, own);
  gl->glDeleteFramebuffers(1, &own);
  gl->glGetIntegerv(GL_FRAMEBUFFER_BINDING, &bound);
  CHECK(bound == 0);
  fill(0, 0, 8, 1, 0);
  CHECK(read_pixel(0, 0) == 0xffffffff);

  CHECK(cogl_push_gles2_context(ctx, gles2, fb, other, NULL));
  gl->glBindFramebuffer(GL_FRAMEBUFFER, 0);
  CHECK(read_pixel(0, 0) == 0xff0000ff);
  fill(0, 0, 4, 0, 1);
  cogl_pop_gles2_context(ctx);

  fill(24, 24, 8, 1, 1);
  CHECK(gl->glGetError() == GL_NO_ERROR);
  cogl_pop_gles2_context(ctx);
  /* GL counts rows from the bottom. */
  CHECK(pixel_at(fb, 0, SIDE - 1) == 0xff0000ff && pixel_at(fb, SIDE - 1, 0) == 0xffff00ff);
  CHECK(pixel_at(fb, 0, 0) == 0x000033ff && pixel_at(other, 0, SIDE - 1) == 0x00ff00ff);
  WARNS(cogl_pop_gles2_context, ctx);
}

AREA(gles2_textures) {
  CoglGLES2Context *gles2 = start();
  CoglTexture *ours = keep(cogl_texture_2d_new_from_data(ctx, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888, 0,
                                                         (uint8_t[]){1, 2, 3, 255}, NULL));
  GLuint name, target, framebuffer;
  CHECK(cogl_push_gles2_context(ctx, gles2, fb, fb, NULL));
  CHECK(cogl_gles2_texture_get_handle(ours, &name, &target) && target == GL_TEXTURE_2D);
  gl->glGenFramebuffers(1, &framebuffer);
  gl->glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  gl->glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, target, name, 0);
  CHECK(read_pixel(0, 0) == 0x010203ff);

  gl->glGenTextures(1, &name);
  gl->glBindTexture(GL_TEXTURE_2D, name);
  gl->glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, 1, 1, 0);
  CoglTexture *theirs = keep(cogl_gles2_texture_2d_new_from_handle(
      ctx, gles2, name, 1, 1, COGL_PIXEL_FORMAT_RGBA_8888_PRE));
  cogl_pop_gles2_context(ctx);
  cogl_framebuffer_draw_rectangle(fb, textured(theirs), 0, 0, 4, 4);
  CHECK(pixel_at(fb, 1, 1) == 0x010203ff);
}

AREA(gles2_onscreen) {
  CoglGLES2Context *gles2 = start();
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(ctx, SIDE, SIDE));
  cogl_onscreen_show(onscreen);
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 0, 0, 1, 1);
  cogl_framebuffer_scale(onscreen, 0.1, 0.1, 1);
  CHECK(cogl_push_gles2_context(ctx, gles2, onscreen, onscreen, NULL));
  fill(0, 0, 8, 1, 0);
  cogl_pop_gles2_context(ctx);
  CHECK(pixel_at(onscreen, 0, SIDE - 1) == 0xff0000ff && pixel_at(onscreen, 0, 0) == 0x0000ffff);
}
