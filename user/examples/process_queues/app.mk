PROGRAMS += $(APP_DIR)/filter
