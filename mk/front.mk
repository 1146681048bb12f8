libdexoptd_a_SOURCES += \
	conf/boot-files.c conf/boot-files.h conf/evidence-boot.c conf/evidence.c conf/evidence.h conf/keys.c conf/keys.h \
	conf/odex-walk.c conf/odex-walk.h conf/plain-text.c conf/plain-text.h conf/reason.c conf/reason.h \
	conf/release.c conf/release.h conf/settings.c conf/settings.h conf/system.c conf/system.h \
	conf/survey-vm.c conf/survey.c conf/survey.h conf/values.c conf/values.h \
	cli/arguments.c cli/arguments.h cli/command.c cli/command.h cli/help.c cli/help.h \
	cli/drop-in.c cli/drop-in.h cli/findings.c cli/findings.h cli/info-root.c cli/info-root.h \
	cli/optimize.c cli/preopt.c cli/proof.c cli/proof.h cli/results.c cli/results.h cli/verify.c \
	cli/json.c cli/json.h cli/table.c cli/table.h \
	cli/verbs-build.c cli/verbs-cache.c cli/verbs-daemon.c cli/verbs-inspect.c

bin_PROGRAMS += dexoptctl dexopt dexopt-wrapper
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

# The example system: examples/root, and beside it core.dex, framework.dex and app.dex.
example_files = $(shell find $(srcdir)/examples/core $(srcdir)/examples/framework $(srcdir)/examples/app -type f) \
	$(srcdir)/examples/assemble $(srcdir)/examples/build.prop $(srcdir)/examples/init.environ.rc
check_DATA += examples/root/init.environ.rc
EXTRA_DIST += examples/README.md examples/app examples/assemble examples/build.prop examples/core \
	examples/framework examples/init.environ.rc
CLEANFILES += examples/app.dex examples/core.dex examples/framework.dex

.PHONY: example
example: examples/root/init.environ.rc
examples/root/init.environ.rc: $(example_files)
	$(AM_V_GEN)$(srcdir)/examples/assemble examples

mostlyclean-local:
	rm -rf examples/root examples/root.new

dist_man_MANS += man/dexopt.1 man/dexopt-wrapper.1 man/dexoptd.conf.5
EXTRA_DIST += conf/dexoptd.conf

# A configuration that was edited is neither replaced nor removed.
installed_config = $(DESTDIR)$(sysconfdir)/dexoptd.conf
INSTALL_DATA_HOOKS += install-config
UNINSTALL_HOOKS += uninstall-config
.PHONY: install-config uninstall-config
install-config:
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)'
	test -e '$(installed_config)' || $(INSTALL_DATA) $(srcdir)/conf/dexoptd.conf '$(installed_config)'
uninstall-config:
	! cmp -s $(srcdir)/conf/dexoptd.conf '$(installed_config)' || rm '$(installed_config)'

unit_tests += tests/unit/test-settings tests/unit/test-boot-files tests/unit/test-table
e2e_tests += tests/e2e/test_command_line.py tests/e2e/test_conformance.py tests/e2e/test_drop_in.py \
	tests/e2e/test_field.py tests/e2e/test_optimize.py tests/e2e/test_recognition.py
EXTRA_DIST += tests/e2e/example.py tests/fuzz/fuzz-boot-files.c tests/fuzz/fuzz-settings.c
