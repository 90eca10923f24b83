# Builds build/anyrttd and build/anyrtt. Tests, benchmarks and packaging are in mk/.

BUILD ?= build
VERSION := $(shell cat VERSION)
CLANG ?= clang
BPFTOOL ?= $(firstword $(shell command -v bpftool) /usr/sbin/bpftool)
PYTHON ?= /usr/bin/python3
JOBS := $(shell nproc)

# Each with its least version. docs/reference/installation.md says which have been tried.
NEEDED := libbpf>=1.1 libmnl>=1.0.4 libpq>=13 libmaxminddb>=1.5.2 jansson>=2.14 libsodium>=1.0.18 \
	libcap>=2.48 libsystemd>=250 zlib>=1.2.11 liblzma>=5.2.5 libzstd>=1.5.0 liblz4>=1.9.3 \
	libarchive>=3.5.2 libpcap>=1.10.0 libcurl>=7.76.0 ldns>=1.7.1
PACKAGES := $(foreach needed,$(NEEDED),$(firstword $(subst >=, ,$(needed))))
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Werror -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes \
	-Wno-format-truncation
SOURCE_FLAGS = -std=gnu11 -D_GNU_SOURCE -DANYRTT_VERSION='"$(VERSION)"' -I. -Iuser \
	-isystem $(BUILD)/generated $(shell pkg-config --cflags $(PACKAGES) 2>/dev/null)
HARDENING := -fstack-protector-strong -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2 -fPIE
# --as-needed leaves each program with only the libraries that it calls.
LIBS = -Wl,--as-needed $(shell pkg-config --libs $(PACKAGES) 2>/dev/null) -lbz2 -lm -pthread
BPF_FLAGS = -target bpf -mcpu=v3 -O2 -g -Wall -Wextra -Werror -I. \
	-idirafter /usr/include/$(shell $(CC) -print-multiarch) -fdebug-prefix-map=$(CURDIR)=.

SOURCES := $(sort $(shell find user -name '*.c'))
DAEMON_SOURCES := $(filter user/anyrttd/%,$(SOURCES))
CLI_SOURCES := $(filter user/anyrtt/%,$(SOURCES))
LIBRARY_SOURCES := $(filter-out $(DAEMON_SOURCES) $(CLI_SOURCES),$(SOURCES))
SKELETONS := $(patsubst bpf/%.bpf.c,$(BUILD)/generated/%.skel.h,$(wildcard bpf/*.bpf.c))
GENERATED := $(SKELETONS) $(BUILD)/generated/schema_files.h
objects = $(patsubst %.c,$(BUILD)/$(1)/%.o,$(2))

.PHONY: all deps clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:

all: $(if $(DAEMON_SOURCES),$(BUILD)/anyrttd) $(BUILD)/anyrtt

deps:
	scripts/install-packages build

$(BUILD)/anyrttd: $(call objects,obj,$(DAEMON_SOURCES)) $(BUILD)/libanyrtt.a
$(BUILD)/anyrtt: $(call objects,obj,$(CLI_SOURCES)) $(BUILD)/libanyrtt.a
$(BUILD)/anyrttd $(BUILD)/anyrtt:
	@echo LD $@
	@$(CC) $(CFLAGS) -pie -Wl,-z,relro,-z,now $(LDFLAGS) -o $@ $^ $(LIBS)

$(BUILD)/libanyrtt.a: $(call objects,obj,$(LIBRARY_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/obj/%.o: %.c | $(GENERATED) $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@echo CC $<
	@$(CC) $(SOURCE_FLAGS) $(WARNINGS) $(HARDENING) $(CPPFLAGS) $(CFLAGS) -MD -MP -c -o $@ $<

$(call objects,obj,$(shell grep -rl --include='*.c' ANYRTT_VERSION user)): VERSION

$(BUILD)/libraries-found:
	@pkg-config --print-errors --exists '$(subst >=, >= ,$(NEEDED))' || { echo \
		"Libraries are missing or too old: run 'sudo make deps', or see docs/reference/installation.md."; exit 1; }
	@mkdir -p $(@D) && touch $@

$(BUILD)/%.bpf.o: %.bpf.c | $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@echo BPF $<
	@$(CLANG) $(BPF_FLAGS) -MD -MP -c -o $@ $<

$(BUILD)/generated/%.skel.h: $(BUILD)/bpf/%.bpf.o
	@mkdir -p $(@D)
	@$(BPFTOOL) gen object $(BUILD)/bpf/$*.linked.o $<
	@{ echo '// NOLINTBEGIN' && $(BPFTOOL) gen skeleton $(BUILD)/bpf/$*.linked.o name $*_bpf && \
		echo '// NOLINTEND'; } >$@

# Made on every run, as a removed file changes it too; replaced only when it differs.
$(BUILD)/generated/schema_files.h: FORCE
	@mkdir -p $(@D)
	@scripts/embed-schema >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

clean:
	rm -rf $(BUILD)

include $(sort $(wildcard mk/*.mk))
# Other files in the build, such as a guest's invoke-rc.d, are no makefiles.
-include $(patsubst %.o,%.d,$(shell find $(BUILD) -name '*.o' -type f 2>/dev/null))
