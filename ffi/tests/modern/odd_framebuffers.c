/* Odd viewports, matrices, clips, reads and windows, and odd calls that draw nothing. */
#include "odd.h"

static void fill(void) { cogl_rectangle(0, 0, SIDE, SIDE); }

ODD(viewport_outside) {
  cogl_framebuffer_set_viewport(fb, -8, -8, SIDE, SIDE);
  fill();
}

ODD(viewport_far_away) {
  cogl_framebuffer_set_viewport(fb, -100000, 100000, SIDE, SIDE);
  SEE(cogl_framebuffer_get_viewport_x(fb));
  fill();
}

ODD(viewport_too_large) {
  cogl_framebuffer_set_viewport(fb, 0, 0, 100000, 100000);
  SEE(cogl_framebuffer_get_viewport_width(fb));
  fill();
}

ODD(viewport_below_a_pixel) {
  cogl_framebuffer_set_viewport(fb, 0, 0, 0.5, 0.5);
  fill();
}

ODD(rotation_about_nothing) {
  cogl_rotate(90, 0, 0, 0);
  cogl_rectangle(0, 0, 8, 16);
}

ODD(projections_of_nothing) {
  cogl_framebuffer_orthographic(fb, 0, 0, 0, 0, 0, 0);
  fill();
  cogl_framebuffer_perspective(fb, 60, 0, 1, 1);
  fill();
  cogl_framebuffer_perspective(fb, 0, NAN, 0, 100);
  fill();
  cogl_framebuffer_frustum(fb, 0, 0, 0, 0, 0, 0);
  fill();
}

ODD(infinite_scale) {
  cogl_scale(INFINITY, 1, 1);
  fill();
}

ODD(matrix_that_overflows) {
  cogl_scale(1e30, 1e30, 1);
  cogl_rectangle(1e30, 1e30, 2e30, 2e30);
}

ODD(rectangle_that_is_huge) { cogl_rectangle(-1e9, 0, 1e9, 8); }

ODD(rectangle_that_is_infinite) { cogl_rectangle(0, 0, INFINITY, 8); }

ODD(rectangle_that_is_nan_among_others) {
  cogl_rectangles((float[]){0, 0, 4, 4, 0, 0, NAN, 9, 8, 8, 12, 12}, 3);
}

ODD(spare_coordinates) {
  float coordinates[] = {0, 0, 0.5, 0.5, 0, 0, 1, 1, 1};
  CoglPipeline *pipeline = blocky(noise_texture(4));
  cogl_framebuffer_draw_multitextured_rectangle(fb, pipeline, 0, 0, 8, 8, coordinates, 9);
  cogl_framebuffer_draw_multitextured_rectangle(fb, pipeline, 8, 0, 16, 8, coordinates, 3);
  cogl_framebuffer_draw_multitextured_rectangle(fb, pipeline, 16, 0, 24, 8, coordinates, -4);
}

ODD(clip_that_is_nan) {
  cogl_clip_push_rectangle(0, 0, NAN, NAN);
  fill();
  cogl_clip_pop();
  cogl_rectangle(0, 0, 4, 4);
}

ODD(clip_that_is_huge) {
  cogl_clip_push_rectangle(-1e9, 0, 1e9, 8);
  cogl_clip_push_window_rectangle(0, 0, G_MAXINT, G_MAXINT);
  fill();
  cogl_clip_pop();
  cogl_clip_pop();
}

ODD(clip_that_is_infinite) {
  cogl_clip_push_rectangle(0, 0, INFINITY, INFINITY);
  cogl_clip_pop();
  cogl_rectangle(0, 0, 4, 4);
}

ODD(clip_of_no_vertices) {
  cogl_clip_push_primitive(keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLES, 0, NULL)),
                           0, 0, 8, 8);
  fill();
  cogl_clip_pop();
}

ODD(many_level_clips) {
  for (int i = 0; i < 2000; i++) cogl_clip_push_rectangle(0, 0, 8, 8);
  fill();
  for (int i = 0; i < 2000; i++) cogl_clip_pop();
}

ODD(clear_to_nan) { cogl_framebuffer_clear4f(fb, COGL_BUFFER_BIT_COLOR | 0xf0, NAN, 2, -1, 1); }

ODD(read_nothing) {
  uint8_t byte = 0;
  SEE(cogl_framebuffer_read_pixels(fb, 0, 0, 0, 0, RGBA, &byte));
  SEE(cogl_framebuffer_read_pixels(fb, 0, 0, 4, 0, RGBA, &byte));
}

ODD(read_grey) {
  uint8_t bytes[4] = {0};
  fill();
  SEE(cogl_framebuffer_read_pixels(fb, 0, 0, 2, 2, COGL_PIXEL_FORMAT_G_8, bytes));
}

ODD(read_one_row_into_a_buffer) {
  CoglBitmap *bitmap = keep(
      cogl_bitmap_new_from_buffer(keep(cogl_pixel_buffer_new(ctx, 16, NULL)), RGBA, 4, 1, 1, 0));
  SEE(cogl_framebuffer_read_pixels_into_bitmap(fb, 0, 0, COGL_READ_PIXELS_COLOR_BUFFER, bitmap));
}

ODD(resolve_outside) {
  cogl_framebuffer_resolve_samples_region(fb, -4, -4, 100, 100);
  cogl_framebuffer_resolve_samples_region(fb, 0, 0, -1, -1);
}

ODD(depth_texture_not_asked_for) { SEE(cogl_framebuffer_get_depth_texture(fb) != NULL); }

