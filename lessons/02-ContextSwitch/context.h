/* A context is all that must be remembered of a paused function in order to resume it. */
#pragma once

/* An unsigned long is as wide as a register. switch.s relies on the order of the fields. */
struct context {
    unsigned long ra;    /* return address: where to go on */
    unsigned long sp;    /* stack pointer */
    unsigned long s[12]; /* s0 to s11, which a called function must preserve */
};

/* Pauses the caller in `save` and resumes `load`. Returns when someone resumes `save`. */
void context_switch(struct context *save, const struct context *load);
