#include "conf/boot-files.h"

#include <errno.h>

#include "base/io.h"
#include "base/text.h"
#include "conf/plain-text.h"

static const struct {
    const char *name;
    size_t offset;
} property_names[] = {
    {"ro.build.version.sdk", offsetof(Properties, sdk)},
    {"ro.build.version.release", offsetof(Properties, release)},
    {"ro.product.cpu.abi", offsetof(Properties, abi)},
    {"ro.mediatek.platform", offsetof(Properties, mediatek_platform)},
    {"dalvik.vm.dexopt-flags", offsetof(Properties, dexopt_flags)},
};

bool boot_file_read(const Root *root, const char *path, Buffer *text, Error *error) {
    CLEANUP(buffer_free) Buffer raw = {0};
    AUTO_CLOSE int fd = root_open_file(root, path);

    if (fd < 0 && (errno == ENOENT || errno == ENOTDIR))
        return true;
    if (fd < 0 || !read_to_end(fd, MAX_TEXT_FILE_SIZE, &raw))
        return error_from_errno(error, errno, "read %s", path);
    return plain_text_decode(buffer_bytes(&raw), text, error) || error_prefix(error, "%s", path);
}

/* As in init, a read-only property keeps its first value, and any other takes its last. */
static void set_property(Properties *properties, const char *name, char *value) {
    for (size_t i = 0; i < ARRAY_SIZE(property_names); i++) {
        const char **field = (void *)((char *)properties + property_names[i].offset);
        if (strcasecmp(name, property_names[i].name) != 0 ||
            (*field && text_starts_with(property_names[i].name, "ro.")))
            continue;
        value[strcspn(value, "#")] = '\0';
        value = plain_text_unquote(plain_text_trim(value));
        *field = *value ? value : NULL;
    }
}

Properties properties_parse(char *text) {
    Properties properties = {0};

    for (char *value; (value = strsep(&text, "\n"));) {
        char *name = strsep(&value, "=");
        if (value)
            set_property(&properties, plain_text_trim(name), value);
    }
    return properties;
}

/* A backslash at the end of a line joins the next one, less its indentation. */
static void fold_lines(char *text) {
    char *out = text;

    while (*text) {
        size_t n_blanks = *text == '\\' ? strspn(text + 1, " \t") : 0;
        if (*text == '\\' && text[1 + n_blanks] == '\n') {
            text += 2 + n_blanks;
            text += strspn(text, " \t");
        } else {
            *out++ = *text++;
        }
    }
    *out = '\0';
}

const char *init_script_boot_classpath(char *text) {
    const char *found = NULL;

    fold_lines(text);
    for (char *line, *rest; (line = strsep(&text, "\n"));) {
        const char *command = strtok_r(line, " \t", &rest);
        const char *variable = command ? strtok_r(NULL, " \t=", &rest) : NULL;
        const char *value = variable ? strtok_r(NULL, " \t\"'", &rest) : NULL;
        if (value && text_equal(command, "export") && text_equal(variable, "BOOTCLASSPATH"))
            found = value;
    }
    return found;
}
