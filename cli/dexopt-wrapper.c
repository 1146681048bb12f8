/* Android's dexopt-wrapper: the same arguments, lines and exit statuses, with no child process. */
#include <errno.h>
#include <signal.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/pages.h"
#include "base/text.h"
#include "cli/drop-in.h"
#include "conf/boot-files.h"

enum { EXIT_USAGE = 2 };

/* Scripts read these as the wait status of the original's child. */
enum { STATUS_SUCCESS = 0, STATUS_NO_LOCK = 0x4100, STATUS_REFUSED = 0xff00 };

static void print_line(FILE *stream, const char *before, const char *path, const char *after) {
    fprintf(stream, "%s '", before);
    text_print(stream, path);
    fprintf(stream, "'%s", after);
}

static int print_unable(const char *action, const char *path, const Error *error) {
    print_line(stderr, action, path, ": ");
    fprintf(stderr, "%s\n", error->errnum ? strerror(error->errnum) : error->message);
    return EXIT_FAILURE;
}

/* The original passes on a system property, and no flags if that is not set. */
static bool has_own_flags(const System *system) {
    Origin origin = system->origins[FACT_FLAGS];

    return origin.kind == FROM_CONFIGURATION ||
           (origin.kind == FROM_ROOT && text_equal(origin.detail, BUILD_PROP));
}

static int convert_locked(DropIn *drop_in, int zip_fd, int output_fd, const char *name, Error *error) {
    printf("--- waiting for verify+opt, pid=%d\n", (int)getpid());
    if (isatty(STDOUT_FILENO))
        puts("--- would reduce privs here");
    fflush(stdout);
    if (flock(output_fd, LOCK_EX | LOCK_NB) < 0) {
        error_from_errno(error, errno, "lock the output");
        return STATUS_NO_LOCK;
    }
    if (!has_own_flags(&drop_in->system))
        drop_in_set_flags(drop_in, "");
    return drop_in_convert(drop_in, zip_fd, output_fd, name, error) ? STATUS_SUCCESS : STATUS_REFUSED;
}

static int wrap(DropIn *drop_in, const char *input_path, const char *output_path) {
    CLEANUP(operand_free) NamedFile zip = NAMED_FILE_NONE;
    CLEANUP(new_file_close) NewFile output = NEW_FILE_NONE;
    const Root *root = &drop_in->system.root;
    Error error = {0};

    if (!operand_open(&zip, root, input_path, &error))
        return print_unable("Unable to open", input_path, &error);
    if (!new_file_create(&output, root, output_path, 0644, &error))
        return print_unable("Unable to create", output_path, &error);

    print_line(stdout, "--- BEGIN", input_path, " (bootstrap=0) ---\n");
    int status = convert_locked(drop_in, zip.fd, output.fd, drop_in_name(&zip, input_path), &error);
    output.keep = status == STATUS_SUCCESS;
    if (output.keep) {
        print_line(stdout, "--- END", input_path, " (success) ---\n");
        return EXIT_SUCCESS;
    }
    drop_in_log(error.message);
    print_line(stdout, "--- END", input_path, " --- ");
    printf("status=0x%04x, process failed\n", status);
    return EXIT_FAILURE;
}

int main(int argc, char **argv) {
    CLEANUP(drop_in_free) DropIn drop_in = DROP_IN_NONE;
    Error error = {0};

    if (argc != 3 && argc != 4) {
        fprintf(stderr,
                "Usage: %s <input jar/apk> <output odex> [<bootclasspath>]\n\n"
                "Example: dexopt-wrapper /system/app/Calculator.apk /system/app/Calculator.odex\n",
                program_invocation_name);
        return EXIT_USAGE;
    }
    pages_prefer_huge();
    signal(SIGXFSZ, SIG_IGN);
    if (drop_in_open(&drop_in, argv[3], &error))
        return wrap(&drop_in, argv[1], argv[2]);
    drop_in_log(error.message);
    return EXIT_FAILURE;
}
