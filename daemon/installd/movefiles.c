/* Moves files from one package's folder to another's, as the system image's update commands say. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>

#include "base/text.h"
#include "daemon/installd/commands.h"
#include "daemon/installd/tree.h"
#include "daemon/log.h"

#define SCRIPT_FOLDER "/system/etc/updatecmds"

enum { LINE_SIZE = 256, MAX_SCRIPT_SIZE = MIB, PARENT_MODE = 0700 };

/* The two packages that a "TO:FROM" line selects. */
typedef struct Selection {
    int from_fd, to_fd;
    uid_t from_uid;
    Owner to_owner;
} Selection;

/* One path. The target's folders are made only when a file needs them. */
typedef struct Move {
    const Selection *selection;
    const char *names[LINE_SIZE / 2];
    size_t n_names;
    Cursor source, target;
} Move;

static void move_free(Move *move) {
    cursor_free(&move->source);
    cursor_free(&move->target);
}

/* Leads the target down to `depth`, along the path and then along the walk below it. */
static bool reach_target(Move *move, const TreeWalk *walk, size_t depth) {
    for (size_t at; (at = cursor_depth(&move->target)) < depth;) {
        const char *name = at < move->n_names ? move->names[at] : tree_name_at(walk, at - move->n_names);
        AUTO_CLOSE int made = folder_create(move->target.fd, name, PARENT_MODE, move->selection->to_owner);
        if ((made < 0 && errno != EEXIST) || !cursor_down(&move->target, name))
            return false;
    }
    return true;
}

static bool move_file(const Move *move, int from_fd, const char *name) {
    struct stat status;
    AUTO_CLOSE int fd = folder_pin(from_fd, name, &status);

    if (fd < 0)
        return false;
    /* A hard link to somebody else's file would hand that file over. */
    if (S_ISDIR(status.st_mode) || (status.st_nlink != 1 && status.st_uid != move->selection->from_uid)) {
        errno = EPERM;
        return false;
    }
    return renameat(from_fd, name, move->target.fd, name) == 0 && folder_give(fd, move->selection->to_owner);
}

static bool move_contents(Move *move, Error *error) {
    CLEANUP(tree_walk_free) TreeWalk walk = tree_walk(move->source.fd);

    while (tree_next(&walk)) {
        size_t depth = move->n_names + cursor_depth(&walk.cursor);
        if (cursor_depth(&move->target) > depth && !cursor_up(&move->target))
            return error_from_errno(error, errno, "leave the target folder %s", walk.name);
        if (walk.step == TREE_FILE &&
            !(reach_target(move, &walk, depth) && move_file(move, walk.cursor.fd, walk.name)))
            tree_note_failure(&walk, "move");
    }
    *error = walk.error;
    return !error->kind;
}

static bool split_path(Move *move, char *path, Error *error) {
    for (const char *name; (name = strsep(&path, "/"));) {
        if (text_equal(name, ".."))
            return error_refuse(error, "a path may not hold \"..\"");
        if (*name && !text_equal(name, "."))
            move->names[move->n_names++] = name;
    }
    return true;
}

static bool move_path(const Selection *selection, char *path, Error *error) {
    CLEANUP(move_free) Move move = {.selection = selection, .source = CURSOR_NONE, .target = CURSOR_NONE};
    size_t depth = 0;

    if (!split_path(&move, path, error))
        return false;
    if (!cursor_start(&move.source, selection->from_fd) || !cursor_start(&move.target, selection->to_fd))
        return error_from_errno(error, errno, "open the package folders");
    while (depth < move.n_names && cursor_down(&move.source, move.names[depth]))
        depth++;
    if (depth == move.n_names)
        return move_contents(&move, error);

    const char *name = move.names[depth];
    bool is_file = depth + 1 == move.n_names && (errno == ENOTDIR || errno == ELOOP);
    if (is_file && reach_target(&move, NULL, depth) && move_file(&move, move.source.fd, name))
        return true;
    return errno == ENOENT || error_from_errno(error, errno, "move %s", name);
}

static void selection_clear(Selection *selection) {
    fd_close(&selection->from_fd);
    fd_close(&selection->to_fd);
}

/* An absent package is no fault: it leaves nothing selected. */
static bool select_packages(Selection *selection, int packages_fd, const char *to, const char *from,
                            Error *error) {
    struct stat from_status, to_status;

    selection_clear(selection);
    if (!installd_check_package(to, error) || !installd_check_package(from, error))
        return false;
    AUTO_CLOSE int from_fd = folder_open(packages_fd, from), to_fd = folder_open(packages_fd, to);
    if (from_fd >= 0 && to_fd >= 0 && fstat(from_fd, &from_status) == 0 && fstat(to_fd, &to_status) == 0)
        *selection = (Selection){
            fd_take(&from_fd), fd_take(&to_fd), from_status.st_uid, {to_status.st_uid, to_status.st_gid}};
    return true;
}

static bool run_line(Selection *selection, int packages_fd, char *line, Error *error) {
    char *text = line + strspn(line, INSTALLD_BLANKS), *colon = strchr(line, ':');

    if (!*text || *text == '#')
        return true;
    if (strlen(line) >= LINE_SIZE) {
        /* The paths that follow a lost selection must not go to the one before it. */
        if (text == line)
            selection_clear(selection);
        return error_refuse(error, "the line has %d bytes or more", LINE_SIZE);
    }
    if (text != line)
        return selection->from_fd < 0 || move_path(selection, text, error);
    if (!colon)
        return true;
    *colon = '\0';
    return select_packages(selection, packages_fd, line, colon + 1, error);
}

static void run_script(const Device *device, int packages_fd, const char *path) {
    CLEANUP(selection_clear) Selection selection = {.from_fd = -1, .to_fd = -1};
    CLEANUP(buffer_free) Buffer script = {0};
    AUTO_CLOSE int fd = root_open_file(&device->root, path);
    Error error = {0};

    if (fd < 0 || !read_to_end(fd, MAX_SCRIPT_SIZE, &script)) {
        log_warning("installd: movefiles: read %s: %m", path);
        return;
    }
    size_t number = 1;
    for (size_t start = 0, end = 0; end < script.size; end++) {
        if (script.data[end] != '\n')
            continue;
        script.data[end] = '\0';
        if (!run_line(&selection, packages_fd, (char *)script.data + start, &error))
            log_warning("installd: movefiles: %s:%zu: %s", path, number, error.message);
        start = end + 1;
        number++;
    }
}

bool command_movefiles(Call *call) {
    AUTO_CLOSE int scripts_fd = root_open(&call->device->root, SCRIPT_FOLDER, O_RDONLY | O_DIRECTORY, 0);
    AUTO_CLOSE int packages_fd = device_open_user(call->device, 0, NULL);
    CLEANUP(buffer_free) Buffer names = {0};
    char path[sizeof SCRIPT_FOLDER "/" + NAME_MAX];

    if (scripts_fd < 0 || packages_fd < 0)
        return true;
    if (!folder_list(scripts_fd, &names))
        log_warning("installd: movefiles: read " SCRIPT_FOLDER ": %m");
    FOR_EACH_NAME(name, &names) {
        snprintf(path, sizeof path, SCRIPT_FOLDER "/%s", name);
        run_script(call->device, packages_fd, path);
    }
    return true;
}
