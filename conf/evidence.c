#include "conf/evidence.h"

#include <errno.h>

#include "base/io.h"
#include "base/text.h"
#include "conf/release.h"
#include "optimizer/dex/insn.h"
#include "optimizer/oat/image.h"
#include "optimizer/odex/lookup.h"

static bool take_sample(void *context, const Witness *witness) {
    Sample *sample = context;

    snprintf(sample->path, sizeof sample->path, "%s", witness->path);
    sample->vm_build = witness->dependencies.vm_build;
    sample->is_core = witness->dependencies.count == 0;
    return true;
}

void evidence_find_sample(Sample *sample, const Root *root, const char *core_jar) {
    *sample = (Sample){0};
    if (!odex_visit_jar(root, core_jar, take_sample, sample))
        sample->out_of_memory = !odex_visit_all(root, take_sample, sample);
}

static bool open_sample(Sample *sample, const Root *root, Bytes *mapping, Odex *odex) {
    AUTO_CLOSE int fd = *sample->path ? root_open_file(root, sample->path) : -1;
    Error ignored;

    if (fd >= 0 && file_map(fd, mapping))
        return odex_open(odex, *mapping, &ignored);
    sample->out_of_memory |= fd >= 0 && errno == ENOMEM;
    return false;
}

Answer evidence_of_register_maps(Sample *sample, const Root *root) {
    CLEANUP(file_unmap) Bytes mapping = {0};
    Odex odex;

    if (!open_sample(sample, root, &mapping, &odex))
        return ANSWER_UNKNOWN;
    return odex.maps.data ? ANSWER_YES : ANSWER_NO;
}

/* What the code of one class shows. */
typedef struct Traits {
    bool is_quickened, has_barriers;
    uint32_t n_inlines_needed;
} Traits;

/* Wide volatile fields are left out: they are rewritten for a uniprocessor too. */
static bool is_barrier(uint8_t opcode) {
    return opcode == OP_RETURN_VOID_BARRIER ||
           (opcode >= OP_IGET_VOLATILE && opcode <= OP_IGET_OBJECT_VOLATILE) ||
           (opcode >= OP_IPUT_OBJECT_VOLATILE && opcode <= OP_SPUT_OBJECT_VOLATILE);
}

static void add_code_traits(const Code *code, Traits *traits) {
    InstructionSet set = {dalvik_opcodes, false};
    Insn insn;

    for (uint32_t address = 0; address < code->n_units && insn_decode(set, code, address, &insn);
         address += insn.n_units) {
        traits->has_barriers = traits->has_barriers || is_barrier(insn.info->code);
        if (insn.info->rule == RULE_INVOKE_INLINE)
            traits->n_inlines_needed = MAX(traits->n_inlines_needed, insn.index + 1);
    }
}

/* One well-chosen class tells as much as the whole core library. */
static Traits core_class_traits(Sample *sample, const Root *root, const char *descriptor) {
    CLEANUP(file_unmap) Bytes mapping = {0};
    Traits traits = {0};
    Odex odex;
    Code code;

    if (!sample->is_core || !open_sample(sample, root, &mapping, &odex) ||
        !lookup_is_well_formed(odex.lookup))
        return traits;
    const Dex *dex = &odex.dex;
    LookupKey key = lookup_key(descriptor);
    uint32_t index = lookup_find(odex.lookup, dex, &key); /* an absent class reads as an empty one */
    traits.is_quickened = dex_class_flags(dex, index) & ACC_CLASS_QUICKENED;
    for (ClassData data = dex_class_data(dex, dex_class_def(dex, index).data_offset); class_data_next(&data);)
        if (data.code_offset && dex_code(dex, data.code_offset, &code))
            add_code_traits(&code, &traits);
    return traits;
}

Answer evidence_of_uniprocessor(Sample *sample, const Root *root) {
    Traits traits = core_class_traits(sample, root, "Ljava/util/concurrent/atomic/AtomicInteger;");

    return !traits.is_quickened ? ANSWER_UNKNOWN : traits.has_barriers ? ANSWER_NO : ANSWER_YES;
}

bool evidence_of_mediatek(Sample *sample, const Root *root) {
    Profile mediatek = *profile_newest();

    profile_use_mediatek_inlines(&mediatek); /* its last method is Long.bitCount, which BitSet calls */
    return core_class_traits(sample, root, "Ljava/util/BitSet;").n_inlines_needed == mediatek.inlines.count;
}

const char *evidence_of_release(const Root *root, const char **jar) {
    static const struct {
        const char *jar, *release;
    } first_seen[] = {
        {FRAMEWORK "conscrypt.jar", "4.4"},        {FRAMEWORK "voip-common.jar", "4.3"},
        {FRAMEWORK "telephony-common.jar", "4.2"}, {FRAMEWORK "filterfw.jar", "4.0"},
        {FRAMEWORK "apache-xml.jar", "4.1"},       {FRAMEWORK "bouncycastle.jar", "2.3"},
        {FRAMEWORK "framework.jar", "2.2"},
    };
    struct stat status;

    if (!root_stat(root, FRAMEWORK "android.policy.jar", 0, &status))
        return NULL; /* every release has it: in a part of a framework, an absent jar means nothing */
    for (size_t i = 0; i < ARRAY_SIZE(first_seen); i++) {
        *jar = first_seen[i].jar;
        if (root_stat(root, *jar, 0, &status))
            return first_seen[i].release;
    }
    return NULL;
}

bool evidence_of_image(const Root *root, ImageSample *image) {
    uint8_t start[IMAGE_HEADER_SIZE];
    ImageHeader header;

    for (size_t i = 0; i < ART_N_ISAS && !image->isa; i++) {
        snprintf(image->path, sizeof image->path, FRAMEWORK "%s/boot.art", art_isas[i]);
        AUTO_CLOSE int fd = root_open_file(root, image->path);
        if (fd >= 0 && read_exactly(fd, start, sizeof start, 0) &&
            image_read_header((Bytes){start, sizeof start}, &header, &(Error){0})) {
            image->release = header.format->release;
            image->isa = art_isas[i];
        }
    }
    return image->isa;
}