ODD(depth_texture_asked) {
  CoglFramebuffer *target = new_offscreen();
  cogl_framebuffer_set_depth_texture_enabled(target, TRUE);
  cogl_framebuffer_clear4f(target, COGL_BUFFER_BIT_DEPTH, 0, 0, 0, 0);
  CoglTexture *depth = cogl_framebuffer_get_depth_texture(target);
  SEE(cogl_texture_get_components(depth));
  SEE(cogl_texture_get_rowstride(depth));
  SEE(cogl_texture_get_data(depth, COGL_PIXEL_FORMAT_ANY, 0, NULL));
  swatch(0, blocky(depth));
}

ODD(swap_chain_lengths) {
  CoglSwapChain *chain = keep(cogl_swap_chain_new());
  for (int length = -1; length < 6; length++) cogl_swap_chain_set_length(chain, length);
  cogl_onscreen_template_set_samples_per_pixel(keep(cogl_onscreen_template_new(chain)), -1);
}

ODD(onscreen_of_no_size_yet) {
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(ctx, -1, -1));
  cogl_onscreen_hide(onscreen);
  cogl_onscreen_set_resizable(onscreen, TRUE);
}

ODD(damage_outside) {
  CoglOnscreen *onscreen = keep(cogl_onscreen_new(ctx, 8, 8));
  cogl_onscreen_show(onscreen);
  cogl_framebuffer_clear4f(onscreen, COGL_BUFFER_BIT_COLOR, 0, 0, 0, 1);
  cogl_onscreen_swap_buffers_with_damage(onscreen, (int[]){-9, -9, 99, 99, 2, 2, -1, 0}, 2);
  cogl_onscreen_swap_buffers_with_damage(onscreen, NULL, 0);
  SEE(cogl_onscreen_get_frame_counter(onscreen));
}

ODD(user_data_with_no_key) {
  CoglPipeline *pipeline = colored(0);
  SEE(cogl_object_get_user_data((void *)pipeline, NULL) != NULL);
  cogl_object_set_user_data((void *)pipeline, NULL, pipeline, NULL);
  SEE(cogl_object_get_user_data((void *)pipeline, NULL) != NULL);
}

ODD(copies_of_null) {
  SEE(cogl_color_copy(NULL) != NULL);
  SEE(cogl_matrix_copy(NULL) != NULL);
  SEE(cogl_euler_copy(NULL) != NULL);
  SEE(cogl_quaternion_copy(NULL) != NULL);
  SEE(cogl_vector3_copy(NULL) != NULL);
  cogl_color_free(NULL);
  cogl_matrix_free(NULL);
  cogl_euler_free(NULL);
  cogl_quaternion_free(NULL);
  cogl_vector3_free(NULL);
}

ODD(extension_that_is_null) {
  SEE(cogl_check_extension(NULL, "GL_one"));
  SEE(cogl_check_extension("GL_one", NULL));
}

ODD(no_points) {
  CoglMatrix matrix;
  cogl_matrix_init_identity(&matrix);
  cogl_matrix_transform_points(&matrix, 2, 8, NULL, 12, NULL, 0);
  cogl_matrix_project_points(&matrix, 3, 12, NULL, 16, NULL, -1);
}

ODD(points_with_no_stride) {
  CoglMatrix matrix;
  float out[6];
  cogl_matrix_init_translation(&matrix, 1, 2, 3);
  SEE_AFTER(cogl_matrix_transform_points(&matrix, 2, 0, (float[]){4, 5}, 12, out, 2), out, 6);
  SEE_AFTER(cogl_matrix_project_points(&matrix, 2, 0, (float[]){4, 5}, 0, out, 1), out, 4);
}

ODD(maths_of_nothing) {
  float zero[3] = {0};
  CoglMatrix matrix, inverse;
  CoglQuaternion turn;
  SEE_AFTER(cogl_vector3_normalize(zero), zero, 3);
  SEE_AFTER(cogl_quaternion_init(&turn, 90, 0, 0, 0), turn, 4);
  cogl_matrix_init_identity(&matrix);
  SEE_AFTER(cogl_matrix_rotate(&matrix, 30, 0, 0, 0), matrix, 16);
  cogl_matrix_scale(&matrix, 0, 1, 1);
  SEE(cogl_matrix_get_inverse(&matrix, &inverse));
  see_floats("inverse", (float *)&inverse, 16);
}

ODD(tiny_matrix_has_an_inverse) {
  CoglMatrix matrix, inverse;
  cogl_matrix_init_identity(&matrix);
  cogl_matrix_scale(&matrix, 1e-4, 1e-4, 1e-4);
  SEE(cogl_matrix_get_inverse(&matrix, &inverse));
}

ODD(handles_that_are_null) {
  SEE(cogl_buffer_get_size(NULL));
  SEE(cogl_buffer_get_update_hint(NULL));
  cogl_buffer_set_update_hint(NULL, COGL_BUFFER_UPDATE_HINT_STREAM);
  cogl_buffer_unmap(NULL);
  SEE(cogl_texture_ref(NULL) || cogl_offscreen_ref(NULL) || cogl_program_ref(NULL));
  cogl_shader_source(NULL, "");
  cogl_shader_compile(NULL);
  SEE(cogl_shader_is_compiled(NULL) || cogl_shader_get_info_log(NULL));
  cogl_program_attach_shader(keep(cogl_create_program()), NULL);
  cogl_program_link(NULL);
  SEE(cogl_program_get_uniform_location(NULL, "any"));
  SEE(cogl_matrix_entry_is_identity(NULL));
  cogl_matrix_entry_unref(NULL);
}
