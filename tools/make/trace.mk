# Runs the image as `make qemu` does, and turns the kernel's ring of events into a file.

# Only the tests set this: they share one build, and each needs a file of its own.
TRACE_FILE := $(O)/trace.json
TRACER = $(TOP)tools/trace_run.py $(call quote,$(TRACE_FILE)) $(CROSS_COMPILE)nm

.PHONY: trace
trace: image
	$(call need,$(PYTHON),python3)
	$(Q)exec $(subst $(TOP)tools/qemu.py,$(TRACER),$(LAUNCH))
