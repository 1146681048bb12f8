dist_man_MANS += man/dexoptctl.1
EXTRA_DIST += docs debian/changelog debian/control debian/copyright debian/docs debian/rules debian/source

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = completion/dexoptctl
completion_links = '$(DESTDIR)$(bashcompletiondir)/dexoptd' '$(DESTDIR)$(bashcompletiondir)/dexdeps'
manual_link = '$(DESTDIR)$(man1dir)/dexdeps.1'
INSTALL_DATA_HOOKS += install-other-names
UNINSTALL_HOOKS += uninstall-other-names

.PHONY: install-other-names uninstall-other-names
install-other-names:
	for link in $(completion_links); do ln -sf dexoptctl "$$link" || exit; done
	ln -sf dexoptctl.1 $(manual_link)
uninstall-other-names:
	rm -f $(completion_links) $(manual_link)

e2e_tests += tests/e2e/test_completion.py tests/e2e/test_manual.py
EXTRA_DIST += tests/e2e/help_text.py

# What scripts/cross runs under qemu-user.
emulated_tests = $(unit_tests) tests/e2e/test_conformance.py tests/e2e/test_deodex.py tests/e2e/test_dump.py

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
