/* The ways in which the tools spell types and members. A result lasts until `scratch` is used again. */
#pragma once

#include "optimizer/dump/printer.h"

/* What stands between an outer class and its inner class. */
typedef enum Nesting { NESTING_DOLLAR = '$', NESTING_DOT = '.' } Nesting;

/* "[Ljava/util/Map$Entry;" gives "java.util.Map$Entry[]", and "I" gives "int". */
const char *name_in_java(Buffer *scratch, const char *descriptor, Nesting nesting);

/* "Ljava/util/Map$Entry;" gives "Map$Entry", and "java.util". */
const char *name_of_class(Buffer *scratch, const char *descriptor, Nesting nesting);
const char *name_of_package(Buffer *scratch, const char *descriptor);
bool same_package(const char *first_descriptor, const char *second_descriptor);

/* "(ILjava/lang/String;)V". A result longer than MAX_PROTO_TEXT, which no VM could use, is cut short. */
enum { MAX_PROTO_TEXT = 16 * MIB };
const char *name_of_proto(Buffer *scratch, const Dex *dex, uint32_t proto);

/* The descriptor of a field's type, or a method's prototype. */
const char *name_of_member_type(Buffer *scratch, const Dex *dex, DexTableKind table, MemberId id);

/* "Lowner;.name:I" or "Lowner;.name:(II)V". */
void print_member(Printer *printer, const Dex *dex, DexTableKind table, uint32_t index);
