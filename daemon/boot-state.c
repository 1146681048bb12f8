#include "daemon/boot-state.h"

#include <errno.h>

#include "base/io.h"
#include "cache/art/system.h"
#include "daemon/configure.h"
#include "daemon/product.h"

/* The VM leaves such a jar out, and so out of every dependency table. */
static bool leave_out_absent_jars(BootState *state, Error *error) {
    const TextList all = state->system.boot_classpath;
    TextList *kept = &state->system.boot_classpath;
    struct stat status;

    *kept = (TextList){.items = calloc(all.count, sizeof *all.items)};
    if (!kept->items)
        return error_no_memory(error);
    for (size_t i = 0; i < all.count; i++) {
        if (root_stat(&state->system.root, all.items[i], 0, &status) || errno != ENOENT) {
            kept->items[kept->count++] = all.items[i];
            continue;
        }
        witness_note(&state->absences, &state->system.root, all.items[i]);
        if (!state->absent_jar)
            state->absent_jar = all.items[i];
    }
    return kept->count || error_system(error, "boot jar %s does not exist", state->absent_jar);
}

static void note_image_file(void *context, const char *path) {
    BootState *state = context;

    witness_note(&state->absences, &state->system.root, path);
}

/* ART's boot classes are in its images, which no job builds. */
static bool watch_images(BootState *state) {
    state->system.boot_classpath = (TextList){0};
    art_system_visit_files(note_image_file, state);
    return true;
}

bool boot_state_begin(BootState *state, Daemon *daemon, Error *error) {
    if (!configure_refresh_system(daemon, error) || !system_require_writable(daemon->system, error) ||
        !system_require_boot_classpath(daemon->system, error))
        return false;
    state->system = *daemon->system;
    state->system_files = &daemon->system_files;
    if ((state->system.is_art ? watch_images(state) : leave_out_absent_jars(state, error)) &&
        boot_init(&state->boot, &state->system, error))
        return true;
    boot_state_free(state);
    return false;
}

void boot_state_free(BootState *state) {
    template_stop(&state->template);
    boot_free(&state->boot);
    witness_free(&state->absences);
    free((void *)state->system.boot_classpath.items);
    *state = (BootState){0};
}

bool boot_state_open_siblings(BootState *state, Error *error) {
    BootStep step = BOOT_OPENED;
    Freshness why;

    while (step == BOOT_OPENED && !boot_state_is_complete(state))
        step = boot_open_next(&state->boot, NULL, &why, error);
    return step != BOOT_FAILED;
}

bool boot_state_open_entry(BootState *state, SourceStamp stamp, Error *error) {
    Freshness why;

    template_stop(&state->template); /* it would lack this element */
    BootStep step = boot_open_next(&state->boot, &stamp, &why, error);
    if (step == BOOT_NEEDS_ENTRY)
        return error_system(error, "%s: %s", boot_state_next_jar(state), why.cause);
    return step == BOOT_OPENED;
}

bool boot_state_start_template(BootState *state, const DaemonSettings *settings, Error *error) {
    WorkerSetup setup = {.memory_limit = settings->worker_memory,
                         .prepare = product_prepare,
                         .work = product_make,
                         .context = &state->boot};

    return state->template.pid || (account_find(&setup.account, settings->worker_user, error) &&
                                   template_start(&state->template, &setup, error));
}

static bool check_sibling_sums(const Root *root, const char *odex, Error *error) {
    AUTO_CLOSE int fd = root_open_file(root, odex);

    if (fd < 0)
        return error_from_errno(error, errno, "open %s", odex);
    if (odex_file_check_sums(fd, error))
        return true;
    error->kind = ERROR_SYSTEM; /* it is no fault of the file that waits */
    return error_prefix(error, "nothing is built against boot file %s until audit --repair has mended it",
                        odex);
}

bool boot_state_check_sums(BootState *state, size_t n_boot, Error *error) {
    pthread_mutex_lock(&state->summing);
    for (; state->n_sound < n_boot; state->n_sound++) {
        const BootElement *element = &state->boot.elements[state->n_sound];
        if (element->is_sibling && !check_sibling_sums(&state->system.root, element->odex, error))
            break;
    }
    bool are_sound = state->n_sound >= n_boot;
    pthread_mutex_unlock(&state->summing);
    return are_sound;
}

bool boot_state_is_current(const BootState *state) {
    const Root *root = &state->system.root;

    return !boot_find_change(&state->boot) && witness_holds(&state->absences, root) &&
           witness_holds(state->system_files, root);
}
