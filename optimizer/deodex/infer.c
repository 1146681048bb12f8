/* Finding the member behind each offset and slot, from the type of its object. */
#include "optimizer/deodex/restorer.h"
#include "optimizer/dex/debug-info.h"
#include "optimizer/verify/rules.h"

enum { MAX_TRIALS_FOR_A_SITE = 256, MAX_RIVAL_LOCALS = 64, NEIGHBOURHOOD = 256 };

static Site *site_at(const Restorer *restorer, uint32_t address) {
    Site *sites = restorer_sites(restorer);
    size_t low = restorer->first_site, high = restorer_count_sites(restorer);

    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(sites[middle].address <= address ? &low : &high) = middle;
    }
    return sites[low].address == address ? &sites[low] : NULL;
}

static bool needs_object(const Site *site) {
    return site->quickened.info->rule != RULE_INVOKE_INLINE && site->quickened.referrer;
}

static TypeRef type_of_object(Verifier *verifier, const Insn *insn, uint32_t reg) {
    if (insn->info->rule == RULE_SUPER_QUICK)
        return verifier->class->super ? class_type(verifier->class->super) : TYPE_NONE;
    return verifier->line[reg] >= TYPE_MARK ? class_of_reference(verifier, verifier->line[reg]) : TYPE_NONE;
}

static uint32_t object_register(const Insn *insn) {
    return insn_has_arguments(insn) ? insn_argument(insn, 0) : insn->b;
}

/* The site's own rule is that of the plain instruction, so that its result feeds the later ones. */
static Visit apply_choice(const Restorer *restorer, const Site *site, Insn *insn) {
    if (!site->choice)
        return VISIT_END_PATH;
    insn->info = plain_instruction(&restorer->dex, &site->quickened, site->choice);
    insn->index = site->choice->id;
    return VISIT_APPLY_RULE;
}

static Site *site_to_visit(const Restorer *restorer, const Verifier *verifier, const Insn *insn) {
    Site *site = site_at(restorer, verifier->address);

    return site && needs_object(site) && (!insn_has_arguments(insn) || insn->a) ? site : NULL;
}

static Visit visit_inferring(WalkObserver *observer, Verifier *verifier, Insn *insn) {
    Restorer *restorer = (Restorer *)observer;
    if (!insn->info->is_rewrite)
        return narrow_after_instance_of(verifier, insn);
    Site *site = site_to_visit(restorer, verifier, insn);
    if (!site)
        return VISIT_END_PATH;

    TypeRef type = type_of_object(verifier, insn, object_register(insn));
    Candidate *choice =
        type && type != site->inferred ? best_candidate(&restorer->candidates, &site->quickened, type) : NULL;
    site->is_reached = true;
    if (choice) {
        site->inferred = type;
        site->choice = choice;
    }
    return apply_choice(restorer, site, insn);
}

/* Gives a register the type that the source declared for the variable in it, as the compiler saw it. */
static void widen_to_declared(const Restorer *restorer, Verifier *verifier, uint32_t reg) {
    const Local *locals = BUFFER_ITEMS(&restorer->locals, Local);
    size_t low = 0, high = BUFFER_COUNT(&restorer->locals, Local);

    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        bool is_before = locals[middle].number < reg ||
                         (locals[middle].number == reg && locals[middle].start <= verifier->address);
        *(is_before ? &low : &high) = middle;
    }
    const Local *local = &locals[low];
    if (local->number != reg || local->start > verifier->address || local->end <= verifier->address)
        return;
    RegType held = verifier->line[reg];
    TypeRef declared = linker_type(verifier->linker, local->type);
    if (declared && (held == REG_ZERO || reg_is_class(held)))
        verifier->line[reg] = declared;
}

static bool stands_for_same_member(Restorer *restorer, const Site *site, const Candidate *candidate) {
    return !site->inferred ||
           type_is_subtype(&restorer->linker, site->inferred, class_type(candidate->member->owner));
}

/* The id that the site would have if its object were declared so, unless that is its choice. */
static const Candidate *rival_for_type(Restorer *restorer, const Site *site, TypeRef declared) {
    if (!declared || declared == site->inferred || declared == site->choice->named ||
        !type_is_subtype(&restorer->linker, site->inferred, declared))
        return NULL;

    const Candidate *rival = next_candidate_above(&restorer->candidates, &site->quickened, &declared);
    return rival == site->choice ? NULL : rival;
}

/* After `Base b = sub`, the compiler may read `b` from the register of `sub`. */
static const Candidate *find_rival(Restorer *restorer, const Site *site) {
    const Local *locals = BUFFER_ITEMS(&restorer->locals, Local);

    for (size_t i = 0;
         site->inferred && i < MIN(BUFFER_COUNT(&restorer->locals, Local), (size_t)MAX_RIVAL_LOCALS); i++) {
        if (locals[i].start > site->address || locals[i].end <= site->address)
            continue;
        const Candidate *rival =
            rival_for_type(restorer, site, linker_type(&restorer->linker, locals[i].type));
        if (rival)
            return rival;
    }
    return NULL;
}

static Visit visit_declaring(WalkObserver *observer, Verifier *verifier, Insn *insn) {
    Restorer *restorer = (Restorer *)observer;
    bool copies_or_indexes = insn->info->rule == RULE_MOVE || insn->info->rule == RULE_AGET;

    if (copies_or_indexes && insn->info->operands[0] == OPERAND_L)
        widen_to_declared(restorer, verifier, insn->b);
    if (!insn->info->is_rewrite)
        return narrow_after_instance_of(verifier, insn);
    Site *site = site_to_visit(restorer, verifier, insn);
    if (!site)
        return VISIT_END_PATH;

    uint32_t reg = object_register(insn);
    widen_to_declared(restorer, verifier, reg);
    TypeRef type = type_of_object(verifier, insn, reg);
    Candidate *choice = next_candidate_above(&restorer->candidates, &site->quickened, &(TypeRef){type});
    if (choice && stands_for_same_member(restorer, site, choice))
        site->choice = choice;
    site->is_declared = site->choice && site->choice->named == type;
    site->rival = find_rival(restorer, site);
    return apply_choice(restorer, site, insn);
}

