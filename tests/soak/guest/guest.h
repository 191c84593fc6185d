/* A guest receives one number, its order. Modulo GUEST_ENDINGS, that says how it is to end. */
#ifndef TESTS_SOAK_GUEST_H
#define TESTS_SOAK_GUEST_H

enum { GUEST_EXITS, GUEST_FAULTS, GUEST_WAITS, GUEST_ENDINGS };

#endif
