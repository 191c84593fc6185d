# What takes Cairn to other projects: a starter application, and the tarball.

DIST_NAME := cairn-$(VERSION)

.PHONY: new-app dist
new-app:
	$(if $(value DIR),$(call check_path,DIR),$(error name a folder: make new-app DIR=path))
	$(call need,$(PYTHON),python3)
	$(Q)$(PYTHON) -B $(TOP)tools/new_app.py $(call shorten,$(DIR))

dist:
	$(call need,$(PYTHON),python3)
	$(call say,TAR,$(O)/$(DIST_NAME).tar.gz)
	$(Q)$(PYTHON) -B $(TOP)tools/dist.py $(DIST_NAME) $(O)
