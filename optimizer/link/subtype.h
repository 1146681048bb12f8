/* Subtypes and joins, as Dalvik's verifier sees them. The linker has found its core classes. */
#pragma once

#include "optimizer/link/linker.h"

bool type_is_proper_subtype(Linker *linker, TypeRef type, TypeRef wanted);

static inline bool type_is_subtype(Linker *linker, TypeRef type, TypeRef wanted) {
    return type == wanted || type_is_proper_subtype(linker, type, wanted);
}

static inline bool type_is_interface(Linker *linker, TypeRef type) {
    return type_dimensions(type) == 0 && class_is_interface(linker_base_class(linker, type));
}

/* TYPE_NONE if one of the two is primitive and the other differs. */
TypeRef type_join(Linker *linker, TypeRef a, TypeRef b);

/* The descriptor, cut to fit. Returns `out`. */
const char *type_text(Linker *linker, TypeRef type, char *out, size_t size);
