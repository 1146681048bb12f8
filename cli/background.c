#include "base/text.h"
#include "cli/remote.h"

enum { OPTION_NOW };

static bool run(Command *command, Error *error) {
    CLEANUP(remote_free) Remote remote = {0};

    if (!remote_begin(&remote, command, "Background", error))
        return false;
    remote.appended = sd_bus_message_append(remote.call, "b", command->values[OPTION_NOW] != NULL);
    if (!remote_finish(&remote, command, true, error))
        return false;

    const char *outcome = answer_text(remote.answer, "outcome"),
               *detail = answer_text(remote.answer, "detail");
    bool is_held = text_equal(outcome, "held");
    if (!command->json) {
        if (is_held)
            printf("pass held back (%s): %s\n", answer_text(remote.answer, "condition"), detail);
        else
            printf("pass %s: ", outcome);
        answer_print_pass_counts(remote.answer);
        if (answer_number(remote.answer, "failed"))
            puts("dexoptctl status says which files failed, and why.");
    }
    /* Waiting for a better moment is what a pass is meant to do, so the timer's unit does not fail for it. */
    return is_held || text_equal(outcome, "complete") || error_system(error, "%s", detail);
}

const Verb background_verb = {
    .name = "background",
    .synopsis = "[--now]",
    .summary = "run a background pass and wait for it, or say what holds it back",
    .example = "dexoptctl background --now",
    .options = {[OPTION_NOW] = {"now", 0, NULL,
                                "ignore the conditions: power, idleness, heat and free space"}},
    .run = run,
};
