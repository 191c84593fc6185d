# hardware.c watches what passes between the kernel and the timer.
APP_LDFLAGS += -Wl,--wrap=timeout_interrupt -Wl,--wrap=arch_timer_set
