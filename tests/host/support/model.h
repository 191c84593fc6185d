/* What the model tests share. They are plain programs, as there is no 32-bit cmocka to link. */
#ifndef TESTS_HOST_MODEL_H
#define TESTS_HOST_MODEL_H

#include <stddef.h>
#include <stdint.h>

/* Ends the program, naming the seed and how far it had come. */
#define REQUIRE(condition) ((condition) ? (void)0 : model_fail(__FILE__, __LINE__, #condition))

/* For an invariant checker, which gives NULL or what is broken. */
#define REQUIRE_SOUND(check) model_require_sound(__FILE__, __LINE__, check)

_Noreturn void model_fail(const char *file, int line, const char *what);
void model_require_sound(const char *file, int line, const char *broken);

/* The same numbers for a seed on every host. */
void model_seed(uint32_t seed);
size_t model_below(size_t limit);

#endif
