libdexoptd_a_SOURCES += \
	cache/art/boot.c cache/art/boot.h cache/art/build.c cache/art/build.h cache/art/convert.c \
	cache/art/convert.h cache/art/examine.c cache/art/examine.h cache/art/fresh.c cache/art/fresh.h \
	cache/art/names.c cache/art/names.h cache/art/system.c cache/art/system.h daemon/product-art.c daemon/product-art.h \
	cli/dex2oat-options.c \
	cli/dex2oat-options.h optimizer/oat/compile.c optimizer/oat/compile.h optimizer/oat/doubts-locks.c \
	optimizer/oat/doubts-shape.c optimizer/oat/doubts.c optimizer/oat/doubts.h optimizer/oat/phantoms.c optimizer/oat/phantoms.h optimizer/oat/rewrite.c \
	optimizer/oat/rewrite.h optimizer/oat/write-elf.c optimizer/oat/write-elf.h optimizer/oat/write.c \
	optimizer/oat/write.h

bin_PROGRAMS += dex2oat
dex2oat_SOURCES = cli/dex2oat.c
dex2oat_LDADD = $(PROGRAM_LIBS)

e2e_tests += tests/e2e/test_art_daemon.py tests/e2e/test_art_root.py tests/e2e/test_dex2oat.py
EXTRA_DIST += tests/e2e/art_support.py
dist_man_MANS += man/dex2oat.1
