/* The tables behind the bit scans of bits.h. */
#include <stdint.h>

const uint8_t shift_of_de_bruijn[32] = {
    0,  1,  28, 2,  29, 14, 24, 3, 30, 22, 20, 15, 25, 17, 4,  8,
    31, 27, 13, 23, 21, 19, 16, 7, 26, 12, 18, 6,  11, 5,  10, 9,
};

#define X2(n) n, n
#define X8(n) X2(n), X2(n), X2(n), X2(n)
#define X32(n) X8(n), X8(n), X8(n), X8(n)

const uint8_t highest_bit_of_byte[256] = {
    X2(0),  X2(1),  X2(2),  X2(2),  X8(3),  X8(4),  X8(4),
    X32(5), X32(6), X32(6), X32(7), X32(7), X32(7), X32(7),
};
