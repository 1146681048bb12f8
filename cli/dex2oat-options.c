#include "cli/dex2oat-options.h"

#include <limits.h>

#include "base/parallel.h"
#include "base/text.h"

#define WORKING_FILTERS "give --compiler-filter=verify-none or --compiler-filter=interpret-only"

const char dex2oat_usage[] =
    "Usage: dex2oat INPUT OUTPUT --compiler-filter=verify-none|interpret-only [OPTION]...\n"
    "Writes an OAT file for Android 5.1, without machine code. See dex2oat(1).\n\n"
    "  INPUT   --dex-file=FILE [--dex-location=PATH] ...  or  --zip-fd=N --zip-location=PATH\n"
    "  OUTPUT  --oat-file=FILE [--oat-location=PATH]      or  --oat-fd=N --oat-location=PATH\n\n"
    "  --instruction-set=arm|arm64|x86|x86_64   --instruction-set-features=LIST\n"
    "  --boot-image=FILE   --android-root=DIR   --runtime-arg -Xnorelocate   -jTHREADS\n";

typedef struct TextOption {
    const char *prefix;
    size_t offset;
} TextOption;

#define TEXT_OPTION(name, field) \
    { "--" name "=", offsetof(Dex2oatOptions, field) }

static const TextOption text_options[] = {
    TEXT_OPTION("zip-fd", zip_fd),
    TEXT_OPTION("zip-location", zip_location),
    TEXT_OPTION("oat-file", oat_file),
    TEXT_OPTION("oat-fd", oat_fd),
    TEXT_OPTION("oat-location", oat_location),
    TEXT_OPTION("oat-symbols", oat_symbols),
    TEXT_OPTION("boot-image", boot_image),
    TEXT_OPTION("android-root", android_root),
    TEXT_OPTION("instruction-set", isa),
    TEXT_OPTION("instruction-set-features", features),
    TEXT_OPTION("compiler-filter", filter_name),
};

/* They steer the making of machine code, or diagnostics. Those that end in "=" take a value. */
static const char *const ignored_options[] = {
    "--compiler-backend=",
    "--huge-method-max=",
    "--large-method-max=",
    "--small-method-max=",
    "--tiny-method-max=",
    "--num-dex-methods=",
    "--profile-file=",
    "--no-profile-file",
    "--top-k-profile-threshold=",
    "--swap-file=",
    "--swap-fd=",
    "--bitcode=",
    "--disable-passes=",
    "--print-passes=",
    "--dump-cfg-passes=",
    "--print-pass-names",
    "--print-all-passes",
    "--dump-timing",
    "--dump-passes",
    "--dump-stats",
    "--watch-dog",
    "--no-watch-dog",
    "--gen-gdb-info",
    "--no-gen-gdb-info",
    "--include-debug-symbols",
    "--no-include-debug-symbols",
    "--strip-symbols",
    "--no-strip-symbols",
    "--include-patch-information",
    "--no-include-patch-information",
    "--host",
};

static const char *const image_options[] = {"--image=",
                                            "--base=",
                                            "--image-classes=",
                                            "--image-classes-zip=",
                                            "--compiled-classes=",
                                            "--compiled-classes-zip="};

static const char *value_after(const char *word, const char *prefix) {
    return text_starts_with(word, prefix) ? word + strlen(prefix) : NULL;
}

static bool is_among(const char *word, const char *const *options, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (text_ends_with(options[i], "=") ? text_starts_with(word, options[i])
                                            : text_equal(word, options[i]))
            return true;
    return false;
}

bool dex2oat_number(const char *text, int *number) {
    char *end;
    long long value = strtoll(text, &end, 10);

    *number = (int)value;
    return end != text && !*end && value >= 0 && value <= INT_MAX;
}

static bool take_text_option(Dex2oatOptions *options, const char *word) {
    const char *value;

    for (size_t i = 0; i < ARRAY_SIZE(text_options); i++) {
        if ((value = value_after(word, text_options[i].prefix))) {
            memcpy((char *)options + text_options[i].offset, &value, sizeof value);
            return true;
        }
    }
    if ((value = value_after(word, "--dex-file=")))
        BUFFER_PUSH(&options->files, const char *, value);
    else if ((value = value_after(word, "--dex-location=")))
        BUFFER_PUSH(&options->locations, const char *, value);
    return value;
}

