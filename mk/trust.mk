# Each tests/fuzz/fuzz-NAME.c makes replay-NAME with any compiler, and libfuzzer-NAME in the build of scripts/fuzz.
fuzz_names = $(patsubst fuzz-%.c,%,$(notdir $(wildcard $(srcdir)/tests/fuzz/fuzz-*.c)))
fuzz_needs = libdexoptd.a $(wildcard $(srcdir)/tests/fuzz/*.h)
fuzz_link = $(AM_V_CCLD)$(MKDIR_P) $(@D) && $(COMPILE) $(AM_LDFLAGS) $(LDFLAGS) -o $@ $(filter %.c,$^) $(PROGRAM_LIBS)
text_targets = boot-files installd settings text

tests/fuzz/replay-%: tests/fuzz/fuzz-%.c tests/fuzz/replay.c $(fuzz_needs)
	$(fuzz_link)
tests/fuzz/libfuzzer-%: tests/fuzz/fuzz-%.c tests/fuzz/mutator.c $(fuzz_needs)
	$(fuzz_link) -fsanitize=fuzzer
$(text_targets:%=tests/fuzz/libfuzzer-%): tests/fuzz/libfuzzer-%: tests/fuzz/fuzz-%.c $(fuzz_needs)
	$(fuzz_link) -fsanitize=fuzzer

check_DATA += $(fuzz_names:%=tests/fuzz/replay-%)
CLEANFILES += tests/fuzz/replay-* tests/fuzz/libfuzzer-*

# Never sanitized: it stands in front of a sanitizer's allocator.
tests/e2e/fail-allocation.so: tests/e2e/fail-allocation.c
	$(AM_V_CCLD)$(MKDIR_P) $(@D) && $(CC) -D_GNU_SOURCE -Wall -Wextra $(WERROR) -O2 -shared -fPIC -o $@ $< -ldl
check_DATA += tests/e2e/fail-allocation.so
CLEANFILES += tests/e2e/fail-allocation.so

AM_TESTS_ENVIRONMENT += export BUILD_FLAGS='$(SANITIZE) $(CFLAGS)';
e2e_tests += tests/e2e/test_allocation.py tests/e2e/test_differential.py tests/e2e/test_fuzz_targets.py \
	tests/e2e/test_limits.py
EXTRA_DIST += docs/limits.md \
	tests/differential tests/e2e/fail-allocation.c tests/e2e/generated.py tests/fuzz
