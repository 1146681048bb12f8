AM_CPPFLAGS = -I$(top_srcdir) -include config.h \
	-DSYSCONFDIR='"$(sysconfdir)"' -DRUNSTATEDIR='"$(runstatedir)"' \
	$(DEFLATE_CFLAGS) $(CRYPTO_CFLAGS) $(ZIP_CFLAGS) $(SYSTEMD_CFLAGS) $(SECCOMP_CFLAGS) \
	$(INIH_CFLAGS) $(JSON_CFLAGS) $(CMOCKA_CFLAGS)
# Packing neighbouring fields into vectors makes the verifier wait on its own stores.
AM_CFLAGS = -std=gnu11 -pthread -fno-tree-slp-vectorize \
	-Wall -Wextra -Wconversion -Wshadow -Wformat=2 $(WERROR) $(SANITIZE)
AM_LDFLAGS = -Wl,--as-needed
PROGRAM_LIBS = libdexoptd.a $(DEFLATE_LIBS) $(CRYPTO_LIBS) $(ZIP_LIBS) $(SYSTEMD_LIBS) $(SECCOMP_LIBS) \
	$(INIH_LIBS) $(JSON_LIBS)
LDADD = $(PROGRAM_LIBS) $(CMOCKA_LIBS)

EXTRA_DIST = ARCHITECTURE.md LICENSE README.md .clang-format .clang-tidy setup.cfg docs scripts \
	debian/changelog debian/control debian/copyright debian/docs debian/rules debian/source

## The library: all code but the entry points. Each program takes what it uses.

noinst_LIBRARIES = libdexoptd.a
libdexoptd_a_SOURCES = \
	base/arena.c base/arena.h base/bitset.h base/buffer.c base/buffer.h base/bytes.h base/error-name.h base/error.c \
	base/error.h base/io.c base/io.h base/macros.h base/pages.c base/pages.h base/parallel.c base/parallel.h \
	base/root.c base/root.h base/text.c base/text.h
libdexoptd_a_SOURCES += \
	optimizer/bounds.h optimizer/classes.c optimizer/classes.h optimizer/findings.c optimizer/findings.h \
	optimizer/optimize.c optimizer/optimize.h optimizer/profile.c optimizer/profile.h optimizer/report.c \
	optimizer/report.h optimizer/target.c optimizer/target.h
libdexoptd_a_SOURCES += \
	optimizer/check/check-annotations.c optimizer/check/check-classes.c optimizer/check/check-header.c \
	optimizer/check/check-ids.c optimizer/check/check.c optimizer/check/check.h optimizer/check/names.c \
	optimizer/check/names.h optimizer/check/section.h
libdexoptd_a_SOURCES += \
	optimizer/deodex/alternatives.c optimizer/deodex/alternatives.h \
	optimizer/deodex/candidates.c optimizer/deodex/candidates.h optimizer/deodex/deodex.c optimizer/deodex/deodex.h \
	optimizer/deodex/infer.c optimizer/deodex/lossless.c optimizer/deodex/restorer.h optimizer/deodex/search.c \
	optimizer/deodex/witness.c optimizer/deodex/witness.h
libdexoptd_a_SOURCES += \
	optimizer/dex/code.h optimizer/dex/debug-info.c optimizer/dex/debug-info.h optimizer/dex/dex.c \
	optimizer/dex/dex.h optimizer/dex/insn.c optimizer/dex/insn.h optimizer/dex/opcode-list.h optimizer/dex/opcode.c \
	optimizer/dex/opcode.h
libdexoptd_a_SOURCES += \
	optimizer/dump/census.c optimizer/dump/census.h optimizer/dump/class-plain.c optimizer/dump/class-xml.c \
	optimizer/dump/deps.c optimizer/dump/deps.h optimizer/dump/dialect.h optimizer/dump/disassemble.c \
	optimizer/dump/dump.c optimizer/dump/dump.h optimizer/dump/dumper.h optimizer/dump/headers.c \
	optimizer/dump/list.c optimizer/dump/list.h optimizer/dump/maps.c optimizer/dump/names.c optimizer/dump/names.h \
	optimizer/dump/oat-parts.c optimizer/dump/printer.c optimizer/dump/printer.h
