# Compiles the kernel for one board.

PORT_SOURCES := $(call sources,$(ARCH_SOURCES)) $(addprefix $(TOP),$(BOARD_SOURCES))
PORTABLE_SOURCES := $(call sources,kernel/*.c $(MM_SOURCES) kernel/sched/*.c kernel/machine/*.c lib/*.c)
ifeq ($(HAS_DEVICETREE),0)
PORTABLE_SOURCES := $(filter-out $(addprefix $(TOP),kernel/devicetree.c kernel/machine/% lib/fdt%),$(PORTABLE_SOURCES))
endif
PORT_SOURCES += $(call sources,kernel/mm/$(if $(filter 1,$(HAS_MMU)),vm,no_vm)/*.c)
PORT_SOURCES += $(call sources,kernel/proc/$(if $(filter 1,$(HAS_MMU)),,no_mmu/)*.c)
ifeq ($(CPUS),1)
PORTABLE_SOURCES := $(filter-out %/sched_smp.c,$(PORTABLE_SOURCES))
else
PORTABLE_SOURCES := $(filter-out %/sched/sched.c,$(PORTABLE_SOURCES)) $(call sources,kernel/smp/*.c)
PORT_SOURCES += $(call sources,$(addsuffix /smp/*.c,$(ARCH_DIRS)))
endif
KERNEL_SOURCES := $(PORT_SOURCES) \
    $(filter-out $(if $(filter 0,$(TRACE)),$(TOP)kernel/trace.c),$(PORTABLE_SOURCES))
KERNEL_OBJECTS := $(KERNEL_SOURCES:$(TOP)%=$(KERNEL_OUT)/%.o)

# What it takes to include the kernel's private headers.
PRIVATE_FLAGS := -I$(TOP). $(addprefix -I$(TOP),$(ARCH_DIRS)) \
    -DCONFIG_DEBUG=$(DEBUG) -DCONFIG_TRACE=$(TRACE) -DCONFIG_CPUS=$(CPUS) \
    -DCONFIG_PAGE_SHIFT=$(CONFIG_PAGE_SHIFT) -DCONFIG_MMU=$(HAS_MMU) \
    -DCONFIG_DEVICETREE=$(HAS_DEVICETREE) $(BOARD_FLAGS) \
    -DCONFIG_BOARD='"$(IMAGE_BOARD)"' -DCONFIG_VERSION='"$(VERSION)"' $(SETTING_FLAGS)

KERNEL_FLAGS := $(MACHINE_FLAGS) $(ARCH_KERNEL_FLAGS) $(CODE_FLAGS) -std=c11 $(WARNINGS) \
    -I$(TOP)include $(PRIVATE_FLAGS) $(EXTRA_CFLAGS)

KERNEL_RECORD := $(CROSS_CC) $(CROSS_VERSION) $(KERNEL_FLAGS) $(KERNEL_OUT)
$(eval $(call record,$(KERNEL_OUT)/flags,KERNEL_RECORD,CHECK_TOOLCHAIN))

$(KERNEL_OBJECTS): $(KERNEL_OUT)/%.o: $(TOP)% $(KERNEL_OUT)/flags
	$(call compile,$(KERNEL_FLAGS))

-include $(KERNEL_OBJECTS:.o=.d)
