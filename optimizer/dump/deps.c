#include "optimizer/dump/deps.h"

#include "base/text.h"
#include "optimizer/dump/names.h"

/* Ids ascend by owner, so those of `type` come next after the range `before`. */
static IdRange members_of(const Dex *dex, DexTableKind table, uint32_t type, IdRange before) {
    IdRange range = {before.end, before.end};

    for (; range.end < dex->counts[table]; range.end++) {
        uint32_t owner = dex_member_id(dex, table, range.end).owner;
        if (owner > type)
            break;
        if (owner < type)
            range.first = range.end + 1;
    }
    return range;
}

bool externals_find(Externals *externals, const Dex *dex, Error *error) {
    uint32_t n_types = dex->counts[DEX_TYPES];
    AUTO_FREE bool *defined = calloc(n_types + 1, sizeof *defined);

    *externals = (Externals){.dex = dex, .classes = calloc(n_types + 1, sizeof(ExternalClass))};
    if (!defined || !externals->classes)
        return error_no_memory(error);
    for (uint32_t i = 0; i < dex->counts[DEX_CLASSES]; i++)
        defined[MIN(dex_class_def(dex, i).type, n_types)] = true;

    ExternalClass class = {0};
    for (uint32_t type = 0; type < n_types; type++) {
        class.descriptor = dex_descriptor(dex, type);
        if (defined[type] || class.descriptor[0] != 'L')
            continue;
        class.fields = members_of(dex, DEX_FIELDS, type, class.fields);
        class.methods = members_of(dex, DEX_METHODS, type, class.methods);
        externals->classes[externals->count++] = class;
    }
    return true;
}

void externals_free(Externals *externals) {
    free(externals->classes);
    *externals = (Externals){0};
}

static const char *java_type(Printer *out, const Dex *dex, uint32_t type) {
    return name_in_java(&out->scratch, dex_descriptor(dex, type), NESTING_DOLLAR);
}

static void print_method_xml(Printer *out, const Dex *dex, MemberId id) {
    const char *name = dex_string(dex, id.name);
    Proto proto = dex_proto(dex, id.type);
    bool is_constructor = text_equal(name, "<init>");

    if (is_constructor)
        print(out, "      <constructor name=\"%s\">\n",
              name_of_class(&out->scratch, dex_descriptor(dex, id.owner), NESTING_DOLLAR));
    else
        print(out, "      <method name=\"%s\" return=\"%s\">\n", name,
              java_type(out, dex, proto.return_type));
    for (uint32_t i = 0; i < proto.parameters.count; i++)
        print(out, "        <parameter type=\"%s\"/>\n",
              java_type(out, dex, type_list_at(proto.parameters, i)));
    print_literal(out, is_constructor ? "      </constructor>\n" : "      </method>\n");
}

static void print_members_xml(Printer *out, const Dex *dex, const ExternalClass *class) {
    for (uint32_t i = class->fields.first; i < class->fields.end; i++) {
        MemberId id = dex_member_id(dex, DEX_FIELDS, i);
        print(out, "      <field name=\"%s\" type=\"%s\"/>\n", dex_string(dex, id.name),
              java_type(out, dex, id.type));
    }
    for (uint32_t i = class->methods.first; i < class->methods.end; i++)
        print_method_xml(out, dex, dex_member_id(dex, DEX_METHODS, i));
}

void print_externals_xml(Printer *out, const char *name, const Externals *externals, bool just_classes) {
    bool escaped_controls = out->escapes_controls;

    out->escapes_controls = out->escapes_markup = true;
    print(out, "<external file=\"%s\">\n", name);
    for (size_t i = 0; i < externals->count; i++) {
        const ExternalClass *class = &externals->classes[i];
        if (i == 0 || !same_package(class->descriptor, class[-1].descriptor))
            print(out, "  <package name=\"%s\">\n", name_of_package(&out->scratch, class->descriptor));
        print(out, "    <class name=\"%s\">\n",
              name_of_class(&out->scratch, class->descriptor, NESTING_DOLLAR));
        if (!just_classes)
            print_members_xml(out, externals->dex, class);
        print_literal(out, "    </class>\n");
        if (i + 1 == externals->count || !same_package(class->descriptor, class[1].descriptor))
            print_literal(out, "  </package>\n");
    }
    print_literal(out, "</external>\n");
    out->escapes_controls = escaped_controls;
    out->escapes_markup = false;
}

static void print_members_brief(Printer *out, const Externals *externals, DexTableKind table) {
    const Dex *dex = externals->dex;

    for (size_t i = 0; i < externals->count; i++) {
        IdRange range = table == DEX_FIELDS ? externals->classes[i].fields : externals->classes[i].methods;
        for (uint32_t index = range.first; index < range.end; index++) {
            MemberId id = dex_member_id(dex, table, index);
            print(out, "%s.%s : ", java_type(out, dex, id.owner), dex_string(dex, id.name));
            print(out, "%s\n", name_of_member_type(&out->scratch, dex, table, id));
        }
    }
}

void print_externals_brief(Printer *out, const char *name, const Externals *externals, bool just_classes) {
    print(out, just_classes ? "File: %s\n" : "File: %s\nClasses:\n", name);
    for (size_t i = 0; i < externals->count; i++)
        print(out, "%s\n", name_in_java(&out->scratch, externals->classes[i].descriptor, NESTING_DOLLAR));
    if (just_classes)
        return;
    print_literal(out, "\nFields:\n");
    print_members_brief(out, externals, DEX_FIELDS);
    print_literal(out, "\nMethods:\n");
    print_members_brief(out, externals, DEX_METHODS);
}
