APP_LDFLAGS += -Wl,--wrap=machine_discover
