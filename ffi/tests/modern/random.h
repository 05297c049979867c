/* What the seeded generators share. Each area makes the same calls on both libraries, with values
 * at the edges of what Cogl accepts, and prints what it observes under the story of the calls so
 * far. */
#include "test.h"

/* Runs `sequence` once for each seed. MULLION_TEST_SEEDS says how many, in place of `count`. */
void for_each_seed(int count, void (*sequence)(void));
/* From `low` to `high`. Never use it twice in one list of arguments, whose order is the compiler's.
 */
int roll(int low, int high);
#define PICK(type, ...) ((type[]){__VA_ARGS__})[roll(0, G_N_ELEMENTS(((type[]){__VA_ARGS__})) - 1)]
/* Adds to the story. */
G_GNUC_PRINTF(1, 2) void tell(const char *format, ...);
void observe(const char *what, long long value);
/* That the library refused what `what` would have been. */
void observe_refusal(const char *what);
void observe_bytes(const char *what, const uint8_t *bytes, int n, int tolerance, int outliers);
/* The pixels of `fb`, which it clears. */
void observe_picture(int tolerance, int outliers);

/* How a pixel format lies in memory. */
typedef struct {
  const char *name;
  CoglPixelFormat id;
  int bytes;
  /* Whether a pixel is one native word, and not bytes in order. */
  gboolean is_word;
  /* Of red, green, blue and alpha. */
  int bits[4], shift[4];
} Format;

/* With `translucent`, one that has 8 bits in each of its channels. */
const Format *any_format(gboolean translucent);
/* The largest error that storing 8 bits in it makes. */
int coarseness(const Format *format);
/* Pixels that stay until the seed ends. They are opaque or clear unless `translucent`. */
uint8_t *any_pixels(const Format *format, int width, int height, int stride, gboolean translucent);
/* A stride of `width` pixels, which may be 0. */
int any_stride(const Format *format, int width);
void observe_pixels(const char *what, const Format *format, const uint8_t *pixels, int width,
                    int height, int stride, int tolerance);
