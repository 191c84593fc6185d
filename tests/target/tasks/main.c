#include "suite.h"

int main(void)
{
    test_scheduling();
    test_lifetime();
    return 0;
}
