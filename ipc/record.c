#include "ipc/record.h"

#include "base/text.h"
#include "ipc/control.h"

#define STEP(writer, function, ...) \
    ((writer)->result = (writer)->result < 0 ? (writer)->result : function((writer)->message, ##__VA_ARGS__))

static void begin(RecordWriter *writer, const char *key, const char *signature) {
    if (key) {
        STEP(writer, sd_bus_message_open_container, SD_BUS_TYPE_DICT_ENTRY, "sv");
        STEP(writer, sd_bus_message_append, "s", key);
        STEP(writer, sd_bus_message_open_container, SD_BUS_TYPE_VARIANT, signature);
    }
    STEP(writer, sd_bus_message_open_container, SD_BUS_TYPE_ARRAY, signature + 1);
}

void record_begin(RecordWriter *writer, const char *key) {
    begin(writer, key, "a{sv}");
}

void record_begin_list(RecordWriter *writer, const char *key) {
    begin(writer, key, "aa{sv}");
}

void record_end(RecordWriter *writer, const char *key) {
    for (unsigned depth = key ? 3 : 1; depth; depth--)
        STEP(writer, sd_bus_message_close_container);
}

void record_text(RecordWriter *writer, const char *key, const char *text) {
    char escaped[4 * KIB];

    text_escape(escaped, sizeof escaped, text);
    /* One noncharacter in one file's name would make the whole message unreadable. */
    if (!control_text_is_valid(escaped))
        for (char *at = escaped; *at; at++)
            *at = (char)(*at & 0x80 ? '?' : *at);
    STEP(writer, sd_bus_message_append, "{sv}", key, "s", escaped);
}

void record_number(RecordWriter *writer, const char *key, uint64_t number) {
    STEP(writer, sd_bus_message_append, "{sv}", key, "t", number);
}

void record_bool(RecordWriter *writer, const char *key, bool value) {
    STEP(writer, sd_bus_message_append, "{sv}", key, "b", (int)value);
}

RecordWriter record_reply(sd_bus_message *call) {
    RecordWriter writer = {0};

    writer.result = sd_bus_message_new_method_return(call, &writer.message);
    return writer;
}

int record_send(RecordWriter *writer) {
    if (writer->result >= 0)
        writer->result = sd_bus_send(NULL, writer->message, NULL);
    writer->message = sd_bus_message_unref(writer->message);
    return writer->result;
}
