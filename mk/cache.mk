libdexoptd_a_SOURCES += \
	cache/archive.c cache/archive.h cache/audit.c cache/audit.h cache/batch.c cache/batch.h \
	cache/boot-open.c cache/boot.c cache/boot.h cache/convert.c cache/convert.h cache/derive.c \
	cache/derive.h cache/difference.c cache/difference.h cache/examine-name.c cache/examine.c \
	cache/examine.h cache/fresh.c cache/fresh.h cache/integrity.c cache/integrity.h cache/listing.c \
	cache/listing.h cache/message.h cache/names.c cache/names.h cache/operand.c cache/operand.h \
	cache/place.c cache/place.h cache/preopt.c cache/preopt.h cache/prune.c cache/prune.h cache/repair.c \
	cache/repair.h cache/result.c cache/result.h cache/single.c cache/single.h cache/source.c \
	cache/source.h cache/staged.c cache/staged.h cache/task.c cache/task.h cache/trace.c cache/trace.h \
	cache/verdict.c cache/verdict.h cli/audit.c cli/prune.c

unit_tests += tests/unit/test-archive tests/unit/test-cache-memory tests/unit/test-names tests/unit/test-staged
tests_unit_test_cache_memory_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=calloc,--wrap=malloc,--wrap=realloc,--wrap=strdup
tests_unit_test_staged_LDFLAGS = $(AM_LDFLAGS) \
	-Wl,--wrap=access,--wrap=fchmod,--wrap=fchown,--wrap=flock,--wrap=fstat,--wrap=fstat64,--wrap=fstatat \
	-Wl,--wrap=fstatat64,--wrap=fsync,--wrap=linkat,--wrap=openat,--wrap=openat64,--wrap=renameat,--wrap=write
EXTRA_DIST += tests/fuzz/fuzz-archive.c tests/fuzz/fuzz-odex.c

e2e_tests += tests/e2e/test_audit.py tests/e2e/test_batch.py tests/e2e/test_cache.py tests/e2e/test_prune.py
EXTRA_DIST += tests/e2e/cache_support.py
