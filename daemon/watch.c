#include "daemon/watch.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/listing.h"
#include "daemon/log.h"
#include "daemon/scan.h"

#define FOLDER_GONE (IN_DELETE_SELF | IN_MOVE_SELF | IN_UNMOUNT)
#define WATCHED_EVENTS \
    (IN_CLOSE_WRITE | IN_CREATE | IN_DELETE | IN_MOVE | IN_DELETE_SELF | IN_MOVE_SELF | IN_ONLYDIR)

typedef struct Folder {
    char *path;     /* with no slash at its end */
    int descriptor; /* inotify's, or -1 */
    bool is_absent; /* what is watched is then the nearest folder above it */
} Folder;

struct Watch {
    Daemon *daemon;
    int fd;
    sd_event_source *source;
    size_t n_folders;
    Folder folders[];
};

/* inotify takes only a host path. Going through the descriptor keeps links inside the root. */
static int add_watch(const Watch *watch, const char *folder) {
    const Root *root = watch->daemon->root;
    AUTO_CLOSE int fd = root_open(root, *folder ? folder : "/", O_PATH | O_DIRECTORY, 0);
    char host_path[2 * PATH_MAX];

    if (fd < 0)
        return -1;
    snprintf(host_path, sizeof host_path, "/proc/self/fd/%d", fd);
    /* Without /proc a link may mislead the watch, but an event is only a name to look up in the root. */
    if (access(host_path, F_OK) < 0)
        snprintf(host_path, sizeof host_path, "%s/%s", root->path, folder);
    return inotify_add_watch(watch->fd, host_path, WATCHED_EVENTS);
}

static void attach_once(const Watch *watch, Folder *folder) {
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s", folder->path);
    folder->is_absent = false;
    while ((folder->descriptor = add_watch(watch, path)) < 0) {
        char *slash = strrchr(path, '/');
        if (!slash || (errno != ENOENT && errno != ENOTDIR)) {
            log_warning("cannot watch %s: %m", folder->path);
            return;
        }
        *slash = '\0';
        folder->is_absent = true;
    }
}

static void detach_if_unused(const Watch *watch, int descriptor) {
    for (size_t i = 0; i < watch->n_folders; i++)
        if (watch->folders[i].descriptor == descriptor)
            return;
    (void)inotify_rm_watch(watch->fd, descriptor);
}

/* Goes on until nothing changes, as a folder may be made just before the one above it is watched. */
static void attach(const Watch *watch, Folder *folder) {
    for (int before = folder->descriptor;; before = folder->descriptor) {
        attach_once(watch, folder);
        if (folder->descriptor != before && before >= 0)
            detach_if_unused(watch, before);
        if (folder->descriptor == before || !folder->is_absent)
            return;
    }
}

/*
 * No write will follow the making of a link. A hard link whose first name is gone already shows in its times:
 * a write sets both, and linking only one.
 */
static bool is_link(const Root *root, const char *path) {
    struct stat status;

    if (!root_stat(root, path, O_NOFOLLOW, &status))
        return false;
    bool changed_since_write =
        status.st_ctim.tv_sec != status.st_mtim.tv_sec || status.st_ctim.tv_nsec != status.st_mtim.tv_nsec;
    return S_ISLNK(status.st_mode) || status.st_nlink > 1 || (status.st_size > 0 && changed_since_write);
}

/* A sibling may belong to any extension, or to a boot jar. A file of O_TMPFILE is closed as "#INODE". */
static bool hides_its_source(const struct inotify_event *event) {
    return (text_ends_with(event->name, ".odex") && !(event->mask & IN_CREATE)) ||
           (event->name[0] == '#' && event->mask & IN_CLOSE_WRITE);
}

static void on_file(const Watch *watch, const Folder *folder, const struct inotify_event *event) {
    Daemon *daemon = watch->daemon;
    char path[PATH_MAX + NAME_MAX];
    Error error;

    if (hides_its_source(event))
        scan_request(daemon->scan);
    /* From Android 5 the package manager moves a whole folder into place. */
    snprintf(path, sizeof path, "%s/%s%s", folder->path, event->name,
             event->mask & IN_ISDIR ? "/base.apk" : "");
    if (!listing_is_source(basename(path)) || (event->mask & IN_CREATE && !is_link(daemon->root, path)))
        return;
    if (queue_submit(daemon->queue, &(JobRequest){path, REASON_INSTALL, .follows_removal = true}, NULL,
                     &error))
        return;
    if (error.errnum == EBUSY)
        scan_request(daemon->scan);
    else
        log_warning("%s", error.message);
}

static void on_event(const Watch *watch, Folder *folder, const struct inotify_event *event) {
    bool in_doubt = event->mask & (IN_Q_OVERFLOW | FOLDER_GONE);

    if (event->wd != folder->descriptor && !(event->mask & IN_Q_OVERFLOW))
        return;
    if (in_doubt || (folder->is_absent && event->mask & (IN_CREATE | IN_MOVED_TO))) {
        attach(watch, folder);
        if (in_doubt || !folder->is_absent)
            scan_request(watch->daemon->scan);
    } else if (!folder->is_absent && event->len &&
               (!(event->mask & IN_ISDIR) || watch->daemon->system->is_art)) {
        on_file(watch, folder, event);
    }
}

static int on_readable(sd_event_source *source UNUSED, int fd, uint32_t events UNUSED, void *context) {
    Watch *watch = context;
    _Alignas(struct inotify_event) char buffer[16 * KIB];
    ssize_t size = read(fd, buffer, sizeof buffer);

    for (ssize_t at = 0; at < size;) {
        const struct inotify_event *event = (const void *)(buffer + at);
        for (size_t i = 0; i < watch->n_folders; i++)
            on_event(watch, &watch->folders[i], event);
        at += (ssize_t)(sizeof *event + event->len);
    }
    return 0;
}

static bool start(Watch *watch, const TextList *paths, Error *error) {
    watch->fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    int result = watch->fd < 0 ? -errno
                               : sd_event_add_io(watch->daemon->event, &watch->source, watch->fd, EPOLLIN,
                                                 on_readable, watch);
    if (result < 0)
        return error_from_errno(error, -result, "watch folders");

    for (size_t i = 0; i < paths->count; i++) {
        Folder *folder = &watch->folders[watch->n_folders++];
        *folder = (Folder){strdup(text_equal(paths->items[i], "/") ? "" : paths->items[i]), .descriptor = -1};
        if (!folder->path)
            return error_no_memory(error);
        attach(watch, folder);
    }
    scan_request(watch->daemon->scan);
    return true;
}

Watch *watch_new(Daemon *daemon, Error *error) {
    const TextList *paths = &daemon->settings->watch.folders;
    Watch *watch = calloc(1, sizeof *watch + paths->count * sizeof(Folder));

    if (!watch) {
        error_no_memory(error);
        return NULL;
    }
    watch->daemon = daemon;
    watch->fd = -1;
    if (paths->count == 0 || start(watch, paths, error))
        return watch;
    watch_free(watch);
    return NULL;
}

void watch_free(Watch *watch) {
    if (!watch)
        return;
    sd_event_source_disable_unref(watch->source);
    fd_close(&watch->fd);
    for (size_t i = 0; i < watch->n_folders; i++)
        free(watch->folders[i].path);
    free(watch);
}
