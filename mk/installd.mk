libdexoptd_a_SOURCES += \
	ipc/installd-frame.c ipc/installd-frame.h ipc/installd-request.c ipc/installd-request.h \
	daemon/chore.c daemon/chore.h daemon/timer.c daemon/timer.h \
	daemon/installd/client.c daemon/installd/client.h daemon/installd/code.c daemon/installd/commands.h \
	daemon/installd/device.c daemon/installd/device.h daemon/installd/folder.c daemon/installd/folder.h \
	daemon/installd/freecache.c daemon/installd/getsize.c daemon/installd/layout.c \
	daemon/installd/movefiles.c daemon/installd/packages.c daemon/installd/server.c \
	daemon/installd/server.h daemon/installd/tree.c daemon/installd/tree.h \
	daemon/background/apps.c daemon/background/apps.h daemon/background/conditions.c \
	daemon/background/conditions.h daemon/background/history.c daemon/background/history.h \
	daemon/background/logind.c daemon/background/logind.h daemon/background/pass.c daemon/background/pass.h \
	daemon/background/pressure.c daemon/background/pressure.h daemon/background/sweep.c \
	daemon/background/sweep.h daemon/background/sysfs.c daemon/background/sysfs.h

unit_tests += tests/unit/test-history tests/unit/test-installd-frame tests/unit/test-tree
check_PROGRAMS += tests/e2e/mock-logind
EXTRA_DIST += tests/fuzz/fuzz-history.c tests/fuzz/fuzz-installd.c
e2e_tests += tests/e2e/test_background.py tests/e2e/test_installd_clients.py tests/e2e/test_installd_files.py \
	tests/e2e/test_installd_releases.py tests/e2e/test_installd_replay.py
EXTRA_DIST += tests/e2e/installd_support.py

dist_pkgdata_DATA = init/init.dexoptd.rc
