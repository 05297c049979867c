/* The stacks of the default context, and what draws with them. */
#include "legacy.h"
#include <cogl-path/cogl-path.h>

TEST(rectangles_are_drawn_with_the_source)
{
    cogl_set_source_color4ub(255, 0, 0, 128);
    cogl_rectangle(0, 0, 8, 8);
    cogl_set_source_color4f(0, 1, 0, 1);
    cogl_rectangles((float[]){8, 0, 16, 8, 24, 0, 32, 8}, 2);
    assert_pixel(4, 4, 0x800000ff);
    assert_pixel(12, 4, GREEN);
    assert_pixel(20, 4, BLACK);
    assert_pixel(28, 4, GREEN);

    CoglTexture *texture = quarters(COGL_TEXTURE_NONE);
    cogl_set_source_texture(texture);
    cogl_object_unref(texture);
    cogl_rectangle(0, 0, SIDE, SIDE);
    assert_quarters();
    cogl_rectangle_with_texture_coords(0, 0, 8, 8, 0.5, 0, 1, 0.5);
    cogl_rectangle_with_multitexture_coords(8, 0, 16, 8, (float[]){0, 0.5, 0.5, 1}, 4);
    cogl_rectangles_with_texture_coords((float[]){16, 0, 24, 8, 1.5, 1.5, 2, 2}, 1);
    assert_pixel(4, 4, GREEN);
    assert_pixel(12, 4, BLUE);
    assert_pixel(20, 4, WHITE);
}

TEST(the_source_stack_restores_what_was_pushed_over)
{
    CoglMaterial *outer = cogl_material_new(), *inner = cogl_material_new();
    cogl_set_source(outer);
    cogl_push_source(inner);
    cogl_push_source(inner);
    cogl_set_source_color(color(RED));
    cogl_pop_source();
    g_assert_true(cogl_get_source() == inner);
    cogl_pop_source();
    g_assert_true(cogl_get_source() == outer);
    assert_warns(cogl_pop_source);
    cogl_object_unref(outer);
    cogl_object_unref(inner);
}

TEST(the_framebuffer_stack_restores_what_was_pushed_over)
{
    CoglFramebuffer *outer = cogl_get_draw_framebuffer();
    push_target(8, 8);
    CoglFramebuffer *inner = cogl_object_ref(cogl_get_draw_framebuffer());
    fill(RED);
    cogl_pop_framebuffer();
    g_assert_true(cogl_get_draw_framebuffer() == outer);
    assert_pixel(4, 4, BLACK);
    cogl_push_draw_buffer();
    cogl_set_draw_buffer(COGL_OFFSCREEN_BUFFER, inner);
    assert_pixel(4, 4, RED);
    cogl_set_framebuffer(outer);
    assert_pixel(4, 4, BLACK);
    cogl_pop_draw_buffer();
    g_assert_cmpint(cogl_framebuffer_get_color_format(inner), ==, COGL_PIXEL_FORMAT_RGBA_8888_PRE);
    cogl_object_unref(inner);
    int red, alpha;
    cogl_get_bitmasks(&red, NULL, NULL, &alpha);
    g_assert_cmpint(red + alpha, ==, 16);
}

TEST(matrices_are_those_of_the_framebuffer)
{
    CoglMatrix got, wanted;
    cogl_matrix_init_translation(&wanted, 1, 2, 3);
    cogl_push_matrix();
    cogl_set_modelview_matrix(&wanted);
    cogl_transform(&wanted);
    cogl_translate(30, 0, -6);
    cogl_rotate(90, 0, 0, 1);
    cogl_scale(2, 1, 1);
    cogl_set_source_color(color(RED));
    cogl_rectangle(0, 0, 8, 8);
    cogl_pop_matrix();
    assert_pixel(25, 19, RED);
    assert_pixel(33, 19, BLACK);
    cogl_get_modelview_matrix(&got);
    g_assert_cmpfloat(got.xw, ==, 0);

    cogl_set_projection_matrix(&wanted);
    cogl_get_projection_matrix(&got);
    g_assert_cmpfloat(got.zw, ==, 3);
    cogl_perspective(90, 2, 1, 3);
    cogl_get_projection_matrix(&got);
    g_assert_cmpfloat_with_epsilon(got.xx, 0.5, 1e-5);
    cogl_frustum(-1, 1, -4, 4, 1, 3);
    cogl_get_projection_matrix(&got);
    g_assert_cmpfloat_with_epsilon(got.yy, 0.25, 1e-5);

    float viewport[4];
    cogl_set_viewport(1, 2, 3, 4);
    cogl_get_viewport(viewport);
    g_assert_cmpmem(viewport, 16, ((float[]){1, 2, 3, 4}), 16);
    cogl_viewport(5, 6);
    cogl_get_viewport(viewport);
    g_assert_cmpmem(viewport, 16, ((float[]){0, 0, 5, 6}), 16);
}

