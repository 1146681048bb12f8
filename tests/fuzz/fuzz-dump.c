/* dump, list and deps on a DEX or an ODEX that nothing has checked: debug programs and register maps too. */
#include <errno.h>

#include "optimizer/dump/census.h"
#include "optimizer/dump/deps.h"
#include "optimizer/dump/dump.h"
#include "optimizer/dump/list.h"

/* A small file may stand for a huge dump, so the sink fills up. */
static bool take_some(void *n_taken, Bytes text) {
    errno = ENOSPC;
    return (*(size_t *)n_taken += text.size) < 4 * MIB;
}

static void summarize(Printer *printer, const Dex *dex) {
    CLEANUP(method_list_free) MethodList list = {.dex = dex};
    CLEANUP(externals_free) Externals externals = {0};
    Error error;

    if (!census_take(&(Census){0}, dex, dialect_of_dex().set, &error))
        return;
    for (ListedMethod method; !printer_failed(printer) && method_list_next(&list, &method);)
        print_listed_method(printer, &method);
    if (externals_find(&externals, dex, &error)) {
        print_externals_xml(printer, "", &externals, false);
        print_externals_brief(printer, "", &externals, false);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const DumpOptions modes[] = {
        {.disassemble = true, .file_headers = true, .class_headers = true},
        {.register_maps = true},
        {.xml = true},
    };
    CLEANUP(printer_free) Printer printer = {take_some, .context = &(size_t){0}};
    Bytes file = {data, size};
    Error error;
    Odex odex;

    bool is_odex = odex_open(&odex, file, &error);
    if (!is_odex && !dex_open(&odex.dex, file, &error))
        return 0;
    for (const DumpOptions *mode = modes; mode < modes + ARRAY_SIZE(modes); mode++) {
        if (is_odex)
            dump_odex(&printer, "", &odex, mode);
        else
            dump_dex(&printer, "", &odex.dex, mode);
    }
    summarize(&printer, &odex.dex);
    return 0;
}
