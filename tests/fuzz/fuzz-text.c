/* Text from options, file names and inputs: what is escaped stays so, and flags survive being written. */
#include "base/text.h"
#include "cache/names.h"
#include "conf/values.h"
#include "tests/fuzz/target.h"

static void check_escaping(const char *text) {
    AUTO_FREE char *once = text_escaped(text), *twice = text_escaped(once);
    char cut[16];

    require(text_equal(once, twice));
    for (const char *at = once; *at; at++)
        require((unsigned char)*at >= ' ' && *at != '\x7f');
    require(text_escape(cut, sizeof cut, text) == strlen(cut) && text_starts_with(once, cut));
}

static void check_flags(const char *text) {
    char written[FLAGS_TEXT_SIZE], again[FLAGS_TEXT_SIZE];
    bool has_processors;
    Flags flags;
    Error error;

    parse_flags(text, &flags, &has_processors, &error);
    flags_format(flags_search(text, false), written);
    require(parse_flags(written, &flags, &has_processors, &error) && has_processors);
    require(text_equal(written, flags_format(flags, again)));
}

static void check_paths(const char *text) {
    CLEANUP(arena_free) Arena arena = {0};
    char name[NAME_MAX + 1], sibling[PATH_MAX];
    Error error;

    require(split_classpath(text, &(TextList){0}, &arena));
    profile_for_release(text, &error);
    if (name_of_entry(text, source_kind_of(text), name, &error))
        require(!strchr(name, '/'));
    if (name_of_sibling(text, sibling))
        require(text_ends_with(sibling, ".odex"));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    AUTO_FREE char *text = strndup((const char *)data, size);

    check_escaping(text);
    check_flags(text);
    check_paths(text);
    return 0;
}
