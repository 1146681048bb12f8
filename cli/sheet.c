#include "cli/sheet.h"

#include <inttypes.h>
#include <stdio.h>

enum { INDENT = 2, MAX_LABEL_SIZE = 64 };

static void add_literal_label(Sheet sheet, const char *label) {
    table_cell(sheet.table, "%*s%s", INDENT * sheet.depth, "", label);
}

static void add_label(Sheet sheet, const char *key) {
    char label[MAX_LABEL_SIZE];

    snprintf(label, sizeof label, "%s", key ?: "");
    for (char *at = label; (at = strchr(at, '_'));)
        *at = ' ';
    add_literal_label(sheet, label);
}

static Sheet below_heading(Sheet parent) {
    table_cell(parent.table, "%s", "");
    return (Sheet){.table = parent.table, .depth = parent.depth + 1};
}

Sheet sheet_section(Sheet parent, const char *key) {
    if (!parent.table)
        return (Sheet){.json = json_add_object(parent.json, key)};
    add_label(parent, key);
    return below_heading(parent);
}

Sheet sheet_list(Sheet parent, const char *key) {
    return parent.table ? sheet_section(parent, key) : (Sheet){.json = json_add_array(parent.json, key)};
}

Sheet sheet_item(Sheet list, const char *key, const char *name) {
    Sheet item = list.table ? list : sheet_section(list, NULL);

    sheet_text(item, key, name);
    item.depth++;
    return item;
}

void sheet_pair(Sheet list, const char *name_key, const char *name, const char *value_key,
                const char *value) {
    if (list.table)
        sheet_entry(list, name, value);
    else
        sheet_text(sheet_item(list, name_key, name), value_key, value);
}

void sheet_text(Sheet sheet, const char *key, const char *text) {
    if (!sheet.table) {
        json_add_text(sheet.json, key, text);
    } else if (text) {
        add_label(sheet, key);
        table_cell(sheet.table, "%s", text);
    }
}

void sheet_number(Sheet sheet, const char *key, int64_t number) {
    if (!sheet.table)
        return json_add_signed(sheet.json, key, number);
    add_label(sheet, key);
    table_cell(sheet.table, "%" PRId64, number);
}

void sheet_bool(Sheet sheet, const char *key, bool value) {
    if (sheet.table)
        sheet_text(sheet, key, value ? "yes" : "no");
    else
        json_add_bool(sheet.json, key, value);
}

void sheet_hex(Sheet sheet, const char *key, uint32_t number) {
    if (!sheet.table)
        return json_add_number(sheet.json, key, number);
    add_label(sheet, key);
    table_cell(sheet.table, "0x%08x", number);
}

void sheet_entry(Sheet sheet, const char *key, const char *text) {
    if (!sheet.table)
        return json_add_text(sheet.json, key, text);
    add_literal_label(sheet, key);
    table_cell(sheet.table, "%s", text);
}

void sheet_count(Sheet sheet, const char *key, const char *label, uint32_t count) {
    sheet_number(sheet, sheet.table ? label : key, count);
}
