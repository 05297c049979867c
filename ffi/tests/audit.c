/* For LD_AUDIT. Adds to the file in MULLION_TEST_CALLS each function of Cogl's that the program
 * calls. It must be linked with lazy binding and no PIE, so that the loader binds a function at its
 * first call, even one whose address is taken. */
#define _GNU_SOURCE
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

unsigned la_version(unsigned version) { return version; }

unsigned la_objopen(struct link_map *object, Lmid_t list, uintptr_t *cookie) {
  return *object->l_name ? LA_FLG_BINDTO : LA_FLG_BINDFROM;
}

uintptr_t la_symbind64(Elf64_Sym *symbol, unsigned index, uintptr_t *from, uintptr_t *to,
                       unsigned *flags, const char *name) {
  /* What `dlsym` finds is only given bad objects. */
  if (!(*flags & LA_SYMB_DLSYM) && strstr(name, "cogl")) {
    FILE *calls = fopen(getenv("MULLION_TEST_CALLS"), "a");
    fprintf(calls, "%s\n", name);
    fclose(calls);
  }
  return symbol->st_value;
}
