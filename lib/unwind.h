/*
 * Walks a call stack by the compiler's call-frame tables (.eh_frame), so that a backtrace needs no
 * frame pointer and costs nothing until something goes wrong.
 */
#ifndef LIB_UNWIND_H
#define LIB_UNWIND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { UNWIND_REGISTERS = 32 };

/* The program being walked. */
struct unwind_image {
    const void *eh_frame;
    size_t eh_frame_size;
    unsigned sp_register;   /* its DWARF number */
    unsigned link_register; /* likewise; UNWIND_REGISTERS if calls push their return address */
    /* Reads one aligned word of a stack; false if the address is on none. */
    bool (*read_stack)(uintptr_t address, uintptr_t *word);
    /* Whether the value points just behind a call instruction. */
    bool (*is_return_address)(uintptr_t value);
};

struct unwind_frame {
    uintptr_t pc;
    uintptr_t registers[UNWIND_REGISTERS]; /* by DWARF number */
    bool after_call;                       /* pc is a return address, not the place of a trap */
    bool guessed; /* this frame, or one on the way to it, was found without a table */
};

/*
 * Turns `frame` into its caller's. False at the outermost frame, or when the stack makes no sense.
 * A corrupt stack may lead in circles, so the caller limits the number of steps.
 */
bool unwind_step(const struct unwind_image *image, struct unwind_frame *frame);

#endif
