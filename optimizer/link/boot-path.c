#include "optimizer/bounds.h"
#include "optimizer/link/boot-elements.h"
#include "optimizer/link/keys.h"
#include "optimizer/link/linker.h"
#include "optimizer/odex/lookup.h"

BootPath *boot_path_new(void) {
    return calloc(1, sizeof(BootPath));
}

void boot_path_free(BootPath **path) {
    if (*path)
        arena_free(&(*path)->arena);
    free(TAKE_PTR(*path));
}

bool class_source_init(ClassSource *source, const BootPath *path, size_t position, const Dex *dex,
                       Arena *arena, Error *error) {
    const ClassSource *before = position ? path->elements[position - 1] : NULL;

    source->dex = *dex;
    source->in_app = path->in_app;
    source->position = (uint32_t)position;
    source->first_number =
        before ? before->first_number + before->dex.counts[DEX_CLASSES] : FIRST_CLASS_NUMBER;
    if (dex->counts[DEX_CLASSES] > MAX_CLASSES - source->first_number)
        return error_refuse(error, "with the boot classpath there are more classes than the limit of %u",
                            MAX_CLASSES);
    source->proto_keys = ARENA_NEW(arena, _Atomic uint32_t, dex->counts[DEX_PROTOS]);
    source->string_keys = ARENA_NEW(arena, _Atomic uint32_t, dex->counts[DEX_STRINGS]);
    return (source->proto_keys && source->string_keys) || error_no_memory(error);
}

static bool build_lookup(ClassSource *source, Arena *arena, Error *error) {
    CLEANUP(buffer_free) Buffer table = {0};

    if (!lookup_build(&source->dex, ARCH_ARM, &table, error))
        return false;
    uint8_t *copy = ARENA_NEW(arena, uint8_t, table.size);
    if (!copy)
        return error_no_memory(error);
    source->lookup = (Bytes){memcpy(copy, table.data, table.size), table.size};
    return true;
}

bool boot_path_append(BootPath *path, const char *name, const Dex *dex, Bytes lookup, Error *error) {
    size_t position = path->count;
    if (position == MAX_BOOT_ELEMENTS)
        return error_usage(error, "the boot classpath has more than %d elements", MAX_BOOT_ELEMENTS);
    if (lookup.size && !lookup_is_well_formed(lookup))
        return error_refuse(error, "its class lookup table is damaged");

    ClassSource *source = ARENA_NEW(&path->arena, ClassSource, 1);
    if (!source || !(source->name = arena_strdup(&path->arena, name)))
        return error_no_memory(error);
    source->lookup = lookup;
    if (!class_source_init(source, path, position, dex, &path->arena, error) ||
        (!lookup.size && !build_lookup(source, &path->arena, error)))
        return false;
    source->kept = ARENA_NEW(&path->arena, _Atomic(const Class *), dex->counts[DEX_CLASSES]);
    if (!source->kept)
        return error_no_memory(error);
    path->elements[position] = source;
    path->count = position + 1;
    return true;
}

/* An input links mostly to the framework, which is the largest element, and to the core library. */
void boot_path_prepare(const BootPath *path, size_t count, const atomic_bool *stop) {
    size_t largest = 0;

    for (size_t i = 1; i < count; i++)
        if (path->elements[i]->dex.bytes.size > path->elements[largest]->dex.bytes.size)
            largest = i;
    if (largest)
        keys_compute_ahead(path->elements[largest], stop);
    if (count)
        keys_compute_ahead(path->elements[0], stop);
}

void boot_path_begin_app(BootPath *path) {
    path->in_app = true;
}

size_t boot_path_count(const BootPath *path) {
    return path->count;
}

const char *boot_path_name(const BootPath *path, size_t element) {
    return path->elements[element]->name;
}

const Dex *boot_path_dex(const BootPath *path, size_t element) {
    return &path->elements[element]->dex;
}

pthread_mutex_t *boot_path_large_memory(BootPath *path) {
    return &path->large_memory;
}

bool boot_path_link_all(BootPath *path, const Profile *profile, Error *error) {
    CLEANUP(linker_free) Linker linker = {0};
    LinkScope scope = {.profile = profile, .boot = path, .n_boot = path->count};

    if (!linker_init(&linker, scope, &(Dex){0}, (Bytes){0}, error))
        return false;
    for (uint32_t number = FIRST_CLASS_NUMBER; number < linker.n_classes; number++)
        linker_class(&linker, number);
    return linker_check(&linker, error);
}