libdexoptd_a_SOURCES += \
	optimizer/link/boot-elements.h optimizer/link/boot-path.c optimizer/link/boot-path.h optimizer/link/build.c \
	optimizer/link/build.h optimizer/link/class.h optimizer/link/keys.c optimizer/link/keys.h \
	optimizer/link/layout-art.c optimizer/link/layout.c optimizer/link/linear-alloc.c optimizer/link/linear-alloc.h \
	optimizer/link/linker.c optimizer/link/linker.h optimizer/link/members.c optimizer/link/members.h \
	optimizer/link/resolve.c optimizer/link/resolve.h optimizer/link/subtype.c optimizer/link/subtype.h \
	optimizer/link/type-ref.h optimizer/link/vtable.c
libdexoptd_a_SOURCES += \
	optimizer/oat/art-profile.c optimizer/oat/art-profile.h optimizer/oat/compile.c optimizer/oat/compile.h \
	optimizer/oat/doubts-locks.c optimizer/oat/doubts-shape.c optimizer/oat/doubts.c optimizer/oat/doubts.h \
	optimizer/oat/elf.c optimizer/oat/elf.h optimizer/oat/format.c optimizer/oat/format.h optimizer/oat/image.c \
	optimizer/oat/image.h optimizer/oat/oat-class.c optimizer/oat/oat-class.h optimizer/oat/oat.c \
	optimizer/oat/oat.h optimizer/oat/phantoms.c optimizer/oat/phantoms.h optimizer/oat/rewrite.c \
	optimizer/oat/rewrite.h optimizer/oat/type-lookup.c optimizer/oat/type-lookup.h optimizer/oat/unquicken.c \
	optimizer/oat/unquicken.h optimizer/oat/write-elf.c optimizer/oat/write-elf.h optimizer/oat/write.c \
	optimizer/oat/write.h
libdexoptd_a_SOURCES += \
	optimizer/odex/lookup.c optimizer/odex/lookup.h optimizer/odex/map-reader.c optimizer/odex/map-reader.h \
	optimizer/odex/odex.c optimizer/odex/odex.h optimizer/odex/register-map.c optimizer/odex/register-map.h \
	optimizer/odex/write.c optimizer/odex/write.h
libdexoptd_a_SOURCES += \
	optimizer/quicken/inlines.c optimizer/quicken/inlines.h optimizer/quicken/patch.h optimizer/quicken/quicken.c \
	optimizer/quicken/quicken.h
libdexoptd_a_SOURCES += \
	optimizer/verify/decode.c optimizer/verify/failure.c optimizer/verify/line.h optimizer/verify/narrowing.c \
	optimizer/verify/rules-arrays.c optimizer/verify/rules-members.c optimizer/verify/rules.c \
	optimizer/verify/rules.h optimizer/verify/static-checks.c optimizer/verify/types.c optimizer/verify/types.h \
	optimizer/verify/verifier.c optimizer/verify/verifier.h optimizer/verify/walk.c optimizer/verify/walk.h
libdexoptd_a_SOURCES += \
	conf/boot-files.c conf/boot-files.h conf/evidence-boot.c conf/evidence.c conf/evidence.h conf/keys.c conf/keys.h \
	conf/odex-walk.c conf/odex-walk.h conf/plain-text.c conf/plain-text.h conf/reason.c conf/reason.h conf/release.c \
	conf/release.h conf/settings.c conf/settings.h conf/survey-boot.c conf/survey-vm.c conf/survey.c conf/survey.h \
	conf/system.c conf/system.h conf/values.c conf/values.h
libdexoptd_a_SOURCES += \
	cache/archive.c cache/archive.h cache/audit.c cache/audit.h cache/batch.c cache/batch.h cache/boot-open.c \
	cache/boot.c cache/boot.h cache/convert.c cache/convert.h cache/derive.c cache/derive.h cache/difference.c \
	cache/difference.h cache/examine-name.c cache/examine.c cache/examine.h cache/fresh.c cache/fresh.h \
	cache/integrity.c cache/integrity.h cache/listing.c cache/listing.h cache/message.h cache/names.c cache/names.h \
	cache/operand.c cache/operand.h cache/place.c cache/place.h cache/preopt.c cache/preopt.h cache/prune.c \
	cache/prune.h cache/repair.c cache/repair.h cache/result.c cache/result.h cache/single.c cache/single.h \
	cache/source.c cache/source.h cache/staged.c cache/staged.h cache/task.c cache/task.h cache/trace.c \
	cache/trace.h cache/verdict.c cache/verdict.h cache/zip-layout.h
