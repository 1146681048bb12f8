libdexoptd_a_SOURCES += \
	cache/deodex/extract.c cache/deodex/extract.h cache/deodex/mirror.c cache/deodex/mirror.h \
	cache/deodex/repack.c cache/deodex/repack.h cache/deodex/restore.c cache/deodex/restore.h \
	cache/deodex/shelf-find.c cache/deodex/shelf.c cache/deodex/shelf.h cache/deodex/shelved.h \
	cache/deodex/splice.c cache/deodex/splice.h cache/zip-layout.h \
	cache/deodex/stripped.c cache/deodex/stripped.h \
	cache/deodex/tree.c cache/deodex/tree.h cli/deodex.c cli/restoring.c cli/restoring.h \
	optimizer/oat/unquicken.c optimizer/oat/unquicken.h

unit_tests += tests/unit/test-deodex
tests_unit_test_deodex_SOURCES = tests/unit/test-deodex.c tests/unit/samples.h tests/fuzz/fuzz-deodex.c
e2e_tests += tests/e2e/test_deodex.py tests/e2e/test_deodex_corpus.py
