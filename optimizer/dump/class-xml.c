/* A class in dexdump's XML layout, which is that of Android's API files: only what is exported. */
#include "optimizer/dump/dumper.h"
#include "optimizer/dump/names.h"

enum { ACC_DECLARED_SYNCHRONIZED = 0x20000 };

static void dump_flag(Printer *out, const char *name, uint32_t value) {
    print(out, " %s=\"%s\"\n", name, value ? "true" : "false");
}

static void end_start_tag(Printer *out, uint32_t flags) {
    dump_flag(out, "static", flags & ACC_STATIC);
    dump_flag(out, "final", flags & ACC_FINAL);
    print(out, " visibility=\"%s\"\n>\n", flags & ACC_PUBLIC ? "public" : "protected");
}

static const char *java_type(const Dumper *dumper, uint32_t type) {
    return name_in_java(&dumper->out->scratch, dex_descriptor(dumper->dex, type), NESTING_DOT);
}

static const char *simple_name(const Dumper *dumper, uint32_t type) {
    return name_of_class(&dumper->out->scratch, dex_descriptor(dumper->dex, type), NESTING_DOT);
}

static void dump_field(const Dumper *dumper, const ClassData *member) {
    Printer *out = dumper->out;
    MemberId id = dex_member_id(dumper->dex, DEX_FIELDS, member->id);

    print(out, "<field name=\"%s\"\n type=\"%s\"\n", dex_string(dumper->dex, id.name),
          java_type(dumper, id.type));
    dump_flag(out, "transient", member->flags & ACC_TRANSIENT);
    dump_flag(out, "volatile", member->flags & ACC_VOLATILE);
    end_start_tag(out, member->flags);
    print_literal(out, "</field>\n");
}

static void dump_method(const Dumper *dumper, const ClassData *member) {
    Printer *out = dumper->out;
    MemberId id = dex_member_id(dumper->dex, DEX_METHODS, member->id);
    Proto proto = dex_proto(dumper->dex, id.type);
    const char *name = dex_string(dumper->dex, id.name);
    bool is_constructor = name[0] == '<';

    if (is_constructor) {
        print(out, "<constructor name=\"%s\"\n", simple_name(dumper, id.owner));
        print(out, " type=\"%s\"\n", java_type(dumper, id.owner));
    } else {
        print(out, "<method name=\"%s\"\n return=\"%s\"\n", name, java_type(dumper, proto.return_type));
        dump_flag(out, "abstract", member->flags & ACC_ABSTRACT);
        dump_flag(out, "native", member->flags & ACC_NATIVE);
        dump_flag(out, "synchronized", member->flags & (ACC_SYNCHRONIZED | ACC_DECLARED_SYNCHRONIZED));
    }
    end_start_tag(out, member->flags);
    for (uint32_t i = 0; i < proto.parameters.count; i++)
        print(out, "<parameter name=\"arg%d\" type=\"%s\">\n</parameter>\n", i,
              java_type(dumper, type_list_at(proto.parameters, i)));
    print_literal(out, is_constructor ? "</constructor>\n" : "</method>\n");
}

static void enter_package(Dumper *dumper, const char *descriptor) {
    if (dumper->open_package && same_package(dumper->open_package, descriptor))
        return;
    if (dumper->open_package)
        print_literal(dumper->out, "</package>\n");
    print(dumper->out, "<package name=\"%s\"\n>\n", name_of_package(&dumper->out->scratch, descriptor));
    dumper->open_package = descriptor;
}

void dump_class_xml(Dumper *dumper, uint32_t index) {
    Printer *out = dumper->out;
    ClassDef def = dex_class_def(dumper->dex, index);
    TypeList interfaces = dex_type_list(dumper->dex, def.interfaces_offset);
    if (!(def.flags & ACC_PUBLIC))
        return;

    enter_package(dumper, dex_descriptor(dumper->dex, def.type));
    print(out, "<class name=\"%s\"\n", simple_name(dumper, def.type));
    if (def.superclass != DEX_NO_INDEX)
        print(out, " extends=\"%s\"\n", java_type(dumper, def.superclass));
    dump_flag(out, "abstract", def.flags & ACC_ABSTRACT);
    end_start_tag(out, def.flags);
    for (uint32_t i = 0; i < interfaces.count; i++)
        print(out, "<implements name=\"%s\">\n</implements>\n",
              java_type(dumper, type_list_at(interfaces, i)));

    for (ClassData member = dex_class_data(dumper->dex, def.data_offset); class_data_next(&member);) {
        if (!(member.flags & (ACC_PUBLIC | ACC_PROTECTED)))
            continue;
        if (member.list < DIRECT_METHODS)
            dump_field(dumper, &member);
        else
            dump_method(dumper, &member);
    }
    print_literal(out, "</class>\n");
}
