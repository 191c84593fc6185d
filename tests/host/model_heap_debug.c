/* The heap's model as DEBUG=1 builds it: poison must be whole after every step. */
#undef CONFIG_DEBUG
#define CONFIG_DEBUG 1

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "kernel/mm/heap_core.c"
#include "kernel/mm/heap_inspect.c"
#include "tests/host/model_heap.c"
/* NOLINTEND(bugprone-suspicious-include) */
