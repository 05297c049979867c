/* Materials and automatic textures. */
#include "legacy.h"

static CoglBool collect(CoglMaterial *material, int index, void *digits)
{
    *(int *)digits = 10 * *(int *)digits + index;
    return TRUE;
}

TEST(a_material_is_a_pipeline_that_keeps_its_state)
{
    CoglMaterial *material = cogl_material_new();
    g_assert_true(cogl_is_material(material) && cogl_is_pipeline(material));
    CoglColor got;
#define assert_kept(what)                                                                          \
    cogl_material_set_##what(material, color(BLUE));                                               \
    cogl_material_get_##what(material, &got);                                                      \
    g_assert_true(cogl_color_equal(&got, color(BLUE)))
    assert_kept(color);
    assert_kept(ambient);
    assert_kept(diffuse);
    assert_kept(specular);
    assert_kept(emission);
    cogl_material_set_shininess(material, 3);
    cogl_material_set_point_size(material, 5);
    CoglDepthState depth;
    cogl_depth_state_init(&depth);
    cogl_depth_state_set_write_enabled(&depth, FALSE);
    g_assert_true(cogl_material_set_depth_state(material, &depth, NULL));

    CoglMaterial *copy = cogl_material_copy(material);
    cogl_material_unref(cogl_material_ref(material));
    cogl_material_unref(material);
    g_assert_cmpfloat(cogl_material_get_shininess(copy), ==, 3);
    g_assert_cmpfloat(cogl_material_get_point_size(copy), ==, 5);
    cogl_depth_state_init(&depth);
    cogl_material_get_depth_state(copy, &depth);
    g_assert_false(cogl_depth_state_get_write_enabled(&depth));

    fill(RED);
    cogl_material_set_color4f(copy, 0, 1, 1, 1);
    cogl_material_set_blend_constant(copy, color(GREEN));
    g_assert_true(cogl_material_set_blend(copy, "RGBA=ADD(SRC_COLOR*(CONSTANT),DST_COLOR)", NULL));
    cogl_set_source(copy);
    cogl_rectangle(0, 0, 8, 8);
    cogl_material_set_alpha_test_function(copy, COGL_MATERIAL_ALPHA_FUNC_LESS, 0.5);
    cogl_rectangle(8, 0, 16, 8);
    assert_pixel(4, 4, 0xffff00ff);
    assert_pixel(12, 4, RED);
    CoglError *error = NULL;
    g_assert_false(cogl_material_set_blend(copy, "nonsense", &error));
    g_assert_cmpuint(error->domain, ==, COGL_BLEND_STRING_ERROR);
    cogl_error_free(error);
    cogl_object_unref(copy);
}

TEST(layers_are_listed_in_order_of_index)
{
    CoglMaterial *material = cogl_material_new();
    CoglTexture *texture = quarters(COGL_TEXTURE_NO_ATLAS);
    cogl_material_set_layer_combine_constant(material, 7, color(RED));
    cogl_material_set_layer(material, 2, texture);
    cogl_material_set_layer(material, 4, texture);
    cogl_material_remove_layer(material, 4);
    g_assert_true(cogl_material_set_layer_combine(material, 7, "RGBA=ADD(PREVIOUS,CONSTANT)", NULL));
    cogl_material_set_layer_filters(material, 2, COGL_MATERIAL_FILTER_NEAREST,
                                    COGL_MATERIAL_FILTER_LINEAR);
    cogl_material_set_layer_wrap_mode(material, 2, COGL_MATERIAL_WRAP_MODE_REPEAT);
    cogl_material_set_layer_wrap_mode_t(material, 2, COGL_MATERIAL_WRAP_MODE_CLAMP_TO_EDGE);
    int digits = 0;
    cogl_material_foreach_layer(material, collect, &digits);
    g_assert_cmpint(digits, ==, 27);
    g_assert_cmpint(cogl_material_get_n_layers(material), ==, 2);

    const GList *layers = cogl_material_get_layers(material);
    CoglMaterialLayer *first = layers->data;
    g_assert_cmpuint(g_list_length((GList *)layers), ==, 2);
    g_assert_cmpint(cogl_material_layer_get_type(first), ==, COGL_MATERIAL_LAYER_TYPE_TEXTURE);
    g_assert_true(cogl_material_layer_get_texture(first) == texture);
    g_assert_null(cogl_material_layer_get_texture(layers->next->data));
    g_assert_cmpint(cogl_material_layer_get_min_filter(first), ==, COGL_MATERIAL_FILTER_NEAREST);
    g_assert_cmpint(cogl_material_layer_get_mag_filter(first), ==, COGL_MATERIAL_FILTER_LINEAR);
    g_assert_cmpint(cogl_material_layer_get_wrap_mode_s(first), ==, COGL_MATERIAL_WRAP_MODE_REPEAT);
    g_assert_cmpint(cogl_material_layer_get_wrap_mode_t(first), ==,
                    cogl_material_get_layer_wrap_mode_t(material, 2));

    CoglMatrix shift;
    cogl_matrix_init_translation(&shift, 0.5, 0, 0);
    cogl_material_set_layer_matrix(material, 2, &shift);
    cogl_set_source(material);
    cogl_rectangle(0, 0, SIDE, SIDE);
    assert_pixel(16, 16, 0xffff00ff);
    assert_pixel(48, 48, 0xff00ffff);
    cogl_object_unref(material);
    cogl_object_unref(texture);
}

