libdexoptd_a_SOURCES += \
	cache/archive.h cache/boot.h cache/convert.h cache/fresh.h cache/listing.h cache/names.h \
	cache/place.h cache/preopt.h cache/prune.h cache/result.h cache/single.h cache/source.h \
	cache/staged.h cache/trace.h
