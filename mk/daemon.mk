libdexoptd_a_SOURCES += daemon/daemon.h daemon/job.h daemon/log.c daemon/log.h daemon/queue.h
