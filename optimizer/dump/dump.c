#include "optimizer/dump/dumper.h"

static void dump_banner(Printer *out, const char *name, const Dex *dex, const DumpOptions *options) {
    char version[4] = "";

    memcpy(version, dex->bytes.data + 4, 3);
    if (!options->xml)
        print(out, "Opened '%s', DEX version '%s'\n", name, version);
}

static void open_api(const Dumper *dumper) {
    if (!dumper->options->xml)
        return;
    print_literal(dumper->out, "<api>\n");
    dumper->out->escapes_markup = true;
}

static void close_api(const Dumper *dumper) {
    if (!dumper->options->xml)
        return;
    print_literal(dumper->out, dumper->open_package ? "</package>\n</api>\n" : "</api>\n");
    dumper->out->escapes_markup = false;
}

static void dump_classes(Dumper *dumper) {
    for (uint32_t i = 0; i < dumper->dex->counts[DEX_CLASSES] && !printer_failed(dumper->out); i++) {
        if (dumper->options->class_headers)
            dump_class_header(dumper, i);
        if (dumper->options->xml)
            dump_class_xml(dumper, i);
        else
            dump_class_plain(dumper, i);
    }
}

/* `odex` is NULL for a plain DEX. */
static void dump_dalvik(Printer *out, const char *name, const Dex *dex, const Odex *odex,
                        const DumpOptions *options) {
    Dumper dumper = {out, options, dex, options->restored,
                     .dialect = odex ? dialect_of_odex(odex) : dialect_of_dex()};

    dump_banner(out, name, dex, options);
    if (options->register_maps) {
        dump_register_maps(out, odex);
        return;
    }
    if (options->file_headers) {
        if (odex)
            dump_odex_header(out, &odex->header);
        dump_dex_header(out, dex);
        if (odex)
            dump_chunks(out, odex);
    }
    open_api(&dumper);
    dump_classes(&dumper);
    close_api(&dumper);
}

void dump_dex(Printer *printer, const char *name, const Dex *dex, const DumpOptions *options) {
    dump_dalvik(printer, name, dex, NULL, options);
}

void dump_odex(Printer *printer, const char *name, const Odex *odex, const DumpOptions *options) {
    dump_dalvik(printer, name, &odex->dex, odex, options);
}

void dump_oat(Printer *printer, const char *name, const Oat *oat, const DumpOptions *options) {
    Dumper dumper = {printer, options, .dialect = dialect_of_oat(oat), .oat = oat};

    if (!options->xml)
        print(printer, "Opened '%s', OAT version '%s'\n", name, oat->format->version);
    if (options->register_maps) {
        dump_register_maps(printer, NULL);
        return;
    }
    if (!options->xml)
        dump_oat_header(printer, oat);
    open_api(&dumper);
    for (uint32_t i = 0; i < oat->header.n_dex_files; i++) {
        dumper.record = &oat->dex_files[i];
        dumper.dex = &dumper.record->dex;
        dumper.restored = options->restored ? &options->restored[i] : NULL;
        dump_banner(printer, dumper.record->location, dumper.dex, options);
        if (!options->xml)
            dump_oat_record(&dumper);
        if (options->file_headers)
            dump_dex_header(printer, dumper.dex);
        dump_classes(&dumper);
    }
    close_api(&dumper);
}
