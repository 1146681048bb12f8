libdexoptd_a_SOURCES += \
	base/arena.c base/arena.h base/buffer.c base/buffer.h base/bytes.h base/error.c base/error.h \
	base/io.c base/io.h base/macros.h base/pages.c base/pages.h base/parallel.c base/parallel.h \
	base/root.c base/root.h base/text.c base/text.h optimizer/dex/code.h optimizer/dex/dex.c \
	optimizer/dex/dex.h optimizer/dex/insn.c optimizer/dex/insn.h optimizer/dex/opcode-list.h \
	optimizer/dex/opcode.c optimizer/dex/opcode.h optimizer/link/boot-path.h optimizer/odex/odex.c \
	optimizer/odex/odex.h optimizer/optimize.h optimizer/profile.c optimizer/profile.h \
	optimizer/report.h optimizer/target.c optimizer/target.h
EXTRA_DIST += \
	tests/unit/unit.h
