# REPLAY names the trace, unpacked. `make bench` sets it.
$(if $(wildcard $(REPLAY)),,$(error REPLAY=$(REPLAY) is not a file: name an unpacked trace))

# The checksum makes a changed trace rebuild the application.
APP_CFLAGS += -DREPLAY='"$(REPLAY)"' -DREPLAY_CHECKSUM=$(firstword $(shell cksum <$(REPLAY)))
