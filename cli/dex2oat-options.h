/* The command line of Android 5.1's dex2oat. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"
#include "conf/reason.h"

/* Text is NULL where an option was not given. */
typedef struct Dex2oatOptions {
    Buffer files, locations; /* of const char * */
    const char *zip_fd, *zip_location, *oat_file, *oat_fd, *oat_location, *oat_symbols;
    const char *boot_image, *android_root, *isa, *features, *filter_name;
    CompilerFilter filter;
    unsigned n_threads;
    bool is_pic, shipped_image_only, wants_help, wants_version;
    Buffer command_line;
} Dex2oatOptions;

extern const char dex2oat_usage[];

/* `options` starts zeroed, and is to be freed after failure too. */
bool dex2oat_options_parse(Dex2oatOptions *options, char **words, Error *error);
void dex2oat_options_free(Dex2oatOptions *options);

/* The bits for a list such as "div,nolpae". */
uint32_t dex2oat_features(const char *list);

/* False unless `text` is a number from 0 to INT_MAX. */
bool dex2oat_number(const char *text, int *number);
