/* Reference counts, user data, type tests, GTypes and errors. */
#include "test.h"

#include <cogl-path/cogl-path.h>

static CoglUserDataKey keys[4];

static void destroyed(void *name) { SEE_TEXT(name); }

static void *tagged(void *object, char *name) {
  cogl_object_set_user_data(object, &keys[0], name, destroyed);
  return object;
}

static void count_snippets(const CoglDebugObjectTypeInfo *info, void *count) {
  if (!strcmp(info->name, "CoglSnippet")) *(int *)count = info->instance_count;
}

AREA(user_data) {
  CoglObject *object = tagged(cogl_pipeline_new(ctx), "first");
  cogl_object_set_user_data(object, &keys[1], "second", destroyed);
  cogl_object_set_user_data(object, &keys[2], "third", destroyed);
  cogl_object_set_user_data(object, &keys[1], "its replacement", destroyed);
  SEE_TEXT(cogl_object_get_user_data(object, &keys[1]));
  SEE_TEXT(cogl_object_get_user_data(object, &keys[3]));
  cogl_object_set_user_data(object, &keys[2], NULL, NULL);
  SEE(cogl_object_ref(object) == object);
  cogl_object_unref(object);
  SEE_TEXT("one reference is left");

  /* A pipeline keeps its texture and its snippet, and a destroy callback may free more. */
  CoglTexture *texture = tagged(cogl_texture_2d_new_with_size(ctx, 2, 2), "texture");
  CoglSnippet *snippet = tagged(cogl_snippet_new(COGL_SNIPPET_HOOK_FRAGMENT, NULL, ""), "snippet");
  cogl_object_set_user_data((void *)snippet, &keys[1], tagged(cogl_swap_chain_new(), "chained"),
                            cogl_object_unref);
  cogl_pipeline_set_layer_texture((void *)object, 0, texture);
  cogl_pipeline_add_snippet((void *)object, snippet);
  cogl_object_unref(texture);
  cogl_object_unref(snippet);
  int snippets = 0;
  cogl_debug_object_foreach_type(count_snippets, &snippets);
  SEE(snippets);
  cogl_pipeline_set_layer_texture((void *)object, 0, NULL);
  SEE_TEXT("the texture has gone");
  cogl_object_unref(object);
}

