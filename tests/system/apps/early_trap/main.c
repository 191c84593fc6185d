/* Traps before the devicetree is read, when linked with --wrap=machine_discover. */
static volatile int *volatile null_pointer;

/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
void __wrap_machine_discover(void);

void __wrap_machine_discover(void)
{
    *null_pointer = 1;
}

int main(void)
{
    return 0;
}
