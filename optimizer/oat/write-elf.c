#include "optimizer/oat/write-elf.h"

#include <elf.h>

#include "optimizer/oat/oat.h"

enum { DYNSYM = 1, DYNSTR, HASH, RODATA, TEXT, DYNAMIC, SHSTRTAB, N_SECTIONS };
enum { N_SEGMENTS = 5, N_SYMBOLS = 4, N_TAGS = 7 };

static const char symbol_names[] = "\0oatdata\0oatexec\0oatlastword";
static const char section_names[] = "\0.dynsym\0.dynstr\0.hash\0.rodata\0.text\0.dynamic\0.shstrtab";

/* The loader of 5.1 checks chain indexes against the bucket count, and so fails on other valid tables. */
static const uint32_t hash_table[] = {2, 4, 3, 1, 0, 2, 0, 0};

typedef struct Section {
    uint32_t type, flags, size, link, alignment, entry_size, offset;
} Section;

static void append_words(Buffer *out, const uint32_t *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        buffer_u32(out, words[i]);
}

#define APPEND_WORDS(out, ...) \
    append_words(out, (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}) / 4)

static uint32_t next_name(const char *names, uint32_t offset) {
    return offset + (uint32_t)strlen(names + offset) + 1;
}

static void append_header(Buffer *out, const OatMachine *machine, const Section *sections) {
    static const uint8_t identity[EI_NIDENT] = {ELFMAG0,    ELFMAG1,     ELFMAG2,    ELFMAG3,
                                                ELFCLASS32, ELFDATA2LSB, EV_CURRENT, ELFOSABI_LINUX};
    static const uint16_t sizes[] = {sizeof(Elf32_Ehdr), sizeof(Elf32_Phdr), N_SEGMENTS,
                                     sizeof(Elf32_Shdr), N_SECTIONS,         SHSTRTAB};

    buffer_append(out, identity, sizeof identity);
    buffer_u16(out, ET_DYN);
    buffer_u16(out, machine->elf_machine);
    APPEND_WORDS(out, EV_CURRENT, 0, sizeof(Elf32_Ehdr), sections[SHSTRTAB].offset + sections[SHSTRTAB].size,
                 machine->elf_flags);
    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
        buffer_u16(out, sizes[i]);
}

static void append_segment(Buffer *out, uint32_t type, uint32_t offset, uint32_t size, uint32_t flags) {
    APPEND_WORDS(out, type, offset, offset, offset, size, size, flags, type == PT_PHDR ? 4 : OAT_PAGE_SIZE);
}

static void append_segments(Buffer *out, const Section *dynamic) {
    append_segment(out, PT_PHDR, sizeof(Elf32_Ehdr), N_SEGMENTS * sizeof(Elf32_Phdr), PF_R);
    append_segment(out, PT_LOAD, 0, dynamic->offset, PF_R);
    append_segment(out, PT_LOAD, dynamic->offset, 0, PF_R | PF_X);
    append_segment(out, PT_LOAD, dynamic->offset, dynamic->size, PF_R | PF_W);
    append_segment(out, PT_DYNAMIC, dynamic->offset, dynamic->size, PF_R | PF_W);
}

static void append_symbols(Buffer *out, const Section *sections) {
    const uint32_t kind = ELF32_ST_INFO(STB_GLOBAL, STT_OBJECT), end = sections[TEXT].offset;
    const uint32_t data = 1, exec = next_name(symbol_names, data), last = next_name(symbol_names, exec);

    buffer_zeros(out, sizeof(Elf32_Sym));
    APPEND_WORDS(out, data, sections[RODATA].offset, sections[RODATA].size, kind | RODATA << 16);
    APPEND_WORDS(out, exec, end, 0, kind | TEXT << 16);
    APPEND_WORDS(out, last, end - 4, 4, kind | TEXT << 16);
}

static void append_tail(Buffer *out, const Section *sections) {
    APPEND_WORDS(out, DT_HASH, sections[HASH].offset, DT_STRTAB, sections[DYNSTR].offset, DT_SYMTAB,
                 sections[DYNSYM].offset, DT_SYMENT, sizeof(Elf32_Sym), DT_STRSZ, sections[DYNSTR].size,
                 DT_SONAME, sizeof symbol_names, DT_NULL, 0);
    buffer_append(out, section_names, sizeof section_names);
    for (uint32_t i = 0, name = 0; i < N_SECTIONS; i++, name = next_name(section_names, name)) {
        const Section *section = &sections[i];
        APPEND_WORDS(out, name, section->type, section->flags, section->flags ? section->offset : 0,
                     section->offset, section->size, section->link, 0, section->alignment,
                     section->entry_size);
    }
}

void oat_wrap_in_elf(const OatLabel *label, uint32_t data_size, Buffer *head, Buffer *tail) {
    uint32_t name_size = (uint32_t)strlen(label->file_name) + 1;
    Section sections[N_SECTIONS] = {
        [DYNSYM] = {SHT_DYNSYM, SHF_ALLOC, N_SYMBOLS * sizeof(Elf32_Sym), DYNSTR, 4, sizeof(Elf32_Sym), 0},
        [DYNSTR] = {SHT_STRTAB, SHF_ALLOC, (uint32_t)sizeof symbol_names + name_size, 0, 1, 1, 0},
        [HASH] = {SHT_HASH, SHF_ALLOC, sizeof hash_table, DYNSYM, 4, 4, 0},
        [RODATA] = {SHT_PROGBITS, SHF_ALLOC, data_size, 0, OAT_PAGE_SIZE, 0, 0},
        [TEXT] = {SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR, 0, 0, OAT_PAGE_SIZE, 0, 0},
        [DYNAMIC] = {SHT_DYNAMIC, SHF_ALLOC, N_TAGS * sizeof(Elf32_Dyn), DYNSYM, OAT_PAGE_SIZE,
                     sizeof(Elf32_Dyn), 0},
        [SHSTRTAB] = {SHT_STRTAB, 0, sizeof section_names, 0, 1, 1, 0},
    };
    size_t end = sizeof(Elf32_Ehdr) + N_SEGMENTS * sizeof(Elf32_Phdr);

    for (Section *section = &sections[DYNSYM]; section < sections + N_SECTIONS; section++) {
        section->offset = (uint32_t)align_up(end, section->alignment);
        end = section->offset + section->size;
    }
    append_header(head, label->machine, sections);
    append_segments(head, &sections[DYNAMIC]);
    append_symbols(head, sections);
    buffer_append(head, symbol_names, sizeof symbol_names);
    buffer_append(head, label->file_name, name_size);
    buffer_align(head, sections[HASH].alignment);
    append_words(head, hash_table, ARRAY_SIZE(hash_table));
    buffer_align(head, OAT_PAGE_SIZE);
    append_tail(tail, sections);
}
