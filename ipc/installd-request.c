#include "ipc/installd-request.h"

#include "base/text.h"

typedef struct Signature {
    const char *name;
    InstalldCommand command;
    InstalldDialect first, last;
    InstalldArgument arguments[INSTALLD_MAX_ARGUMENTS + 1];
} Signature;

#define RELEASES(first, last) INSTALLD_##first, INSTALLD_##last

/* clang-format off */
static const Signature signatures[] = {
    {"ping",          COMMAND_PING,          RELEASES(2_2, 5_1), {ARG_END}},
    {"dexopt",        COMMAND_DEXOPT,        RELEASES(2_2, 4_4), {ARG_PATH, ARG_GID, ARG_PUBLIC}},
    {"dexopt",        COMMAND_DEXOPT,        RELEASES(5_1, 5_1), {ARG_PATH, ARG_GID, ARG_PUBLIC, ARG_PACKAGE, ARG_ISA, ARG_SAFE_MODE}},
    {"movedex",       COMMAND_MOVEDEX,       RELEASES(2_2, 4_4), {ARG_PATH, ARG_NEW_PATH}},
    {"movedex",       COMMAND_MOVEDEX,       RELEASES(5_1, 5_1), {ARG_PATH, ARG_NEW_PATH, ARG_ISA}},
    {"rmdex",         COMMAND_RMDEX,         RELEASES(2_2, 4_4), {ARG_PATH}},
    {"rmdex",         COMMAND_RMDEX,         RELEASES(5_1, 5_1), {ARG_PATH, ARG_ISA}},
    {"freecache",     COMMAND_FREECACHE,     RELEASES(2_2, 5_1), {ARG_BYTES}},
    {"movefiles",     COMMAND_MOVEFILES,     RELEASES(2_2, 5_1), {ARG_END}},
    {"install",       COMMAND_INSTALL,       RELEASES(2_2, 2_2), {ARG_PACKAGE, ARG_UID, ARG_GID}},
    {"install",       COMMAND_INSTALL,       RELEASES(2_3, 2_3), {ARG_PACKAGE, ARG_ENCRYPTED, ARG_UID, ARG_GID}},
    {"install",       COMMAND_INSTALL,       RELEASES(4_0, 4_2), {ARG_PACKAGE, ARG_UID, ARG_GID}},
    {"install",       COMMAND_INSTALL,       RELEASES(4_3, 5_1), {ARG_PACKAGE, ARG_UID, ARG_GID, ARG_SEINFO}},
    {"remove",        COMMAND_REMOVE,        RELEASES(2_2, 2_2), {ARG_PACKAGE}},
    {"remove",        COMMAND_REMOVE,        RELEASES(2_3, 2_3), {ARG_PACKAGE, ARG_ENCRYPTED}},
    {"remove",        COMMAND_REMOVE,        RELEASES(4_0, 5_1), {ARG_PACKAGE, ARG_USER}},
    {"rmuserdata",    COMMAND_RMUSERDATA,    RELEASES(2_2, 2_2), {ARG_PACKAGE}},
    {"rmuserdata",    COMMAND_RMUSERDATA,    RELEASES(2_3, 2_3), {ARG_PACKAGE, ARG_ENCRYPTED}},
    {"rmuserdata",    COMMAND_RMUSERDATA,    RELEASES(4_0, 5_1), {ARG_PACKAGE, ARG_USER}},
    {"rename",        COMMAND_RENAME,        RELEASES(2_2, 2_2), {ARG_PACKAGE, ARG_NEW_PACKAGE}},
    {"rename",        COMMAND_RENAME,        RELEASES(2_3, 2_3), {ARG_PACKAGE, ARG_NEW_PACKAGE, ARG_ENCRYPTED}},
    {"rename",        COMMAND_RENAME,        RELEASES(4_0, 5_1), {ARG_PACKAGE, ARG_NEW_PACKAGE}},
    {"rmcache",       COMMAND_RMCACHE,       RELEASES(2_2, 2_2), {ARG_PACKAGE}},
    {"rmcache",       COMMAND_RMCACHE,       RELEASES(2_3, 2_3), {ARG_PACKAGE, ARG_ENCRYPTED}},
    {"rmcache",       COMMAND_RMCACHE,       RELEASES(4_0, 4_1), {ARG_PACKAGE}},
    {"rmcache",       COMMAND_RMCACHE,       RELEASES(4_2, 5_1), {ARG_PACKAGE, ARG_USER}},
    {"getsize",       COMMAND_GETSIZE,       RELEASES(2_2, 2_2), {ARG_PACKAGE, ARG_PATH, ARG_FWDLOCK}},
    {"getsize",       COMMAND_GETSIZE,       RELEASES(2_3, 2_3), {ARG_PACKAGE, ARG_PATH, ARG_FWDLOCK, ARG_ENCRYPTED}},
    {"getsize",       COMMAND_GETSIZE,       RELEASES(4_0, 4_1), {ARG_PACKAGE, ARG_PATH, ARG_FWDLOCK, ARG_ASEC}},
    {"getsize",       COMMAND_GETSIZE,       RELEASES(4_2, 4_2), {ARG_PACKAGE, ARG_USER, ARG_PATH, ARG_FWDLOCK, ARG_ASEC}},
    {"getsize",       COMMAND_GETSIZE,       RELEASES(4_3, 4_4), {ARG_PACKAGE, ARG_USER, ARG_PATH, ARG_LIBDIR, ARG_FWDLOCK, ARG_ASEC}},
    {"getsize",       COMMAND_GETSIZE,       RELEASES(5_1, 5_1), {ARG_PACKAGE, ARG_USER, ARG_PATH, ARG_LIBDIR, ARG_FWDLOCK, ARG_ASEC, ARG_ISA}},
    {"linklib",       COMMAND_LINKLIB,       RELEASES(2_3, 4_1), {ARG_PACKAGE, ARG_TARGET}},
    {"linklib",       COMMAND_LINKLIB,       RELEASES(4_2, 5_1), {ARG_PACKAGE, ARG_TARGET, ARG_USER}},
    {"unlinklib",     COMMAND_UNLINKLIB,     RELEASES(2_3, 4_1), {ARG_PACKAGE}},
    {"protect",       COMMAND_PROTECT,       RELEASES(2_2, 4_1), {ARG_PACKAGE, ARG_GID}},
    {"mkuserdata",    COMMAND_MKUSERDATA,    RELEASES(4_0, 4_4), {ARG_PACKAGE, ARG_UID, ARG_USER}},
    {"mkuserdata",    COMMAND_MKUSERDATA,    RELEASES(5_1, 5_1), {ARG_PACKAGE, ARG_UID, ARG_USER, ARG_SEINFO}},
    {"rmuser",        COMMAND_RMUSER,        RELEASES(4_0, 5_1), {ARG_USER}},
    {"fixuid",        COMMAND_FIXUID,        RELEASES(4_1, 5_1), {ARG_PACKAGE, ARG_UID, ARG_GID}},
    {"cloneuserdata", COMMAND_CLONEUSERDATA, RELEASES(4_1, 4_2), {ARG_USER, ARG_NEW_USER, ARG_COPY}},
    {"patchoat",      COMMAND_DEXOPT,        RELEASES(5_1, 5_1), {ARG_PATH, ARG_GID, ARG_PUBLIC, ARG_PACKAGE, ARG_ISA}},
    {"rmcodecache",   COMMAND_RMCODECACHE,   RELEASES(5_1, 5_1), {ARG_PACKAGE, ARG_USER}},
    {"markbootcomplete", COMMAND_MARKBOOTCOMPLETE, RELEASES(5_1, 5_1), {ARG_ISA}},
};
/* clang-format on */

