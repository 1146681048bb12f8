/* Release, flags and boot classpath are read off a root whose only file is this ODEX. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/io.h"
#include "conf/system.h"
#include "tests/fuzz/target.h"

#define CORE_ODEX "system/framework/core.odex"

static char root[] = "/tmp/dexoptd-fuzz-XXXXXX";
static int root_fd = -1;

static void remove_root(void) {
    unlinkat(root_fd, CORE_ODEX, 0);
    unlinkat(root_fd, "system/framework", AT_REMOVEDIR);
    unlinkat(root_fd, "system", AT_REMOVEDIR);
    rmdir(root);
}

static void make_root(void) {
    require(mkdtemp(root) && (root_fd = open(root, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) >= 0);
    require(mkdirat(root_fd, "system", 0700) == 0 && mkdirat(root_fd, "system/framework", 0700) == 0);
    require(atexit(remove_root) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CLEANUP(system_free) System system = SYSTEM_NONE;
    CLEANUP(settings_free) Settings settings;
    Error error;

    if (root_fd < 0)
        make_root();
    AUTO_CLOSE int fd = openat(root_fd, CORE_ODEX, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    require(fd >= 0 && write(fd, data, size) == (ssize_t)size && ftruncate(fd, (off_t)size) == 0);
    require(settings_parse(&settings, "empty.conf", (Bytes){data, 0}, &error));
    system_open(&system, &(SystemOptions){.root = root}, &settings, &error);
    return 0;
}
