/* Fixed point, feature flags, options and GTypes. */
#include "legacy.h"
#include <cogl/cogl-enum-types.h>
#include <math.h>

#define assert_near(fixed, real) \
    g_assert_cmpfloat_with_epsilon((fixed) / 65536.0, real, on_mullion() ? 0.0001 : 0.02)

TEST(fixed_point_follows_the_real_functions)
{
    for (double x = 0.125; x < 1.3; x += 0.125) {
        CoglFixed fixed = cogl_double_to_fixed(x);
        g_assert_cmpint(fixed, ==, x * 65536);
        assert_near(cogl_fixed_sin(-fixed), -sin(x));
        assert_near(cogl_fixed_cos(fixed), cos(x));
        assert_near(cogl_fixed_atan(fixed), atan(x));
        assert_near(cogl_fixed_atan2(fixed, -COGL_FIXED_1), atan2(x, -1));
        assert_near(cogl_fixed_sqrt(fixed), sqrt(x));
        if (on_mullion())
            assert_near(cogl_fixed_tan(fixed), tan(x));
    }
    assert_near(cogl_angle_sin(-128), -sqrt(0.5));
    assert_near(cogl_angle_cos(1024 + 512), -1);
    assert_near(cogl_angle_tan(128), 1);
    assert_near(cogl_fixed_log2(1000), log2(1000));
    g_assert_cmpuint(cogl_fixed_pow2(COGL_FIXED_FROM_INT(10)), ==, 1024);
    g_assert_cmpuint(cogl_fixed_pow(3, COGL_FIXED_FROM_INT(3)), ==, 27);
    g_assert_cmpint(COGL_FIXED_CEIL(COGL_FIXED_DIV(COGL_FIXED_45, COGL_FIXED_30)), ==, 2);
    g_assert_cmpint(COGL_ANGLE_TO_DEGX(COGL_ANGLE_FROM_DEG(45)), ==, COGL_FIXED_45);
    g_assert_cmpint(cogl_sqrti(99), ==, 9);
    g_assert_cmpint(cogl_double_to_int(-2.7), ==, -3);
    g_assert_cmpuint(cogl_double_to_uint(2.7), ==, 2);
}

TEST(feature_flags_agree_with_feature_ids)
{
    CoglContext *context = cogl_framebuffer_get_context(cogl_get_draw_framebuffer());
    g_assert_true(cogl_features_available(COGL_FEATURE_OFFSCREEN | COGL_FEATURE_SHADERS_GLSL));
    g_assert_false(cogl_features_available(COGL_FEATURE_OFFSCREEN | COGL_FEATURE_TEXTURE_YUV));
    g_assert_cmpint(!(cogl_get_features() & COGL_FEATURE_SHADERS_ARBFP), ==,
                    !cogl_has_feature(context, COGL_FEATURE_ID_ARBFP));
    g_assert_cmpint(!(cogl_get_features() & COGL_FEATURE_TEXTURE_3D), ==,
                    !cogl_has_feature(context, COGL_FEATURE_ID_TEXTURE_3D));
}

TEST(an_extension_is_matched_as_a_whole_word)
{
    g_assert_true(cogl_check_extension("GL_a", "GL_b GL_a"));
    g_assert_false(cogl_clutter_check_extension("GL_a", "GL_ab XGL_a"));
}

TEST(the_option_group_takes_its_own_options)
{
    g_autoptr(GOptionContext) options = g_option_context_new(NULL);
    g_auto(GStrv) words = g_strsplit("test --cogl-debug=wireframe --cogl-no-debug=wireframe x", " ", 0);
    g_option_context_add_group(options, cogl_get_option_group());
    g_assert_true(g_option_context_parse_strv(options, &words, NULL));
    g_assert_cmpstr(words[1], ==, "x");
    fill(RED);
    assert_pixel(10, 30, RED);
}

TEST(enums_have_types_with_names_and_nicks)
{
    const struct { GType type; const char *name, *nick; int value; } known[] = {
        {COGL_TYPE_PIXEL_FORMAT, "COGL_PIXEL_FORMAT_RGBA_8888_PRE", "rgba-8888-pre", 147},
        {COGL_TYPE_INDICES_TYPE, "COGL_INDICES_TYPE_UNSIGNED_SHORT", "short", 1},
        {COGL_TYPE_TEXTURE_TYPE, "COGL_TEXTURE_TYPE_3D", "3d", 1},
        {COGL_TYPE_SYSTEM_ERROR, "COGL_SYSTEM_ERROR_NO_MEMORY", "cogl-system-error-no-memory", 1},
        {COGL_TYPE_MATERIAL_WRAP_MODE, "COGL_MATERIAL_WRAP_MODE_AUTOMATIC", "automatic", 519},
    };
    for (guint i = 0; i < G_N_ELEMENTS(known); i++) {
        GEnumValue *value = g_enum_get_value(g_type_class_ref(known[i].type), known[i].value);
        g_assert_cmpstr(value->value_name, ==, known[i].name);
        g_assert_cmpstr(value->value_nick, ==, known[i].nick);
    }
    GFlagsClass *flags = g_type_class_ref(COGL_TYPE_TEXTURE_FLAGS);
    g_assert_true(G_IS_FLAGS_CLASS(flags));
    g_assert_cmpuint(g_flags_get_value_by_nick(flags, "no-atlas")->value, ==, 4);
}

TEST(a_fixed_value_converts_to_and_from_other_numbers)
{
    GValue real = G_VALUE_INIT, fixed = G_VALUE_INIT, whole = G_VALUE_INIT;
    g_value_set_double(g_value_init(&real, G_TYPE_DOUBLE), 2.5);
    g_assert_true(g_value_transform(&real, g_value_init(&fixed, COGL_TYPE_FIXED)));
    g_assert_cmpint(fixed.data[0].v_int, ==, 163840);
    g_assert_true(g_value_transform(&fixed, g_value_init(&whole, G_TYPE_INT)));
    g_assert_cmpint(g_value_get_int(&whole), ==, 2);
    g_assert_true(g_value_transform(&whole, &fixed) && g_value_transform(&fixed, &real));
    g_assert_cmpfloat(g_value_get_double(&real), ==, 2);
}
