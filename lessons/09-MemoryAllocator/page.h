/* The allocator: hands out the RAM that the program does not occupy, in runs of whole blocks. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define BLOCK_SIZE 256

/* One byte of flags for each block. */
enum { BLOCK_FREE = 0x00, BLOCK_TAKEN = 0x01, BLOCK_LAST = 0x10 };
extern uint8_t *block_flags;

/* Prints the section map, and makes the whole heap free. */
void page_init(void);

/* For tasks. Returns NULL if the size is 0, or if no run of free blocks is long enough. */
void *malloc(size_t size);

/* For tasks. Takes NULL, or what malloc() returned; anything else is reported as a failure. */
void free(void *memory);