TEST(clips_intersect)
{
    cogl_clip_push_window_rectangle(8, 0, 56, 64);
    cogl_clip_push_window_rect(0, 8, 64, 56);
    cogl_clip_push_rectangle(0, 0, 56, 64);
    cogl_clip_push(0, 4, 64, 52);
    cogl_clip_stack_save();
    cogl_clip_ensure();
    fill(RED);
    cogl_clip_stack_restore();
    for (int i = 0; i < 4; i++)
        cogl_clip_pop();
    assert_pixel(8, 8, RED);
    assert_pixel(55, 55, RED);
    g_assert_cmphex(pixel(7, 8) | pixel(8, 7) | pixel(56, 55) | pixel(55, 56), ==, BLACK);

    CoglPrimitive *triangle = cogl_primitive_new_p2(
        cogl_framebuffer_get_context(cogl_get_draw_framebuffer()), COGL_VERTICES_MODE_TRIANGLES, 3,
        (CoglVertexP2[]){{0, 0}, {64, 0}, {0, 64}});
    cogl_clip_push_primitive(triangle, 0, 0, 64, 64);
    fill(GREEN);
    cogl_clip_pop();
    cogl_object_unref(triangle);
    assert_pixel(20, 20, GREEN);
    assert_pixel(40, 40, RED);
    assert_warns(cogl_clip_pop);
}

static void square(gboolean use_color)
{
    CoglTextureVertex corners[] = {
        {0, 0, 0, 0, 0}, {0, SIDE, 0, 0, 1}, {SIDE, SIDE, 0, 1, 1}, {SIDE, 0, 0, 1, 0}};
    for (int i = 0; i < 4; i++)
        corners[i].color = *color(GREEN);
    cogl_polygon(corners, 4, use_color);
}

TEST(a_polygon_gives_its_coordinates_to_every_layer)
{
    CoglTexture *texture = quarters(COGL_TEXTURE_NO_ATLAS);
    CoglMaterial *material = cogl_material_new();
    cogl_material_set_layer(material, 0, texture);
    cogl_material_set_layer(material, 1, texture);
    cogl_set_source(material);
    square(FALSE);
    assert_quarters();
    square(TRUE);
    assert_pixel(16, 16, BLACK);
    assert_pixel(48, 48, GREEN);
    cogl_object_unref(material);
    cogl_object_unref(texture);
}

TEST(textures_repeat_on_polygons_and_vertex_buffers)
{
    const CoglTextureVertex corners[] = {{0, 0, 0, 0, 0}, {128, 0, 0, 4, 0}, {0, 128, 0, 0, 4}};
    CoglTexture *texture = quarters(COGL_TEXTURE_NO_ATLAS);
    cogl_set_source_texture(texture);
    cogl_object_unref(texture);
    cogl_polygon(corners, 3, FALSE);
    assert_pixel(40, 8, RED);

    cogl_clear(color(BLACK), COGL_BUFFER_BIT_COLOR);
    CoglHandle buffer = cogl_vertex_buffer_new(3);
    const int real = COGL_ATTRIBUTE_TYPE_FLOAT, stride = sizeof *corners;
    cogl_vertex_buffer_add(buffer, "gl_Vertex", 3, real, FALSE, stride, &corners->x);
    cogl_vertex_buffer_add(buffer, "gl_MultiTexCoord0", 2, real, FALSE, stride, &corners->tx);
    cogl_vertex_buffer_draw(buffer, COGL_VERTICES_MODE_TRIANGLES, 0, 3);
    cogl_handle_unref(buffer);
    assert_pixel(40, 8, RED);
}

