/* The bootloader owns the first 64 KiB of the flash, and jumps to what follows. */
MEMORY
{
    ROM (rx) : ORIGIN = 0x20010000, LENGTH = 4M - 64K
    RAM (rw) : ORIGIN = 0x80000000, LENGTH = 16K
}

/* With no MMU this only pads sections and sizes the stacks' guards, so it is less than a page. */
PAGE_SIZE = 64;
