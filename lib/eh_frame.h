/* Reads the compiler's call-frame tables: where, at a given pc, the caller's registers are. */
#ifndef LIB_EH_FRAME_H
#define LIB_EH_FRAME_H

#include "lib/unwind.h"

/* Offsets count from the CFA, which is the stack pointer as it was before the call. */
enum rule_kind {
    RULE_UNCHANGED,
    RULE_UNDEFINED,
    RULE_SAVED_AT_OFFSET,
    RULE_IS_OFFSET,
    RULE_IN_REGISTER,
    RULE_UNSUPPORTED,
};

/* One word, as a fault stack has little room. */
struct register_rule {
    unsigned kind : 3;
    signed value : 29;
};

/* A return column that is not one of the registers we track gets this extra rule. */
enum { EXTRA_COLUMN = UNWIND_REGISTERS };

struct frame_rules {
    unsigned cfa_register;
    intptr_t cfa_offset;
    unsigned return_column; /* an index into `columns` */
    bool is_signal_frame;   /* its "caller" was interrupted, and made no call */
    struct register_rule columns[UNWIND_REGISTERS + 1];
};

/* False if no table covers `pc`, or the one that does is damaged or beyond this reader. */
bool eh_frame_find(const void *eh_frame, size_t size, uintptr_t pc, struct frame_rules *rules);

#endif
