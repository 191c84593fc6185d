PROGRAMS := $(if $(filter 1,$(HAS_MMU)),$(TOP)user/programs/hog)
