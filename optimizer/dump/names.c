#include "optimizer/dump/names.h"

static const char *primitive_name(char letter) {
    static const char letters[] = "BCDFIJSVZ";
    static const char *const names[] = {"byte", "char",  "double", "float",   "int",
                                        "long", "short", "void",   "boolean", "UNKNOWN"};
    return names[strchrnul(letters, letter) - letters];
}

/* Without the "L" and the ";". */
static Bytes class_path(const char *descriptor) {
    size_t length = strlen(descriptor);

    if (length >= 2 && descriptor[0] == 'L' && descriptor[length - 1] == ';')
        return (Bytes){(const uint8_t *)descriptor + 1, length - 2};
    return (Bytes){(const uint8_t *)descriptor, length};
}

static Bytes package_path(const char *descriptor) {
    Bytes path = class_path(descriptor);
    const uint8_t *slash = memrchr(path.data, '/', path.size);

    return (Bytes){path.data, slash ? (size_t)(slash - path.data) : 0};
}

static void clear(Buffer *scratch) {
    if (!scratch->failed)
        scratch->size = 0;
}

static const char *dotted(Buffer *scratch, Bytes path, Nesting nesting) {
    clear(scratch);
    uint8_t *out = buffer_extend(scratch, path.size);
    for (size_t i = 0; out && i < path.size; i++)
        out[i] = path.data[i] == '/' ? '.' : path.data[i] == '$' ? (uint8_t)nesting : path.data[i];
    return buffer_string(scratch);
}

const char *name_in_java(Buffer *scratch, const char *descriptor, Nesting nesting) {
    size_t n_dimensions = strspn(descriptor, "[");
    const char *element = descriptor + n_dimensions;

    dotted(scratch, class_path(element[0] && !element[1] ? primitive_name(element[0]) : element), nesting);
    while (n_dimensions--)
        buffer_text(scratch, "[]");
    return buffer_string(scratch);
}

const char *name_of_class(Buffer *scratch, const char *descriptor, Nesting nesting) {
    Bytes path = class_path(descriptor);
    size_t package_size = package_path(descriptor).size, start = package_size ? package_size + 1 : 0;

    return dotted(scratch, (Bytes){path.data + start, path.size - start}, nesting);
}

const char *name_of_package(Buffer *scratch, const char *descriptor) {
    return dotted(scratch, package_path(descriptor), NESTING_DOLLAR);
}

bool same_package(const char *first_descriptor, const char *second_descriptor) {
    return bytes_equal(package_path(first_descriptor), package_path(second_descriptor));
}

const char *name_of_proto(Buffer *scratch, const Dex *dex, uint32_t index) {
    Proto proto = dex_proto(dex, index);

    clear(scratch);
    buffer_u8(scratch, '(');
    for (uint32_t i = 0; i < proto.parameters.count && scratch->size < MAX_PROTO_TEXT; i++)
        buffer_text(scratch, dex_descriptor(dex, type_list_at(proto.parameters, i)));
    buffer_u8(scratch, ')');
    buffer_text(scratch, dex_descriptor(dex, proto.return_type));
    return buffer_string(scratch);
}

const char *name_of_member_type(Buffer *scratch, const Dex *dex, DexTableKind table, MemberId id) {
    return table == DEX_FIELDS ? dex_descriptor(dex, id.type) : name_of_proto(scratch, dex, id.type);
}

void print_member(Printer *printer, const Dex *dex, DexTableKind table, uint32_t index) {
    MemberId id = dex_member_id(dex, table, index);

    print(printer, "%s.%s:%s", dex_descriptor(dex, id.owner), dex_string(dex, id.name),
          name_of_member_type(&printer->scratch, dex, table, id));
}
