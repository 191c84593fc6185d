/* Line endings, the two backspace codes, and the escape sequences of ECMA-48 terminals. */
#include "keys.h"

enum { ASCII_ESCAPE = 0x1b, ASCII_DELETE = 0x7f };

enum {
    IN_TEXT,
    AFTER_ESCAPE,
    IN_FIRST_PARAMETER, /* after ESC [ or ESC O */
    IN_OTHER_PARAMETERS,
};

/* ESC [ number ~. The VT220 and rxvt number Home and End differently. */
static int numbered_key(unsigned number)
{
    if (number == 1 || number == 7)
        return KEY_HOME;
    if (number == 4 || number == 8)
        return KEY_END;
    return number == 3 ? KEY_DELETE : KEY_NONE;
}

static int sequence_key(unsigned char last, unsigned number)
{
    switch (last) {
    case 'A':
        return KEY_UP;
    case 'B':
        return KEY_DOWN;
    case 'C':
        return KEY_RIGHT;
    case 'D':
        return KEY_LEFT;
    case 'F':
        return KEY_END;
    case 'H':
        return KEY_HOME;
    case '~':
        return numbered_key(number);
    default:
        return KEY_NONE;
    }
}

static int continue_sequence(struct key_decoder *decoder, unsigned char byte)
{
    if (decoder->state == AFTER_ESCAPE) {
        decoder->number = 0;
        if (byte == '[' || byte == 'O')
            decoder->state = IN_FIRST_PARAMETER;
        else if (byte >= '0') /* lower codes are intermediate bytes, as in ESC ( B */
            decoder->state = IN_TEXT;
    } else if (byte >= '@' && byte != '[') { /* the Linux console's F1 is ESC [ [ A */
        bool known = decoder->number != UINT8_MAX;

        decoder->state = IN_TEXT;
        return known ? sequence_key(byte, decoder->number) : KEY_NONE;
    } else if (byte >= '0' && byte <= '9' && decoder->state == IN_FIRST_PARAMETER) {
        unsigned number = decoder->number * 10U + (byte - '0');

        decoder->number = number < UINT8_MAX ? (uint8_t)number : UINT8_MAX;
    } else {
        decoder->state = IN_OTHER_PARAMETERS;
        if (byte == '[')
            decoder->number = UINT8_MAX;
    }
    return KEY_NONE;
}

int key_decode(struct key_decoder *decoder, unsigned char byte)
{
    /* Telnet pads a CR with NUL, and UTF-16 pads every ASCII character. */
    if (byte == '\0')
        return KEY_NONE;

    bool ends_crlf = decoder->after_cr && byte == '\n';

    decoder->after_cr = byte == '\r';
    if (decoder->state != IN_TEXT && byte >= ' ' && byte < ASCII_DELETE)
        return continue_sequence(decoder, byte);

    /* A control code ends a sequence, so a stray Escape cannot swallow Enter or Ctrl-C. */
    decoder->state = byte == ASCII_ESCAPE ? AFTER_ESCAPE : IN_TEXT;
    if (byte == ASCII_ESCAPE || ends_crlf)
        return KEY_NONE;
    if (byte == '\r')
        return KEY_ENTER;
    if (byte == '\t')
        return ' ';
    return byte == ASCII_DELETE ? KEY_BACKSPACE : byte;
}
