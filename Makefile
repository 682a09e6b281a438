# va: a calculator for measured numbers. README.md describes the targets.

VERSION = 0.1.0
BUILD ?= build
CFLAGS ?= -O2 -g
LDFLAGS ?= -Wl,--gc-sections $(call if_linker_takes,-z pack-relative-relocs)
RE2C ?= re2c
LEMON ?= lemon

# Contraction stays off so that va's own arithmetic rounds alike at every vector width. The C
# library picks its exp, log and sin by processor, so last bits may still differ between machines.
REQUIRED_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -pthread
REQUIRED_CPPFLAGS = -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -DVA_VERSION='"$(VERSION)"' \
	-Isrc -I$(GENERATED)
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
COMPILE = $(CC) $(REQUIRED_CPPFLAGS) $(CPPFLAGS) $(REQUIRED_CFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) $(REQUIRED_CFLAGS) $(CFLAGS) $(LDFLAGS)

# For use in a recipe: gives the flags if the linker accepts them without a warning.
if_linker_takes = $(shell echo 'int main(void) { return 0; }' | $(CC) $(CFLAGS) -w \
	-Wl,--fatal-warnings $(1) -x c -o $@.probe - 2>/dev/null && echo '$(1)'; rm -f $@.probe)

# Begins a recipe's line, to print a word and the target in its place. V=1 shows the command.
SILENT := $(findstring s,$(firstword -$(MAKEFLAGS)))
brief = $(if $(filter 1,$(V)),,@$(if $(SILENT),,printf '  %-5s %s\n' $(1) $@;))

# Loading shared libraries is most of the start-up time, so their archives are preferred. To link
# them as shared:
#   make GSL_LIBS='-lgsl -lgslcblas' MPFR_LIBS='-lmpfr -lgmp' \
#        READLINE_LIBS=-lreadline UTF8PROC_LIBS=-lutf8proc WORKBOOK_LIBS='-lminizip -lz -lexpat'
archive = $(or $(filter /%,$(shell $(CC) -print-file-name=lib$(1).a)),-l$(1))
GSL_LIBS ?= $(call archive,gsl) $(call archive,gslcblas)
READLINE_LIBS ?= $(call archive,readline) $(call archive,tinfo)
MPFR_LIBS ?= $(call archive,mpfr) $(call archive,gmp)
UTF8PROC_LIBS ?= $(call archive,utf8proc)
WORKBOOK_LIBS ?= $(call archive,minizip) $(call archive,z) $(call archive,expat)
LIBS = $(GSL_LIBS) $(MPFR_LIBS) $(READLINE_LIBS) $(UTF8PROC_LIBS) $(WORKBOOK_LIBS) -lm $(LDLIBS)

