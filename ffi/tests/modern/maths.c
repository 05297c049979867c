/* Colours, vectors, rotations, matrices and matrix stacks. */
#include "test.h"

#define SEE_COLOR(call) ((call), see_bytes(#call, (uint8_t *)&c, 4, 0, 0))

BARE_AREA(colors) {
  CoglColor c;
  SEE_COLOR(cogl_color_init_from_4f(&c, 0.5, 0.999, 0.2, 0.7));
  SEE_COLOR(cogl_color_init_from_4fv(&c, (float[]){0.1, 0.3, 1, 0}));
  SEE_COLOR(cogl_color_unpremultiply(&c));
  for (int alpha = 1; alpha < 256; alpha += 9) {
    cogl_color_init_from_4ub(&c, 255, 129, 77, alpha);
    SEE_COLOR(cogl_color_premultiply(&c));
    SEE_COLOR(cogl_color_unpremultiply(&c));
  }
  SEE_COLOR(cogl_color_set_red(&c, 0.25));
  SEE_COLOR(cogl_color_set_green_float(&c, 0.75));
  SEE_COLOR(cogl_color_set_blue_byte(&c, 9));
  SEE_COLOR(cogl_color_set_alpha(&c, 0.5));
  SEE_FLOAT(cogl_color_get_red(&c));
  SEE_FLOAT(cogl_color_get_blue_float(&c));
  SEE(cogl_color_get_green_byte(&c));
  SEE(cogl_color_get_alpha_byte(&c));
  float hsl[3];
  SEE_AFTER(cogl_color_to_hsl(&c, &hsl[0], &hsl[1], &hsl[2]), hsl, 3);
  for (int hue = 0; hue < 360; hue += 50) {
    cogl_color_init_from_hsl(&c, hue, 0.6, 0.3 + hue / 900.0);
    see_bytes("from HSL", (uint8_t *)&c, 4, 1, 0);
  }
  CoglColor *copy = g_boxed_copy(cogl_color_get_gtype(), &c);
  SEE(cogl_color_equal(copy, &c));
  cogl_color_set_alpha_byte(copy, 1);
  SEE(cogl_color_equal(copy, &c));
  cogl_color_free(copy);
}

BARE_AREA(vectors) {
  float a[3] = {1, -2, 3}, v[3];
  SEE_AFTER(cogl_vector3_init(v, 4, 5, -7), v, 3);
  SEE_FLOAT(cogl_vector3_dot_product(a, v));
  SEE_FLOAT(cogl_vector3_distance(a, v));
  SEE_FLOAT(cogl_vector3_magnitude(v));
  SEE_AFTER(cogl_vector3_add(v, v, a), v, 3);
  SEE_AFTER(cogl_vector3_cross_product(v, v, a), v, 3);
  SEE_AFTER(cogl_vector3_subtract(v, a, v), v, 3);
  SEE_AFTER(cogl_vector3_multiply_scalar(v, 3), v, 3);
  SEE_AFTER(cogl_vector3_divide_scalar(v, 7), v, 3);
  SEE_AFTER(cogl_vector3_invert(v), v, 3);
  SEE_AFTER(cogl_vector3_normalize(v), v, 3);
  float *copy = cogl_vector3_copy(v);
  SEE(cogl_vector3_equal(copy, v));
  SEE(cogl_vector3_equal_with_epsilon(a, v, 0.5));
  SEE(cogl_vector3_equal_with_epsilon(a, v, 5));
  cogl_vector3_free(copy);
  cogl_vector3_init_zero(v);
  SEE_AFTER(cogl_vector3_normalize(v), v, 3);
}