TEST(depth_testing_and_culling_apply_to_any_source)
{
    cogl_set_depth_test_enabled(TRUE);
    g_assert_true(cogl_get_depth_test_enabled());
    fill(RED);
    cogl_translate(0, 0, -1);
    fill(GREEN);
    cogl_set_depth_test_enabled(FALSE);
    assert_pixel(4, 4, RED);

    cogl_set_backface_culling_enabled(TRUE);
    g_assert_true(cogl_get_backface_culling_enabled());
    cogl_set_source_color(color(BLUE));
    cogl_rectangle(0, 0, 8, 8);
    cogl_rectangle(16, 0, 8, 8);
    cogl_set_backface_culling_enabled(FALSE);
    assert_pixel(4, 4, BLUE);
    assert_pixel(12, 4, RED);
}

TEST(fog_thickens_with_distance)
{
    /* At a distance of 4: (10 - 4) / (10 - 2), exp(-0.8) and exp(-0.64) of the red are left. */
    const guint32 fogged[] = {0xbf4000ff, 0x738c00ff, 0x867900ff};
    cogl_translate(0, 0, -4);
    for (int mode = 0; mode < 3; mode++) {
        cogl_set_fog(color(GREEN), mode, 0.2, 2, 10);
        fill(RED);
        if (on_mullion())
            assert_pixel(4, 4, fogged[mode]);
    }
    cogl_disable_fog();
    fill(RED);
    assert_pixel(4, 4, RED);
}

TEST(raw_gl_draws_in_order_and_inside_the_clip)
{
    void (*clear_color)(float, float, float, float) = (void *)cogl_get_proc_address("glClearColor");
    void (*clear)(unsigned) = (void *)cogl_get_proc_address("glClear");
    fill(RED);
    cogl_clip_push_window_rectangle(0, 0, 32, 32);
    cogl_begin_gl();
    clear_color(0, 0, 1, 1);
    clear(0x4000);
    cogl_end_gl();
    cogl_clip_pop();
    cogl_set_source_color(color(GREEN));
    cogl_rectangle(0, 0, 8, 8);
    cogl_flush();
    assert_pixel(4, 4, GREEN);
    assert_pixel(20, 20, BLUE);
    assert_pixel(40, 40, RED);
}

TEST(the_current_path_is_emptied_unless_preserved)
{
    cogl_set_source_color(color(RED));
    cogl_path_rectangle(0, 0, 32, 32);
    cogl_path_polygon((float[]){8, 8, 24, 8, 24, 24, 8, 24}, 4);
    g_assert_cmpint(cogl_path_get_fill_rule(), ==, COGL_PATH_FILL_RULE_EVEN_ODD);
    cogl_path_fill_preserve();
    assert_pixel(4, 4, RED);
    assert_pixel(16, 16, BLACK);
    CoglPath *kept = cogl_path_copy(cogl_get_path());
    cogl_set_source_color(color(GREEN));
    cogl_path_fill();
    cogl_set_source_color(color(BLUE));
    cogl_path_fill();
    assert_pixel(4, 4, GREEN);

    cogl_set_path(kept);
    cogl_object_unref(kept);
    cogl_clip_push_from_path_preserve();
    cogl_clip_push_from_path();
    fill(WHITE);
    cogl_clip_pop();
    cogl_clip_pop();
    assert_pixel(4, 4, WHITE);
    g_assert_cmphex(pixel(16, 16) | pixel(40, 40), ==, BLACK);
}

TEST(the_current_path_takes_every_kind_of_segment)
{
    cogl_set_source_color(color(RED));
    cogl_path_rectangle(0, 0, SIDE, SIDE);
    cogl_path_new();
    cogl_path_set_fill_rule(COGL_PATH_FILL_RULE_NON_ZERO);
    cogl_path_ellipse(8, 8, 8, 8);
    cogl_path_round_rectangle(16, 0, 32, 16, 6, 5);
    cogl_path_move_to(30, 0);
    cogl_path_rel_move_to(2, 0);
    cogl_path_line_to(48, 0);
    cogl_path_rel_line_to(0, 16);
    cogl_path_close();
    cogl_path_move_to(0, 20);
    cogl_path_curve_to(0, 36, 16, 36, 16, 20);
    cogl_path_rel_curve_to(0, 16, 16, 16, 16, 0);
    cogl_path_move_to(48, 24);
    cogl_path_arc(48, 24, 10, 10, 0, 90);
    cogl_path_fill();
    g_assert_cmphex(pixel(8, 8) & pixel(24, 8) & pixel(44, 4) & pixel(8, 26) & pixel(24, 26) &
                        pixel(51, 27), ==, RED);
    g_assert_cmphex(pixel(0, 0) | pixel(16, 0) | pixel(36, 12) | pixel(45, 27), ==, BLACK);

    cogl_path_line(0, 50.5, 64, 50.5);
    cogl_path_stroke_preserve();
    assert_pixel(30, 50, RED);
    cogl_path_polyline((float[]){0, 60.5, 40.5, 60.5, 40.5, 52}, 3);
    cogl_set_source_color(color(GREEN));
    cogl_path_stroke();
    g_assert_cmphex(pixel(30, 50) & pixel(30, 60) & pixel(40, 56), ==, GREEN);
}

