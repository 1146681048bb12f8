libdexoptd_a_SOURCES += daemon/background/pass.h daemon/installd/server.h
