/* Tasks: their lifetime, their scheduling and what they own. */
#include "suite.h"

int main(void)
{
    test_scheduling();
    test_lifetime();
    test_resources();
    return 0;
}
