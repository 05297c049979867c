/* A Clutter stage with text, images, clips, rotation, picking and four effects.
 *
 *   scene save FILE      writes the picture as a PPM, and what is picked across it after that
 *   scene compare FILE   fails unless both are as in FILE, within the tolerance below
 *   scene time FRAMES    animates the stage, and prints the milliseconds that a frame takes
 */
#define CLUTTER_DISABLE_DEPRECATION_WARNINGS
#include <clutter/clutter.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 640, HEIGHT = 480, CELL = 160, PICK_STEP = 10, WARM_UP = 10 };

/* A pixel is off if a channel differs by more than LEVELS. Edges may fall either way. */
enum { LEVELS = 3, MOST_PIXELS_OFF = WIDTH * HEIGHT / 2000, MOST_PICKS_OFF = 3 };

typedef struct {
    char header[16];
    guint8 pixels[HEIGHT][WIDTH][3];
    guint8 picks[HEIGHT / PICK_STEP][WIDTH / PICK_STEP];
} Result;

static Result result = {.header = "P6 640 480  255\n"};
static ClutterActor *stage;
static GPtrArray *cards;
static int frames_painted, frames_wanted;
static gint64 start;

static ClutterContent *chequers(int side)
{
    g_autofree guint8 *data = g_malloc(side * side * 4);
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++) {
            guint8 pixel[] = {x * 255 / side, y * 255 / side, (x / 8 + y / 8) % 2 * 255,
                              x < side / 4 ? 128 : 255};
            memcpy(data + 4 * (y * side + x), pixel, 4);
        }
    ClutterContent *image = clutter_image_new();
    g_assert_true(clutter_image_set_data(CLUTTER_IMAGE(image), data, COGL_PIXEL_FORMAT_RGBA_8888,
                                         side, side, side * 4, NULL));
    return image;
}

static ClutterActor *label(ClutterActor *parent, const char *markup, float x, float y)
{
    ClutterActor *text = clutter_text_new_full("DejaVu Sans 16px", "", CLUTTER_COLOR_White);
    clutter_text_set_markup(CLUTTER_TEXT(text), markup);
    clutter_actor_set_position(text, x, y);
    clutter_actor_add_child(parent, text);
    return text;
}

/* A picture with a caption, in the next cell of the grid. */
static ClutterActor *card(const char *caption)
{
    int column = cards->len % (WIDTH / CELL), row = cards->len / (WIDTH / CELL);
    ClutterActor *card = clutter_actor_new(), *picture = clutter_actor_new();
    g_autoptr(ClutterContent) image = chequers(48 + 8 * cards->len);
    clutter_actor_set_position(card, column * CELL + 16, row * CELL + 16);
    clutter_actor_set_size(card, 128, 128);
    clutter_actor_set_pivot_point(card, 0.5, 0.5);
    clutter_actor_set_background_color(card, CLUTTER_COLOR_DarkSkyBlue);
    clutter_actor_set_reactive(card, TRUE);
    clutter_actor_set_position(picture, 16, 8);
    clutter_actor_set_size(picture, 96, 96);
    clutter_actor_set_content(picture, image);
    clutter_actor_add_child(card, picture);
    label(card, caption, 8, 106);
    clutter_actor_add_child(stage, card);
    g_ptr_array_add(cards, card);
    return card;
}

static ClutterEffect *shader_effect(void)
{
    ClutterEffect *effect = clutter_shader_effect_new(CLUTTER_FRAGMENT_SHADER);
    ClutterShaderEffect *shader = CLUTTER_SHADER_EFFECT(effect);
    clutter_shader_effect_set_shader_source(
        shader, "uniform sampler2D image;\n"
                "uniform float sway;\n"
                "void main () {\n"
                "  vec2 at = cogl_tex_coord_in[0].st;\n"
                "  at.x += sway * sin (at.y * 20.0);\n"
                "  cogl_color_out = cogl_color_in * texture2D (image, at).gbra;\n"
                "}\n");
    clutter_shader_effect_set_uniform(shader, "image", G_TYPE_INT, 1, 0);
    clutter_shader_effect_set_uniform(shader, "sway", G_TYPE_FLOAT, 1, 0.03);
    return effect;
}

static void build(void)
{
    ClutterActor *actor = card("Rotated");
    clutter_actor_set_rotation_angle(actor, CLUTTER_Z_AXIS, 20);
    clutter_actor_set_rotation_angle(actor, CLUTTER_Y_AXIS, 35);
    clutter_actor_set_clip(card("Clipped"), 10, 20, 90, 98);
    actor = card("Both");
    clutter_actor_set_clip(actor, 20, 20, 90, 104);
    clutter_actor_set_rotation_angle(actor, CLUTTER_Z_AXIS, -25);
    actor = card("Flattened");
    clutter_actor_set_opacity(actor, 140);
    clutter_actor_set_offscreen_redirect(actor, CLUTTER_OFFSCREEN_REDIRECT_ALWAYS);
    clutter_actor_add_effect(card("Blur"), clutter_blur_effect_new());
    clutter_actor_add_effect(card("Desaturate"), clutter_desaturate_effect_new(0.8));
    clutter_actor_add_effect(card("Shader"), shader_effect());
    clutter_actor_add_effect(card("Page turn"), clutter_page_turn_effect_new(0.4, 30, 16));

    label(stage,
          "<b>Bold</b> <i>italic</i> <u>underlined</u> <s>struck</s> "
          "<span foreground='#ffcc00' underline='double' underline_color='red'>coloured</span> "
          "<span size='200%'>large</span> \xce\xb1\xce\xb2\xce\xb3",
          16, 324);
    actor = label(stage,
                  "A mullion is the upright bar that divides the lights of a window. It carries "
                  "the lintel above it, holds the glass on either side, and lets an opening be "
                  "wider than any one pane that the glazier can make.",
                  16, 376);
    clutter_text_set_line_wrap(CLUTTER_TEXT(actor), TRUE);
    clutter_actor_set_width(actor, 440);
    clutter_actor_set_opacity(actor, 200);
    actor = label(stage, "Selected text", 480, 400);
    clutter_text_set_editable(CLUTTER_TEXT(actor), TRUE);
    clutter_text_set_selection_color(CLUTTER_TEXT(actor), CLUTTER_COLOR_Orange);
    clutter_text_set_selected_text_color(CLUTTER_TEXT(actor), CLUTTER_COLOR_Black);
    clutter_actor_grab_key_focus(actor);
    clutter_text_set_selection(CLUTTER_TEXT(actor), 2, 8);
}

