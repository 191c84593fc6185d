/* The host has no entry encoding of its own: each test names the one that it is about. */
#ifdef HOST_PTE
#include HOST_PTE
#endif
