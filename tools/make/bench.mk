# Measures the figures. tests/bench/README.md has the method.

TRACES ?= $(TOP)tests/bench/traces

.PHONY: bench
bench:
	$(call need,$(PYTHON),python3)
	$(Q)PYTHONPATH=$(TOP)tests $(PYTHON) -B $(TOP)tests/bench/bench.py --board $(BOARD) \
	    --build-dir $(O)/bench --traces $(call quote,$(abspath $(TRACES))) $(FIGURES)