libdexoptd_a_SOURCES += \
	cache/art/boot.c cache/art/boot.h cache/art/build.c cache/art/build.h cache/art/convert.c cache/art/convert.h \
	cache/art/examine.c cache/art/examine.h cache/art/fresh.c cache/art/fresh.h cache/art/names.c cache/art/names.h \
	cache/art/system.c cache/art/system.h
libdexoptd_a_SOURCES += \
	cache/deodex/extract.c cache/deodex/extract.h cache/deodex/mirror.c cache/deodex/mirror.h cache/deodex/repack.c \
	cache/deodex/repack.h cache/deodex/restore.c cache/deodex/restore.h cache/deodex/shelf-find.c \
	cache/deodex/shelf.c cache/deodex/shelf.h cache/deodex/shelved.h cache/deodex/splice.c cache/deodex/splice.h \
	cache/deodex/stripped.c cache/deodex/stripped.h cache/deodex/tree.c cache/deodex/tree.h
libdexoptd_a_SOURCES += \
	ipc/control.c ipc/control.h ipc/installd-frame.c ipc/installd-frame.h ipc/installd-request.c \
	ipc/installd-request.h ipc/record.c ipc/record.h
libdexoptd_a_SOURCES += \
	daemon/boot-state.c daemon/boot-state.h daemon/chore.c daemon/chore.h daemon/configure.c daemon/configure.h \
	daemon/daemon.c daemon/daemon.h daemon/job.c daemon/job.h daemon/ledger.c daemon/ledger.h daemon/log.c \
	daemon/log.h daemon/product-art.c daemon/product-art.h daemon/product.c daemon/product.h daemon/queue-private.h \
	daemon/queue.c daemon/queue.h daemon/run.c daemon/run.h daemon/scan.c daemon/scan.h daemon/scheduler.c \
	daemon/scheduler.h daemon/sockets.c daemon/sockets.h daemon/stamps.c daemon/stamps.h daemon/timer.c \
	daemon/timer.h daemon/watch.c daemon/watch.h daemon/witness.c daemon/witness.h
libdexoptd_a_SOURCES += \
	daemon/background/apps.c daemon/background/apps.h daemon/background/conditions.c daemon/background/conditions.h \
	daemon/background/history.c daemon/background/history.h daemon/background/logind.c daemon/background/logind.h \
	daemon/background/pass.c daemon/background/pass.h daemon/background/pressure.c daemon/background/pressure.h \
	daemon/background/sweep.c daemon/background/sweep.h daemon/background/sysfs.c daemon/background/sysfs.h
libdexoptd_a_SOURCES += \
	daemon/control/describe.c daemon/control/describe.h daemon/control/methods.c daemon/control/methods.h \
	daemon/control/peer.c daemon/control/peer.h daemon/control/policy.c daemon/control/policy.h \
	daemon/control/server.c daemon/control/server.h daemon/control/submit.c
libdexoptd_a_SOURCES += \
	daemon/installd/client.c daemon/installd/client.h daemon/installd/code.c daemon/installd/commands.h \
	daemon/installd/device.c daemon/installd/device.h daemon/installd/folder.c daemon/installd/folder.h \
	daemon/installd/freecache.c daemon/installd/getsize.c daemon/installd/layout.c daemon/installd/movefiles.c \
	daemon/installd/packages.c daemon/installd/server.c daemon/installd/server.h daemon/installd/tree.c \
	daemon/installd/tree.h
libdexoptd_a_SOURCES += \
	daemon/worker/call.c daemon/worker/call.h daemon/worker/channel.c daemon/worker/channel.h daemon/worker/child.c \
	daemon/worker/child.h daemon/worker/sandbox.c daemon/worker/sandbox.h daemon/worker/template.c \
	daemon/worker/template.h daemon/worker/warm.c daemon/worker/warm.h
