/* Stands in front of libgbm, whose software driver has no format modifiers, and acts like drivers
 * that do. Whatever is not defined here is found in the real library. */
#include <dlfcn.h>
#include <stddef.h>
#include <stdint.h>

#define CALL(name, ...) ((__typeof__(&name))dlsym(dlopen(REAL, RTLD_NOW), #name))(__VA_ARGS__)
#define LINEAR 0
#define INTEL_X_TILED 0x0100000000000001
#define SCANOUT_AND_RENDERING 5

/* As `Driver` in second_card.rs. */
enum { REAL_ONE, NEEDS_MODIFIERS, PICKS_A_BAD_MODIFIER, FAILS_LATE } mock_driver;
int mock_maps;

void *gbm_bo_create(void *device, uint32_t width, uint32_t height, uint32_t format, uint32_t flags);

static int has_linear(const uint64_t *modifiers, unsigned count) {
  while (count--)
    if (modifiers[count] == LINEAR) return 1;
  return 0;
}

void *gbm_surface_create(void *device, uint32_t width, uint32_t height, uint32_t format,
                         uint32_t flags) {
  if (mock_driver == NEEDS_MODIFIERS) return NULL;
  return CALL(gbm_surface_create, device, width, height, format, flags);
}

void *gbm_surface_create_with_modifiers(void *device, uint32_t width, uint32_t height,
                                        uint32_t format, const uint64_t *modifiers,
                                        unsigned count) {
  if (mock_driver == REAL_ONE)
    return CALL(gbm_surface_create_with_modifiers, device, width, height, format, modifiers, count);
  if (!has_linear(modifiers, count)) return NULL;
  /* A surface that EGL can make nothing of. */
  if (mock_driver == FAILS_LATE) format = 0;
  return CALL(gbm_surface_create, device, width, height, format, SCANOUT_AND_RENDERING);
}

void *gbm_bo_create_with_modifiers(void *device, uint32_t width, uint32_t height, uint32_t format,
                                   const uint64_t *modifiers, unsigned count) {
  if (mock_driver == REAL_ONE)
    return CALL(gbm_bo_create_with_modifiers, device, width, height, format, modifiers, count);
  if (mock_driver == FAILS_LATE || !has_linear(modifiers, count)) return NULL;
  return CALL(gbm_bo_create, device, width, height, format, SCANOUT_AND_RENDERING);
}

uint64_t gbm_bo_get_modifier(void *buffer) {
  if (mock_driver == REAL_ONE) return CALL(gbm_bo_get_modifier, buffer);
  return mock_driver == PICKS_A_BAD_MODIFIER ? INTEL_X_TILED : LINEAR;
}

void *gbm_bo_map(void *buffer, uint32_t x, uint32_t y, uint32_t width, uint32_t height,
                 uint32_t flags, uint32_t *stride, void **mapping) {
  mock_maps++;
  return CALL(gbm_bo_map, buffer, x, y, width, height, flags, stride, mapping);
}
