#include "daemon/log.h"

#define SD_JOURNAL_SUPPRESS_LOCATION
#include <errno.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <systemd/sd-journal.h>
#include <unistd.h>

#include "base/text.h"

enum { MAX_LINE = 2048, MAX_FIELDS = 12 };

static bool to_journal;
static int last_priority = LOG_INFO;

/* JOURNAL_STREAM alone may have been inherited through a redirection. */
static bool stderr_is_journal(void) {
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) < 0)
        return false;
    char own[64];
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return text_equal(stream, own);
}

void log_open(void) {
    to_journal = stderr_is_journal();
    last_priority = getenv("DEXOPTD_DEBUG") ? LOG_DEBUG : LOG_INFO;
}

typedef struct Record {
    char text[MAX_FIELDS][MAX_LINE];
    struct iovec parts[MAX_FIELDS];
    int count;
} Record;

static void record_add(Record *record, const char *name, const char *value) {
    if (!value || record->count == MAX_FIELDS)
        return;
    char *text = record->text[record->count];
    size_t length = (size_t)snprintf(text, MAX_LINE, "%s=", name);
    length += text_escape(text + length, MAX_LINE - length, value);
    record->parts[record->count++] = (struct iovec){text, length};
}

static bool write_to_journal(int priority, const LogField *fields, const char *message) {
    Record record;
    record.count = 0;
    record_add(&record, "MESSAGE", message);
    record_add(&record, "PRIORITY", (char[]){(char)('0' + priority), '\0'});
    record_add(&record, "SYSLOG_IDENTIFIER", "dexoptd");
    for (; fields && fields->name; fields++)
        record_add(&record, fields->name, fields->value);
    return sd_journal_sendv(record.parts, record.count) >= 0;
}

void log_write(int priority, const LogField *fields, const char *format, ...) {
    if (priority > last_priority)
        return;
    int saved_errno = errno;
    char raw[MAX_LINE], message[MAX_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    text_escape(message, sizeof message, raw);
    if (!to_journal || !write_to_journal(priority, fields, message))
        fprintf(stderr, "dexoptd: %s\n", message);
    errno = saved_errno;
}
