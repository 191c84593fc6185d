include $(TOP)tests/bench/masked/probe.mk

# How many tasks sleep, and the nanoseconds from one's deadline to the next one's.
SLEEPERS ?= 10
APART ?= 1
APP_CFLAGS += -DSLEEPERS=$(SLEEPERS) -DAPART=$(APART)
