# Measures the figures, records them, or checks them. tests/bench/README.md has the method.

TRACES ?= $(TOP)tests/bench/traces

.PHONY: bench bench-record bench-check
bench-record bench-check: override TRACES := $(TOP)tests/bench/traces
bench bench-record bench-check:
	$(call need,$(PYTHON),python3)
	$(Q)PYTHONPATH=$(TOP)tests $(PYTHON) -B $(TOP)tests/bench/bench.py --goal $@ --board $(BOARD) \
	    --build-dir $(O)/bench --traces $(call quote,$(abspath $(TRACES))) $(FIGURES)
