#include "cli/info-root.h"

#include "base/text.h"
#include "cli/json.h"
#include "cli/proof.h"
#include "cli/table.h"

static const struct {
    const char *key, *label;
    bool is_dalvik_only;
} facts[N_FACTS] = {
    [FACT_ROOT] = {"root", "Root", false},
    [FACT_RELEASE] = {"release", "Release", false},
    [FACT_ARCH] = {"arch", "Architecture", false},
    [FACT_VM_BUILD] = {"vm_build", "VM build", true},
    [FACT_INLINE_TABLE] = {"inline_table", "Inline table", true},
    [FACT_FLAGS] = {"flags", "Flags", true},
    [FACT_PROCESSORS] = {"multiprocessor", "Processors", true},
    [FACT_BOOT_CLASSPATH] = {"bootclasspath", "Boot classpath", false},
};

static const char *const origin_names[] = {
    [FROM_DEFAULT] = "default",         [FROM_ROOT] = "root",     [FROM_CONFIGURATION] = "configuration",
    [FROM_ENVIRONMENT] = "environment", [FROM_OPTION] = "option",
};

static bool applies(const System *system, Fact fact) {
    return !system->is_art || !facts[fact].is_dalvik_only;
}

static const char *inline_table_name(const System *system) {
    OriginKind origin = system->origins[FACT_INLINE_TABLE].kind;

    return origin == FROM_DEFAULT ? "standard" : origin == FROM_ROOT ? "mediatek" : "configured";
}

static void add_value_cell(Table *table, const System *system, Fact fact) {
    const Target *target = &system->target;
    char flags[FLAGS_TEXT_SIZE];

    switch (fact) {
    case FACT_ROOT:
        table_cell(table, "%s", system->root.path);
        return;
    case FACT_RELEASE:
        table_cell(table, "Android %s (API %u, %s)", system->release, system->sdk,
                   system->is_art ? "ART" : "Dalvik");
        return;
    case FACT_ARCH:
        table_cell(table, "%s", system->isa);
        return;
    case FACT_VM_BUILD:
        table_cell(table, "%u", target->profile.vm_build);
        return;
    case FACT_INLINE_TABLE:
        table_cell(table, "%s, %u methods", inline_table_name(system), target->profile.inlines.count);
        return;
    case FACT_FLAGS:
        table_cell(table, "%s", flags_format(target->flags, flags));
        return;
    case FACT_PROCESSORS:
        table_cell(table, "%s", target->flags.uniprocessor ? "uniprocessor" : "multiprocessor");
        return;
    default:
        if (system->boot_classpath.count || system->is_art)
            table_cell(table, "%zu jar%s", system->boot_classpath.count,
                       plural(system->boot_classpath.count, "s"));
        else
            table_cell(table, "not known");
    }
}

static void print_proof(const Proof *proof) {
    char flags[FLAGS_TEXT_SIZE];

    if (proof->result == PROOF_IMPOSSIBLE) {
        printf("\nNot proved: %s\n", proof->why.message);
        return;
    }
    fputs(proof->result == PROOF_IDENTICAL ? "\nProved: " : "\nMismatch: ", stdout);
    text_print(stdout, proof->odex);
    printf(", %sbuilt again with %s, ", proof->was_deodexed ? "deodexed and " : "",
           flags_format(proof->flags, flags));
    if (proof->result == PROOF_IDENTICAL)
        puts("is identical");
    else
        printf("is different: %s\n", proof->why.message);
}

static bool print_text(const System *system, const Proof *proof, Error *error) {
    CLEANUP(table_free) Table table = {.n_columns = 3};

    for (Fact fact = 0; fact < N_FACTS; fact++) {
        Origin origin = system->origins[fact];
        if (!applies(system, fact))
            continue;
        table_cell(&table, "%s", facts[fact].label);
        add_value_cell(&table, system, fact);
        if (origin.kind == FROM_DEFAULT)
            table_cell(&table, "by default");
        else
            table_cell(&table, "from the %s (%s)", origin_names[origin.kind], origin.detail);
    }
    if (!table_print(&table, error))
        return false;
    for (size_t i = 0; i < system->boot_classpath.count; i++) {
        const char *jar = system->boot_classpath.items[i];
        fputs("  ", stdout);
        text_print(stdout, jar);
        puts(root_stat(&system->root, jar, 0, &(struct stat){0}) ? "" : "  (missing)");
    }
    print_proof(proof);
    return true;
}

static void add_dalvik_facts(Json *document, const System *system) {
    const Target *target = &system->target;
    char flags[FLAGS_TEXT_SIZE];

    json_add_text(document, "profile", target->profile.name);
    json_add_number(document, facts[FACT_VM_BUILD].key, target->profile.vm_build);
    json_add_text(document, facts[FACT_INLINE_TABLE].key, inline_table_name(system));
    json_add_number(document, "inline_methods", target->profile.inlines.count);
    json_add_text(document, facts[FACT_FLAGS].key, flags_format(target->flags, flags));
    json_add_bool(document, facts[FACT_PROCESSORS].key, !target->flags.uniprocessor);
}

static void add_origins(Json *origins, const System *system) {
    for (Fact fact = 0; fact < N_FACTS; fact++) {
        if (!applies(system, fact))
            continue;
        Json *origin = json_add_object(origins, facts[fact].key);
        json_add_text(origin, "from", origin_names[system->origins[fact].kind]);
        json_add_text(origin, "detail", system->origins[fact].detail);
    }
}

static void add_proof(Json *object, const Proof *proof) {
    static const char *const results[] = {
        [PROOF_IMPOSSIBLE] = "impossible", [PROOF_IDENTICAL] = "identical", [PROOF_DIFFERENT] = "different"};
    bool compared = proof->result != PROOF_IMPOSSIBLE;
    char flags[FLAGS_TEXT_SIZE];

    json_add_text(object, "result", results[proof->result]);
    json_add_text(object, "odex", compared ? proof->odex : NULL);
    json_add_text(object, "flags", compared ? flags_format(proof->flags, flags) : NULL);
    json_add_text(object, "cause", proof->result == PROOF_IDENTICAL ? NULL : proof->why.message);
}

static bool print_json(const System *system, const Proof *proof, Error *error) {
    AUTO_JSON Json *document = json_new();

    json_add_text(document, "kind", "root");
    json_add_text(document, facts[FACT_ROOT].key, system->root.path);
    json_add_text(document, facts[FACT_RELEASE].key, system->release);
    json_add_number(document, "sdk", system->sdk);
    json_add_text(document, "runtime", system->is_art ? "art" : "dalvik");
    json_add_text(document, facts[FACT_ARCH].key, system->isa);
    if (!system->is_art)
        add_dalvik_facts(document, system);
    Json *jars = json_add_array(document, facts[FACT_BOOT_CLASSPATH].key);
    for (size_t i = 0; i < system->boot_classpath.count; i++)
        json_add_text(jars, NULL, system->boot_classpath.items[i]);
    add_origins(json_add_object(document, "origins"), system);
    add_proof(json_add_object(document, "proof"), proof);
    return json_print(document, error);
}

bool info_root(Command *command, const char *folder, Error *error) {
    const System *system = command_system_at(command, folder, error);
    Proof proof;

    if (!system || !system_require_android(system, ERROR_INPUT, error) ||
        !prove_profile(&proof, system, command->jobs, error))
        return false;
    if (proof.result == PROOF_DIFFERENT)
        command->status = ERROR_INPUT;
    return command->json ? print_json(system, &proof, error) : print_text(system, &proof, error);
}
