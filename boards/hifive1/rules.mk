# Makes os.hex, and writes it to the board through the J-Link that is on it.

$(APP_OUT)/os.elf: $(TOP)boards/hifive1/link.sh

$(APP_OUT)/os.hex: $(APP_OUT)/os.elf
	$(call say,HEX,$@)
	$(Q)$(subst _timer_hz=$(QEMU_TIMER_HZ),_timer_hz=$(BOARD_TIMER_HZ),$(LINK)) -o $@.elf
	$(Q)$(CROSS_OBJCOPY) -O ihex $@.elf $@
	@rm $@.elf

FLASH = $(TOP)boards/hifive1/flash.sh $(OUT)/os.hex
