#include "optimizer/link/keys.h"

#include "base/text.h"

enum { LONGEST_HASHED = 1024 };

/* Up to eight bytes of the text, with zeros after its end. */
static inline uint64_t load_text(const Dex *dex, const char *text) {
    const uint64_t ones = 0x0101010101010101;
    uint64_t word = 0;

    if (unlikely(dex->bytes.size - dex_offset_of(dex, text) < 8)) {
        for (unsigned i = 0; text[i]; i++)
            word |= (uint64_t)(uint8_t)text[i] << 8 * i;
        return word;
    }
    word = load_u64(text);
    uint64_t zeros = (word - ones) & ~word & ones << 7;
    return word & (zeros ^ (zeros - 1));
}

static NameKind kind_of(const char *name) {
    if (unlikely(*name == '<'))
        return text_equal(name, "<init>") ? NAME_INIT : NAME_SPECIAL;
    return unlikely(*name == 'f') && text_equal(name, "finalize") ? NAME_FINALIZE : NAME_ORDINARY;
}

uint32_t compute_string_key(const ClassSource *source, uint32_t index) {
    const char *text = dex_string(&source->dex, index);
    uint64_t hash = 0, word = *text ? UINT64_MAX : 0;

    for (size_t at = 0; word >> 56 && at < LONGEST_HASHED; at += 8) {
        word = load_text(&source->dex, text + at);
        hash = key_mix(hash, word);
    }
    uint32_t key = (uint32_t)hash << 3 | KEY_IS_KNOWN | kind_of(text);
    atomic_store_explicit(&source->string_keys[index], key, memory_order_relaxed);
    return key;
}

uint32_t compute_proto_key(const ClassSource *source, uint32_t index) {
    Proto proto = dex_proto(&source->dex, index);
    uint64_t hash = key_mix(0, type_key(source, proto.return_type));

    for (uint32_t i = 0; i < proto.parameters.count; i++)
        hash = key_mix(hash, type_key(source, type_list_at(proto.parameters, i)));
    uint32_t key = (uint32_t)hash | KEY_IS_KNOWN;
    atomic_store_explicit(&source->proto_keys[index], key, memory_order_relaxed);
    return key;
}

void keys_compute_all(const ClassSource *source) {
    for (uint32_t i = 0; i < source->dex.counts[DEX_STRINGS]; i++)
        compute_string_key(source, i);
    for (uint32_t i = 0; i < source->dex.counts[DEX_PROTOS]; i++)
        compute_proto_key(source, i);
}

void keys_compute_ahead(const ClassSource *source, const atomic_bool *stop) {
    for (uint32_t i = source->dex.counts[DEX_STRINGS]; i && !*stop; i--)
        string_key(source, i - 1);
    for (uint32_t i = 0; i < source->dex.counts[DEX_PROTOS] && !*stop; i++)
        proto_key(source, i);
}
