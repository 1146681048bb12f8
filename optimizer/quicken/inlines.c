#include "optimizer/quicken/inlines.h"

#include "base/bitset.h"
#include "optimizer/link/members.h"

/* The VM's own version replaces the method, so no override and no lock may stand in between. */
static const Member *link_inline(Linker *linker, const InlineMethod *wanted) {
    const Class *class = linker_find(linker, wanted->owner);
    const Member *method =
        class && !class->fault ? class_find_method_named(class, wanted->name, wanted->proto) : NULL;

    if (!method || method->flags & ACC_SYNCHRONIZED)
        return NULL;
    return (class->flags | method->flags) & ACC_FINAL || method->list == DIRECT_METHODS ? method : NULL;
}

bool inlines_link(Inlines *inlines, Linker *linker, Error *error) {
    const Profile *profile = linker->scope.profile;

    *inlines = (Inlines){.count = MIN(profile->inlines.count, (uint32_t)MAX_INLINE_METHODS)};
    inlines->object_init =
        class_find_method_named(linker_base_class(linker, linker->core[CORE_OBJECT]), "<init>", "()V");
    for (uint32_t i = 0; i < inlines->count; i++) {
        const InlineMethod *wanted = &profile->inlines.methods[i];

        inlines->methods[i] = link_inline(linker, wanted);
        if (inlines->methods[i])
            bitset_add(inlines->filter, inlines->methods[i]->key % INLINE_FILTER_BITS);
        else if (!profile->inline_methods_optional)
            return linker_check(linker, error) &&
                   error_refuse(
                       error,
                       "the core library does not suit Android %s: it has no final method %s.%s:%s to inline",
                       profile->name, wanted->owner, wanted->name, wanted->proto);
    }
    return true;
}

int inlines_find(const Inlines *inlines, const Member *method) {
    if (likely(!bitset_has(inlines->filter, method->key % INLINE_FILTER_BITS)))
        return NOT_INLINE;
    for (uint32_t i = 0; i < inlines->count; i++)
        if (inlines->methods[i] == method)
            return (int)i;
    return NOT_INLINE;
}
