libdexoptd_a_SOURCES += \
	conf/reason.c conf/reason.h conf/settings.h conf/system.h \
	cli/arguments.c cli/arguments.h cli/command.c cli/command.h cli/help.c cli/help.h \
	cli/json.c cli/json.h cli/table.c cli/table.h \
	cli/verbs-build.c cli/verbs-cache.c cli/verbs-daemon.c cli/verbs-inspect.c
EXTRA_DIST += cli/main.c
