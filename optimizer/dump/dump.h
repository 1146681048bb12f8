/* The text of Dalvik's dexdump, for a DEX, an ODEX or an OAT file. All of it is safe on unchecked bytes. */
#pragma once

#include "optimizer/dump/printer.h"
#include "optimizer/oat/oat.h"
#include "optimizer/odex/odex.h"

typedef struct DumpOptions {
    bool disassemble;   /* -d */
    bool file_headers;  /* -f */
    bool class_headers; /* -h */
    bool register_maps; /* -m */
    bool xml;           /* -l xml */

    /* Name the member behind each offset and slot. That takes an OAT file's tables, or `restored`. */
    bool resolve;
    const Dex *restored; /* NULL, or for each DEX a copy whose quickening was undone in place */

    /* May be NULL. The disassembly of a method ends at an unassigned opcode, or one that is cut short. */
    void (*on_bad_instruction)(void *context, const Dex *dex, uint32_t method, uint32_t address);
    void *context;
} DumpOptions;

/* `name` goes into the banner. */
void dump_dex(Printer *printer, const char *name, const Dex *dex, const DumpOptions *options);
void dump_odex(Printer *printer, const char *name, const Odex *odex, const DumpOptions *options);

/* `oat` has passed oat_check_classes. */
void dump_oat(Printer *printer, const char *name, const Oat *oat, const DumpOptions *options);