static void keep_local(void *context, const Local *local) {
    Restorer *restorer = context;
    char letter = *dex_descriptor(&restorer->dex, local->type);

    if ((letter == 'L' || letter == '[') && local->start < local->end && !local->is_this)
        buffer_append(&restorer->locals, local, sizeof *local);
}

static int compare_locals(const void *left, const void *right) {
    const Local *a = left, *b = right;

    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

static bool walk(Restorer *restorer, const Member *method, WalkObserver observer) {
    restorer->observer = observer;
    return verify_method(&restorer->verifier, method->owner, method);
}

static bool walk_leniently(Restorer *restorer, const Member *method) {
    return walk(restorer, method, (WalkObserver){visit_inferring, .ignores_type_errors = true});
}

static bool has_one_reading(Restorer *restorer, const Site *site) {
    TypeRef type = site->inferred;

    return next_candidate_above(&restorer->candidates, &site->quickened, &type) &&
           !next_candidate_above(&restorer->candidates, &site->quickened, &type);
}

/* Whether any variable of the method, or an element of one, has a type that would give the site another id.
 */
static bool may_follow_a_variable(Restorer *restorer, const Site *site) {
    const Local *locals = BUFFER_ITEMS(&restorer->locals, Local);
    size_t count = BUFFER_COUNT(&restorer->locals, Local);

    if (!site->inferred || count > MAX_RIVAL_LOCALS)
        return true;
    for (size_t i = 0; i < count; i++) {
        TypeRef declared = linker_type(&restorer->linker, locals[i].type);
        if (rival_for_type(restorer, site, type_ref(type_number(declared), 0)))
            return true;
    }
    return false;
}

/*
 * A compiler names the declared type of the object, which may be above the inferred one. That takes a second
 * walk, which few methods need.
 */
static bool prefer_declared_types(Restorer *restorer, const Member *method, const Code *code) {
    DebugVisitor visitor = {.local = keep_local, .context = restorer};
    const Site *site = restorer_sites(restorer) + restorer->first_site,
               *end = restorer_sites(restorer) + restorer_count_sites(restorer);

    while (site < end && has_one_reading(restorer, site))
        site++;
    if (site == end)
        return true;
    restorer->locals.size = 0;
    if (debug_info_visit(&restorer->dex, code, method->id, method->flags, &visitor) == DEBUG_NO_MEMORY ||
        restorer->locals.failed)
        return false;
    while (site < end && (has_one_reading(restorer, site) || !may_follow_a_variable(restorer, site)))
        site++;
    if (site < end && restorer->locals.size) {
        qsort(restorer->locals.data, BUFFER_COUNT(&restorer->locals, Local), sizeof(Local), compare_locals);
        walk(restorer, method, (WalkObserver){visit_declaring, .ignores_type_errors = true});
    }
    return true;
}

/* A null object is mostly a variable that is also used, with a value, at a site nearby. */
static Candidate *choice_of_neighbour(const Restorer *restorer, const Site *site) {
    const Site *first = restorer_sites(restorer) + restorer->first_site;
    const Site *end = restorer_sites(restorer) + restorer_count_sites(restorer);

    for (ptrdiff_t step = 2; step < 2 * NEIGHBOURHOOD; step++) {
        ptrdiff_t distance = step % 2 ? -(step / 2) : step / 2;
        if (distance < first - site || distance >= end - site)
            continue;
        const Quickened *own = &site->quickened, *other = &site[distance].quickened;
        if (site[distance].choice && other->info->rule == own->info->rule &&
            other->info->operands[0] == own->info->operands[0] && other->place == own->place &&
            (other->n_words == own->n_words || quickened_table(own) == DEX_FIELDS))
            return site[distance].choice;
    }
    return NULL;
}

static bool verifies_with(Restorer *restorer, const Member *method, Site *site, Candidate *choice) {
    site->choice = choice;
    return choice && (!site->is_reached || walk(restorer, method, (WalkObserver){.visit = visit_inferring}));
}

/* With a null object any id will do at run time, but the method must still verify. */
static void guess(Restorer *restorer, const Member *method, Site *site) {
    Candidate *first = next_candidate(&restorer->candidates, &site->quickened, NULL), *each = first;

    if (verifies_with(restorer, method, site, choice_of_neighbour(restorer, site)))
        return;
    for (unsigned n_trials = 0; each && n_trials < MAX_TRIALS_FOR_A_SITE && !restorer->linker.failed;
         n_trials++) {
        if (verifies_with(restorer, method, site, each))
            return;
        each = next_candidate(&restorer->candidates, &site->quickened, each);
    }
    site->choice = first;
    if (first && !restorer->linker.failed)
        walk_leniently(restorer, method);
}

bool infer_sites(Restorer *restorer, const Member *method, const Code *code) {
    Site *first = restorer_sites(restorer) + restorer->first_site,
         *end = restorer_sites(restorer) + restorer_count_sites(restorer);

    walk_leniently(restorer, method);
    if (!prefer_declared_types(restorer, method, code))
        return false;
    for (Site *site = first; site < end; site++)
        if (!site->choice && site->is_reached)
            guess(restorer, method, site);
    for (Site *site = first; site < end; site++)
        if (!site->choice && needs_object(site))
            guess(restorer, method, site);
    return true;
}
