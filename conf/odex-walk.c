#include "conf/odex-walk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>

#include "base/io.h"
#include "base/text.h"

#define CACHE "/data/dalvik-cache"
#define ENTRY_SUFFIX "@classes.dex"

enum { MAX_TABLE_SIZE = 4096 };

static bool visit_file(const Root *root, const char *path, WitnessVisitor *visit, void *context) {
    AUTO_CLOSE int fd = root_open_file(root, path);
    Witness witness = {.path = path, .fd = fd};
    uint8_t header[ODEX_HEADER_SIZE], table[MAX_TABLE_SIZE];
    Error ignored;

    if (fd < 0 || !read_exactly(fd, header, sizeof header, 0) ||
        !odex_read_header((Bytes){header, sizeof header}, &witness.header, &ignored))
        return false;
    size_t size = witness.header.dependencies_size;
    return size <= sizeof table && read_exactly(fd, table, size, witness.header.dependencies_offset) &&
           odex_read_dependencies((Bytes){table, size}, &witness.dependencies, &ignored) &&
           visit(context, &witness);
}

static void replace_all(char *text, char old, char replacement) {
    while ((text = strchr(text, old)))
        *text = replacement;
}

bool odex_visit_jar(const Root *root, const char *jar, WitnessVisitor *visit, void *context) {
    const char *dot = strrchr(jar, '.');
    char path[PATH_MAX];

    if (!dot)
        return false;
    snprintf(path, sizeof path, "%.*s.odex", (int)(dot - jar), jar);
    if (visit_file(root, path, visit, context))
        return true;
    snprintf(path, sizeof path, CACHE "/%s" ENTRY_SUFFIX, jar + (*jar == '/'));
    replace_all(path + sizeof CACHE, '/', '@');
    return visit_file(root, path, visit, context);
}

static int is_odex_name(const struct dirent *entry) {
    return text_ends_with(entry->d_name, ".odex") || text_ends_with(entry->d_name, ENTRY_SUFFIX);
}

typedef enum WalkState { WALK_GOES_ON, WALK_ENDED, WALK_OUT_OF_MEMORY } WalkState;

static WalkState visit_folder(const Root *root, const char *folder, WitnessVisitor *visit, void *context) {
    AUTO_CLOSE int fd = root_open(root, folder, O_RDONLY | O_DIRECTORY, 0);
    AUTO_FREE struct dirent **entries = NULL;
    int count = fd < 0 ? 0 : scandirat(fd, ".", &entries, is_odex_name, alphasort);
    bool ended = false;

    if (count < 0 && errno == ENOMEM)
        return WALK_OUT_OF_MEMORY;
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX];
        if (!ended) {
            snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name);
            ended = visit_file(root, path, visit, context);
        }
        free(entries[i]);
    }
    return ended ? WALK_ENDED : WALK_GOES_ON;
}

bool odex_visit_all(const Root *root, WitnessVisitor *visit, void *context) {
    static const char *const folders[] = {"/system/app", "/system/priv-app", "/system/vendor/app",
                                          "/system/framework", CACHE};
    WalkState state = WALK_GOES_ON;

    for (size_t i = 0; i < ARRAY_SIZE(folders) && state == WALK_GOES_ON; i++)
        state = visit_folder(root, folders[i], visit, context);
    return state != WALK_OUT_OF_MEMORY;
}

void odex_source_path(const Root *root, const char *odex, char source[PATH_MAX]) {
    static const char *const extensions[] = {"jar", "apk", "zip", "jar"};
    struct stat status;

    if (!text_ends_with(odex, ".odex")) {
        const char *slash = strrchr(odex, '/'), *name = slash ? slash + 1 : odex;
        size_t length = strlen(name) - (text_ends_with(name, ENTRY_SUFFIX) ? strlen(ENTRY_SUFFIX) : 0);
        snprintf(source, PATH_MAX, "/%.*s", (int)length, name);
        replace_all(source, '@', '/');
        return;
    }
    for (size_t i = 0; i < ARRAY_SIZE(extensions); i++) {
        snprintf(source, PATH_MAX, "%.*s%s", (int)(strlen(odex) - strlen("odex")), odex, extensions[i]);
        if (root_stat(root, source, 0, &status))
            return;
    }
}
