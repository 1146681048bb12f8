/* A DEX through to the OAT file of Android 5.1, with the example system as its boot image. */
#include "optimizer/oat/compile.h"
#include "optimizer/oat/oat-class.h"
#include "optimizer/oat/write.h"
#include "optimizer/odex/lookup.h"
#include "tests/fuzz/example.h"

static OatDex boot_files[EXAMPLE_APP];
static Buffer boot_lookups[EXAMPLE_APP];

static void open_boot_files(void) {
    static char location[] = "/example.jar";

    for (ExampleFile file = 0; file < EXAMPLE_APP; file++) {
        boot_files[file].location = location;
        require(dex_open(&boot_files[file].dex, example_bytes(file), &(Error){0}));
        require(lookup_build(&boot_files[file].dex, ARCH_ARM, &boot_lookups[file], &(Error){0}));
    }
}

static void write_and_read(const OatInput *input) {
    CLEANUP(oat_frame_free) OatFrame frame = {0};
    CLEANUP(buffer_free) Buffer file = {0};
    CLEANUP(oat_free) Oat oat = {0};
    Error error;
    OatLabel label = {oat_machine("arm", &error), 0, &(ImageHeader){0}, "/boot.art", "",
                      .file_name = "a.oat"};
    OatPart part = {input->location, 0, input->dex.bytes, input->statuses, input->dex.counts[DEX_CLASSES]};

    require(oat_frame_build(&frame, &label, &part, 1, &error));
    buffer_append(&file, frame.head.data, frame.head.size);
    buffer_append(&file, part.dex.data, part.dex.size);
    buffer_align(&file, 4);
    buffer_append(&file, frame.tail.data, frame.tail.size);
    require(oat_open(&oat, buffer_bytes(&file), &error) && oat_check_classes(&oat, &error));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < DEX_HEADER_SIZE)
        return 0;
    CLEANUP(pages_free) MutableBytes dex = mended_copy((Bytes){data, size});
    CLEANUP(oat_input_free) OatInput input = {dex, .location = "/a.apk"};
    CLEANUP(report_free) Report report = {0};
    const Oat boot = {.header.n_dex_files = ARRAY_SIZE(boot_files), .dex_files = boot_files};
    OatRequest request = {&boot, boot_lookups, chosen_target(data).flags.verify != VERIFY_NONE, 1};
    Error error;

    if (!boot_lookups[0].size)
        open_boot_files();
    if (oat_input_check(&input, 1, &error) && oat_compile(&input, 1, &request, &report, &error))
        write_and_read(&input);
    return 0;
}
