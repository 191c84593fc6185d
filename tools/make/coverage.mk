# Runs the host tests with counters in them, and prints which share of the lines they reach.
# A line counts once, and is reached if any of three builds reaches it.

COVERAGE_OUT := $(HOST_OUT)/coverage

COVERAGE_FLAGS := $(filter-out -DCONFIG_DEBUG=% -DCONFIG_CPUS=%,$(HOST_SOURCE_FLAGS)) -O0 -g \
    -fno-pie -no-pie --coverage
HOST_FLAGS_coverage/default := $(COVERAGE_FLAGS) -DCONFIG_DEBUG=0 -DCONFIG_CPUS=1
HOST_FLAGS_coverage/debug := $(COVERAGE_FLAGS) -DCONFIG_DEBUG=1 -DCONFIG_CPUS=1
HOST_FLAGS_coverage/threads := $(COVERAGE_FLAGS) -DCONFIG_DEBUG=0 -DCONFIG_CPUS=4 -pthread \
    -fprofile-update=atomic

COVERAGE_default := $(HOST_TESTS) $(HOST_MODELS)
COVERAGE_debug := test_slab test_malloc model_slab model_malloc
COVERAGE_threads := threads_mm
COVERAGE_BUILDS := default debug threads
COVERAGE_PROGRAMS := $(foreach build,$(COVERAGE_BUILDS),$(COVERAGE_$(build):%=$(COVERAGE_OUT)/$(build)/%))

.PHONY: coverage
ifneq ($(filter coverage,$(MAKECMDGOALS)),)
$(if $(filter slab,$(MALLOC)),,$(error make coverage counts both kinds of malloc: use MALLOC=slab))
$(call need,gcovr,gcovr)
$(foreach build,$(COVERAGE_BUILDS),$(eval $(call host_build,coverage/$(build),$(COVERAGE_$(build)))))

coverage: $(COVERAGE_PROGRAMS)
	$(Q)$(TOP)tools/coverage.sh $(TOP). $(COVERAGE_OUT) $^
endif
