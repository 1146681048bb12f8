#include "optimizer/bounds.h"
#include "optimizer/verify/line.h"

#define LARGE_MEMORY (4 * MIB)
#define MOST_KEPT_MEMORY (256 * KIB) /* more is seldom needed again */

void verifier_init(Verifier *verifier, Resolver *resolver, bool makes_maps) {
    const Profile *profile = resolver->linker->scope.profile;

    *verifier = (Verifier){
        .resolver = resolver,
        .linker = resolver->linker,
        .dex = &resolver->linker->input.dex,
        .profile = profile,
        .set = {dalvik_opcodes, profile->has_jumbo},
        .makes_maps = makes_maps,
        .expects_more_classes = resolver->linker->scope.is_boot_element,
    };
    type_rules_init(&verifier->rules, profile);
}

void verifier_free(Verifier *verifier) {
    buffer_free(&verifier->step_memory);
    buffer_free(&verifier->line_memory);
    buffer_free(&verifier->vector_memory);
    if (verifier->has_large_memory)
        pthread_mutex_unlock(boot_path_large_memory(verifier->linker->scope.boot));
    verifier->has_large_memory = false;
}

static bool count_work(Verifier *verifier) {
    uint64_t total = atomic_fetch_add(&verifier->linker->verify_work, verifier->work) + verifier->work;

    verifier->work = 0;
    return total <= MAX_VERIFY_WORK;
}

bool verifier_spend_much(Verifier *verifier) {
    return count_work(verifier) || verifier_past_limit(verifier, "the work that one file may take");
}

void verifier_rest(Verifier *verifier) {
    count_work(verifier);
    if (verifier->has_large_memory ||
        verifier->step_memory.capacity + verifier->line_memory.capacity > MOST_KEPT_MEMORY)
        verifier_free(verifier);
}

bool verify_check_outcome(const Linker *linker, Error *error) {
    return linker_check(linker, error) &&
           (linker->verify_work <= MAX_VERIFY_WORK ||
            error_refuse(error, "it passes the verifier's limit on the work that one file may take"));
}

/* Threads take turns at huge methods, so that their number does not multiply the limits on memory. */
void *verifier_reserve(Verifier *verifier, Buffer *buffer, size_t size) {
    if (unlikely(size > LARGE_MEMORY)) {
        if (!spend(verifier, (uint64_t)size * WORK_OF_A_FRESH_BYTE))
            return NULL;
        if (!verifier->has_large_memory)
            pthread_mutex_lock(boot_path_large_memory(verifier->linker->scope.boot));
        verifier->has_large_memory = true;
    }
    void *memory = buffer_reserve(buffer, size);
    if (!memory)
        verifier_out_of_memory(verifier);
    return memory;
}

static bool allocate_steps(Verifier *verifier) {
    size_t n_units = verifier->code.n_units;

    if (n_units > MAX_METHOD_UNITS)
        return verifier_past_limit(verifier, "the length of a method");
    verifier->steps = verifier_reserve(verifier, &verifier->step_memory,
                                       (n_units + 1) * (sizeof(Step) + 3 * sizeof(Step *)));
    if (!verifier->steps)
        return false;
    verifier->step_by_address = memset(verifier->steps + n_units + 1, 0, n_units * sizeof(Step *));
    verifier->gc_points = verifier->step_by_address + n_units;
    verifier->special_steps = verifier->gc_points + n_units;
    return true;
}

bool verify_method(Verifier *verifier, const Class *class, const Member *method) {
    const Code *code = &verifier->code;
    uint32_t max_cells = verifier->profile->max_method_cells;

    verifier->class = class;
    verifier->method = method;
    verifier->address = UINT32_MAX;
    verifier->missing_type = DEX_NO_INDEX;
    if (method->dex->bytes.data != verifier->dex->bytes.data)
        return reject(verifier, "it inherits code from an interface on the boot classpath");
    if (!dex_code(verifier->dex, method->code_offset, &verifier->code) || code->n_units == 0)
        return reject(verifier, "it has no instructions");
    if (max_cells && (uint64_t)code->n_registers * code->n_units > max_cells)
        return reject(verifier,
                      "its %u registers × %u code units are more than the %u that Android %s allows",
                      code->n_registers, code->n_units, max_cells, verifier->profile->name);
    return allocate_steps(verifier) && spend(verifier, (uint64_t)code->n_units * WORK_OF_A_STEP) &&
           check_statically(verifier) && walk_method(verifier);
}

static bool append_map(Verifier *verifier, Buffer *maps) {
    Step *const *points = verifier->gc_points;
    MapLines lines = {.n_registers = verifier->code.n_registers,
                      .n_units = verifier->code.n_units,
                      .count = verifier->n_gc_points};
    const uint32_t count = lines.count, n_words = map_lines_words(&lines);

    if (!register_map_can_hold(&lines, count ? points[count - 1]->address : 0)) {
        register_map_append_none(maps);
        return true;
    }
    uint64_t *vectors =
        verifier_reserve(verifier, &verifier->vector_memory, (size_t)count * (n_words + 1) * sizeof *vectors);
    if (!vectors)
        return false;
    uint32_t *addresses = (uint32_t *)(vectors + (size_t)count * n_words);
    for (uint32_t i = 0; i < count; i++)
        addresses[i] = points[i]->address;
    for (uint32_t word = 0; word < n_words; word++) {
        uint32_t first = 64 * word, n_registers = MIN(lines.n_registers - first, 64);
        for (uint32_t i = 0; i < count; i++)
            vectors[i * n_words + word] =
                points[i]->stored ? line_references(points[i]->stored + first, n_registers) : 0;
    }
    lines.addresses = addresses;
    lines.vectors = vectors;
    size_t size_before = maps->size;
    register_map_append(maps, &lines);
    return spend(verifier, (uint64_t)count * verifier->stride +
                               (uint64_t)(maps->size - size_before) * WORK_OF_A_MAP_BYTE);
}

static bool gets_map(const Member *method) {
    return method->list != MIRANDAS && !(method->flags & ACC_MIRANDA);
}

static bool verify_methods(Verifier *verifier, const Class *class, Buffer *maps,
                           const MethodListener *listener) {
    MapBlock block = maps ? map_block_begin(maps) : (MapBlock){0};

    for (unsigned list = DIRECT_METHODS; list <= MIRANDAS; list++) {
        for (uint32_t i = 0; i < class->members[list].count; i++) {
            const Member *method = &class->members[list].items[i];
            if (method->code_offset && !verify_method(verifier, class, method))
                return false;
            if (method->code_offset && listener)
                listener->on_pass(listener->context, verifier);
            if (!maps || !gets_map(method))
                continue;
            block.n_maps++;
            if (!method->code_offset)
                register_map_append_none(maps);
            else if (!append_map(verifier, maps))
                return false;
        }
    }
    if (maps)
        map_block_end(maps, block);
    return true;
}

bool verify_class(Verifier *verifier, const Class *class, Buffer *maps, const MethodListener *listener) {
    bool passed = verify_methods(verifier, class, maps, listener);

    verifier_rest(verifier);
    return passed;
}

void append_empty_maps(const Class *class, Buffer *maps) {
    MapBlock block = map_block_begin(maps);

    block.n_maps = class->members[DIRECT_METHODS].count + class->members[VIRTUAL_METHODS].count;
    for (uint32_t i = 0; i < block.n_maps; i++)
        register_map_append_none(maps);
    map_block_end(maps, block);
}
