/* Turns the bytes that terminals and scripts send into keys. All zero is a decoder at rest. */
#ifndef SHELL_KEYS_H
#define SHELL_KEYS_H

#include <stdbool.h>
#include <stdint.h>

/* Every editing key has a control code of its own. Codes from the space up are text. */
enum {
    KEY_NONE = 0,
    KEY_HOME = 'A' - '@',
    KEY_LEFT = 'B' - '@',
    KEY_CANCEL = 'C' - '@',
    KEY_END_OF_INPUT = 'D' - '@',
    KEY_END = 'E' - '@',
    KEY_RIGHT = 'F' - '@',
    KEY_BACKSPACE = 'H' - '@',
    KEY_ENTER = 'J' - '@',
    KEY_ERASE_TO_END = 'K' - '@',
    KEY_DOWN = 'N' - '@',
    KEY_UP = 'P' - '@',
    KEY_ERASE_TO_START = 'U' - '@',
    KEY_ERASE_WORD = 'W' - '@',
    KEY_DELETE = -1,
};

struct key_decoder {
    uint8_t state;
    uint8_t number; /* the first parameter of an escape sequence */
    bool after_cr;
};

/* Gives KEY_NONE until a key is complete, and for escape sequences that mean nothing here. */
int key_decode(struct key_decoder *decoder, unsigned char byte);

#endif