AREA(types) {
  CoglAttributeBuffer *buffer = keep(cogl_attribute_buffer_new_with_size(ctx, 64));
  CoglTexture *texture = noise_texture(4);
  void *objects[] = {ctx,
                     cogl_context_get_display(ctx),
                     cogl_context_get_renderer(ctx),
                     fb,
                     buffer,
                     texture,
                     colored(0),
                     keep(cogl_swap_chain_new()),
                     keep(cogl_onscreen_template_new(NULL)),
                     keep(cogl_onscreen_new(ctx, 1, 1)),
                     keep(cogl_index_buffer_new(ctx, 4)),
                     keep(cogl_pixel_buffer_new(ctx, 4, NULL)),
                     keep(cogl_attribute_new(buffer, "a", 4, 0, 1, COGL_ATTRIBUTE_TYPE_FLOAT)),
                     keep(cogl_indices_new(ctx, COGL_INDICES_TYPE_UNSIGNED_BYTE, "abc", 3)),
                     keep(cogl_primitive_new(COGL_VERTICES_MODE_POINTS, 0, NULL)),
                     keep(cogl_matrix_stack_new(ctx)),
                     keep(cogl_bitmap_new_with_size(ctx, 1, 1, COGL_PIXEL_FORMAT_A_8)),
                     keep(cogl_path_new()),
                     keep(cogl_snippet_new(COGL_SNIPPET_HOOK_VERTEX, NULL, NULL)),
                     keep(cogl_sub_texture_new(ctx, texture, 0, 0, 1, 1)),
                     keep(cogl_texture_2d_sliced_new_with_size(ctx, 1, 1, 0)),
                     keep(cogl_texture_3d_new_with_size(ctx, 1, 1, 1)),
                     keep(cogl_atlas_texture_new_with_size(ctx, 1, 1)),
                     keep(cogl_texture_rectangle_new_with_size(ctx, 1, 1)),
                     NULL};
  CoglBool (*tests[])(void *) = {cogl_is_context,
                                 cogl_is_display,
                                 cogl_is_renderer,
                                 cogl_is_framebuffer,
                                 cogl_is_offscreen,
                                 cogl_is_onscreen,
                                 cogl_is_buffer,
                                 cogl_is_attribute_buffer,
                                 cogl_is_index_buffer,
                                 cogl_is_pixel_buffer,
                                 cogl_is_texture,
                                 cogl_is_texture_2d,
                                 cogl_is_texture_3d,
                                 cogl_is_texture_2d_sliced,
                                 cogl_is_texture_rectangle,
                                 cogl_is_sub_texture,
                                 cogl_is_atlas_texture,
                                 cogl_is_primitive_texture,
                                 cogl_is_pipeline,
                                 cogl_is_swap_chain,
                                 cogl_is_onscreen_template,
                                 cogl_is_attribute,
                                 cogl_is_indices,
                                 cogl_is_primitive,
                                 cogl_is_matrix_stack,
                                 cogl_is_bitmap,
                                 cogl_is_path,
                                 cogl_is_snippet,
                                 cogl_is_output,
                                 cogl_is_frame_info};
  for (size_t i = 0; i < G_N_ELEMENTS(objects); i++) {
    uint8_t answers[G_N_ELEMENTS(tests)];
    for (size_t j = 0; j < G_N_ELEMENTS(tests); j++) answers[j] = tests[j](objects[i]);
    see_bytes("cogl_is_*", answers, sizeof answers, 0, 0);
    /* Cogl's buffers alone are no GTypeInstances. */
    if (!objects[i] || cogl_is_buffer(objects[i])) continue;
    SEE_TEXT(g_type_name_from_instance(objects[i]));
    SEE(G_TYPE_CHECK_INSTANCE_TYPE(objects[i], cogl_object_get_gtype()));
  }
  SEE(G_TYPE_CHECK_INSTANCE_TYPE(texture, cogl_texture_get_gtype()));
  SEE(G_TYPE_CHECK_INSTANCE_TYPE(fb, cogl_texture_get_gtype()));
  SEE(G_TYPE_CHECK_INSTANCE_TYPE(fb, cogl_offscreen_get_gtype()));

  GType (*others[])(void) = {cogl_handle_get_type,
                             cogl_color_get_gtype,
                             cogl_euler_get_gtype,
                             cogl_quaternion_get_gtype,
                             cogl_matrix_get_gtype,
                             cogl_matrix_entry_get_gtype,
                             cogl_frame_closure_get_gtype,
                             cogl_framebuffer_get_gtype,
                             cogl_onscreen_dirty_closure_get_gtype,
                             cogl_onscreen_resize_closure_get_gtype,
                             cogl_path_fill_rule_get_type,
                             cogl_fixed_get_type};
  for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
    see_text(g_type_name(others[i]()), g_type_name(G_TYPE_FUNDAMENTAL(others[i]())));
  GEnumClass *rules = g_type_class_ref(cogl_path_fill_rule_get_type());
  see_text(g_enum_get_value(rules, 1)->value_name, g_enum_get_value(rules, 1)->value_nick);
  g_type_class_unref(rules);
}

AREA(values) {
  GValue boxed = G_VALUE_INIT, instance = G_VALUE_INIT, copy = G_VALUE_INIT;
  CoglPipeline *pipeline = tagged(cogl_pipeline_new(ctx), "freed");
  g_value_set_boxed(g_value_init(&boxed, COGL_TYPE_HANDLE), pipeline);
  g_value_set_instance(g_value_init(&instance, cogl_pipeline_get_gtype()), pipeline);
  g_value_copy(&instance, g_value_init(&copy, cogl_object_get_gtype()));
  SEE(g_value_get_boxed(&boxed) == pipeline && g_value_peek_pointer(&copy) == pipeline);
  cogl_handle_unref(pipeline);
  g_value_unset(&boxed);
  g_value_unset(&instance);
  SEE_TEXT("one value is left");
  g_value_unset(&copy);
}

AREA(errors) {
  CoglError *error = NULL;
  const char *blends[] = {"RGBA = ADD(SRC_COLOR*(BAD), 0)", "RGBA = NOPE(SRC_COLOR)",
                          "RGBA = ADD(SRC_COLOR, DST_COLOR"};
  for (size_t i = 0; i < G_N_ELEMENTS(blends); i++) {
    SEE(cogl_pipeline_set_blend(colored(0), blends[i], &error));
    CoglError *copy = cogl_error_copy(error);
    SEE(cogl_error_matches(copy, COGL_BLEND_STRING_ERROR, error->code));
    SEE(cogl_error_matches(copy, COGL_TEXTURE_ERROR, error->code));
    cogl_error_free(copy);
    see_error(blends[i], &error);
  }
  CoglTexture *huge = keep(cogl_texture_2d_new_with_size(ctx, 100000, 4));
  SEE(cogl_texture_get_width(huge));
  SEE(cogl_texture_allocate(huge, &error));
  see_error("a texture that is too large", &error);
  SEE(cogl_framebuffer_allocate(keep(cogl_offscreen_new_with_texture(huge)), &error));
  see_error("an offscreen that is too large", &error);
  SEE(cogl_offscreen_new_to_texture(huge) == NULL);
  SEE(cogl_texture_2d_new_from_file(ctx, "no such file", &error) == NULL && error);
  g_clear_error(&error);
}
