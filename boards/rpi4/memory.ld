/*
 * A virtual address: start.s maps it to wherever the image was loaded. The length is nominal; the
 * devicetree has the last word.
 */
MEMORY
{
    RAM (rwx) : ORIGIN = 0xffffffc000200000, LENGTH = 126M
}
REGION_ALIAS("ROM", RAM);
PAGE_SIZE = 4K;
