#include "cache/difference.h"

#include "base/text.h"
#include "optimizer/dex/code.h"

/* Code that was assembled again has new indexes everywhere, so a changed length is the better clue. */
typedef enum Clue { CLUE_NONE, CLUE_CLASS, CLUE_CODE, CLUE_CODE_LENGTH } Clue;

typedef struct Search {
    const Dex *stored, *derived;
    Clue clue;
    const char *class_name;
    uint32_t method, address;
    size_t n_methods; /* that differ */
} Search;

static bool same_handlers(const Code *a, const Code *b) {
    for (uint32_t i = 0; i < a->n_tries; i++) {
        TryItem first = code_try(a, i), second = code_try(b, i);
        Handlers left = code_handlers(a, first), right = code_handlers(b, second);
        if (first.start != second.start || first.n_units != second.n_units)
            return false;
        while (handlers_next(&left))
            if (!handlers_next(&right) || left.type != right.type || left.address != right.address)
                return false;
    }
    return true;
}

static Clue compare_code(const Search *search, uint32_t stored_offset, uint32_t offset, uint32_t *address) {
    Code stored, code;

    *address = DEX_NO_INDEX;
    if (!offset || !stored_offset)
        return offset == stored_offset ? CLUE_NONE : CLUE_CODE_LENGTH;
    if (!dex_code(search->stored, stored_offset, &stored) || !dex_code(search->derived, offset, &code) ||
        stored.n_units != code.n_units)
        return CLUE_CODE_LENGTH;
    for (uint32_t at = 0; at < code.n_units; at++) {
        if (code_unit(&stored, at) != code_unit(&code, at)) {
            *address = at;
            return CLUE_CODE;
        }
    }
    bool same = stored.n_registers == code.n_registers && stored.n_ins == code.n_ins &&
                stored.n_outs == code.n_outs && stored.n_tries == code.n_tries &&
                same_handlers(&code, &stored);
    return same ? CLUE_NONE : CLUE_CODE;
}

static void note_class(Search *search, const char *name) {
    if (search->clue == CLUE_NONE) {
        search->clue = CLUE_CLASS;
        search->class_name = name;
    }
}

static void compare_members(Search *search, const char *name, ClassData stored, ClassData data) {
    if (memcmp(stored.counts, data.counts, sizeof data.counts) != 0) {
        note_class(search, name);
        return;
    }
    while (class_data_next(&data) && class_data_next(&stored)) {
        uint32_t address;
        Clue clue = compare_code(search, stored.code_offset, data.code_offset, &address);
        if (stored.flags != data.flags || stored.id != data.id)
            note_class(search, name);
        search->n_methods += clue != CLUE_NONE;
        if (clue > search->clue) {
            search->clue = clue;
            search->class_name = name;
            search->method = data.id;
            search->address = address;
        }
    }
}

static void compare_class(Search *search, uint32_t index) {
    ClassDef stored = dex_class_def(search->stored, index), class = dex_class_def(search->derived, index);
    const char *name = dex_descriptor(search->derived, class.type);

    if (stored.superclass != class.superclass ||
        dex_class_flags(search->stored, index) != dex_class_flags(search->derived, index))
        note_class(search, name);
    if (text_equal(name, dex_descriptor(search->stored, stored.type)))
        compare_members(search, name, dex_class_data(search->stored, stored.data_offset),
                        dex_class_data(search->derived, class.data_offset));
    else
        note_class(search, name);
}

static void describe_method(Verdict *verdict, const Search *search) {
    char text[2 * VERDICT_NAME_SIZE], at[32] = "", others[64] = "";
    const char *member = dex_member_text(search->derived, DEX_METHODS, search->method, text, sizeof text);
    const char *dot = strchr(member, '.');

    text_escape(verdict->method, sizeof verdict->method, dot ? dot + 1 : member);
    if (search->address != DEX_NO_INDEX)
        snprintf(at, sizeof at, " at address 0x%04x", search->address);
    if (search->n_methods > 1)
        snprintf(others, sizeof others, " (%zu methods differ)", search->n_methods);
    verdict_set(verdict, VERDICT_TAMPERED, "the code of %s differs from its source%s%s", member, at, others);
}

static void describe_data(Verdict *verdict, const Dex *stored, const Dex *derived) {
    for (uint32_t i = 0; i < derived->counts[DEX_STRINGS]; i++) {
        if (!text_equal(dex_string(stored, i), dex_string(derived, i))) {
            verdict_set(verdict, VERDICT_TAMPERED,
                        "the string \"%.200s\" of its source has become \"%.200s\"", dex_string(derived, i),
                        dex_string(stored, i));
            return;
        }
    }
    size_t at = bytes_find_difference(stored->bytes, derived->bytes, DEX_SIGNATURE_AT);
    if (at < MAX(stored->bytes.size, derived->bytes.size))
        verdict_set(verdict, VERDICT_TAMPERED,
                    "its DEX differs from its source at offset %#zx, outside the code", at);
    else
        verdict_set(verdict, VERDICT_TAMPERED,
                    "its register maps, class lookup table or header are not what its source gives");
}

void difference_describe(Verdict *verdict, const Dex *stored, const Dex *derived) {
    Search search = {.stored = stored, .derived = derived};

    for (uint32_t i = 0; i < derived->counts[DEX_CLASSES]; i++)
        compare_class(&search, i);
    if (search.clue == CLUE_NONE) {
        describe_data(verdict, stored, derived);
        return;
    }
    text_escape(verdict->class_name, sizeof verdict->class_name, search.class_name);
    if (search.clue == CLUE_CLASS)
        verdict_set(verdict, VERDICT_TAMPERED, "the flags or members of class %s differ from its source",
                    search.class_name);
    else
        describe_method(verdict, &search);
}
