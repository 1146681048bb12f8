/* What dexlist lists: the methods that have code. */
#pragma once

#include "optimizer/dump/printer.h"

/* The strings last until the next step of the cursor. */
typedef struct ListedMethod {
    uint32_t offset, size; /* of the instructions in the DEX, in bytes */
    const char *class_name, *name, *proto;
    const char *source_file; /* NULL if there is none */
    int32_t line;            /* the first in the debug information, or -1 */
} ListedMethod;

/* Set the first two fields and leave the rest zeroed. */
typedef struct MethodList {
    const Dex *dex;
    const char *only; /* NULL, or "PACKAGE.CLASS.METHOD" */

    uint32_t next_class;
    ClassDef def;
    ClassData member;
    Buffer class_name, proto;
    bool lacks_memory; /* and so the list ended early */
} MethodList;

bool method_list_next(MethodList *list, ListedMethod *method);
void method_list_free(MethodList *list);

void print_listed_method(Printer *printer, const ListedMethod *method);
