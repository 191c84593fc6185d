# Builds the programs of tests/fuzz with libFuzzer and the sanitizers, and runs them.

FUZZ_CC ?= clang
FUZZ_OUT := $(HOST_OUT)/fuzz
FUZZERS := $(patsubst fuzz_%.c,%,$(notdir $(call sources,tests/fuzz/fuzz_*.c)))
FUZZER ?= $(FUZZERS)
FUZZ_MINUTES := $(or $(MINUTES),5)

ifneq ($(filter fuzz,$(MAKECMDGOALS)),)
$(if $(filter-out $(FUZZERS),$(or $(FUZZER),none)),$(error FUZZER=$(FUZZER) is not among: $(FUZZERS)))
$(if $(shell printf '%s\n' $(call quote,$(FUZZ_MINUTES)) | grep -xE '[1-9][0-9]{0,5}'),, \
    $(error MINUTES=$(FUZZ_MINUTES) is not a whole number from 1 to 999999))
endif

FUZZ_SOURCES := $(HOST_SOURCES) $(call sources,user/shell/editor.c user/shell/history.c \
    user/shell/keys.c user/shell/parser.c)
FUZZ_OBJECTS := $(FUZZ_SOURCES:$(TOP)%=$(FUZZ_OUT)/%.o)

# The short pass of `make test` uses -O0, which builds in a third of the time.
FUZZ_OPTIMIZE := -O1
FUZZ_FLAGS := $(HOST_SOURCE_FLAGS) $(FUZZ_OPTIMIZE) -gline-tables-only -fno-omit-frame-pointer \
    -fno-pie -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all

FUZZ_RECORD := $(FUZZ_CC) $(FUZZ_FLAGS)
CHECK_FUZZ_CC = $(call need,$(firstword $(FUZZ_CC)),clang and libclang-rt-dev)
$(eval $(call record,$(FUZZ_OUT)/flags,FUZZ_RECORD,CHECK_FUZZ_CC))
$(eval $(call record,$(FUZZ_OUT)/members,FUZZ_OBJECTS))

# The allocators compare addresses, not bytes of the input: watching that only slows them.
$(FUZZ_OUT)/kernel/mm/%.c.o: FUZZ_FLAGS += -fno-sanitize-coverage=trace-cmp

$(FUZZ_OUT)/%.c.o: $(TOP)%.c $(FUZZ_OUT)/flags
	$(call say,FUZZCC,$<)
	@mkdir -p $(@D)
	$(Q)$(FUZZ_CC) $(FUZZ_FLAGS) -MMD -MP -c $< -o $@

$(FUZZ_OUT)/libcairn.a: $(FUZZ_OBJECTS) $(FUZZ_OUT)/members
	@rm -f $@
	$(Q)$(AR) qcs $@ $(FUZZ_OBJECTS)

$(FUZZERS:%=$(FUZZ_OUT)/fuzz_%): $(FUZZ_OUT)/fuzz_%: $(FUZZ_OUT)/tests/fuzz/fuzz_%.c.o \
    $(FUZZ_OUT)/libcairn.a $(call sources,tests/fuzz/seeds.sh tests/fuzz/*.dts boards/*/*.dts)
	$(call say,FUZZLD,$@)
	$(Q)$(TOP)tests/fuzz/seeds.sh $* $@.seeds $(call quote,$(FUZZ_CC))
	$(Q)$(FUZZ_CC) $(FUZZ_FLAGS) -no-pie $(filter %.o %.a,$^) -o $@

-include $(FUZZ_OBJECTS:.o=.d) $(FUZZERS:%=$(FUZZ_OUT)/tests/fuzz/fuzz_%.c.d)

.PHONY: fuzz $(FUZZERS:%=fuzz-%)
fuzz: $(FUZZER:%=fuzz-%)

$(FUZZERS:%=fuzz-%): fuzz-%: $(FUZZ_OUT)/fuzz_%
	$(call say,FUZZ,'$* for $(FUZZ_MINUTES) min; progress is in $<.log')
	$(Q)$(TOP)tests/fuzz/run.sh $< -max_total_time=$$(($(FUZZ_MINUTES) * 60))
