libdexoptd_a_SOURCES += \
	cli/deps.c cli/dump.c cli/info-art.c cli/info-dalvik.c cli/info-fresh.c cli/info.c cli/info.h \
	cli/inspected.c cli/inspected.h cli/list.c cli/sheet.c cli/sheet.h optimizer/dex/debug-info.c \
	optimizer/dex/debug-info.h optimizer/dump/census.c optimizer/dump/census.h \
	optimizer/dump/class-plain.c optimizer/dump/class-xml.c optimizer/dump/deps.c optimizer/dump/deps.h \
	optimizer/dump/dialect.h optimizer/dump/disassemble.c optimizer/dump/dump.c optimizer/dump/dump.h \
	optimizer/dump/dumper.h optimizer/dump/headers.c optimizer/dump/list.c optimizer/dump/list.h \
	optimizer/dump/maps.c optimizer/dump/names.c optimizer/dump/names.h optimizer/dump/oat-parts.c \
	optimizer/dump/printer.c optimizer/dump/printer.h optimizer/oat/elf.c optimizer/oat/elf.h \
	optimizer/oat/format.c optimizer/oat/format.h optimizer/oat/image.c optimizer/oat/image.h \
	optimizer/oat/oat-class.c optimizer/oat/oat-class.h optimizer/oat/oat.c optimizer/oat/oat.h \
	optimizer/oat/type-lookup.c optimizer/oat/type-lookup.h optimizer/odex/map-reader.c \
	optimizer/odex/map-reader.h

unit_tests += tests/unit/test-dump tests/unit/test-oat
tests_unit_test_dump_SOURCES = tests/unit/test-dump.c tests/unit/samples.h tests/fuzz/fuzz-dump.c
tests_unit_test_oat_SOURCES = tests/unit/test-oat.c tests/unit/samples.h tests/fuzz/fuzz-oat.c
e2e_tests += tests/e2e/test_dump.py tests/e2e/test_info.py tests/e2e/test_list_deps.py tests/e2e/test_oat_read.py
EXTRA_DIST += tests/e2e/dexdump-digests.txt tests/e2e/inspection.py

# Debian has a dexdump and a dexlist of its own in /usr/bin, so only dexdeps goes beside dexoptctl.
# All three are in a folder that can be put on PATH.
classic_links = '$(DESTDIR)$(bindir)/dexdeps' '$(DESTDIR)$(pkglibexecdir)/dexdeps' \
	'$(DESTDIR)$(pkglibexecdir)/dexdump' '$(DESTDIR)$(pkglibexecdir)/dexlist'
INSTALL_EXEC_HOOKS += install-classic-links
UNINSTALL_HOOKS += uninstall-classic-links

.PHONY: install-classic-links uninstall-classic-links
install-classic-links:
	$(MKDIR_P) '$(DESTDIR)$(pkglibexecdir)'
	for link in $(classic_links); do ln -sfr '$(DESTDIR)$(bindir)/dexoptctl' "$$link" || exit; done
uninstall-classic-links:
	rm -f $(classic_links)