/* The number of the card at a point, from 1; or 0. */
static guint8 pick(int x, int y)
{
    guint index;
    ClutterActor *actor =
        clutter_stage_get_actor_at_pos(CLUTTER_STAGE(stage), CLUTTER_PICK_REACTIVE, x, y);
    return g_ptr_array_find(cards, actor, &index) ? index + 1 : 0;
}

static gboolean record(gpointer unused)
{
    g_autofree guint8 *rgba = clutter_stage_read_pixels(CLUTTER_STAGE(stage), 0, 0, WIDTH, HEIGHT);
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            memcpy(result.pixels[y][x], rgba + 4 * (y * WIDTH + x), 3);
            if (x % PICK_STEP == 0 && y % PICK_STEP == 0)
                result.picks[y / PICK_STEP][x / PICK_STEP] = pick(x, y);
        }
    for (guint i = 0; i < cards->len; i++)
        g_assert_cmpint(pick(i % 4 * CELL + CELL / 2, i / 4 * CELL + CELL / 2), ==, i + 1);
    g_assert_cmpint(pick(CELL + 20, 20), ==, 0); /* clipped away */
    clutter_main_quit();
    return G_SOURCE_REMOVE;
}

static gboolean animate(gpointer unused)
{
    for (guint i = 0; i < cards->len; i++) {
        ClutterActor *picture = clutter_actor_get_first_child(cards->pdata[i]);
        clutter_actor_set_translation(picture, frames_painted % 16 - 8, 0, 0);
    }
    pick(frames_painted % WIDTH, CELL / 2);
    clutter_actor_queue_redraw(stage);
    return G_SOURCE_REMOVE;
}

static gboolean painted(gpointer unused)
{
    frames_painted++;
    if (frames_wanted == 0) {
        if (frames_painted == 1)
            g_idle_add(record, NULL);
    } else if (frames_painted < WARM_UP + frames_wanted) {
        if (frames_painted == WARM_UP)
            start = g_get_monotonic_time();
        g_idle_add(animate, NULL);
    } else {
        printf("%.3f\n", (g_get_monotonic_time() - start) / 1e3 / frames_wanted);
        clutter_main_quit();
    }
    return G_SOURCE_CONTINUE;
}

static int compare(const char *path)
{
    g_autofree Result *other = NULL;
    gsize size;
    g_assert_true(g_file_get_contents(path, (char **)&other, &size, NULL));
    g_assert_cmpuint(size, ==, sizeof result);
    int pixels = 0, picks = 0;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            int most = 0;
            for (int c = 0; c < 3; c++)
                most = MAX(most, abs(result.pixels[y][x][c] - other->pixels[y][x][c]));
            pixels += most > LEVELS;
        }
    for (int y = 0; y < HEIGHT / PICK_STEP; y++)
        for (int x = 0; x < WIDTH / PICK_STEP; x++)
            picks += result.picks[y][x] != other->picks[y][x];
    printf("%d pixels differ by more than %d levels (%d may), and %d picks (%d may)\n", pixels,
           LEVELS, MOST_PIXELS_OFF, picks, MOST_PICKS_OFF);
    return pixels > MOST_PIXELS_OFF || picks > MOST_PICKS_OFF;
}

int main(int argc, char **argv)
{
    const char *modes[] = {"save", "compare", "time", NULL};
    if (argc != 3 || !g_strv_contains(modes, argv[1])) {
        fputs("usage: scene save FILE | compare FILE | time FRAMES\n", stderr);
        return 2;
    }
    if (g_str_equal(argv[1], "time"))
        frames_wanted = MAX(atoi(argv[2]), 1);
    /* Clutter would otherwise wait between frames. */
    g_setenv("CLUTTER_DEFAULT_FPS", "1000", TRUE);
    g_setenv("CLUTTER_VBLANK", "none", TRUE);
    g_log_set_always_fatal(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
    g_assert_cmpint(clutter_init(NULL, NULL), ==, CLUTTER_INIT_SUCCESS);

    stage = clutter_stage_new();
    cards = g_ptr_array_new();
    clutter_actor_set_size(stage, WIDTH, HEIGHT);
    clutter_actor_set_background_color(stage, CLUTTER_COLOR_Aluminium6);
    build();
    clutter_threads_add_repaint_func_full(CLUTTER_REPAINT_FLAGS_POST_PAINT, painted, NULL, NULL);
    clutter_actor_show(stage);
    clutter_main();
    clutter_actor_destroy(stage);

    if (g_str_equal(argv[1], "save"))
        return !g_file_set_contents(argv[2], (char *)&result, sizeof result, NULL);
    return g_str_equal(argv[1], "compare") ? compare(argv[2]) : 0;
}