static const Signature *find_signature(const char *name, InstalldDialect dialect) {
    for (const Signature *row = signatures; row < signatures + ARRAY_SIZE(signatures); row++)
        if (row->first <= dialect && dialect <= row->last && text_equal(row->name, name))
            return row;
    return NULL;
}

bool installd_request_parse(const InstalldFrame *frame, InstalldDialect dialect, InstalldRequest *request,
                            Error *error) {
    const Signature *signature = find_signature(frame->words[0], dialect);
    size_t count = 0;

    if (!signature)
        return error_refuse(error, "this release has no such command");
    while (signature->arguments[count] != ARG_END)
        count++;
    if (frame->n_words - 1 != count)
        return error_refuse(error, "takes %zu arguments in this release, not %zu", count, frame->n_words - 1);

    request->command = signature->command;
    for (size_t i = 0; i < N_INSTALLD_ARGUMENTS; i++)
        request->arguments[i] = "";
    for (size_t i = 0; i < count; i++)
        request->arguments[signature->arguments[i]] = frame->words[1 + i];
    return true;
}

int64_t installd_number(const InstalldRequest *request, InstalldArgument argument) {
    return strtoll(request->arguments[argument], NULL, 10);
}

bool installd_id(const InstalldRequest *request, InstalldArgument argument, uint32_t minimum, uint32_t *id,
                 Error *error) {
    int64_t value = installd_number(request, argument);

    if (value < minimum || value > INT32_MAX)
        return error_refuse(error, "the id \"%s\" is not from %u to %d", request->arguments[argument],
                            minimum, INT32_MAX);
    *id = (uint32_t)value;
    return true;
}

bool installd_check_package(const char *name, Error *error) {
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.";
    size_t length = strlen(name);

    if (length == 0 || length > INSTALLD_MAX_PACKAGE)
        return error_refuse(error, "a package name has 1 to %d bytes, not %zu", INSTALLD_MAX_PACKAGE, length);
    if (strspn(name, allowed) != length)
        return error_refuse(error, "the package name \"%s\" has a byte other than A-Z a-z 0-9 _ - .", name);
    if (name[0] == '.' || name[length - 1] == '.' || strstr(name, ".."))
        return error_refuse(error, "the package name \"%s\" has a misplaced dot", name);
    return true;
}
