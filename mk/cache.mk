libdexoptd_a_SOURCES += \
	cache/archive.c cache/archive.h cache/batch.c cache/batch.h cache/boot-open.c cache/boot.c \
	cache/boot.h cache/convert.c cache/convert.h cache/fresh.c cache/fresh.h cache/listing.c \
	cache/listing.h cache/names.c cache/names.h cache/operand.c cache/operand.h cache/place.c \
	cache/place.h cache/preopt.c cache/preopt.h cache/prune.h cache/result.c cache/result.h \
	cache/single.c cache/single.h cache/source.c cache/source.h cache/staged.c cache/staged.h \
	cache/task.c cache/task.h cache/trace.c cache/trace.h