BARE_AREA(rotations) {
  CoglQuaternion q, a, b, c;
  CoglEuler e;
  CoglMatrix m;
  float axis[3];
  SEE_AFTER(cogl_quaternion_init(&a, 50, 1, 2, 3), a, 4);
  SEE_AFTER(cogl_quaternion_init_from_angle_vector(&b, 250, (float[]){0, -2, 1}), b, 4);
  SEE_AFTER(cogl_quaternion_init_from_x_rotation(&c, 30), c, 4);
  SEE_AFTER(cogl_quaternion_init_from_y_rotation(&q, 40), q, 4);
  SEE_AFTER(cogl_quaternion_init_from_z_rotation(&q, -70), q, 4);
  SEE_AFTER(cogl_quaternion_squad(&q, cogl_get_static_identity_quaternion(), &a, &c, &a, 0.3), q,
            4);
  SEE_AFTER(cogl_quaternion_slerp(&q, &a, &b, 0.3), q, 4);
  SEE_AFTER(cogl_quaternion_nlerp(&q, &a, &b, 0.3), q, 4);
  SEE_AFTER(cogl_quaternion_multiply(&q, &a, &b), q, 4);
  SEE_FLOAT(cogl_quaternion_dot_product(&a, &b));
  SEE_FLOAT(cogl_quaternion_get_rotation_angle(&b));
  SEE_AFTER(cogl_quaternion_get_rotation_axis(&b, axis), axis, 3);
  SEE_AFTER(cogl_quaternion_invert(&q), q, 4);
  SEE_AFTER(cogl_quaternion_pow(&a, 1.7), a, 4);
  SEE_AFTER(cogl_quaternion_init_from_array(&q, (float[]){1, 2, 3, 4}), q, 4);
  SEE_AFTER(cogl_matrix_init_from_quaternion(&m, &q), m, 16);
  SEE_AFTER(cogl_quaternion_normalize(&q), q, 4);
  cogl_matrix_init_from_quaternion(&m, &a);
  SEE_AFTER(cogl_quaternion_init_from_matrix(&q, &m), q, 4);
  SEE_AFTER(q = *cogl_get_static_zero_quaternion(), q, 4);
  SEE_AFTER(cogl_euler_init(&e, 20, 30, -50), e, 3);
  SEE_AFTER(cogl_quaternion_init_from_euler(&q, &e), q, 4);
  SEE_AFTER(cogl_matrix_init_from_euler(&m, &e), m, 16);
  CoglEuler *euler = cogl_euler_copy(&e);
  CoglQuaternion *quaternion = cogl_quaternion_copy(&q);
  SEE(cogl_euler_equal(euler, &e));
  SEE(cogl_quaternion_equal(quaternion, &q));
  SEE(cogl_quaternion_equal(quaternion, &a));
  cogl_euler_free(euler);
  cogl_quaternion_free(quaternion);
}

#define SEE_MATRIX(call) SEE_AFTER(call, m, 16)
#define SEE_ON_SKEW(call) (m = skew, SEE_MATRIX(call))

