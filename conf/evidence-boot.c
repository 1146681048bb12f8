/*
 * The boot classpath from dependency tables. One stale file must not decide, so the tables vote. An app's
 * lists the whole classpath. A framework jar's lists only a part if that jar is itself on it.
 */
#include "base/text.h"
#include "conf/evidence.h"

enum { VOTES_THAT_DECIDE = 3, MAX_CANDIDATES = 64 };

typedef struct Candidate {
    char *names;            /* ODEX paths, each with a colon after it */
    char *witness, *source; /* the first ODEX that had them, and what it was made from */
    uint32_t n_names, n_votes, n_app_votes;
} Candidate;

typedef struct Poll {
    const Root *root;
    Candidate candidates[MAX_CANDIDATES], *leader;
    size_t count;
    bool out_of_memory;
} Poll;

static void poll_free(Poll *poll) {
    for (size_t i = 0; i < poll->count; i++) {
        free(poll->candidates[i].names);
        free(poll->candidates[i].witness);
        free(poll->candidates[i].source);
    }
}

/* NULL if there is no room for another. */
static Candidate *find_candidate(Poll *poll, const Witness *witness, const char *source) {
    CLEANUP(buffer_free) Buffer joined = {0};

    for (Dependencies table = witness->dependencies; dependencies_next(&table);)
        buffer_printf(&joined, "%s:", table.name);
    const char *names = buffer_string(&joined);
    for (size_t i = 0; i < poll->count && !joined.failed; i++)
        if (text_equal(poll->candidates[i].names, names))
            return &poll->candidates[i];
    poll->out_of_memory |= joined.failed;
    if (joined.failed || poll->count == MAX_CANDIDATES)
        return NULL;
    Candidate *added = &poll->candidates[poll->count++];
    *added = (Candidate){strdup(names), strdup(witness->path), strdup(source),
                         .n_names = witness->dependencies.count};
    poll->out_of_memory |= !added->names || !added->witness || !added->source;
    return poll->out_of_memory ? NULL : added;
}

static bool outranks(const Candidate *a, const Candidate *b) {
    if (a->n_votes == VOTES_THAT_DECIDE)
        return true;
    return a->n_app_votes != b->n_app_votes ? a->n_app_votes > b->n_app_votes : a->n_names > b->n_names;
}

static bool cast_vote(void *context, const Witness *witness) {
    Poll *poll = context;
    char source[PATH_MAX];

    odex_source_path(poll->root, witness->path, source);
    Candidate *candidate = find_candidate(poll, witness, source);
    if (!candidate)
        return true;
    if (candidate->n_votes && text_equal(candidate->source, source))
        return false; /* the sibling has voted for this cache entry */
    candidate->n_votes++;
    candidate->n_app_votes += !text_starts_with(source, FRAMEWORK) || !text_ends_with(source, ".jar");
    if (!poll->leader || outranks(candidate, poll->leader))
        poll->leader = candidate;
    return candidate->n_votes == VOTES_THAT_DECIDE;
}

bool evidence_of_boot_classpath(const Root *root, Buffer *classpath, char witness[PATH_MAX]) {
    CLEANUP(poll_free) Poll poll = {.root = root};
    char jar[PATH_MAX];

    classpath->failed |= !odex_visit_all(root, cast_vote, &poll) || poll.out_of_memory;
    const Candidate *winner = poll.leader;
    if (!winner || classpath->failed)
        return false;
    for (char *rest = winner->names, *name; (name = strsep(&rest, ":")) && *name;) {
        odex_source_path(root, name, jar);
        buffer_printf(classpath, "%s%s", classpath->size ? ":" : "", jar);
    }
    /* A framework jar whose table no other file shares is itself the last boot jar. */
    if (winner->n_votes == 1 && winner->n_app_votes == 0)
        buffer_printf(classpath, "%s%s", classpath->size ? ":" : "", winner->source);
    snprintf(witness, PATH_MAX, "%s", winner->witness);
    return classpath->size > 0;
}
