AM_CPPFLAGS = -I$(top_srcdir) -include config.h \
	-DSYSCONFDIR='"$(sysconfdir)"' -DRUNSTATEDIR='"$(runstatedir)"' \
	$(DEFLATE_CFLAGS) $(CRYPTO_CFLAGS) $(ZIP_CFLAGS) $(SYSTEMD_CFLAGS) $(SECCOMP_CFLAGS) \
	$(INIH_CFLAGS) $(JSON_CFLAGS) $(CMOCKA_CFLAGS)
# Packing neighbouring fields into vectors makes the verifier wait on its own stores.
AM_CFLAGS = -std=gnu11 -pthread -fno-tree-slp-vectorize \
	-Wall -Wextra -Wconversion -Wshadow -Wformat=2 $(WERROR) $(SANITIZE)
AM_LDFLAGS = -Wl,--as-needed

# All code but the entry points is in one archive, from which each program takes what it uses.
noinst_LIBRARIES = libdexoptd.a
libdexoptd_a_SOURCES =
PROGRAM_LIBS = libdexoptd.a $(DEFLATE_LIBS) $(CRYPTO_LIBS) $(ZIP_LIBS) $(SYSTEMD_LIBS) $(SECCOMP_LIBS) \
	$(INIH_LIBS) $(JSON_LIBS)
LDADD = $(PROGRAM_LIBS) $(CMOCKA_LIBS)

bin_PROGRAMS =
sbin_PROGRAMS =
noinst_PROGRAMS =
EXTRA_PROGRAMS =
check_PROGRAMS = $(unit_tests)
check_DATA =
dist_man_MANS =
CLEANFILES =
EXTRA_DIST = LICENSE README.md .clang-format .clang-tidy setup.cfg scripts tests/e2e/support.py
INSTALL_EXEC_HOOKS =
INSTALL_DATA_HOOKS =
UNINSTALL_HOOKS =

unit_tests =
e2e_tests =
TESTS = $(unit_tests) $(e2e_tests)
EXTRA_DIST += $(e2e_tests)
TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = export BUILD_DIR='$(abs_top_builddir)' SOURCE_DIR='$(abs_top_srcdir)';

include mk/core.mk
include mk/front.mk
include mk/cache.mk
include mk/daemon.mk
include mk/installd.mk
include mk/inspect.mk
include mk/art.mk
include mk/trust.mk
include mk/deodex.mk
include mk/ship.mk

install-exec-hook: $(INSTALL_EXEC_HOOKS)
install-data-hook: $(INSTALL_DATA_HOOKS)
uninstall-hook: $(UNINSTALL_HOOKS)
