#include "cache/art/system.h"

#include "base/text.h"
#include "conf/release.h"

typedef struct Machine {
    ArtBoot boot;
    bool has_image, has_classes;
    Error why;
} Machine;

struct ArtSystem {
    const System *system;
    Machine machines[ART_N_ISAS];
};

ArtSystem *art_system_open(const System *system) {
    ArtSystem *art = calloc(1, sizeof *art);

    for (size_t i = 0; art && i < ART_N_ISAS; i++) {
        Machine *machine = &art->machines[i];
        ImageChoice choice = {DEFAULT_IMAGE_LOCATION, art_isas[i], false};

        art->system = system;
        machine->has_image = art_image_find(&machine->boot.image, &system->root, choice, &machine->why);
        machine->has_classes = machine->has_image && system->sdk == SDK_5_1 &&
                               art_boot_open(&machine->boot, &system->root, choice, &machine->why);
    }
    return art;
}

void art_system_free(ArtSystem **art) {
    for (size_t i = 0; *art && i < ART_N_ISAS; i++)
        art_boot_free(&(*art)->machines[i].boot);
    free(TAKE_PTR(*art));
}

static const Machine *find_machine(const ArtSystem *art, const char *isa, Error *error) {
    for (size_t i = 0; i < ART_N_ISAS; i++) {
        if (text_equal(isa ? isa : art->system->isa, art_isas[i])) {
            *error = art->machines[i].why;
            return &art->machines[i];
        }
    }
    error_set(error, ERROR_INPUT, "'%s' is not an instruction set", isa ? isa : art->system->isa);
    return NULL;
}

const ArtImage *art_system_image(const ArtSystem *art, const char *isa, Error *error) {
    const Machine *machine = find_machine(art, isa, error);

    return machine && machine->has_image ? &machine->boot.image : NULL;
}

const ArtBoot *art_system_boot(const ArtSystem *art, const char *isa, Error *error) {
    const Machine *machine =
        system_require_writable(art->system, error) ? find_machine(art, isa, error) : NULL;

    return machine && machine->has_classes ? &machine->boot : NULL;
}

/* Where the image's own list is at hand, it counts: a jar that it lacks does get a file. */
bool art_system_boots_from(const ArtSystem *art, const char *source) {
    const ArtBoot *boot = art_system_boot(art, NULL, &(Error){0});
    TextList stated = art->system->boot_classpath;

    for (size_t i = 0; i < (boot ? boot->oat.header.n_dex_files : stated.count); i++)
        if (text_equal(boot ? boot->oat.dex_files[i].location : stated.items[i], source))
            return true;
    return false;
}

void art_system_visit_files(void (*visit)(void *context, const char *path), void *context) {
    static const char *const locations[] = {DEFAULT_IMAGE_LOCATION, "/system/framework/boot.oat"};
    char path[PATH_MAX];

    for (size_t i = 0; i < ART_N_ISAS; i++) {
        for (size_t k = 0; k < ARRAY_SIZE(locations); k++) {
            if (art_shipped_path(locations[k], art_isas[i], path))
                visit(context, path);
            if (art_entry_path(locations[k], art_isas[i], path, &(Error){0}))
                visit(context, path);
        }
    }
}
