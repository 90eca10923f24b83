# make install, make uninstall, make deb and make rpm. See docs/reference/installation.md.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
SBINDIR ?= $(PREFIX)/sbin
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX:%/=%)),,$(PREFIX))/etc
UNITDIR ?= $(PREFIX)/lib/systemd/system
SYSUSERSDIR ?= $(PREFIX)/lib/sysusers.d

MAN_PAGES := $(patsubst %.in,$(BUILD)/%,$(wildcard man/*.in))
INSTALL_FILES = $(foreach name,BUILD DESTDIR BINDIR SBINDIR DATADIR MANDIR SYSCONFDIR UNITDIR \
	SYSUSERSDIR,$(name)='$($(name))') scripts/install-files

.PHONY: man install uninstall deb rpm

# Part of `make`, so that `sudo make install` leaves nothing of root's in the build folder.
all: man
man: $(MAN_PAGES)

$(BUILD)/man/%: man/%.in scripts/make-man man/help.awk VERSION $(BUILD)/anyrtt $(BUILD)/anyrttd
	@mkdir -p $(@D)
	@scripts/make-man $< $(BUILD) >$@

install: all
	@$(INSTALL_FILES) install

uninstall:
	@$(INSTALL_FILES) uninstall

deb:
	scripts/install-packages build deb
	@scripts/make-deb $(BUILD)/deb

rpm:
	scripts/install-packages build rpm
	@scripts/make-rpm $(BUILD)/rpm
