libdexoptd_a_SOURCES += \
	base/arena.c base/arena.h base/bitset.h base/buffer.c base/buffer.h base/bytes.h base/error.c \
	base/error.h base/io.c base/io.h base/macros.h base/pages.c base/pages.h base/parallel.c \
	base/parallel.h base/root.c base/root.h base/text.c base/text.h optimizer/bounds.h \
	optimizer/check/check-annotations.c optimizer/check/check-classes.c optimizer/check/check-header.c \
	optimizer/check/check-ids.c optimizer/check/check.c optimizer/check/check.h optimizer/check/names.c \
	optimizer/check/names.h optimizer/check/section.h optimizer/classes.c optimizer/classes.h \
	optimizer/deodex/candidates.c optimizer/deodex/candidates.h optimizer/deodex/deodex.c \
	optimizer/deodex/deodex.h optimizer/deodex/infer.c optimizer/deodex/lossless.c \
	optimizer/deodex/restorer.h optimizer/deodex/search.c optimizer/deodex/witness.c \
	optimizer/deodex/witness.h optimizer/dex/code.h optimizer/dex/dex.c optimizer/dex/dex.h \
	optimizer/dex/insn.c optimizer/dex/insn.h optimizer/dex/opcode-list.h optimizer/dex/opcode.c \
	optimizer/dex/opcode.h optimizer/findings.c optimizer/findings.h optimizer/link/boot-elements.h \
	optimizer/link/boot-path.c optimizer/link/boot-path.h optimizer/link/build.c optimizer/link/build.h \
	optimizer/link/class.h optimizer/link/keys.c optimizer/link/keys.h optimizer/link/layout-art.c \
	optimizer/link/layout.c optimizer/link/linear-alloc.c optimizer/link/linear-alloc.h \
	optimizer/link/linker.c optimizer/link/linker.h optimizer/link/members.c optimizer/link/members.h \
	optimizer/link/resolve.c optimizer/link/resolve.h optimizer/link/subtype.c optimizer/link/subtype.h \
	optimizer/link/type-ref.h optimizer/link/vtable.c optimizer/oat/art-profile.c \
	optimizer/oat/art-profile.h optimizer/odex/lookup.c optimizer/odex/lookup.h optimizer/odex/odex.c \
	optimizer/odex/odex.h optimizer/odex/register-map.c optimizer/odex/register-map.h \
	optimizer/odex/write.c optimizer/odex/write.h optimizer/optimize.c optimizer/optimize.h \
	optimizer/profile.c optimizer/profile.h optimizer/quicken/inlines.c optimizer/quicken/inlines.h \
	optimizer/quicken/patch.h optimizer/quicken/quicken.c optimizer/quicken/quicken.h optimizer/report.c \
	optimizer/report.h optimizer/target.c optimizer/target.h optimizer/verify/decode.c \
	optimizer/verify/failure.c optimizer/verify/line.h optimizer/verify/narrowing.c \
	optimizer/verify/rules-arrays.c optimizer/verify/rules-members.c optimizer/verify/rules.c \
	optimizer/verify/rules.h optimizer/verify/static-checks.c optimizer/verify/types.c \
	optimizer/verify/types.h optimizer/verify/verifier.c optimizer/verify/verifier.h \
	optimizer/verify/walk.c optimizer/verify/walk.h
unit_tests += \
	tests/unit/test-base tests/unit/test-check tests/unit/test-insn tests/unit/test-link \
	tests/unit/test-odex tests/unit/test-profile tests/unit/test-root tests/unit/test-verify
EXTRA_DIST += \
	tests/unit/example.h tests/unit/unit.h

# `make bench BENCH_FLAGS='--reference ROOT'` also times Android's own programs.
EXTRA_PROGRAMS += bench/floor bench/meter
bench_floor_LDADD = $(PROGRAM_LIBS)
bench_meter_LDADD =
CLEANFILES += bench/floor bench/meter
EXTRA_DIST += bench/chart bench/run bench/scaling bench/timing.py bench/works.py \
	ARCHITECTURE.md docs/odex-format.md
	

.PHONY: bench
bench: all bench/floor bench/meter
	$(AM_TESTS_ENVIRONMENT) $(PYTHON) -B $(srcdir)/bench/run $(BENCH_FLAGS)
	$(AM_TESTS_ENVIRONMENT) $(PYTHON) -B $(srcdir)/bench/scaling
