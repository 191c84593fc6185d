APP_SOURCES += $(TOP)tests/target/check.c
APP_CFLAGS += -I$(TOP)tests/target
