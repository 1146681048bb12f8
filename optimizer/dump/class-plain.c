/* A class in dexdump's plain layout. */
#include <errno.h>

#include "optimizer/dex/debug-info.h"
#include "optimizer/dump/dumper.h"
#include "optimizer/dump/names.h"

enum { N_NAMED_FLAGS = 18 };
typedef const char *const FlagNames[N_NAMED_FLAGS]; /* by bit */

/* clang-format off */
#define COMMON_FLAGS "PUBLIC", "PRIVATE", "PROTECTED", "STATIC", "FINAL", [12] = "SYNTHETIC"
static FlagNames class_flags = {COMMON_FLAGS, [9] = "INTERFACE", "ABSTRACT", [13] = "ANNOTATION", "ENUM",
                                [16] = "VERIFIED", "OPTIMIZED"};
static FlagNames field_flags = {COMMON_FLAGS, [6] = "VOLATILE", "TRANSIENT", [14] = "ENUM"};
static FlagNames method_flags = {COMMON_FLAGS, [5] = "SYNCHRONIZED", "BRIDGE", "VARARGS", "NATIVE",
                                 [10] = "ABSTRACT", "STRICT", [15] = "MIRANDA", "CONSTRUCTOR",
                                 "DECLARED_SYNCHRONIZED"};
/* clang-format on */

static void dump_flags(Printer *out, uint32_t flags, FlagNames names) {
    print(out, "0x%04x (", flags);
    for (uint32_t left = flags & ((1u << N_NAMED_FLAGS) - 1); left;) {
        print_literal(out, names[__builtin_ctz(left)] ?: "?");
        left &= left - 1;
        if (left)
            print_literal(out, " ");
    }
    print_literal(out, ")\n");
}

static void dump_catches(const Dumper *dumper, const Code *code) {
    if (code->n_tries == 0)
        print_literal(dumper->out, "      catches       : (none)\n");
    else
        print(dumper->out, "      catches       : %d\n", code->n_tries);

    for (uint32_t i = 0; i < code->n_tries; i++) {
        TryItem item = code_try(code, i);
        print(dumper->out, "        0x%04x - 0x%04x\n", item.start, item.start + item.n_units);
        for (Handlers handlers = code_handlers(code, item); handlers_next(&handlers);)
            print(dumper->out, "          %s -> 0x%04x\n",
                  handlers.type == DEX_NO_INDEX ? "<any>" : dex_descriptor(dumper->dex, handlers.type),
                  handlers.address);
    }
}

static bool dump_position(void *context, uint32_t address, uint32_t line) {
    const Dumper *dumper = context;

    print_literal(dumper->out, "        0x");
    print_address(dumper->out, address);
    print_literal(dumper->out, " line=");
    print_number(dumper->out, line);
    print_line_end(dumper->out);
    return true;
}

static void dump_local(void *context, const Local *local) {
    const Dumper *dumper = context;
    const Dex *dex = dumper->dex;
    const char *nameless = local->is_this ? "this" : "(null)";

    const char *texts[] = {local->name == DEX_NO_INDEX ? nameless : dex_string(dex, local->name),
                           local->type == DEX_NO_INDEX ? "(null)" : dex_descriptor(dex, local->type),
                           dex_string(dex, local->signature)};

    print_literal(dumper->out, "        0x");
    print_address(dumper->out, local->start);
    print_literal(dumper->out, " - 0x");
    print_address(dumper->out, local->end);
    print_literal(dumper->out, " reg=");
    print_number(dumper->out, local->number);
    for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
        print_literal(dumper->out, " ");
        print_text(dumper->out, texts[i]);
    }
    print_line_end(dumper->out);
}

static void dump_debug_info(const Dumper *dumper, const DumpedMethod *method, DebugVisitor visitor) {
    visitor.context = (void *)dumper;
    if (debug_info_visit(dumper->dex, &method->code, method->member->id, method->member->flags, &visitor) ==
        DEBUG_NO_MEMORY)
        dumper->out->errnum = ENOMEM;
}