libdexoptd_a_SOURCES += \
	cli/arguments.c cli/arguments.h cli/audit.c cli/background.c cli/cancel.c cli/command.c cli/command.h \
	cli/deodex.c cli/deps.c cli/dex2oat-options.c cli/dex2oat-options.h cli/drop-in.c cli/drop-in.h cli/dump.c \
	cli/findings.c cli/findings.h cli/help.c cli/help.h cli/info-art.c cli/info-dalvik.c cli/info-fresh.c \
	cli/info-root.c cli/info-root.h cli/info.c cli/info.h cli/inspected.c cli/inspected.h cli/json.c cli/json.h \
	cli/list.c cli/mismatch.c cli/mismatch.h \
	cli/optimize.c cli/preopt.c cli/proof.c cli/proof.h cli/prune.c cli/remote.c cli/remote.h \
	cli/restoring.c cli/restoring.h cli/results.c cli/results.h cli/sheet.c cli/sheet.h cli/status.c cli/submit.c \
	cli/table.c cli/table.h cli/verbs-build.c cli/verbs-cache.c cli/verbs-daemon.c cli/verbs-inspect.c cli/verify.c

## Programs

bin_PROGRAMS = dexoptctl dexopt dexopt-wrapper dex2oat
sbin_PROGRAMS = dexoptd

dexoptctl_SOURCES = cli/main.c
if LAZY_LIBRARIES
dexoptctl_SOURCES += cli/lazy-libraries.c
dexoptctl_LDADD = libdexoptd.a $(DEFLATE_LIBS) $(INIH_LIBS) $(JSON_LIBS)
else
dexoptctl_LDADD = $(PROGRAM_LIBS)
endif
dexopt_SOURCES = cli/dexopt.c
dexopt_LDADD = $(PROGRAM_LIBS)
dexopt_wrapper_SOURCES = cli/dexopt-wrapper.c
dexopt_wrapper_LDADD = $(PROGRAM_LIBS)
dex2oat_SOURCES = cli/dex2oat.c
dex2oat_LDADD = $(PROGRAM_LIBS)
dexoptd_SOURCES = daemon/main.c
dexoptd_LDADD = $(PROGRAM_LIBS)
# Else every worker would look up the same symbols again.
dexoptd_LDFLAGS = $(AM_LDFLAGS) -Wl,-z,now

## What is installed beside the programs

dist_man_MANS = \
	man/dex2oat.1 man/dexopt-wrapper.1 man/dexopt.1 man/dexoptctl.1 man/dexoptd-control.7 man/dexoptd.8 \
	man/dexoptd.conf.5
dist_pkgdata_DATA = init/init.dexoptd.rc
bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = completion/dexoptctl

# systemd reads these folders under /usr and /usr/local, whatever libdir is.
systemdunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
tmpfilesdir = $(prefix)/lib/tmpfiles.d
configured_units = init/dexoptd.socket init/dexoptd-installd.socket init/dexoptd.service \
	init/dexoptd-background.service
systemdunit_DATA = $(configured_units)
dist_systemdunit_DATA = init/dexoptd-background.timer
sysusers_DATA = init/sysusers.d/dexoptd.conf
tmpfiles_DATA = init/tmpfiles.d/dexoptd.conf
configured_files = $(configured_units) $(tmpfiles_DATA)
EXTRA_DIST += $(configured_files:=.in) $(sysusers_DATA) conf/dexoptd.conf
CLEANFILES = $(configured_files)

$(configured_files): %: %.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && $(SED) -e 's|@bindir[@]|$(bindir)|g; s|@sbindir[@]|$(sbindir)|g' \
		-e 's|@runstatedir[@]|$(runstatedir)|g; s|@localstatedir[@]|$(localstatedir)|g' $< >$@

# Debian has a dexdump and a dexlist of its own in /usr/bin, so only dexdeps goes beside dexoptctl.
# All three are in a folder that can be put on PATH.
classic_links = '$(DESTDIR)$(bindir)/dexdeps' '$(DESTDIR)$(pkglibexecdir)/dexdeps' \
	'$(DESTDIR)$(pkglibexecdir)/dexdump' '$(DESTDIR)$(pkglibexecdir)/dexlist'
