libdexoptd_a_SOURCES += \
	base/error-name.h cli/background.c cli/cancel.c cli/remote.c cli/remote.h cli/status.c cli/submit.c \
	daemon/boot-state.c daemon/boot-state.h daemon/configure.c daemon/configure.h daemon/control/describe.c \
	daemon/control/describe.h daemon/control/methods.c daemon/control/methods.h daemon/control/peer.c \
	daemon/control/peer.h daemon/control/policy.c daemon/control/policy.h daemon/control/server.c \
	daemon/control/server.h daemon/control/submit.c daemon/daemon.c daemon/daemon.h daemon/job.c \
	daemon/job.h daemon/ledger.c daemon/ledger.h daemon/log.c daemon/log.h daemon/product.c daemon/product.h \
	daemon/queue-private.h daemon/queue.c daemon/queue.h daemon/run.c daemon/run.h daemon/scan.c \
	daemon/scan.h daemon/scheduler.c daemon/scheduler.h daemon/sockets.c daemon/sockets.h daemon/watch.c \
	daemon/watch.h daemon/witness.c daemon/witness.h daemon/worker/call.c daemon/worker/call.h \
	daemon/worker/channel.c daemon/worker/channel.h daemon/worker/child.c daemon/worker/child.h \
	daemon/worker/sandbox.c daemon/worker/sandbox.h daemon/worker/template.c daemon/worker/template.h \
	daemon/worker/warm.c daemon/worker/warm.h daemon/stamps.c daemon/stamps.h \
	ipc/control.c ipc/control.h ipc/record.c ipc/record.h

sbin_PROGRAMS += dexoptd
dexoptd_SOURCES = daemon/main.c
dexoptd_LDADD = $(PROGRAM_LIBS)
# Else every worker would look up the same symbols again.
dexoptd_LDFLAGS = $(AM_LDFLAGS) -Wl,-z,now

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
EXTRA_DIST += $(configured_files:=.in) $(sysusers_DATA)
CLEANFILES += $(configured_files)

$(configured_files): %: %.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && $(SED) -e 's|@bindir[@]|$(bindir)|g; s|@sbindir[@]|$(sbindir)|g' \
		-e 's|@runstatedir[@]|$(runstatedir)|g; s|@localstatedir[@]|$(localstatedir)|g' $< >$@

unit_tests += tests/unit/test-control tests/unit/test-worker
e2e_tests += tests/e2e/test_daemon_cache.py tests/e2e/test_daemon_control.py tests/e2e/test_daemon_service.py \
	tests/e2e/test_daemon_stress.py tests/e2e/test_daemon_watch.py
EXTRA_DIST += tests/e2e/bus_client.py tests/e2e/daemon_support.py

dist_man_MANS += man/dexoptd.8 man/dexoptd-control.7
