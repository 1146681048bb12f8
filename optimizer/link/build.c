#include "optimizer/link/build.h"

#include "base/text.h"
#include "optimizer/bounds.h"
#include "optimizer/link/members.h"

enum { WORK_OF_A_STATIC_FIELD = 64 };

const char *class_fault_text(const Class *class, char *out, size_t size) {
    static const struct {
        const char *before, *after;
    } texts[] = {
        [LINKED] = {"it links", ""},
        [LINK_NO_SUPERCLASS] = {"it has no superclass", ""},
        [LINK_ROOT_HAS_SUPERCLASS] = {"java.lang.Object must have no superclass", ""},
        [LINK_SUPERTYPE_MISSING] = {"its supertype ", " is missing"},
        [LINK_SUPERTYPE_BROKEN] = {"its supertype ", " cannot be linked"},
        [LINK_CYCLE] = {"its supertypes form a cycle", ""},
        [LINK_FINAL_SUPERCLASS] = {"its superclass ", " is final"},
        [LINK_EXTENDS_INTERFACE] = {"its superclass ", " is an interface"},
        [LINK_SUPERTYPE_INACCESSIBLE] = {"its supertype ", " is not public and is in another package"},
        [LINK_EXTENDS_REFERENCE] = {"only the core library may extend ", " directly"},
        [LINK_NOT_AN_INTERFACE] = {"it implements ", ", which is not an interface"},
        [LINK_OVERRIDES_FINAL] = {"it overrides the final method ", ""},
        [LINK_IMPLEMENTATION_NOT_PUBLIC] = {"its method ", " implements an interface but is not public"},
        [LINK_TOO_MANY_METHODS] = {"it has more than 65535 virtual methods", ""},
        [LINK_ABANDONED] = {"linking was abandoned", ""},
    };

    snprintf(out, size, "%s%s%s", texts[class->fault].before, class->culprit ? class->culprit : "",
             texts[class->fault].after);
    return out;
}

static bool may_extend_reference(const char *descriptor) {
    static const char *const kinds[] = {"Ljava/lang/ref/SoftReference;", "Ljava/lang/ref/WeakReference;",
                                        "Ljava/lang/ref/PhantomReference;",
                                        "Ljava/lang/ref/FinalizerReference;"};

    for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
        if (text_equal(descriptor, kinds[i]))
            return true;
    return false;
}

static bool adopt_supertype(ClassBuilder *builder, const Class *supertype) {
    Class *class = builder->class;

    class->height = MAX(class->height, supertype->height + 1);
    return supertype->flags & ACC_PUBLIC || class_package_names_equal(class, supertype) ||
           builder_fail(builder, LINK_SUPERTYPE_INACCESSIBLE, supertype->descriptor);
}

static bool adopt_superclass(ClassBuilder *builder) {
    Class *class = builder->class;
    const Class *super = class->super;
    bool is_root = text_equal(class->descriptor, "Ljava/lang/Object;");

    if (is_root || text_equal(class->descriptor, "Ljava/lang/Enum;"))
        class->is_finalizable = false;
    if (is_root || !super)
        return (is_root && !super) ||
               builder_fail(builder, super ? LINK_ROOT_HAS_SUPERCLASS : LINK_NO_SUPERCLASS, NULL);
    if (super->flags & (ACC_FINAL | ACC_INTERFACE))
        return builder_fail(builder,
                            class_is_interface(super) ? LINK_EXTENDS_INTERFACE : LINK_FINAL_SUPERCLASS,
                            super->descriptor);
    if (text_equal(super->descriptor, "Ljava/lang/ref/Reference;") &&
        !may_extend_reference(class->descriptor))
        return builder_fail(builder, LINK_EXTENDS_REFERENCE, super->descriptor);
    class->depth = super->depth + 1;
    class->is_finalizable |= super->is_finalizable;
    class->repeats_slots |= super->repeats_slots;
    return adopt_supertype(builder, super);
}

static bool adopt_interfaces(ClassBuilder *builder) {
    for (uint32_t i = 0; i < builder->n_listed; i++) {
        if (!class_is_interface(builder->listed[i]))
            return builder_fail(builder, LINK_NOT_AN_INTERFACE, builder->listed[i]->descriptor);
        if (!adopt_supertype(builder, builder->listed[i]))
            return false;
    }
    return true;
}

static uint64_t cost_of_declarations(const Dex *dex, ClassDef def) {
    ClassData data = dex_class_data(dex, def.data_offset);

    return linear_alloc_block((uint64_t)DALVIK_POINTER_SIZE *
                              dex_type_list(dex, def.interfaces_offset).count) +
           linear_alloc_block((uint64_t)DALVIK_FIELD_SIZE * data.counts[INSTANCE_FIELDS]) +
           linear_alloc_block((uint64_t)DALVIK_METHOD_SIZE * data.counts[DIRECT_METHODS]) +
           linear_alloc_block((uint64_t)DALVIK_METHOD_SIZE * data.counts[VIRTUAL_METHODS]);
}

static bool read_members(ClassBuilder *builder, ClassDef def) {
    uint32_t n_static_fields =
        dex_class_data(&builder->class->source->dex, def.data_offset).counts[STATIC_FIELDS];

    /* Static fields take no LinearAlloc, so they need a bound of their own. */
    if (builder->linear_alloc > MAX_LINKED_BYTES ||
        !builder_spend(builder, (uint64_t)n_static_fields * WORK_OF_A_STATIC_FIELD))
        return builder_fail(builder, LINK_ABANDONED, NULL);
    return class_read_members(builder->class, builder->arena, def.data_offset) ||
           builder_fail(builder, LINK_ABANDONED, NULL);
}

void class_build(ClassBuilder *builder, ClassDef def) {
    Class *class = builder->class;
    const Dex *dex = &class->source->dex;

    class->descriptor = dex_descriptor(dex, def.type);
    const char *last_slash = strrchr(class->descriptor, '/');
    class->package_length = last_slash ? (uint32_t)(last_slash - class->descriptor) : 0;
    class->flags = def.flags & ACC_CLASS_MASK;
    builder->linear_alloc = cost_of_declarations(dex, def);

    if (!class->fault && read_members(builder, def) && adopt_superclass(builder) &&
        adopt_interfaces(builder) && build_vtable(builder) && build_interface_table(builder) &&
        build_mirandas(builder))
        (builder->profile->field_layout == LAYOUT_DALVIK ? build_field_layout
                                                         : build_art_field_layout)(builder);
    class->linear_alloc = (uint32_t)MIN(builder->linear_alloc, MAX_LINKED_BYTES + 1);
}
