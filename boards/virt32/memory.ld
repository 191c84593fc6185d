/* The length is nominal, that of the default machine; the devicetree has the last word. */
MEMORY
{
    RAM (rwx) : ORIGIN = 0x80000000, LENGTH = 128M
}
REGION_ALIAS("ROM", RAM);
PAGE_SIZE = 4K;
