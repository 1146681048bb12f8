#include <libdeflate.h>
#include <openssl/sha.h>

#include "optimizer/check/check.h"
#include "optimizer/deodex/restorer.h"
#include "optimizer/odex/lookup.h"

void restoration_free(Restoration *restoration) {
    buffer_free(&restoration->untyped);
}

static void restorer_free(Restorer *restorer) {
    verifier_free(&restorer->verifier);
    linker_free(&restorer->linker);
    buffer_free(&restorer->sites);
    buffer_free(&restorer->spellings);
    buffer_free(&restorer->locals);
}

static uint32_t mend_checksum(MutableBytes dex) {
    uint32_t checksum = dex_compute_checksum(bytes_view(dex));

    store_u32(dex.data + DEX_CHECKSUM_AT, checksum);
    return checksum;
}

/* Nothing enforces the SHA-1, so the source checksum has the last word. */
bool deodex_seal(MutableBytes dex, uint32_t source_checksum) {
    if (mend_checksum(dex) == source_checksum || libdeflate_crc32(0, dex.data, dex.size) == source_checksum)
        return true;
    SHA1(dex.data + DEX_FILE_SIZE_AT, dex.size - DEX_FILE_SIZE_AT, dex.data + DEX_SIGNATURE_AT);
    mend_checksum(dex);
    return false;
}

uint32_t site_word(const Restorer *restorer, const Site *site, const Candidate *choice) {
    uint32_t registers = restorer->bytes.data[site->offset + 1];

    return choice->id << 16 | registers << 8 |
           plain_instruction(&restorer->dex, &site->quickened, choice)->code;
}

static void write_choice(Restorer *restorer, const Site *site) {
    store_u32(restorer->bytes.data + site->offset, site_word(restorer, site, site->choice));
    site->choice->n_uses++;
}

/* `class` is NULL if it does not link, and so cannot have been quickened against these boot classes. */
static bool restore_method(Restorer *restorer, const Class *class, const ClassData *method) {
    Code code;

    restorer->first_site = restorer_count_sites(restorer);
    if (!method->code_offset || !dex_code(&restorer->dex, method->code_offset, &code))
        return true;
    if (!linker_spend(&restorer->linker, (uint64_t)code.n_units * STEPS_A_CODE_UNIT))
        return true; /* any number of methods may share this code */
    undo_lossless_rewrites(restorer, class, method, &code);
    if (restorer->sites.failed || restorer->spellings.failed)
        return false;
    if (!class || restorer->first_site == restorer_count_sites(restorer))
        return true;
    if (!infer_sites(restorer, &class->members[method->list].items[method->position], &code))
        return false;
    for (size_t i = restorer->first_site; i < restorer_count_sites(restorer); i++)
        if (restorer_sites(restorer)[i].choice)
            write_choice(restorer, &restorer_sites(restorer)[i]);
    return true;
}

static bool restore_class(Restorer *restorer, uint32_t index) {
    const Dex *dex = &restorer->dex;
    const Class *class = linker_class_for_def(&restorer->linker, index);
    bool is_dalvik = restorer->verifier.set.opcodes == dalvik_opcodes;
    uint32_t flags = dex_class_flags(dex, index);
    uint8_t *flags_at =
        restorer->bytes.data + dex_offset_of(dex, dex_item(dex, DEX_CLASSES, index)) + DEX_CLASS_FLAGS_AT;

    if (class->fault || class->source->dex.bytes.data != dex->bytes.data)
        class = NULL;
    if (is_dalvik)
        store_u32(flags_at, flags & ~(uint32_t)(ACC_CLASS_VERIFIED | ACC_CLASS_QUICKENED));
    for (ClassData member = dex_class_data(dex, dex_class_def(dex, index).data_offset);
         class_data_next(&member);) {
        candidate_table(&restorer->candidates, member_list_table(member.list))->by_id[member.id].n_uses++;
        if ((!is_dalvik || flags & ACC_CLASS_QUICKENED) && !restore_method(restorer, class, &member))
            return false;
    }
    return true;
}

static bool list_untyped_sites(const Restorer *restorer) {
    Restoration *restoration = restorer->restoration;

    restoration->n_sites = (uint32_t)restorer_count_sites(restorer);
    for (size_t i = 0; i < restoration->n_sites && !restoration->is_exact; i++) {
        const Site *site = &restorer_sites(restorer)[i];
        if (site->inferred)
            continue;
        restoration->was_exhaustive = false;
        BUFFER_PUSH(&restoration->untyped, UntypedSite, site->method, site->address, site->choice);
        restoration->n_guessed += site->choice != NULL;
        restoration->n_unrestored += site->choice == NULL;
    }
    return !restoration->untyped.failed;
}

static bool prepare(Restorer *restorer, const DeodexRequest *request, Buffer *lookup, Error *error) {
    const Profile *profile = request->scope.profile;

    if (request->opcodes != dalvik_opcodes && restorer->bytes.size >= DEX_HEADER_SIZE)
        mend_checksum(restorer->bytes);
    if (!dex_check(&restorer->dex, bytes_view(restorer->bytes), profile, 1, &(bool){false}, error) ||
        !lookup_build(&restorer->dex, ARCH_ARM, lookup, error) ||
        !linker_init(&restorer->linker, request->scope, &restorer->dex, buffer_bytes(lookup), error) ||
        !linker_find_core(&restorer->linker, error) ||
        !inlines_link(&restorer->inlines, &restorer->linker, error) ||
        !resolver_init(&restorer->resolver, &restorer->linker, error))
        return false;
    verifier_init(&restorer->verifier, &restorer->resolver, false);
    restorer->verifier.set.opcodes = request->opcodes;
    restorer->verifier.observer = &restorer->observer;
    restorer->verifier.defers = true;
    return candidates_init(&restorer->candidates, &restorer->resolver, &restorer->inlines, error);
}

bool deodex(MutableBytes dex, const DeodexRequest *request, Restoration *restoration, Error *error) {
    CLEANUP(buffer_free) Buffer lookup = {0};
    CLEANUP(restorer_free) Restorer restorer = {.bytes = dex, .restoration = restoration};

    if (!prepare(&restorer, request, &lookup, error))
        return false;
    for (uint32_t i = 0; i < restorer.dex.counts[DEX_CLASSES] && !restorer.linker.failed; i++)
        if (!restore_class(&restorer, i))
            return error_no_memory(error);
    if (!linker_check(&restorer.linker, error))
        return false;
    mend_checksum(dex);
    if (!restoration->n_erased_casts && !search_for_original(&restorer, request->source_checksum))
        return error_no_memory(error);
    restoration->is_exact = deodex_seal(dex, request->source_checksum);
    return list_untyped_sites(&restorer) || error_no_memory(error);
}
