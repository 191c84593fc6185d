/* The programs that the build embeds. An image whose code never names the table holds none. */
#ifndef KERNEL_PROC_PROGRAMS_H
#define KERNEL_PROC_PROGRAMS_H

#include <stddef.h>

struct program {
    const char *name;  /* of its folder */
    const void *image; /* a stripped ELF file */
    size_t size;
};

/* Ends with an entry whose name is NULL. tools/make/programs.mk writes it. */
extern const struct program embedded_programs[];

#endif
