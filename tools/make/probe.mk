# Builds the kernel's hardware discovery for the host, and runs it on a devicetree.

PROBE_TOOL := $(HOST_OUT)/plain/probe
PROBE_SOURCES := $(call sources,tools/probe/*.c kernel/machine/*.c lib/fdt.c)
PROBE_OBJECTS := $(PROBE_SOURCES:$(TOP)%=$(HOST_OUT)/plain/%.o)

$(PROBE_TOOL): $(PROBE_OBJECTS)
	$(call say,HOSTLD,$@)
	$(Q)$(HOST_CC) $(HOST_FLAGS_plain) $^ -o $@

-include $(PROBE_OBJECTS:.o=.d)

.PHONY: probe
probe: $(if $(DTB),$(PROBE_TOOL))
	$(if $(DTB),,$(error name a devicetree: make probe DTB=file.dtb))
	$(Q)$(PROBE_TOOL) $(call quote,$(DTB))
