/* Dalvik's offsets of instance fields. Its swaps are not a stable sort, and decide the result. */
#include "base/text.h"
#include "optimizer/link/build.h"

enum { OBJECT_HEADER_SIZE = 8 };

typedef enum FieldKind { FIELD_REFERENCE, FIELD_WIDE, FIELD_NARROW } FieldKind;

typedef struct Unplaced {
    Member *field;
    FieldKind kind;
} Unplaced;

/* The fields from `first` to `end` are not yet placed. */
typedef struct Layout {
    Unplaced *first, *end;
    uint32_t position;
} Layout;

static FieldKind kind_of(const Member *field) {
    char letter = *dex_descriptor(field->dex, member_id(field).type);

    if (letter == 'L' || letter == '[')
        return FIELD_REFERENCE;
    return letter == 'J' || letter == 'D' ? FIELD_WIDE : FIELD_NARROW;
}

static void swap(Unplaced *a, Unplaced *b) {
    Unplaced kept = *a;

    *a = *b;
    *b = kept;
}

static void place_first(Layout *layout) {
    layout->first->field->place = layout->position;
    layout->position += layout->first->kind == FIELD_WIDE ? 8 : 4;
    layout->first++;
}

/* Places the first field if it is of this kind, else the last one below `*limit` that is. */
static bool place_one(Layout *layout, FieldKind kind, Unplaced **limit) {
    if (layout->first == layout->end)
        return false;
    while (layout->first->kind != kind) {
        if (*limit <= layout->first + 1)
            return false;
        if ((--*limit)->kind == kind)
            swap(layout->first, *limit);
    }
    place_first(layout);
    return true;
}

static void place_all(Layout *layout, FieldKind kind) {
    for (Unplaced *limit = layout->end; place_one(layout, kind, &limit);)
        continue;
}

/* The collector expects the referent to be the last reference. */
static void move_referent_last(Unplaced *references, Unplaced *end) {
    for (Unplaced *each = references; each < end; each++) {
        if (text_equal(member_name(each->field), "referent")) {
            uint32_t offset = each->field->place;
            each->field->place = end[-1].field->place;
            end[-1].field->place = offset;
            return;
        }
    }
}

bool build_field_layout(ClassBuilder *builder) {
    Class *class = builder->class;
    const MemberTable *fields = &class->members[INSTANCE_FIELDS];

    class->object_size = class->super ? class->super->object_size : OBJECT_HEADER_SIZE;
    if (fields->count == 0)
        return true;
    AUTO_FREE Unplaced *list = calloc(fields->count, sizeof *list);
    if (!list)
        return builder_fail(builder, LINK_ABANDONED, NULL);
    for (uint32_t i = 0; i < fields->count; i++)
        list[i] = (Unplaced){&fields->items[i], kind_of(&fields->items[i])};

    Layout layout = {list, list + fields->count, class->object_size};
    place_all(&layout, FIELD_REFERENCE);
    if (text_equal(class->descriptor, "Ljava/lang/ref/Reference;"))
        move_referent_last(list, layout.first);
    if (layout.first < layout.end && layout.position % 8 &&
        !place_one(&layout, FIELD_NARROW, &(Unplaced *){layout.end}))
        layout.position += 4;
    place_all(&layout, FIELD_WIDE);
    place_all(&layout, FIELD_NARROW);
    class->object_size = layout.position;
    return true;
}
