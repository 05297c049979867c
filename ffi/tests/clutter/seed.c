/* Preloaded into a game, so that it deals the same tiles on both libraries. */
#include <glib.h>

__attribute__((constructor)) static void seed(void)
{
    g_random_set_seed(7);
}
