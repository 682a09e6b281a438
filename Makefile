# va: a calculator for measured numbers. README.md describes the targets.

VERSION = 0.1.0
BUILD ?= build
CFLAGS ?= -O2 -g

# Contraction stays off so that every processor and every vector width rounds alike.
REQUIRED_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -pthread
REQUIRED_CPPFLAGS = -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -DVA_VERSION='"$(VERSION)"' \
	-Isrc -I$(GENERATED)
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
COMPILE = $(CC) $(REQUIRED_CPPFLAGS) $(CPPFLAGS) $(REQUIRED_CFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) $(REQUIRED_CFLAGS) $(CFLAGS) $(LDFLAGS)

# Loading GSL as a shared library adds a quarter to the start-up time, so prefer its archive.
archive = $(or $(wildcard $(shell $(CC) -print-file-name=lib$(1).a)),-l$(1))
GSL_LIBS ?= $(call archive,gsl) $(call archive,gslcblas)
LIBS = $(GSL_LIBS) -lreadline -lm $(LDLIBS)

GENERATED = $(BUILD)/generated
GENERATED_SOURCES = $(patsubst grammar/%.re,$(GENERATED)/%.c,$(wildcard grammar/*.re)) \
	$(patsubst grammar/%.y,$(GENERATED)/%.c,$(wildcard grammar/*.y))
SOURCES := $(sort $(wildcard src/*/*.c))
MAIN = $(BUILD)/src/cli/main.o
OBJECTS = $(filter-out $(MAIN),$(SOURCES:%.c=$(BUILD)/%.o)) $(GENERATED_SOURCES:.c=.o)
LIBRARY = $(BUILD)/libva.a

.PHONY: all run deps test sanitize strict lint format clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/va

run: all
	@$(BUILD)/va

$(BUILD)/va: $(MAIN) $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBS)

$(LIBRARY): $(OBJECTS)
	@rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/src/%.o: src/%.c | $(GENERATED_SOURCES)
	@mkdir -p $(@D)
	$(COMPILE) $(WARNINGS) -c -o $@ $<

$(GENERATED)/%.o: $(GENERATED)/%.c | $(GENERATED_SOURCES)
	$(COMPILE) -c -o $@ $<

$(GENERATED)/%.c: grammar/%.re
	@mkdir -p $(@D)
	re2c -8 --input-encoding utf8 --encoding-policy fail -W -Werror --no-generation-date -o $@ $<

$(GENERATED)/%.c: grammar/%.y
	@mkdir -p $(@D)
	lemon -q -d$(@D) $<

# Dependencies

PACKAGES = gcc libc6-dev pkg-config re2c lemon check libreadline-dev libgsl-dev \
	clang clang-format clang-tidy libclang-rt-dev mandoc

install_packages = missing=$$(for package in $(1); do \
		dpkg-query -W -f '$${Status}' $$package 2>/dev/null | grep -q 'ok installed' || \
		echo $$package; done); \
	[ -z "$$missing" ] || { sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); \
		$$sudo apt-get update && $$sudo env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends $$missing; }

deps:
	@$(call install_packages,$(PACKAGES))

# With -j, nothing may be built before the tools are there.
ifneq ($(filter deps,$(MAKECMDGOALS)),)
$(GENERATED_SOURCES) $(MAIN) $(OBJECTS): | deps
endif

# Tests: each tests/*/test_*.c is one program. `make test ONLY=graph` runs those whose path matches.

TEST_SOURCES := $(sort $(wildcard tests/*/test_*.c))
TEST_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
TESTS = $(foreach test,$(TEST_SOURCES:%.c=$(BUILD)/%),$(if $(findstring $(or $(ONLY),/),$(test)),$(test)))
TEST_CPPFLAGS = -Itests $(shell pkg-config --cflags check)

$(BUILD)/tests/%.o: tests/%.c | $(GENERATED_SOURCES)
	@mkdir -p $(@D)
	$(COMPILE) $(TEST_CPPFLAGS) -Wall -Wextra -c -o $@ $<

$(TEST_SOURCES:%.c=$(BUILD)/%): %: %.o $(TEST_SUPPORT) $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBS) $(shell pkg-config --libs check)

test: $(BUILD)/va $(TESTS)
	@failed=; for test in $(TESTS); do VA=$(abspath $(BUILD)/va) $$test || failed="$$failed $$test"; \
	done; [ -z "$$failed" ] || { echo "failed:$$failed"; exit 1; }

sanitize:
	$(MAKE) test BUILD=$(BUILD)/sanitize \
		CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'

strict:
	$(MAKE) all BUILD=$(BUILD)/strict-gcc CC=gcc CFLAGS='-O2 -Werror'
	$(MAKE) all BUILD=$(BUILD)/strict-clang CC=clang CFLAGS='-O2 -Werror'

HAND_WRITTEN = $(sort $(wildcard src/*/*.[ch] tests/*/*.[ch]))
TIDIED = $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(HAND_WRITTEN)))

$(BUILD)/tidy/%.ok: %.c .clang-tidy $(filter %.h,$(HAND_WRITTEN)) | $(GENERATED_SOURCES)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(REQUIRED_CPPFLAGS) $(TEST_CPPFLAGS) -std=c11 2>$@.log || \
		{ cat $@.log; exit 1; }
	@touch $@

lint: $(TIDIED)
	@clang-format --dry-run -Werror $(HAND_WRITTEN)
	mandoc -T lint -W warning man/*.[17]

format:
	@clang-format -i $(HAND_WRITTEN)

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/src/*/*.d $(BUILD)/tests/*/*.d $(GENERATED)/*.d)
