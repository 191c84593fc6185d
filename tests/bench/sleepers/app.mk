# `make bench` sets SLEEPERS and APART, which main.c explains.
APP_CFLAGS += $(if $(SLEEPERS),-DSLEEPERS=$(SLEEPERS)) $(if $(APART),-DAPART=$(APART))

include $(TOP)tests/bench/masked/probe.mk
