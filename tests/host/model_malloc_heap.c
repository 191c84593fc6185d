/* The same calls with MALLOC=heap, whichever back end the library was built with. */
/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "kernel/mm/malloc/heap.c"
#include "tests/host/model_malloc.c"
/* NOLINTEND(bugprone-suspicious-include) */
