/* The entry points with variable arguments, which stable Rust cannot define. */
#include <stdarg.h>
#include <stddef.h>

typedef void Object;

int cogl_has_feature(Object *context, unsigned feature);
Object *cogl_primitive_new_with_attributes(unsigned mode, int vertices, Object **attributes, int n);
void cogl_framebuffer_draw_indexed_attributes(Object *framebuffer, Object *pipeline, unsigned mode,
                                              int first, int vertices, Object *indices,
                                              Object **attributes, int n);

/* Declares `attributes` and `n`: the arguments that follow `last`, up to a NULL. */
#define COLLECT_ATTRIBUTES(last)                                       \
  va_list list;                                                        \
  int n = 0;                                                           \
  va_start(list, last);                                                \
  while (va_arg(list, Object *)) n++;                                  \
  va_end(list);                                                        \
  Object *attributes[n + 1];                                           \
  va_start(list, last);                                                \
  for (int i = 0; i <= n; i++) attributes[i] = va_arg(list, Object *); \
  va_end(list)

int cogl_has_features(Object *context, ...) {
  va_list list;
  unsigned feature;
  va_start(list, context);
  while ((feature = va_arg(list, unsigned)) && cogl_has_feature(context, feature)) continue;
  va_end(list);
  return feature == 0;
}

Object *cogl_primitive_new(unsigned mode, int vertices, ...) {
  COLLECT_ATTRIBUTES(vertices);
  return cogl_primitive_new_with_attributes(mode, vertices, attributes, n);
}

void cogl_framebuffer_vdraw_attributes(Object *framebuffer, Object *pipeline, unsigned mode,
                                       int first, int vertices, ...) {
  COLLECT_ATTRIBUTES(vertices);
  cogl_framebuffer_draw_indexed_attributes(framebuffer, pipeline, mode, first, vertices, NULL,
                                           attributes, n);
}

void cogl_framebuffer_vdraw_indexed_attributes(Object *framebuffer, Object *pipeline, unsigned mode,
                                               int first, int vertices, Object *indices, ...) {
  COLLECT_ATTRIBUTES(indices);
  cogl_framebuffer_draw_indexed_attributes(framebuffer, pipeline, mode, first, vertices, indices,
                                           attributes, n);
}
