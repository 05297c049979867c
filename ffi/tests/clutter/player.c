/* Plays the video that the command line names with clutter-gst, to its end. It prints the stage as it
 * was before the first frame and after the last, for `compare.awk`. Any warning ends it. */
#include <clutter-gst/clutter-gst.h>
#include <stdio.h>

enum { WIDTH = 64, HEIGHT = 48 };

static ClutterActor *stage;
static const char *file;
static int frames;

/* Returns one pixel, as 0xRRGGBB with only the top bit of each channel. */
static int print_stage(const char *label, int x, int y)
{
    g_autofree guint8 *rgba = clutter_stage_read_pixels(CLUTTER_STAGE(stage), 0, 0, WIDTH, HEIGHT);
    printf("%s\t3\t0\t", label);
    for (int i = 0; i < WIDTH * HEIGHT * 4; i++)
        if (i % 4 < 3)
            printf("%d ", rgba[i]);
    puts("");
    guint8 *pixel = rgba + 4 * (y * WIDTH + x);
    return (pixel[0] & 0x80) << 16 | (pixel[1] & 0x80) << 8 | (pixel[2] & 0x80);
}

static void on_frame(ClutterGstPlayer *player, ClutterGstFrame *frame, gpointer unused)
{
    frames++;
}

static void on_end(ClutterGstPlayer *player, gpointer unused)
{
    g_assert_cmpint(frames, >, 0);
    /* The second of seven colour bars is yellow. */
    g_assert_cmphex(print_stage("the last frame", WIDTH * 3 / 14, HEIGHT / 2), ==, 0x808000);
    clutter_main_quit();
}

static void on_error(ClutterGstPlayer *player, GError *error, gpointer unused)
{
    g_error("%s", error->message);
}

static gboolean start(gpointer player)
{
    print_stage("no frame yet", 0, 0);
    clutter_gst_playback_set_filename(player, file);
    clutter_gst_player_set_playing(player, TRUE);
    return G_SOURCE_REMOVE;
}

static gboolean painted(gpointer player)
{
    g_idle_add(start, player);
    return G_SOURCE_REMOVE;
}

int main(int argc, char **argv)
{
    g_log_set_always_fatal(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
    g_assert_cmpint(clutter_gst_init(&argc, &argv), ==, CLUTTER_INIT_SUCCESS);
    g_assert_cmpint(argc, ==, 2);
    file = argv[1];

    ClutterGstPlayback *player = clutter_gst_playback_new();
    g_signal_connect(player, "new-frame", G_CALLBACK(on_frame), NULL);
    g_signal_connect(player, "eos", G_CALLBACK(on_end), NULL);
    g_signal_connect(player, "error", G_CALLBACK(on_error), NULL);

    stage = clutter_stage_new();
    clutter_actor_set_size(stage, WIDTH, HEIGHT);
    clutter_actor_set_background_color(stage, CLUTTER_COLOR_DarkBlue);
    ClutterContent *video = g_object_new(CLUTTER_GST_TYPE_ASPECTRATIO, "player", player, NULL);
    clutter_actor_add_child(
        stage, g_object_new(CLUTTER_TYPE_ACTOR, "width", (double)WIDTH, "height", (double)HEIGHT, "content", video, NULL));
    clutter_threads_add_repaint_func_full(CLUTTER_REPAINT_FLAGS_POST_PAINT, painted, player, NULL);
    clutter_actor_show(stage);
    clutter_main();
    return 0;
}
