/* In place of libFuzzer: gives each named file to the target once, so that any compiler can replay it. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>

#include "base/io.h"
#include "tests/fuzz/target.h"

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        AUTO_CLOSE int fd = open(argv[i], O_RDONLY | O_CLOEXEC);
        CLEANUP(buffer_free) Buffer content = {0};

        if (fd < 0 || !read_to_end(fd, 64 * MIB, &content))
            err(EXIT_FAILURE, "%s", argv[i]);
        fprintf(stderr, "%s\n", argv[i]);
        CLEANUP(pages_free) MutableBytes exact = exact_copy(buffer_bytes(&content));
        LLVMFuzzerTestOneInput(exact.data, exact.size);
    }
    return EXIT_SUCCESS;
}
