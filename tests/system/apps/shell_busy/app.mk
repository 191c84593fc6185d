APP_SOURCES += $(call sources,user/shell/*.c)
APP_LDFLAGS += -Wl,--wrap=main