BARE_AREA(matrices) {
  CoglMatrix m, skew;
  CoglQuaternion q;
  CoglEuler e = {10, 20, 30};
  cogl_quaternion_init(&q, 33, 1, 1, 0);
  cogl_matrix_init_identity(&m);
  SEE(cogl_matrix_is_identity(&m));
  SEE_MATRIX(cogl_matrix_init_translation(&m, 1, 2, 3));
  SEE_MATRIX(cogl_matrix_rotate(&m, 40, 1, -2, 3));
  SEE_MATRIX(cogl_matrix_scale(&m, 2, 3, -1));
  SEE_MATRIX(cogl_matrix_translate(&m, -4, 5, 6));
  SEE(cogl_matrix_is_identity(&m));
  cogl_matrix_init_from_array(&skew, cogl_matrix_get_array(&m));
  SEE(cogl_matrix_equal(&m, &skew));
  SEE_ON_SKEW(cogl_matrix_multiply(&m, &m, &skew));
  SEE_ON_SKEW(cogl_matrix_rotate_quaternion(&m, &q));
  SEE_ON_SKEW(cogl_matrix_rotate_euler(&m, &e));
  SEE_ON_SKEW(cogl_matrix_transpose(&m));
  SEE_ON_SKEW(cogl_matrix_look_at(&m, 1, 2, 3, -1, 0, 1, 0, 1, 0.5));
  SEE_ON_SKEW(cogl_matrix_frustum(&m, -1, 2, -3, 4, 5, 60));
  SEE_ON_SKEW(cogl_matrix_perspective(&m, 60, 1.5, 1, 100));
  SEE_ON_SKEW(cogl_matrix_orthographic(&m, 1, 2, 30, 40, -5, 6));
  SEE_ON_SKEW(cogl_matrix_ortho(&m, 1, 20, 3, 40, -5, 6));
  SEE_ON_SKEW(cogl_matrix_view_2d_in_frustum(&m, -1, 2, -3, 4, 5, 20, 64, 48));
  SEE_ON_SKEW(cogl_matrix_view_2d_in_perspective(&m, 60, 1.5, 1, 20, 64, 48));
  SEE_MATRIX(CHECK(cogl_matrix_get_inverse(&skew, &m)));

  float p[8] = {1, 2, 3, 4, 5, 6, 7, 8};
  SEE_AFTER(cogl_matrix_transform_point(&skew, &p[0], &p[1], &p[2], &p[3]), p, 4);
  for (int n = 2; n <= 3; n++)
    SEE_AFTER(cogl_matrix_transform_points(&m, n, 16, p, 16, p, 2), p, 8);
  for (int n = 2; n <= 4; n++) SEE_AFTER(cogl_matrix_project_points(&m, n, 16, p, 16, p, 2), p, 8);

  CoglMatrix *flat = cogl_matrix_copy(&skew);
  cogl_matrix_scale(flat, 1, 0, 1);
  SEE(cogl_matrix_get_inverse(flat, &m));
  SEE_MATRIX(0);
  cogl_matrix_free(flat);
}

#define SEE_STACK(call) \
  ((call), cogl_matrix_stack_get(stack, &m), see_floats(#call, (float *)&m, 16))

AREA(matrix_stacks) {
  CoglMatrixStack *stack = keep(cogl_matrix_stack_new(ctx));
  CoglMatrix m;
  float t[3];
  SEE(cogl_matrix_entry_is_identity(cogl_matrix_stack_get_entry(stack)));
  SEE_STACK(cogl_matrix_stack_rotate(stack, 30, 0, 1, 1));
  SEE_STACK(cogl_matrix_stack_scale(stack, 2, 3, 4));
  CoglMatrixEntry *before = cogl_matrix_entry_ref(cogl_matrix_stack_get_entry(stack));
  SEE_STACK(cogl_matrix_stack_push(stack));
  SEE_STACK(cogl_matrix_stack_translate(stack, 5, 6, 7));
  CoglMatrixEntry *after = cogl_matrix_stack_get_entry(stack);
  SEE_AFTER(CHECK(cogl_matrix_entry_calculate_translation(before, after, t, t + 1, t + 2)), t, 3);
  SEE(cogl_matrix_entry_equal(before, after));
  SEE_STACK(cogl_matrix_stack_multiply(stack, &m));
  SEE(cogl_matrix_entry_calculate_translation(before, cogl_matrix_stack_get_entry(stack), t, t + 1,
                                              t + 2));
  SEE_STACK(cogl_matrix_stack_rotate_euler(stack, &(CoglEuler){1, 20, 3}));
  SEE_MATRIX(cogl_matrix_stack_get_inverse(stack, &m));
  SEE_STACK(cogl_matrix_stack_frustum(stack, -1, 2, -3, 4, 5, 60));
  SEE_STACK(cogl_matrix_stack_perspective(stack, 50, 2, 1, 9));
  SEE_STACK(cogl_matrix_stack_orthographic(stack, 0, 0, 8, 4, -1, 1));
  SEE_STACK(cogl_matrix_stack_load_identity(stack));
  SEE_STACK(cogl_matrix_stack_pop(stack));
  SEE(cogl_matrix_entry_equal(before, cogl_matrix_stack_get_entry(stack)));
  SEE_MATRIX(cogl_matrix_entry_get(before, &m));
  cogl_matrix_entry_unref(before);
}
