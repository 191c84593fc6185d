# Stresses the kernel on every emulated machine. It shares its builds with the tests.

.PHONY: soak
soak:
	$(call need,$(PYTHON),python3)
	$(Q)PYTHONPATH=$(TOP)tests exec $(PYTHON) -B $(TOP)tests/soak/soak.py --build-dir $(O)/tests \
	    --minutes=$(call quote,$(or $(MINUTES),10)) --seed=$(call quote,$(SEED))
