/* Every GType that no other area looks at. */
#define TEST_1_0_API
#include "test.h"

/* Some of these are exported with no declaration. */
#define CALL(function)                                       \
  ({                                                         \
    extern GType symbol_##function(void) __asm__(#function); \
    symbol_##function();                                     \
  })
#define CLASS(name) see_class(CALL(cogl_##name##_get_gtype))
#define ENUM(name) see_enum(CALL(cogl_##name##_get_type))

static void see_class(GType type) {
  see_text(g_type_name(type), g_type_name(G_TYPE_FUNDAMENTAL(type)));
}

static void see_enum(GType type) {
  see_class(type);
  /* A class of flags is laid out alike from its count on. */
  GTypeClass *class = g_type_class_ref(type);
  GEnumValue *value =
      G_TYPE_IS_FLAGS(type) ? (void *)G_FLAGS_CLASS(class)->values : G_ENUM_CLASS(class)->values;
  for (; value->value_name; value++)
    printf("%s\t0\t0\t%s %d\n", value->value_name, value->value_nick, value->value);
  g_type_class_unref(class);
}

AREA(classes) {
  CLASS(atlas_texture);
  CLASS(attribute);
  CLASS(attribute_buffer);
  CLASS(bitmap);
  CLASS(context);
  CLASS(display);
  CLASS(frame_info);
  CLASS(gles2_context);
  CLASS(indices);
  CLASS(matrix_stack);
  CLASS(onscreen);
  CLASS(onscreen_template);
  CLASS(output);
  CLASS(path);
  CLASS(pixel_buffer);
  CLASS(primitive);
  CLASS(renderer);
  CLASS(snippet);
  CLASS(sub_texture);
  CLASS(swap_chain);
  CLASS(texture_2d);
  CLASS(texture_2d_sliced);
  CLASS(texture_3d);
  CLASS(texture_pixmap_x11);
  CLASS(texture_rectangle);
  see_class(CALL(cogl_gtype_matrix_get_type));
}

BARE_AREA(enums) {
  ENUM(attribute_type);
  ENUM(bitmap_error);
  ENUM(blend_string_error);
  ENUM(buffer_bit);
  ENUM(buffer_target);
  ENUM(color_mask);
  ENUM(depth_test_function);
  ENUM(feature_flags);
  ENUM(filter_return);
  ENUM(fog_mode);
  ENUM(material_alpha_func);
  ENUM(material_filter);
  ENUM(material_layer_type);
  ENUM(read_pixels_flags);
  ENUM(renderer_error);
  ENUM(shader_type);
  ENUM(stereo_mode);
  ENUM(texture_components);
  ENUM(texture_error);
  ENUM(vertices_mode);
  ENUM(winding);
  ENUM(winsys_feature);
}
