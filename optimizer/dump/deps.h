/* What dexdeps lists: the classes, fields and methods that a DEX names and does not define. */
#pragma once

#include "optimizer/dump/printer.h"

typedef struct IdRange {
    uint32_t first, end;
} IdRange;

typedef struct ExternalClass {
    const char *descriptor;
    IdRange fields, methods; /* the ids that name this class as their owner */
} ExternalClass;

typedef struct Externals {
    const Dex *dex;
    ExternalClass *classes; /* in the order of the types */
    size_t count;
} Externals;

bool externals_find(Externals *externals, const Dex *dex, Error *error);
void externals_free(Externals *externals);

/* The XML is well-formed whatever the names hold. */
void print_externals_xml(Printer *printer, const char *name, const Externals *externals, bool just_classes);
void print_externals_brief(Printer *printer, const char *name, const Externals *externals, bool just_classes);