completion_links = '$(DESTDIR)$(bashcompletiondir)/dexoptd' '$(DESTDIR)$(bashcompletiondir)/dexdeps'
manual_link = '$(DESTDIR)$(man1dir)/dexdeps.1'
# A configuration that was edited is neither replaced nor removed.
installed_config = $(DESTDIR)$(sysconfdir)/dexoptd.conf

install-exec-hook:
	$(MKDIR_P) '$(DESTDIR)$(pkglibexecdir)'
	for link in $(classic_links); do ln -sfr '$(DESTDIR)$(bindir)/dexoptctl' "$$link" || exit; done
install-data-hook:
	for link in $(completion_links); do ln -sf dexoptctl "$$link" || exit; done
	ln -sf dexoptctl.1 $(manual_link)
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)'
	test -e '$(installed_config)' || $(INSTALL_DATA) $(srcdir)/conf/dexoptd.conf '$(installed_config)'
uninstall-hook:
	rm -f $(classic_links) $(completion_links) $(manual_link)
	! cmp -s $(srcdir)/conf/dexoptd.conf '$(installed_config)' || rm '$(installed_config)'

## The example system: examples/root, and beside it core.dex, framework.dex and app.dex

example_files = $(shell find $(srcdir)/examples/core $(srcdir)/examples/framework $(srcdir)/examples/app -type f) \
	$(srcdir)/examples/assemble $(srcdir)/examples/build.prop $(srcdir)/examples/init.environ.rc
check_DATA = examples/root/init.environ.rc
EXTRA_DIST += examples/README.md examples/app examples/assemble examples/build.prop examples/core \
	examples/framework examples/init.environ.rc
CLEANFILES += examples/app.dex examples/core.dex examples/framework.dex

.PHONY: example
example: examples/root/init.environ.rc
examples/root/init.environ.rc: $(example_files)
	$(AM_V_GEN)$(srcdir)/examples/assemble examples

mostlyclean-local:
	rm -rf examples/root examples/root.new

## Tests

unit_tests = \
	tests/unit/test-archive tests/unit/test-base tests/unit/test-boot-files tests/unit/test-cache-memory \
	tests/unit/test-check tests/unit/test-control tests/unit/test-deodex tests/unit/test-dump \
	tests/unit/test-history tests/unit/test-insn tests/unit/test-installd-frame tests/unit/test-link \
	tests/unit/test-names tests/unit/test-oat tests/unit/test-odex tests/unit/test-profile tests/unit/test-root \
	tests/unit/test-settings tests/unit/test-staged tests/unit/test-table tests/unit/test-tree \
	tests/unit/test-verify tests/unit/test-worker
e2e_tests = \
	tests/e2e/test_allocation.py tests/e2e/test_art_daemon.py tests/e2e/test_art_root.py tests/e2e/test_audit.py \
	tests/e2e/test_background.py tests/e2e/test_batch.py tests/e2e/test_cache.py tests/e2e/test_command_line.py \
	tests/e2e/test_completion.py tests/e2e/test_conformance.py tests/e2e/test_daemon_cache.py \
	tests/e2e/test_daemon_control.py tests/e2e/test_daemon_service.py tests/e2e/test_daemon_stress.py \
	tests/e2e/test_daemon_watch.py tests/e2e/test_deodex.py tests/e2e/test_deodex_corpus.py \
	tests/e2e/test_dex2oat.py tests/e2e/test_differential.py tests/e2e/test_drop_in.py tests/e2e/test_dump.py \
	tests/e2e/test_field.py tests/e2e/test_fuzz_targets.py tests/e2e/test_info.py tests/e2e/test_installd_clients.py \
	tests/e2e/test_installd_files.py tests/e2e/test_installd_releases.py tests/e2e/test_installd_replay.py \
	tests/e2e/test_limits.py tests/e2e/test_list_deps.py tests/e2e/test_manual.py tests/e2e/test_oat_read.py \
	tests/e2e/test_optimize.py tests/e2e/test_prune.py tests/e2e/test_recognition.py tests/e2e/test_releases.py
# What scripts/cross runs under qemu-user.
emulated_tests = $(unit_tests) tests/e2e/test_conformance.py tests/e2e/test_deodex.py tests/e2e/test_dump.py