static void dump_code(const Dumper *dumper, DumpedMethod *method) {
    const Code *code = &method->code;

    print(dumper->out,
          "      code          -\n"
          "      registers     : %d\n"
          "      ins           : %d\n"
          "      outs          : %d\n"
          "      insns size    : %d 16-bit code units\n",
          code->n_registers, code->n_ins, code->n_outs, code->n_units);
    if (dumper->options->disassemble)
        dump_instructions(dumper, method);
    dump_catches(dumper, code);
    print_literal(dumper->out, "      positions     : \n");
    dump_debug_info(dumper, method, (DebugVisitor){.position = dump_position});
    print_literal(dumper->out, "      locals        : \n");
    dump_debug_info(dumper, method, (DebugVisitor){.local = dump_local});
}

/* `compiled` is NULL outside an OAT file. */
static void dump_method_body(const Dumper *dumper, const ClassData *member, const OatMethod *compiled) {
    DumpedMethod method = {member, .quickening.failed = true};
    bool has_code = member->code_offset && dex_code(dumper->dex, member->code_offset, &method.code);

    if (compiled) {
        dump_oat_method(dumper, compiled, has_code ? &method.code : NULL);
        method.quickening = oat_quickening_table(dumper->oat, compiled);
    }
    if (has_code)
        dump_code(dumper, &method);
    else
        print(dumper->out, "      code          : (%s)\n", member->code_offset ? "outside the file" : "none");
    if (dumper->options->disassemble)
        print_literal(dumper->out, "\n");
}

static void dump_member(const Dumper *dumper, const ClassData *member) {
    const Dex *dex = dumper->dex;
    DexTableKind table = member->list < DIRECT_METHODS ? DEX_FIELDS : DEX_METHODS;
    MemberId id = dex_member_id(dex, table, member->id);

    print(dumper->out,
          "    #%d              : (in %s)\n"
          "      name          : '%s'\n"
          "      type          : '%s'\n"
          "      access        : ",
          member->position, dex_descriptor(dex, id.owner), dex_string(dex, id.name),
          name_of_member_type(&dumper->out->scratch, dex, table, id));
    dump_flags(dumper->out, member->flags, table == DEX_FIELDS ? field_flags : method_flags);
}

static void dump_members(const Dumper *dumper, uint32_t data_offset, OatClass *compiled) {
    static const char *const headings[] = {"  Static fields     -\n", "  Instance fields   -\n",
                                           "  Direct methods    -\n", "  Virtual methods   -\n"};
    ClassData member = dex_class_data(dumper->dex, data_offset);

    for (MemberList list = 0; list < N_MEMBER_LISTS; list++) {
        print_literal(dumper->out, headings[list]);
        for (uint32_t i = 0; i < member.counts[list] && class_data_next(&member); i++) {
            dump_member(dumper, &member);
            if (list >= DIRECT_METHODS)
                dump_method_body(dumper, &member,
                                 compiled && oat_class_next(compiled) ? &compiled->method : NULL);
        }
    }
}

void dump_class_plain(const Dumper *dumper, uint32_t index) {
    Printer *out = dumper->out;
    const Dex *dex = dumper->dex;
    ClassDef def = dex_class_def(dex, index);
    TypeList interfaces = dex_type_list(dex, def.interfaces_offset);
    OatClass compiled;
    Error unreachable; /* the records were checked before the dump began */
    bool is_compiled =
        dumper->oat && oat_class_open(&compiled, dumper->oat, dumper->record, index, &unreachable);

    print(out,
          "Class #%d            -\n"
          "  Class descriptor  : '%s'\n"
          "  Access flags      : ",
          index, dex_descriptor(dex, def.type));
    dump_flags(out, dex_class_flags(dex, index), class_flags);
    if (is_compiled)
        dump_oat_class(out, &compiled);
    if (def.superclass != DEX_NO_INDEX)
        print(out, "  Superclass        : '%s'\n", dex_descriptor(dex, def.superclass));
    print_literal(out, "  Interfaces        -\n");
    for (uint32_t i = 0; i < interfaces.count; i++)
        print(out, "    #%d              : '%s'\n", i, dex_descriptor(dex, type_list_at(interfaces, i)));
    dump_members(dumper, def.data_offset, is_compiled ? &compiled : NULL);
    print(out, "  source_file_idx   : %d (%s)\n\n", def.source_file,
          def.source_file == DEX_NO_INDEX ? "unknown" : dex_string(dex, def.source_file));
}
