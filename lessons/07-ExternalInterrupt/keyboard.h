/* Keys, as they arrive on the serial port. */
#pragma once

/* From now on, the interrupt handler calls on_key() for each byte received. */
void keyboard_init(void (*on_key)(char key));