TESTS = $(unit_tests) $(e2e_tests)
TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = export BUILD_DIR='$(abs_top_builddir)' SOURCE_DIR='$(abs_top_srcdir)' \
	BUILD_FLAGS='$(SANITIZE) $(CFLAGS)';
check_PROGRAMS = $(unit_tests) tests/e2e/mock-logind
EXTRA_DIST += \
	$(e2e_tests) tests/differential tests/fuzz tests/unit/example.h tests/unit/unit.h tests/e2e/art_support.py \
	tests/e2e/bus_client.py tests/e2e/cache_support.py tests/e2e/daemon_support.py tests/e2e/dexdump-digests.txt \
	tests/e2e/example.py tests/e2e/fail-allocation.c tests/e2e/generated.py tests/e2e/help_text.py \
	tests/e2e/inspection.py tests/e2e/installd_support.py tests/e2e/support.py

tests_unit_test_deodex_SOURCES = tests/unit/test-deodex.c tests/unit/samples.h tests/fuzz/fuzz-deodex.c
tests_unit_test_dump_SOURCES = tests/unit/test-dump.c tests/unit/samples.h tests/fuzz/fuzz-dump.c
tests_unit_test_oat_SOURCES = tests/unit/test-oat.c tests/unit/samples.h tests/fuzz/fuzz-oat.c
tests_unit_test_cache_memory_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=calloc,--wrap=malloc,--wrap=realloc,--wrap=strdup
tests_unit_test_staged_LDFLAGS = $(AM_LDFLAGS) \
	-Wl,--wrap=access,--wrap=fchmod,--wrap=fchown,--wrap=flock,--wrap=fstat,--wrap=fstat64,--wrap=fstatat \
	-Wl,--wrap=fstatat64,--wrap=fsync,--wrap=linkat,--wrap=openat,--wrap=openat64,--wrap=renameat,--wrap=write

# Never sanitized: it stands in front of a sanitizer's allocator.
tests/e2e/fail-allocation.so: tests/e2e/fail-allocation.c
	$(AM_V_CCLD)$(MKDIR_P) $(@D) && $(CC) -D_GNU_SOURCE -Wall -Wextra $(WERROR) -O2 -shared -fPIC -o $@ $< -ldl
check_DATA += tests/e2e/fail-allocation.so
CLEANFILES += tests/e2e/fail-allocation.so

## Fuzz targets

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

## Benchmarks

EXTRA_PROGRAMS = bench/floor bench/meter
bench_floor_LDADD = $(PROGRAM_LIBS)
bench_meter_LDADD =
CLEANFILES += bench/floor bench/meter
EXTRA_DIST += bench/chart bench/run bench/scaling bench/timing.py bench/works.py

# `make bench BENCH_FLAGS='--reference ROOT'` also times Android's own programs.
.PHONY: bench
bench: all
	$(MAKE) $(AM_MAKEFLAGS) bench/floor bench/meter
	$(AM_TESTS_ENVIRONMENT) $(PYTHON) -B $(srcdir)/bench/run $(BENCH_FLAGS)
	$(AM_TESTS_ENVIRONMENT) $(PYTHON) -B $(srcdir)/bench/scaling

## Other processors, and releases

cross_targets = cross-arm cross-s390x cross-x86
bundle_targets = bundle-arm bundle-x86
# These scripts run builds of their own, which must not inherit this one's variables.
run_script = env -u MAKEFLAGS -u MAKELEVEL CROSS_DIR='$(abs_builddir)/build-cross' $(abs_srcdir)/scripts

.PHONY: $(cross_targets) bundle $(bundle_targets)
$(cross_targets): cross-%:
	$(run_script)/cross $*
bundle: $(bundle_targets)
$(bundle_targets): bundle-%:
	$(run_script)/bundle $*

# A folder in EXTRA_DIST is copied whole, with what a build or a test has left in it.
dist-hook:
	chmod -R u+w '$(distdir)'
	find '$(distdir)' \( -name .deps -o -name .dirstamp -o -name __pycache__ -o -name '*.o' \) -prune -exec rm -r {} +

DISTCLEANFILES = $(distdir)-android-*.tar.gz
distclean-local:
	rm -rf build-cross