TEST(flags_and_size_choose_the_kind_of_texture)
{
    CoglTexture *shared = quarters(COGL_TEXTURE_NONE), *own = quarters(COGL_TEXTURE_NO_ATLAS);
    CoglTexture *wide = cogl_texture_new_with_size(20000, 2, 0, COGL_PIXEL_FORMAT_BGR_888);
    g_assert_true(cogl_is_atlas_texture(shared) && cogl_is_texture_2d(own));
    g_assert_true(cogl_is_texture_2d_sliced(wide) && cogl_texture_is_sliced(wide));
    g_assert_cmpint(cogl_texture_get_max_waste(wide), ==, COGL_TEXTURE_MAX_WASTE);
    g_assert_cmpint(cogl_texture_get_format(own), ==, COGL_PIXEL_FORMAT_RGBA_8888_PRE);
    g_assert_cmpint(cogl_texture_get_format(wide), ==, COGL_PIXEL_FORMAT_RGB_888);
    g_assert_cmpuint(cogl_texture_get_rowstride(wide), ==, 60000);
    if (on_mullion()) /* Cogl warns of a bug of its own. */
        g_assert_null(cogl_texture_new_with_size(20000, 2, COGL_TEXTURE_NO_SLICING, 0));

    unsigned name, target;
    g_assert_true(cogl_texture_get_gl_texture(own, &name, &target));
    CoglTexture *foreign =
        cogl_texture_new_from_foreign(name, target, 16, 16, 0, 0, COGL_PIXEL_FORMAT_RGBA_8888_PRE);
    cogl_set_source_texture(foreign);
    cogl_rectangle(0, 0, SIDE, SIDE);
    assert_quarters();
    CoglTexture *part = cogl_texture_new_from_sub_texture(shared, 8, 0, 8, 8);
    cogl_set_source_texture(part);
    cogl_rectangle(0, 0, SIDE, SIDE);
    assert_pixel(16, 48, GREEN);
    CoglTexture *all[] = {cogl_texture_ref(part), part, foreign, own, shared, wide};
    for (guint i = 0; i < G_N_ELEMENTS(all); i++)
        cogl_texture_unref(all[i]);
}

TEST(the_internal_format_decides_on_premultiplication)
{
    const guint8 faint[] = {255, 0, 0, 128};
    CoglTexture *texture = cogl_texture_new_from_data(1, 1, 0, COGL_PIXEL_FORMAT_RGBA_8888,
                                                      COGL_PIXEL_FORMAT_RGBA_8888, 0, faint);
    g_assert_cmpint(cogl_texture_get_format(texture), ==, COGL_PIXEL_FORMAT_RGBA_8888);
    cogl_set_source_texture(texture);
    cogl_rectangle(0, 0, 8, 8);
    assert_pixel(4, 4, RED);
    cogl_object_unref(texture);
}

TEST(a_texture_loads_from_a_file_or_says_why_not)
{
    CoglError *error = NULL;
    g_assert_null(cogl_texture_new_from_file("/nonexistent.png", 0, 0, &error));
    g_assert_nonnull(error);
    cogl_error_free(error);
    CoglTexture *loaded = cogl_texture_new_from_file("tests/data/rgb.png", 0, 0, NULL);
    CoglBitmap *bitmap = cogl_bitmap_new_from_file("tests/data/rgb.png", NULL);
    CoglTexture *made = cogl_texture_new_from_bitmap(bitmap, 0, COGL_PIXEL_FORMAT_ANY);
    g_assert_cmpuint(cogl_texture_get_width(loaded), ==, cogl_bitmap_get_width(bitmap));
    cogl_set_source_texture(loaded);
    cogl_rectangle(0, 0, 32, 32);
    cogl_set_source_texture(made);
    cogl_rectangle(32, 0, 64, 32);
    g_assert_cmphex(pixel(24, 24), !=, BLACK);
    assert_pixel(56, 24, pixel(24, 24));
    cogl_object_unref(loaded);
    cogl_object_unref(made);
    cogl_object_unref(bitmap);
}

#define assert_keeps_color(name, rgba)                                                             \
    cogl_material_set_##name(material, color(rgba));                                               \
    cogl_material_get_##name(material, &got);                                                      \
    g_assert_true(cogl_color_equal(&got, color(rgba)))

TEST(each_setter_of_a_material_reaches_its_own_getter)
{
    CoglMaterial *material = cogl_material_new();
    CoglColor got;
    assert_keeps_color(color, RED);
    assert_keeps_color(ambient, GREEN);
    assert_keeps_color(diffuse, BLUE);
    assert_keeps_color(specular, WHITE);
    assert_keeps_color(emission, RED);
    cogl_material_set_ambient_and_diffuse(material, color(WHITE));
    cogl_material_get_ambient(material, &got);
    g_assert_true(cogl_color_equal(&got, color(WHITE)));
    cogl_material_set_color4ub(material, 0, 255, 0, 255);
    cogl_material_get_color(material, &got);
    g_assert_true(cogl_color_equal(&got, color(GREEN)));

    cogl_material_set_layer_wrap_mode_s(material, 0, COGL_MATERIAL_WRAP_MODE_REPEAT);
    cogl_material_set_layer_wrap_mode_p(material, 0, COGL_MATERIAL_WRAP_MODE_CLAMP_TO_EDGE);
    g_assert_cmpint(cogl_material_get_layer_wrap_mode_s(material, 0), ==,
                    COGL_MATERIAL_WRAP_MODE_REPEAT);
    g_assert_cmpint(cogl_material_get_layer_wrap_mode_p(material, 0), ==,
                    COGL_MATERIAL_WRAP_MODE_CLAMP_TO_EDGE);
    g_assert_true(cogl_material_set_layer_point_sprite_coords_enabled(material, 0, TRUE, NULL));
    g_assert_true(cogl_material_get_layer_point_sprite_coords_enabled(material, 0));
    cogl_object_unref(material);
}
