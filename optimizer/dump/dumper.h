/* What the parts of a dump share. */
#pragma once

#include "optimizer/dump/dialect.h"
#include "optimizer/dump/dump.h"
#include "optimizer/oat/oat-class.h"

typedef struct Dumper {
    Printer *out;
    const DumpOptions *options;
    const Dex *dex, *restored; /* the second may be NULL */
    Dialect dialect;
    const Oat *oat; /* NULL outside an OAT file */
    const OatDex *record;
    const char *open_package; /* in XML: the descriptor of a class in it, or NULL */
} Dumper;

/* A method that has code. */
typedef struct DumpedMethod {
    const ClassData *member;
    Code code;
    Reader quickening; /* failed, unless it is an OAT file's table */
} DumpedMethod;

/* headers.c */
void dump_dex_header(Printer *out, const Dex *dex);
void dump_odex_header(Printer *out, const OdexHeader *header);
void dump_chunks(Printer *out, const Odex *odex);
void dump_class_header(const Dumper *dumper, uint32_t index);

/* class-plain.c and class-xml.c */
void dump_class_plain(const Dumper *dumper, uint32_t index);
void dump_class_xml(Dumper *dumper, uint32_t index);

/* disassemble.c */
void dump_instructions(const Dumper *dumper, DumpedMethod *method);

/* maps.c */
void dump_register_maps(Printer *out, const Odex *odex);

/* oat-parts.c */
void dump_oat_header(Printer *out, const Oat *oat);
void dump_oat_record(const Dumper *dumper);
void dump_oat_class(Printer *out, const OatClass *class);
void dump_oat_method(const Dumper *dumper, const OatMethod *method, const Code *code);