TEST(a_vertex_buffer_draws_its_enabled_attributes)
{
    struct { float x, y; guint8 red[4], green[4]; } corners[4];
    for (int i = 0; i < 4; i++)
        corners[i] = (typeof(*corners)){i / 2 * SIDE, (i == 1 || i == 2) * SIDE,
                                        {255, 0, 0, 255}, {0, 255, 0, 255}};
    const int byte = COGL_ATTRIBUTE_TYPE_UNSIGNED_BYTE, real = COGL_ATTRIBUTE_TYPE_FLOAT;
    CoglHandle buffer = cogl_vertex_buffer_new(4);
    g_assert_true(cogl_is_vertex_buffer(buffer));
    g_assert_cmpuint(cogl_vertex_buffer_get_n_vertices(buffer), ==, 4);
    cogl_vertex_buffer_add(buffer, "gl_Vertex", 2, real, FALSE, 16, corners);
    cogl_vertex_buffer_add(buffer, "gl_Color::a", 4, byte, TRUE, 16, corners->red);
    cogl_vertex_buffer_add(buffer, "gl_Color::b", 4, byte, TRUE, 16, corners->green);
    corners[0].x = corners[1].x = 8; /* Nothing is read until it is submitted. */
    cogl_vertex_buffer_submit(buffer);
    cogl_vertex_buffer_disable(buffer, "gl_Color::b");
    memset(corners, 0, sizeof corners);
    cogl_set_source_color(color(WHITE));
    cogl_vertex_buffer_draw(buffer, COGL_VERTICES_MODE_TRIANGLE_FAN, 0, 4);
    assert_pixel(4, 32, BLACK);
    assert_pixel(16, 32, RED);

    cogl_vertex_buffer_disable(buffer, "gl_Color::a");
    cogl_vertex_buffer_enable(buffer, "gl_Color::b");
    CoglHandle indices =
        cogl_vertex_buffer_indices_new(COGL_INDICES_TYPE_UNSIGNED_BYTE, (guint8[]){0, 0, 2, 3}, 4);
    g_assert_true(cogl_is_vertex_buffer_indices(indices));
    g_assert_cmpint(cogl_vertex_buffer_indices_get_type(indices), ==,
                    COGL_INDICES_TYPE_UNSIGNED_BYTE);
    cogl_vertex_buffer_draw_elements(buffer, COGL_VERTICES_MODE_TRIANGLES, indices, 0, 3, 1, 3);
    cogl_handle_unref(indices);
    assert_pixel(56, 8, GREEN);
    assert_pixel(16, 56, RED);

    CoglTexture *texture = quarters(COGL_TEXTURE_NONE);
    cogl_set_source_texture(texture);
    cogl_object_unref(texture);
    cogl_vertex_buffer_delete(buffer, "gl_Color::b");
    const float coords[] = {0, 0, 0, 1, 1, 1, 1, 0};
    cogl_vertex_buffer_add(buffer, "gl_MultiTexCoord0", 2, real, FALSE, 0, coords);
    cogl_vertex_buffer_draw_elements(buffer, COGL_VERTICES_MODE_TRIANGLES,
                                     cogl_vertex_buffer_indices_get_for_quads(6), 0, 3, 0, 6);
    assert_quarters();
    assert_warns(cogl_vertex_buffer_draw, buffer, COGL_VERTICES_MODE_TRIANGLES, 2, 3);
    assert_warns(cogl_vertex_buffer_enable, buffer, "gl_Normal");
    cogl_vertex_buffer_unref(cogl_vertex_buffer_ref(buffer));
    cogl_handle_unref(buffer);
}
