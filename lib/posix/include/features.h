/* Not a standard header, but programs from Linux include it for the feature macros. */
#pragma GCC system_header
#include <sys/features.h>
