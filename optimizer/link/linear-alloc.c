#include "optimizer/link/linear-alloc.h"

#include "base/bitset.h"

/* START_UP_USE covers the classes that the VM loads for itself, as measured with Android 4.4. */
enum { EMPTY_USE = 4100, START_UP_USE = 83340, ARRAY_CLASS_COST = 40 };

/* The cost of the class and its supertypes, less those counted before. */
static uint64_t count_class(const Class *class, uint64_t *counted) {
    uint64_t cost = 0;

    for (; class && bitset_add(counted, class->number); class = class->super) {
        cost += class->linear_alloc;
        for (uint32_t i = class->n_inherited_interfaces; i < class->n_interfaces; i++)
            if (bitset_add(counted, class->interfaces[i]->number))
                cost += class->interfaces[i]->linear_alloc;
    }
    return cost;
}

static void rank(Report *report, const Class *class) {
    size_t at = report->n_costliest;

    for (; at && report->costliest[at - 1].linear_alloc < class->linear_alloc; at--)
        if (at < N_COSTLIEST)
            report->costliest[at] = report->costliest[at - 1];
    if (at < N_COSTLIEST)
        report->costliest[at] = (ClassCost){class->descriptor, class->linear_alloc};
    report->n_costliest = MIN(report->n_costliest + 1, (size_t)N_COSTLIEST);
}

bool linear_alloc_measure(Linker *linker, Report *report) {
    const Dex *dex = &linker->input.dex;
    AUTO_FREE uint64_t *counted = bitset_new(linker->n_classes);
    uint64_t use = 0;

    if (!counted)
        return false;
    for (uint32_t i = 0; i < dex->counts[DEX_CLASSES]; i++) {
        const Class *class = linker_class_for_def(linker, i);
        use += count_class(class, counted);
        if (linker_is_own(linker, class))
            rank(report, class);
    }
    report->linear_alloc_least = EMPTY_USE + use;

    /* Verification loads some of the other classes that the file names. */
    for (uint32_t i = 0; i < dex->counts[DEX_TYPES]; i++) {
        TypeRef type = linker_type(linker, i);
        if (type)
            use += count_class(linker_base_class(linker, type), counted) +
                   (type_dimensions(type) ? ARRAY_CLASS_COST : 0);
    }
    report->linear_alloc_estimate = (linker->scope.n_boot ? START_UP_USE : EMPTY_USE) + use;

    for (size_t i = 0; i < report->n_costliest; i++)
        if (!(report->costliest[i].descriptor =
                  arena_strdup(&report->arena, report->costliest[i].descriptor)))
            return false;
    return true;
}
