/* Writes the records of the control interface: dictionaries (a{sv}), to which later versions can add keys. */
#pragma once

#include <systemd/sd-bus.h>

#include "base/macros.h"

/* Failure is sticky, so a run of writes needs one check. */
typedef struct RecordWriter {
    sd_bus_message *message;
    int result; /* negative after a failure */
} RecordWriter;

/* With a NULL `key`, a record or a list of records is an argument of the message, or an item of a list. */
void record_begin(RecordWriter *writer, const char *key);
void record_begin_list(RecordWriter *writer, const char *key);

/* Ends either. `key` is as it was at the beginning. */
void record_end(RecordWriter *writer, const char *key);

/* Any bytes, escaped as by text_escape. */
void record_text(RecordWriter *writer, const char *key, const char *text);
void record_number(RecordWriter *writer, const char *key, uint64_t number);
void record_bool(RecordWriter *writer, const char *key, bool value);

/* Starts the reply to a call. */
RecordWriter record_reply(sd_bus_message *call);

/* Sends the message and releases it. Returns a negative errno if that or any write failed. */
int record_send(RecordWriter *writer);
