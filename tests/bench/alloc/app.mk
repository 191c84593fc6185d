# REPLAY names the trace, unpacked. `make bench` sets it.
$(if $(wildcard $(REPLAY)),,$(error REPLAY=$(REPLAY) is not a file: name an unpacked trace))

# The checksum makes a changed trace rebuild the application.
APP_CFLAGS += -DREPLAY='"$(REPLAY)"' -DREPLAY_CHECKSUM=$(firstword $(shell cksum <$(REPLAY)))

# REPLAY_SOURCE may name a copy of replay.c that has room for more blocks.
ifdef REPLAY_SOURCE
APP_SOURCES := $(REPLAY_SOURCE) $(APP_DIR)/trace.s
endif

include $(TOP)tests/bench/masked/probe.mk
