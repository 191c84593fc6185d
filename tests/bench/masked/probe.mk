# For the app.mk of a benchmark that may be probed. masked.py sets the flags that bring in hooks.s.
ifneq ($(findstring PROBE_XLEN,$(EXTRA_CFLAGS)),)
APP_SOURCES += $(addprefix $(TOP)tests/bench/masked/,probe.s report.c)
endif
