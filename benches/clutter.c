/* Clutter programs whose time goes on many small actors.
 *
 *   clutter labels FRAMES    a table of short labels that scrolls
 *   clutter picking FRAMES   a pointer that moves over many actors, ten times in each frame
 *
 * Each prints the milliseconds that a frame takes.
 */
#define CLUTTER_DISABLE_DEPRECATION_WARNINGS
#include <clutter/clutter.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 800, HEIGHT = 600, WARM_UP = 10, LABELS = 400, ACTORS = 500, PICKS = 10 };

static ClutterActor *stage, *content;
static int frames_painted, frames_wanted;
static gint64 start;

static void add_labels(void)
{
    for (int n = 0; n < LABELS; n++) {
        g_autofree char *words = g_strdup_printf("Item %d", n * 37);
        ClutterActor *text = clutter_text_new_full("DejaVu Sans 13px", words, CLUTTER_COLOR_White);
        clutter_actor_set_position(text, n % 10 * 78, n / 10 * 14);
        clutter_actor_add_child(content, text);
    }
}

static gboolean scroll(gpointer unused)
{
    clutter_actor_set_translation(content, 0, frames_painted % 16, 0);
    clutter_actor_queue_redraw(stage);
    return G_SOURCE_REMOVE;
}

static void add_actors(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int n = 0; n < ACTORS; n++) {
        ClutterActor *actor = clutter_actor_new();
        ClutterColor color = {n, n * 3, n * 7, 255};
        int x = g_rand_int_range(random, 0, WIDTH - 60), y = g_rand_int_range(random, 0, HEIGHT - 40);
        clutter_actor_set_position(actor, x, y);
        clutter_actor_set_size(actor, 60, 40);
        clutter_actor_set_background_color(actor, &color);
        clutter_actor_set_reactive(actor, TRUE);
        clutter_actor_add_child(content, actor);
    }
}

static gboolean point(gpointer unused)
{
    for (int n = frames_painted * PICKS; n < (frames_painted + 1) * PICKS; n++)
        g_assert_nonnull(clutter_stage_get_actor_at_pos(CLUTTER_STAGE(stage), CLUTTER_PICK_REACTIVE,
                                                        n * 7 % WIDTH, n * 13 % HEIGHT));
    clutter_actor_queue_redraw(stage);
    return G_SOURCE_REMOVE;
}

static gboolean painted(gpointer animate)
{
    if (++frames_painted == WARM_UP)
        start = g_get_monotonic_time();
    if (frames_painted < WARM_UP + frames_wanted) {
        g_idle_add(animate, NULL);
    } else {
        printf("%.3f\n", (g_get_monotonic_time() - start) / 1e3 / frames_wanted);
        clutter_main_quit();
    }
    return G_SOURCE_CONTINUE;
}

int main(int argc, char **argv)
{
    const char *scenes[] = {"labels", "picking", NULL};
    if (argc != 3 || !g_strv_contains(scenes, argv[1])) {
        fputs("usage: clutter labels|picking FRAMES\n", stderr);
        return 2;
    }
    gboolean has_labels = g_str_equal(argv[1], "labels");
    frames_wanted = MAX(atoi(argv[2]), 1);
    /* Clutter would otherwise wait between frames. */
    g_setenv("CLUTTER_DEFAULT_FPS", "1000", TRUE);
    g_setenv("CLUTTER_VBLANK", "none", TRUE);
    g_assert_cmpint(clutter_init(NULL, NULL), ==, CLUTTER_INIT_SUCCESS);

    stage = clutter_stage_new();
    content = clutter_actor_new();
    clutter_actor_set_size(stage, WIDTH, HEIGHT);
    clutter_actor_set_background_color(stage, CLUTTER_COLOR_Aluminium6);
    clutter_actor_add_child(stage, content);
    (has_labels ? add_labels : add_actors)();
    clutter_threads_add_repaint_func_full(CLUTTER_REPAINT_FLAGS_POST_PAINT, painted,
                                          has_labels ? scroll : point, NULL);
    clutter_actor_show(stage);
    clutter_main();
    clutter_actor_destroy(stage);
    return 0;
}
