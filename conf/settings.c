#include "conf/settings.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <ini.h>

#include "base/io.h"
#include "base/text.h"
#include "conf/keys.h"
#include "conf/plain-text.h"

#define BLANKS " \t"

/* inih's line buffer is short. So it sees the start of each line, and values are taken from the whole line.
 */
typedef struct Parser {
    Settings *settings;
    char *rest, *line;
    unsigned line_number, n_lines_read;
    unsigned n_to_skip; /* lines that were joined to the last one; inih gets them empty, to keep its count */
    Error *error;
    unsigned failed_line;
} Parser;

/* A comment starts a line or follows a space, outside quotes. */
static void cut_comment(char *line) {
    char quote = 0;

    for (char *at = line; *at; at++) {
        bool starts_word = at == line || isblank((unsigned char)at[-1]);
        if (quote) {
            quote = *at == quote ? 0 : quote;
        } else if ((*at == '"' || *at == '\'') && strchr(at + 1, *at)) {
            quote = *at;
        } else if (starts_word && (*at == '#' || *at == ';')) {
            *at = '\0';
            return;
        }
    }
}

static char *take_line(Parser *parser) {
    char *line = strsep(&parser->rest, "\n");

    parser->n_lines_read++;
    cut_comment(line);
    return plain_text_trim(line);
}

/* An indented line that starts with a path or a method goes on with the list before it. */
static bool continues_list(const char *line) {
    const char *start = line + strspn(line, BLANKS), *word = start + strspn(start, "\"':,");
    size_t length = strcspn(word, BLANKS "=\n");

    return start > line && (*word == '/' || (*word == 'L' && memchr(word, '>', length)));
}

/* Moves the lines that continue `line` up to its end. */
static void join_lines(Parser *parser, char *line) {
    for (char *end = strchr(line, '\0'); end > line && parser->rest; parser->n_to_skip++) {
        if (end[-1] == '\\')
            end--;
        else if (!continues_list(parser->rest) || *line == '[')
            return;
        const char *more = take_line(parser);
        size_t length = strlen(more);
        *end++ = ' ';
        end = (char *)memmove(end, more, length + 1) + length;
    }
}

static char *read_line(char *out, int size, void *context) {
    Parser *parser = context;

    if (parser->n_to_skip) {
        parser->n_to_skip--;
        return strcpy(out, "\n");
    }
    if (!parser->rest || parser->failed_line)
        return NULL;
    parser->line = take_line(parser);
    parser->line_number = parser->n_lines_read;
    join_lines(parser, parser->line);
    parser->line = plain_text_trim(parser->line); /* inih would take an indented line for more of a value */
    snprintf(out, (size_t)size, "%.*s\n", size - 3, parser->line);
    return out;
}

static int on_key(void *context, const char *section, const char *name, const char *start_of_value UNUSED) {
    Parser *parser = context;
    char *separator = strpbrk(parser->line, "=:");

    if (!separator)
        return false;
    if (!keys_assign(parser->settings, section, name, plain_text_trim(separator + 1), parser->error))
        parser->failed_line = parser->line_number;
    return !parser->failed_line;
}

static bool parse_text(Settings *settings, const char *path, char *text, Error *error) {
    Parser parser = {.settings = settings, .rest = text, .error = error};
    int bad_line = ini_parse_stream(read_line, &parser, on_key, &parser);

    if (bad_line < 0)
        return error_no_memory(error);
    if (bad_line && (unsigned)bad_line != parser.failed_line)
        error_set(error, ERROR_USAGE, "this line is not a [section], a key = value or a comment");
    return bad_line == 0 || error_prefix(error, "%s:%d", path, bad_line);
}

static bool refuse_file(const char *path, Error *error) {
    if (error->errnum != ENOMEM)
        error->kind = ERROR_USAGE;
    return error_prefix(error, "%s", path);
}

bool settings_parse(Settings *settings, const char *path, Bytes text, Error *error) {
    CLEANUP(buffer_free) Buffer plain = {0};

    *settings = keys_defaults();
    if (!plain_text_decode(text, &plain, error))
        return refuse_file(path, error);
    settings->path = arena_strdup(&settings->arena, path);
    if (settings->path ? parse_text(settings, path, (char *)plain.data, error) : error_no_memory(error))
        return true;
    settings_free(settings);
    return false;
}

bool settings_load(Settings *settings, const char *path, Error *error) {
    CLEANUP(buffer_free) Buffer text = {0};

    *settings = keys_defaults();
    const char *variable = getenv("DEXOPTD_CONFIG");
    bool is_optional = !path && !(variable && *variable);
    if (!path)
        path = is_optional ? SYSCONFDIR "/dexoptd.conf" : variable;

    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0 && is_optional && (errno == ENOENT || errno == ENOTDIR))
        return true;
    if (fd < 0 || !read_to_end(fd, MAX_TEXT_FILE_SIZE, &text)) {
        error_from_errno(error, errno, "read the configuration");
        return refuse_file(path, error);
    }
    return settings_parse(settings, path, buffer_bytes(&text), error);
}

void settings_free(Settings *settings) {
    arena_free(&settings->arena);
    *settings = (Settings){0};
}
