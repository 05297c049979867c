
/* The macros of the 1.x API. */
#define COGL_TEXTURE_MAX_WASTE 127
#define COGL_MATERIAL(pointer) ((CoglMaterial *)(pointer))
typedef CoglPipelineLayerCallback CoglMaterialLayerCallback;

#define COGL_FIXED_BITS 32
#define COGL_FIXED_Q 16
#define COGL_FIXED_1 0x10000
#define COGL_FIXED_0_5 0x8000
#define COGL_FIXED_EPSILON 1
#define COGL_FIXED_MAX INT32_MAX
#define COGL_FIXED_MIN INT32_MIN
#define COGL_FIXED_PI 205887
#define COGL_FIXED_2_PI 411775
#define COGL_FIXED_PI_2 102944
#define COGL_FIXED_PI_4 51472
#define COGL_RADIANS_TO_DEGREES 3754936
enum {
  COGL_FIXED_30 = 30 << 16,
  COGL_FIXED_45 = 45 << 16,
  COGL_FIXED_60 = 60 << 16,
  COGL_FIXED_90 = 90 << 16,
  COGL_FIXED_120 = 120 << 16,
  COGL_FIXED_180 = 180 << 16,
  COGL_FIXED_240 = 240 << 16,
  COGL_FIXED_255 = 255 << 16,
  COGL_FIXED_270 = 270 << 16,
  COGL_FIXED_360 = 360 << 16
};

#define COGL_FIXED_FROM_INT(n) ((n) * COGL_FIXED_1)
#define COGL_FIXED_FROM_DOUBLE cogl_double_to_fixed
#define COGL_FIXED_FROM_FLOAT cogl_double_to_fixed
#define COGL_FIXED_TO_INT(f) ((f) >> 16)
#define COGL_FIXED_TO_DOUBLE(f) ((CoglFixed)(f) / (double)COGL_FIXED_1)
#define COGL_FIXED_TO_FLOAT(f) ((float)COGL_FIXED_TO_DOUBLE(f))
#define COGL_FLOAT_TO_INT cogl_double_to_int
#define COGL_FLOAT_TO_UINT cogl_double_to_uint
#define COGL_FIXED_FRACTION(f) ((f) & 0xffff)
#define COGL_FIXED_FLOOR COGL_FIXED_TO_INT
#define COGL_FIXED_CEIL(f) (-COGL_FIXED_TO_INT(-(f)))

#define cogl_fixed_mul(f, g) ((CoglFixed)((int64_t)(f) * (g) >> 16))
#define cogl_fixed_div(f, g) ((CoglFixed)((int64_t)(f) * COGL_FIXED_1 / (g)))
#define cogl_fixed_mul_div(f, g, h) cogl_fixed_div(cogl_fixed_mul(f, g), h)
#define COGL_FIXED_MUL cogl_fixed_mul
#define COGL_FIXED_DIV cogl_fixed_div
#define COGL_FIXED_MUL_DIV cogl_fixed_mul_div
#define COGL_FIXED_FAST_MUL cogl_fixed_mul
#define COGL_FIXED_FAST_DIV cogl_fixed_div

#define COGL_ANGLE_FROM_DEG(degrees) cogl_double_to_int((degrees) * 1024.0 / 360)
#define COGL_ANGLE_TO_DEG(angle) ((angle) * 360.0 / 1024)
#define COGL_ANGLE_FROM_DEGX(f) cogl_double_to_int(COGL_FIXED_TO_DOUBLE(f) * 1024 / 360 + 0.5)
#define COGL_ANGLE_TO_DEGX(angle) ((angle) * (COGL_FIXED_360 / 1024))

#define COGL_PANGO_TYPE_FONT_MAP PANGO_TYPE_CAIRO_FONT_MAP
#define COGL_PANGO_FONT_MAP PANGO_CAIRO_FONT_MAP
#define COGL_PANGO_IS_FONT_MAP PANGO_IS_CAIRO_FONT_MAP
#define COGL_PANGO_TYPE_RENDERER cogl_pango_renderer_get_type()
#define COGL_PANGO_IS_RENDERER(object) G_TYPE_CHECK_INSTANCE_TYPE(object, COGL_PANGO_TYPE_RENDERER)
