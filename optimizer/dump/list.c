#include "optimizer/dump/list.h"

#include "base/text.h"
#include "optimizer/dex/debug-info.h"
#include "optimizer/dump/names.h"

static bool next_member(MethodList *list) {
    while (!class_data_next(&list->member)) {
        if (list->next_class == list->dex->counts[DEX_CLASSES])
            return false;
        list->def = dex_class_def(list->dex, list->next_class++);
        list->member = dex_class_data(list->dex, list->def.data_offset);
    }
    return true;
}

static bool is_named(const ListedMethod *method, const char *full_name) {
    size_t length = strlen(method->class_name);

    return text_starts_with(full_name, method->class_name) && full_name[length] == '.' &&
           text_equal(full_name + length + 1, method->name);
}

static bool keep_first_line(void *context, uint32_t address UNUSED, uint32_t line) {
    *(int32_t *)context = (int32_t)line;
    return false;
}

/* False if the current member is not to be listed. */
static bool describe(MethodList *list, ListedMethod *method) {
    const Dex *dex = list->dex;
    Code code;
    if (!list->member.code_offset || !dex_code(dex, list->member.code_offset, &code))
        return false;

    MemberId id = dex_member_id(dex, DEX_METHODS, list->member.id);
    *method = (ListedMethod){
        .offset = dex_offset_of(dex, code.units),
        .size = 2 * code.n_units,
        .class_name = name_in_java(&list->class_name, dex_descriptor(dex, id.owner), NESTING_DOLLAR),
        .name = dex_string(dex, id.name),
        .line = -1,
    };
    if (list->only && !is_named(method, list->only))
        return false;

    const char *source_file = dex_string(dex, list->def.source_file);
    method->source_file = *source_file ? source_file : NULL;
    method->proto = name_of_proto(&list->proto, dex, id.type);
    DebugVisitor visitor = {.position = keep_first_line, .context = &method->line};
    list->lacks_memory |=
        debug_info_visit(dex, &code, list->member.id, list->member.flags, &visitor) == DEBUG_NO_MEMORY;
    return true;
}

bool method_list_next(MethodList *list, ListedMethod *method) {
    bool found = false;

    while (!found && next_member(list))
        found = describe(list, method);
    list->lacks_memory |= list->class_name.failed || list->proto.failed;
    return found && !list->lacks_memory;
}

void method_list_free(MethodList *list) {
    buffer_free(&list->class_name);
    buffer_free(&list->proto);
}

void print_listed_method(Printer *printer, const ListedMethod *method) {
    print(printer, "0x%08x %u %s %s %s %s %d\n", method->offset, method->size, method->class_name,
          method->name, method->proto, method->source_file ?: "(none)", method->line);
}
