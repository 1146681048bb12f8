#include "optimizer/link/subtype.h"

#include <stdio.h>

static bool is_supertype_of_arrays(const Linker *linker, TypeRef type) {
    return type == linker->core[CORE_OBJECT] || type == linker->core[CORE_CLONEABLE] ||
           type == linker->core[CORE_SERIALIZABLE];
}

bool type_is_proper_subtype(Linker *linker, TypeRef type, TypeRef wanted) {
    uint32_t n_dimensions = type_dimensions(type), n_wanted = type_dimensions(wanted);

    if (n_dimensions != n_wanted)
        return n_dimensions > n_wanted && is_supertype_of_arrays(linker, type_base(wanted));
    if (type_base(wanted) == linker->core[CORE_OBJECT])
        return !type_is_primitive(type_base(type));

    const Class *class = linker_base_class(linker, type), *other = linker_base_class(linker, wanted);
    return linker_spend(linker, class_count_supertypes(class)) &&
           (class_is_interface(other) ? class_implements(class, other) : class_extends(class, other));
}

static TypeRef join_arrays(Linker *linker, TypeRef a, TypeRef b) {
    bool a_is_primitive = type_is_primitive(type_base(a)), b_is_primitive = type_is_primitive(type_base(b));
    uint32_t n_dimensions = MIN(type_dimensions(a) - a_is_primitive, type_dimensions(b) - b_is_primitive);
    TypeRef base = linker->core[CORE_OBJECT];

    if (a_is_primitive || b_is_primitive)
        n_dimensions = linker->scope.profile->loose_types ? 0 : n_dimensions;
    else if (type_dimensions(a) == type_dimensions(b))
        base = type_join(linker, type_base(a), type_base(b));
    return base ? type_ref(type_number(base), n_dimensions) : TYPE_NONE;
}

static TypeRef nearest_common_superclass(Linker *linker, const Class *a, const Class *b) {
    if (!linker_spend(linker, a->depth + b->depth))
        return TYPE_NONE;
    while (a && b && a != b) {
        if (a->depth >= b->depth)
            a = a->super;
        else
            b = b->super;
    }
    return a && b ? class_type(a) : TYPE_NONE;
}

TypeRef type_join(Linker *linker, TypeRef a, TypeRef b) {
    if (a == b)
        return a;
    if (type_is_interface(linker, a) && type_is_proper_subtype(linker, b, a))
        return a;
    if (type_is_interface(linker, b) && type_is_proper_subtype(linker, a, b))
        return b;
    if (type_dimensions(a) && type_dimensions(b))
        return join_arrays(linker, a, b);

    TypeRef object = linker->core[CORE_OBJECT];
    return nearest_common_superclass(linker, linker_base_class(linker, type_dimensions(a) ? object : a),
                                     linker_base_class(linker, type_dimensions(b) ? object : b));
}

const char *type_text(Linker *linker, TypeRef type, char *out, size_t size) {
    size_t n_brackets = MIN(type_dimensions(type), size - 1);

    memset(out, '[', n_brackets);
    snprintf(out + n_brackets, size - n_brackets, "%s", linker_base_class(linker, type)->descriptor);
    return out;
}
