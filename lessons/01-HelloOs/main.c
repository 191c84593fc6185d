/* Lesson 01: says hello, and checks that it runs on the stack that start.s gave it. */
#include "machine.h"

extern char stack_bottom[], stack_top[]; /* defined in os.ld */

int main(void)
{
    char local = 0; /* a local variable lies on the stack */

    put_string("Hello OS!\n");
    return &local >= stack_bottom && &local < stack_top ? 0 : 1;
}
