/* A disk: numbered sectors, each read or written as a whole. */
#pragma once

#include <stdbool.h>

#define SECTOR_SIZE 512

/* How many requests the interrupt handler has completed. */
extern volatile unsigned disk_completions;

void disk_init(void);

/* For tasks. Both wait until the disk is done, and return false if it reports an error. */
bool disk_read(unsigned sector, void *buffer);
bool disk_write(unsigned sector, const void *buffer);
