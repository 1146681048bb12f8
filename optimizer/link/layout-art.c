/* ART's offsets of instance fields. */
#include "base/buffer.h"
#include "optimizer/link/build.h"

/* The order of the groups from Android 5.1, and the natural size of each. */
static const char kinds[] = "LJDIFCSZB";
static const uint8_t natural_sizes[] = {4, 8, 8, 4, 4, 2, 2, 1, 1};
enum { KIND_REFERENCE, KIND_LONG, KIND_DOUBLE, KIND_INT };

typedef struct Slot {
    Member *field;
    uint32_t group, size;
} Slot;

typedef struct Gap {
    uint32_t start, size;
} Gap;

static Slot slot_for(Member *field, FieldLayout layout) {
    char letter = *dex_descriptor(field->dex, member_id(field).type);
    const char *found = letter ? strchr(kinds, letter) : NULL;
    uint32_t kind = found ? (uint32_t)(found - kinds) : KIND_REFERENCE;
    Slot slot = {field, kind, layout <= LAYOUT_BY_KIND ? MAX(natural_sizes[kind], 4u) : natural_sizes[kind]};

    if (layout == LAYOUT_BY_NAME)
        slot.group = kind == KIND_DOUBLE ? KIND_LONG : MIN(kind, (uint32_t)KIND_INT);
    return slot;
}

/* Within one class, field ids are in the order of their names. */
static int compare_slots(const void *left, const void *right) {
    const Slot *a = left, *b = right;

    if (a->group != b->group)
        return a->group < b->group ? -1 : 1;
    return (a->field->id > b->field->id) - (a->field->id < b->field->id);
}

static void place(Slot *slot, uint32_t *position) {
    slot->field->place = *position;
    *position += slot->size;
    slot->field = NULL;
}

static void place_in_words(Slot *slots, Slot *end, uint32_t *position) {
    for (; slots < end && slots->group == KIND_REFERENCE; slots++)
        place(slots, position);
    if (slots < end && *position % 8) {
        Slot *filler = slots;
        while (filler < end && filler->size != 4)
            filler++;
        if (filler < end)
            place(filler, position);
        else
            *position += 4;
    }
    for (; slots < end; slots++)
        if (slots->field)
            place(slots, position);
}

static void record_gaps(Buffer *gaps, uint32_t start, uint32_t end) {
    for (uint32_t size; start < end; start += size) {
        for (size = 4; start & (size - 1) || size > end - start;)
            size /= 2;
        BUFFER_PUSH(gaps, Gap, start, size);
    }
}

static Gap *preferred_gap(Buffer *gaps, FieldLayout layout) {
    Gap *best = NULL;

    for (size_t i = 0; i < BUFFER_COUNT(gaps, Gap); i++) {
        Gap *gap = &BUFFER_ITEMS(gaps, Gap)[i];
        if (!gap->size)
            continue;
        bool is_larger_or_lower =
            best && (gap->size != best->size ? gap->size > best->size : gap->start < best->start);
        if (!best || is_larger_or_lower == (layout == LAYOUT_FILLING_LARGEST_GAP))
            best = gap;
    }
    return best;
}

static bool place_packed(Slot *slots, Slot *end, uint32_t *position, FieldLayout layout) {
    CLEANUP(buffer_free) Buffer gaps = {0};

    for (Slot *slot = slots; slot < end; slot++) {
        uint32_t aligned = (uint32_t)align_up(*position, slot->size);
        record_gaps(&gaps, *position, aligned);
        *position = aligned;

        Gap *gap = slot->group == KIND_REFERENCE ? NULL : preferred_gap(&gaps, layout);
        if (gap && gap->size >= slot->size) {
            uint32_t start = gap->start, gap_end = start + gap->size;
            gap->size = 0;
            place(slot, &start);
            record_gaps(&gaps, start, gap_end);
        } else {
            place(slot, position);
        }
    }
    return !gaps.failed;
}

bool build_art_field_layout(ClassBuilder *builder) {
    Class *class = builder->class;
    const MemberTable *fields = &class->members[INSTANCE_FIELDS];
    FieldLayout layout = builder->profile->field_layout;
    AUTO_FREE Slot *slots = calloc(fields->count + 1, sizeof *slots);

    if (!slots)
        return builder_fail(builder, LINK_ABANDONED, NULL);
    for (uint32_t i = 0; i < fields->count; i++)
        slots[i] = slot_for(&fields->items[i], layout);
    qsort(slots, fields->count, sizeof *slots, compare_slots);

    /* The object header is two fields that Object declares. */
    class->object_size = class->super ? class->super->object_size : 0;
    if (layout > LAYOUT_BY_KIND)
        return place_packed(slots, slots + fields->count, &class->object_size, layout) ||
               builder_fail(builder, LINK_ABANDONED, NULL);
    place_in_words(slots, slots + fields->count, &class->object_size);
    return true;
}
