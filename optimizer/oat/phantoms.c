#include "optimizer/oat/phantoms.h"

#include "optimizer/bounds.h"
#include "optimizer/verify/rules.h"

/* Phantoms are numbered after all real classes, by their type index. */
static bool make_room(Linker *linker, uint32_t n_types) {
    _Atomic(const Class *) *classes =
        ARENA_NEW(&linker->arena, _Atomic(const Class *), linker->n_classes + n_types);

    if (classes)
        linker->classes = memcpy(classes, linker->classes, linker->n_classes * sizeof *classes);
    return classes;
}

bool phantoms_add(Linker *linker, Error *error) {
    const Dex *dex = &linker->input.dex;
    uint32_t n_types = MIN(dex->counts[DEX_TYPES], MAX_CLASSES - linker->n_classes);

    if (!make_room(linker, n_types))
        return error_no_memory(error);
    for (uint32_t i = 0; i < n_types; i++) {
        const char *descriptor = dex_descriptor(dex, i);
        if (*descriptor != 'L' || linker_type(linker, i) || linker_find(linker, descriptor))
            continue;
        Class *phantom = ARENA_NEW(&linker->arena, Class, 1);
        if (!phantom)
            return error_no_memory(error);
        *phantom = (Class){.number = linker->n_classes + i,
                           .flags = ACC_PUBLIC,
                           .depth = 1,
                           .super = linker_base_class(linker, linker->core[CORE_OBJECT]),
                           .descriptor = descriptor};
        linker->classes[phantom->number] = phantom;
        linker->types[i] = class_type(phantom);
    }
    return true;
}

bool names_phantom_member(Verifier *verifier, const Insn *insn) {
    DexTableKind table = insn->info->index == INDEX_FIELD ? DEX_FIELDS : DEX_METHODS;

    return (insn->info->index == INDEX_FIELD || insn->info->index == INDEX_METHOD) &&
           type_is_phantom(
               verifier->linker,
               linker_type(verifier->linker, dex_member_id(verifier->dex, table, insn->index).owner));
}

bool apply_phantom_call(Verifier *verifier, Insn *insn) {
    MemberId id = dex_member_id(verifier->dex, DEX_METHODS, insn->index);
    Proto proto = dex_proto(verifier->dex, id.type);
    Rule rule = insn->info->rule;
    uint32_t word = rule != RULE_INVOKE_STATIC, i = 0;

    if (rule == RULE_INVOKE_DIRECT || rule == RULE_INVOKE_SUPER || *dex_string(verifier->dex, id.name) == '<')
        return unresolved_type(verifier, id.owner, MISS_CLASS);
    if (word && insn->a && !use_as(verifier, insn_argument(insn, 0), linker_type(verifier->linker, id.owner)))
        return false;
    for (; i < proto.parameters.count && word < insn->a; i++) {
        RegType type = signature_type(verifier, type_list_at(proto.parameters, i));
        if (!use_as(verifier, insn_argument(insn, word), type))
            return false;
        word += reg_is_low_half(type) ? 2 : 1;
    }
    if (i != proto.parameters.count || word != insn->a || word > verifier->code.n_outs)
        return reject(verifier, "%u words are not what the method takes, or more than its caller reserves",
                      insn->a);
    insn->info = &dalvik_opcodes[OP_GOTO];
    return assign(verifier, result_slot(verifier), signature_type(verifier, proto.return_type));
}
