/* What the areas share. An area prints what it observes, and `compare.awk` holds the transcript of
 * one library against the other's. CHECK is for what must hold whatever the other library does. */
#define COGL_ENABLE_EXPERIMENTAL_API
#ifndef TEST_1_0_API
#define COGL_ENABLE_EXPERIMENTAL_2_0_API
#endif
#define COGL_DISABLE_DEPRECATION_WARNINGS
#include <cogl/cogl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 32 };

extern CoglContext *ctx;
/* SIDE pixels square, with a unit to a pixel. */
extern CoglFramebuffer *fb;
/* The last warning, until it is taken. One that is never taken fails the area. */
extern char *warning;

/* Defines an area, which the command line can name. BARE_AREA gets no context. */
#define AREA(name) DEFINE_AREA(name, TRUE)
#define BARE_AREA(name) DEFINE_AREA(name, FALSE)
#define DEFINE_AREA(name, with_context)                       \
  static void area_##name(void);                              \
  __attribute__((constructor)) static void add_##name(void) { \
    add_area(#name, area_##name, with_context);               \
  }                                                           \
  static void area_##name(void)
void add_area(const char *name, void (*run)(void), gboolean with_context);

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
G_GNUC_NORETURN void fail(const char *file, int line, const char *what);

/* Makes a call that must warn, and name `function`. */
#define WARNS(function, ...) ((void)function(__VA_ARGS__), CHECK(take_warning(#function)))
gboolean take_warning(const char *function);

#define SEE(value) printf("%s\t0\t0\t%lld\n", #value, (long long)(value))
#define SEE_FLOAT(value) see_floats(#value, (float[]){value}, 1)
#define SEE_TEXT(value) see_text(#value, value)
/* Makes a call that changes `variable`, which starts with `n` floats. */
#define SEE_AFTER(call, variable, n) ((void)(call), see_floats(#call, (float *)&(variable), n))
void see_text(const char *label, const char *text);
void see_floats(const char *label, const float *values, int n);
void see_bytes(const char *label, const uint8_t *bytes, int n, int tolerance, int outliers);
/* Prints the domain and the code, and frees the error. */
void see_error(const char *label, CoglError **error);
/* Prints a picture, which must not be blank, and clears it. `outliers` bytes may be far off. */
void see_framebuffer(const char *label, CoglFramebuffer *framebuffer, int outliers);
#define see_picture(label) see_framebuffer(label, fb, 0)

/* The same bytes at every call. */
const uint8_t *noise(void);
CoglTexture *noise_texture(int side);
CoglFramebuffer *new_offscreen(void);
CoglPipeline *colored(uint32_t rgba);
CoglPipeline *textured(void *texture);
uint32_t pixel_at(CoglFramebuffer *framebuffer, int x, int y);
/* Polls and dispatches until `*flag` reaches `value`. */
void dispatch_until(CoglContext *context, const int *flag, int value);
/* Unrefs the object when the area ends. */
void *keep(void *object);
void release_kept(void);
/* Makes a new `fb`, which is kept. */
void renew_framebuffer(void);
