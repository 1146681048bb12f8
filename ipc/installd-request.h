/* installd's commands, with the argument lists that each Android release gives them. */
#pragma once

#include "ipc/installd-frame.h"
#include "optimizer/profile.h"

typedef enum InstalldCommand {
    COMMAND_PING,
    COMMAND_INSTALL,
    COMMAND_MKUSERDATA,
    COMMAND_CLONEUSERDATA,
    COMMAND_REMOVE,
    COMMAND_RMUSERDATA,
    COMMAND_RMCACHE,
    COMMAND_RMUSER,
    COMMAND_RENAME,
    COMMAND_FIXUID,
    COMMAND_LINKLIB,
    COMMAND_UNLINKLIB,
    COMMAND_PROTECT,
    COMMAND_DEXOPT,
    COMMAND_MOVEDEX,
    COMMAND_RMDEX,
    COMMAND_GETSIZE,
    COMMAND_FREECACHE,
    COMMAND_MOVEFILES,
    COMMAND_RMCODECACHE,
    COMMAND_MARKBOOTCOMPLETE,
    N_INSTALLD_COMMANDS
} InstalldCommand;

typedef enum InstalldArgument {
    ARG_END,
    ARG_PACKAGE,
    ARG_NEW_PACKAGE,
    ARG_UID,
    ARG_GID,
    ARG_USER,
    ARG_NEW_USER,
    ARG_ENCRYPTED,
    ARG_SEINFO,
    ARG_PATH,
    ARG_NEW_PATH,
    ARG_TARGET,
    ARG_PUBLIC,
    ARG_COPY,
    ARG_LIBDIR,
    ARG_FWDLOCK,
    ARG_ASEC,
    ARG_BYTES,
    ARG_ISA,
    ARG_SAFE_MODE,
    N_INSTALLD_ARGUMENTS
} InstalldArgument;

/* The same for every release. An argument that the release does not send is "", which reads as 0. */
typedef struct InstalldRequest {
    InstalldCommand command;
    const char *arguments[N_INSTALLD_ARGUMENTS]; /* point into the frame */
} InstalldRequest;

enum { INSTALLD_MAX_PACKAGE = 128 };

/* Fails on an unknown command or a wrong count of arguments. The values are not judged. */
bool installd_request_parse(const InstalldFrame *frame, InstalldDialect dialect, InstalldRequest *request,
                            Error *error);

/* As atoll(3) reads it: what is no number is 0. Saturates. */
int64_t installd_number(const InstalldRequest *request, InstalldArgument argument);

/* A uid, gid or user, from `minimum` to INT32_MAX. */
bool installd_id(const InstalldRequest *request, InstalldArgument argument, uint32_t minimum, uint32_t *id,
                 Error *error);

/* A name that passes is also a safe name for a file. */
bool installd_check_package(const char *name, Error *error);
