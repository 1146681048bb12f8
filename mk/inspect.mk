libdexoptd_a_SOURCES += \
	optimizer/dex/debug-info.c optimizer/dex/debug-info.h optimizer/oat/elf.c optimizer/oat/elf.h \
	optimizer/oat/format.c optimizer/oat/format.h optimizer/oat/image.c optimizer/oat/image.h \
	optimizer/oat/oat-class.c optimizer/oat/oat-class.h optimizer/oat/oat.c optimizer/oat/oat.h \
	optimizer/oat/type-lookup.c optimizer/oat/type-lookup.h
