PROGRAMS := $(if $(filter 1,$(HAS_MMU)),$(TOP)tests/programs/null_call)