static bool take_option(Dex2oatOptions *options, const char *word, Error *error) {
    int number;

    if (text_equal(word, "--compile-pic"))
        options->is_pic = true;
    else if (text_equal(word, "--help") || text_equal(word, "-h"))
        options->wants_help = true;
    else if (text_equal(word, "--version"))
        options->wants_version = true;
    else if (text_starts_with(word, "-j") && dex2oat_number(word + 2, &number))
        options->n_threads = (unsigned)MAX(MIN(number, PARALLEL_MAX_THREADS), 1);
    else if (is_among(word, image_options, ARRAY_SIZE(image_options)))
        return error_usage(error, "%s: a boot image needs machine code and a heap, and is not made here",
                           word);
    else if (!take_text_option(options, word) &&
             !is_among(word, ignored_options, ARRAY_SIZE(ignored_options)))
        return error_usage(error, "unknown argument %s", word);
    return true;
}

static bool check_files(const Dex2oatOptions *options, Error *error) {
    if (!options->oat_file == !options->oat_fd)
        return error_usage(error, "give the output with either --oat-file or --oat-fd");
    if (options->oat_fd && (!options->oat_location || options->oat_symbols))
        return error_usage(error, "--oat-fd needs --oat-location, and does not go with --oat-symbols");
    if (!options->files.size == !options->zip_fd)
        return error_usage(error, "give the input with either --dex-file or --zip-fd");
    if (!options->zip_fd != !options->zip_location)
        return error_usage(error, "--zip-fd and --zip-location go together");
    return !options->locations.size || options->locations.size == options->files.size ||
           error_usage(error, "give one --dex-location for each --dex-file, or none");
}

static bool choose_filter(Dex2oatOptions *options, Error *error) {
    static const char *const compiling[] = {"space", "balanced", "speed", "everything", "time"};

    if (!options->filter_name)
        return error_usage(
            error, "the default filter, speed, needs machine code, which is not made here: " WORKING_FILTERS);
    if (is_among(options->filter_name, compiling, ARRAY_SIZE(compiling)))
        return error_usage(error,
                           "the filter %s needs machine code, which is not made here: " WORKING_FILTERS,
                           options->filter_name);
    return filter_from_name(options->filter_name, &options->filter) ||
           error_usage(error, "Android 5.1 has no filter '%s': " WORKING_FILTERS, options->filter_name);
}

bool dex2oat_options_parse(Dex2oatOptions *options, char **words, Error *error) {
    for (char **word = words; *word; word++)
        buffer_printf(&options->command_line, "%s%s", word == words ? "" : " ", *word);
    for (char **word = words; *word; word++) {
        if (!text_equal(*word, "--runtime-arg")) {
            if (!take_option(options, *word, error))
                return false;
        } else if (!*++word) {
            return error_usage(error, "--runtime-arg needs an argument after it");
        } else if (text_equal(*word, "-Xnorelocate") || text_equal(*word, "-Xrelocate")) {
            options->shipped_image_only = text_equal(*word, "-Xnorelocate");
        }
    }
    buffer_u8(&options->command_line, 0);
    if (options->command_line.failed || options->files.failed || options->locations.failed)
        return error_no_memory(error);
    return options->wants_help || options->wants_version ||
           (check_files(options, error) && choose_filter(options, error));
}

void dex2oat_options_free(Dex2oatOptions *options) {
    buffer_free(&options->files);
    buffer_free(&options->locations);
    buffer_free(&options->command_line);
}

/* Vendors add words of their own. Without machine code nothing depends on those, so they are passed over. */
uint32_t dex2oat_features(const char *list) {
    enum { DIVIDE = 1, LPAE = 2 };
    static const struct {
        const char *name;
        uint32_t set, cleared;
    } words[] = {{"div", DIVIDE, 0}, {"nodiv", 0, DIVIDE}, {"lpae", LPAE, 0}, {"nolpae", 0, LPAE}};

    uint32_t features = 0;

    for (size_t length; *list; list += length + (list[length] == ',')) {
        length = strcspn(list, ",");
        for (size_t i = 0; i < ARRAY_SIZE(words); i++)
            if (strlen(words[i].name) == length && text_starts_with(list, words[i].name))
                features = (features | words[i].set) & ~words[i].cleared;
    }
    return features;
}