GENERATED = $(BUILD)/generated
GENERATED_SOURCES = $(GENERATED)/lexer.c $(GENERATED)/parser.c
SOURCES := $(sort $(wildcard src/*/*.c))
MAIN = $(BUILD)/src/cli/main.o
OBJECTS = $(filter-out $(MAIN),$(SOURCES:%.c=$(BUILD)/%.o)) $(GENERATED_SOURCES:.c=.o)
LIBRARY = $(BUILD)/libva.a

.PHONY: all run deps test sanitize strict lint format validate truth fuzz bench \
	install uninstall dist distcheck clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/va

run: all
	@$(BUILD)/va

$(BUILD)/va: $(MAIN) $(LIBRARY)
	$(call brief,LINK) $(LINK) -o $@ $^ $(LIBS)

$(LIBRARY): $(OBJECTS)
	@rm -f $@
	$(call brief,AR) $(AR) rcs $@ $^

$(BUILD)/src/%.o: src/%.c | $(GENERATED_SOURCES)
	@mkdir -p $(@D)
	$(call brief,CC) $(COMPILE) $(WARNINGS) -c -o $@ $<

# Lemon writes the numbers of the tokens beside the parser.
$(GENERATED)/parser.h: $(GENERATED)/parser.c ;

$(GENERATED)/%.o: $(GENERATED)/%.c | $(GENERATED_SOURCES)
	$(call brief,CC) $(COMPILE) -c -o $@ $<

# A release tarball carries the generated lexer and parser, so it needs neither tool.
ifneq ($(wildcard grammar/generated),)
$(GENERATED)/%.c: grammar/generated/%.c
	@mkdir -p $(@D)
	$(call brief,COPY) cp $(wildcard grammar/generated/$*.[ch]) $(@D)
else
$(GENERATED)/%.c: grammar/%.re
	@mkdir -p $(@D)
	$(call brief,RE2C) $(RE2C) -8 --input-encoding utf8 --encoding-policy fail -W -Werror \
		--no-generation-date -o $@ $<

$(GENERATED)/%.c: grammar/%.y
	@mkdir -p $(@D)
	$(call brief,LEMON) $(LEMON) -q -d$(@D) $<
endif

# Dependencies: `deps` installs the Debian packages that building needs, and those of the other goals
# on the command line. The developers' goals imply it.

PACKAGES = gcc libc6-dev libreadline-dev libgsl-dev libmpfr-dev libutf8proc-dev \
	gnuplot-nox libminizip-dev zlib1g-dev libexpat1-dev $(if $(wildcard grammar/generated),,re2c lemon)
PACKAGES_test = check pkg-config
PACKAGES_validate = $(PACKAGES_test)
PACKAGES_truth = $(PACKAGES_test) libflint-arb-dev
PACKAGES_sanitize = $(PACKAGES_test)
PACKAGES_strict = clang
PACKAGES_format = clang-format
PACKAGES_lint = $(PACKAGES_truth) clang-format clang-tidy mandoc flake8 mypy shellcheck
PACKAGES_fuzz = $(PACKAGES_test) clang libclang-rt-dev
PACKAGES_bench = bc mawk hyperfine time python3-numpy python3-scipy python3-uncertainties \
	python3-openpyxl python3-xlsxwriter

GOALS = $(patsubst fuzz%,fuzz,$(MAKECMDGOALS))
DEVELOPER_GOALS = sanitize strict format lint truth fuzz bench

deps:
	@command -v dpkg-query >/dev/null || { echo 'not Debian: no package is installed'; exit; }; \
	missing=$$(for package in $(sort $(PACKAGES) $(foreach goal,$(GOALS),$(PACKAGES_$(goal)))); do \
		dpkg-query -W -f '$${Status}' $$package 2>/dev/null | grep -q 'ok installed' || \
		echo $$package; done); \
	[ -z "$$missing" ] || { sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); \
		$$sudo apt-get update && $$sudo env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends $$missing; }

$(DEVELOPER_GOALS) fuzzers: deps

# With -j, nothing may be built before the tools are there. All else waits for these two files.
ifneq ($(filter deps $(DEVELOPER_GOALS),$(GOALS)),)
$(GENERATED_SOURCES): | deps
endif

# Tests: each tests/*/test_*.c is one program. `make test ONLY=graph` runs those whose path matches.

TEST_SOURCES := $(sort $(wildcard tests/*/test_*.c))
TEST_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
TESTS = $(foreach test,$(TEST_SOURCES:%.c=$(BUILD)/%),$(if $(findstring $(or $(ONLY),/),$(test)),$(test)))
TEST_CPPFLAGS = -Itests $(shell pkg-config --cflags check)

$(BUILD)/tests/%.o: tests/%.c | $(GENERATED_SOURCES)
	@mkdir -p $(@D)
	$(call brief,CC) $(COMPILE) $(TEST_CPPFLAGS) -Wall -Wextra -c -o $@ $<

$(TEST_SOURCES:%.c=$(BUILD)/%): %: %.o $(TEST_SUPPORT) $(LIBRARY)
	$(call brief,LINK) $(LINK) -o $@ $^ $(LIBS) $(shell pkg-config --libs check)

test: $(BUILD)/va $(TESTS)
	@failed=; for test in $(TESTS); do VA=$(abspath $(BUILD)/va) $$test || failed="$$failed $$test"; \
	done; [ -z "$$failed" ] || { echo "failed:$$failed"; exit 1; }

SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all

sanitize:
	$(MAKE) test BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g $(SANITIZERS)'

# gcc's build is linked by gold where there is one, as it takes fewer flags than the usual linker.
strict:
	$(MAKE) all BUILD=$(BUILD)/strict-gcc CFLAGS='-O2 -Werror' \
		CC="gcc$$(command -v ld.gold >/dev/null && echo ' -fuse-ld=gold')"
	$(MAKE) all BUILD=$(BUILD)/strict-clang CC=clang CFLAGS='-O2 -Werror'

# The paper's experiments. `make validate QUICK=1` runs them small.
VALIDATE_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/validate/*.c))

$(BUILD)/validate: $(VALIDATE_OBJECTS) $(LIBRARY)
	$(call brief,LINK) $(LINK) -o $@ $^ $(LIBS)

validate: $(BUILD)/validate
	$< $(if $(QUICK),--quick)

# Random formulas against an independent reference. `make truth QUICK=1` takes under a minute.
$(BUILD)/truth: $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/truth/*.c))
	$(call brief,LINK) $(LINK) -o $@ $^ -lflint-arb -lflint -lmpfr -lgmp -lgsl -lgslcblas -lm

truth: $(BUILD)/truth $(BUILD)/va
	$< $(if $(QUICK),--count 300) $(BUILD)/va
	$< --quantiles --count $(if $(QUICK),100,4000) $(BUILD)/va

# Each tests/fuzz/fuzz_NAME.c is a libFuzzer target, seeded from the examples. `make -j2 fuzz` runs
# two at once, and `make fuzz-NAME` one. What they find is left in build/fuzz/.
FUZZ_SECONDS ?= 600
FUZZ_LENGTH ?= 200
FUZZERS = $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))

$(BUILD)/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(LIBRARY)
	$(call brief,LINK) $(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBS)

.PHONY: fuzzers
fuzzers:
	$(MAKE) $(FUZZERS:%=$(BUILD)/fuzz/fuzz_%) BUILD=$(BUILD)/fuzz CC=clang \
		CFLAGS='-O1 -g $(SANITIZERS) -fsanitize=fuzzer-no-link'

fuzz: $(FUZZERS:%=fuzz-%)

fuzz-%: fuzzers
	@mkdir -p $(BUILD)/fuzz/$*
	@sed -n 's/^va> //p' man/*.7 | cat - samples/*.va | split -l 2 -a 4 - $(BUILD)/fuzz/$*/seed-
	$(BUILD)/fuzz/fuzz_$* -max_total_time=$(FUZZ_SECONDS) -max_len=$(FUZZ_LENGTH) -timeout=300 \
		-rss_limit_mb=4096 -artifact_prefix=$(BUILD)/fuzz/$*- \
		$(patsubst %,-dict=%,$(wildcard tests/fuzz/$*.dict)) $(BUILD)/fuzz/$* samples

bench: $(BUILD)/va
	/usr/bin/python3 -B tests/bench/bench.py $(BUILD)/va $(BUILD)/bench $(ONLY)

HAND_WRITTEN = $(sort $(wildcard src/*/*.[ch] tests/*/*.[ch]))
TIDIED = $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(HAND_WRITTEN)))

$(BUILD)/tidy/%.ok: %.c .clang-tidy $(filter %.h,$(HAND_WRITTEN)) | $(GENERATED_SOURCES)
	@mkdir -p $(@D)
	$(call brief,TIDY) clang-tidy --quiet $< -- $(REQUIRED_CPPFLAGS) $(TEST_CPPFLAGS) -std=c11 \
		2>$@.log || { cat $@.log; exit 1; }
	@touch $@

lint: $(TIDIED)
	@clang-format --dry-run -Werror $(HAND_WRITTEN)
	mandoc -T lint -W warning man/*.[17]
	/usr/bin/python3 -m flake8 --max-line-length 100 --extend-ignore E203 src tests
	/usr/bin/python3 -m mypy --cache-dir $(BUILD)/mypy --disallow-untyped-defs \
		--ignore-missing-imports --follow-imports skip $(wildcard src/*/*.py)
	shellcheck $(wildcard .ci/run src/*/*.bash)

format:
	@clang-format -i $(HAND_WRITTEN)

# Installing

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
COMPLETION = $(DESTDIR)$(DATADIR)/bash-completion/completions
SAMPLES = $(DESTDIR)$(DATADIR)/va/samples

install: all
	install -d '$(DESTDIR)$(BINDIR)' '$(DESTDIR)$(MANDIR)/man1' '$(DESTDIR)$(MANDIR)/man7' \
		'$(SAMPLES)' '$(COMPLETION)'
	install -m 755 $(BUILD)/va '$(DESTDIR)$(BINDIR)/va'
	install -m 644 man/*.1 '$(DESTDIR)$(MANDIR)/man1'
	install -m 644 man/*.7 '$(DESTDIR)$(MANDIR)/man7'
	install -m 644 samples/* '$(SAMPLES)'
	install -m 644 src/cli/va.bash '$(COMPLETION)/va'

uninstall:
	rm -f '$(DESTDIR)$(BINDIR)/va' '$(COMPLETION)/va' \
		$(foreach page,$(notdir $(wildcard man/*.[17])), \
			'$(DESTDIR)$(MANDIR)/man$(subst .,,$(suffix $(page)))/$(page)') \
		$(foreach sample,$(notdir $(wildcard samples/*)),'$(SAMPLES)/$(sample)')
	rmdir '$(SAMPLES)' '$(DESTDIR)$(DATADIR)/va' 2>/dev/null || true

DIST = va-$(VERSION)

dist: $(GENERATED_SOURCES)
	rm -rf $(BUILD)/$(DIST)
	mkdir -p $(BUILD)/$(DIST)/grammar/generated
	cp -R Makefile README.md .clang-format .clang-tidy grammar man samples src tests $(BUILD)/$(DIST)
	cp $(GENERATED)/*.[ch] $(BUILD)/$(DIST)/grammar/generated
	tar -C $(BUILD) --owner=0 --group=0 --sort=name -czf $(BUILD)/$(DIST).tar.gz $(DIST)
	rm -rf $(BUILD)/$(DIST)

# Builds the tarball with the generators out of reach, installs it, runs it elsewhere, removes it.
STAGE = $(abspath $(BUILD))/distcheck

distcheck: dist
	rm -rf '$(STAGE)'
	mkdir -p '$(STAGE)'
	tar -C '$(STAGE)' -xzf $(BUILD)/$(DIST).tar.gz
	$(MAKE) -C '$(STAGE)/$(DIST)' install BUILD=build RE2C=false LEMON=false CFLAGS=-O0 \
		DESTDIR='$(STAGE)/root' PREFIX=/opt/va
	cd / && test "$$('$(STAGE)/root/opt/va/bin/va' --ascii 'log(2.0 +/- 0.1)')" = '0.692 +/- 0.050'
	cd '$(STAGE)/root/opt/va/share' && ../bin/va va/samples/gum-h1-end-gauge.va >/dev/null && \
		test -f man/man1/va.1 -a -f man/man7/va-method.7 -a -f bash-completion/completions/va
	$(MAKE) -C '$(STAGE)/$(DIST)' uninstall DESTDIR='$(STAGE)/root' PREFIX=/opt/va
	test -z "$$(find '$(STAGE)/root' -type f)"

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/src/*/*.d $(BUILD)/tests/*/*.d $(GENERATED)/*.d)
