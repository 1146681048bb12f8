#include "cli/remote.h"

#include <errno.h>
#include <json_object.h>

#include "base/text.h"
#include "cli/table.h"

static int read_value(sd_bus_message *reply, Json *parent, const char *key);

static int read_record(sd_bus_message *reply, Json *record) {
    const char *key;
    int result = sd_bus_message_enter_container(reply, SD_BUS_TYPE_ARRAY, "{sv}");

    while (result >= 0 &&
           (result = sd_bus_message_enter_container(reply, SD_BUS_TYPE_DICT_ENTRY, "sv")) > 0) {
        result = sd_bus_message_read(reply, "s", &key);
        if (result >= 0)
            result = sd_bus_message_enter_container(reply, SD_BUS_TYPE_VARIANT, NULL);
        if (result >= 0)
            result = read_value(reply, record, key);
        for (unsigned depth = 2; depth && result >= 0; depth--)
            result = sd_bus_message_exit_container(reply);
    }
    return result < 0 ? result : sd_bus_message_exit_container(reply);
}

static int read_list(sd_bus_message *reply, Json *list) {
    int result = sd_bus_message_enter_container(reply, SD_BUS_TYPE_ARRAY, "a{sv}");

    while (result >= 0 && (result = sd_bus_message_at_end(reply, false)) == 0)
        result = read_record(reply, json_add_object(list, NULL));
    return result < 0 ? result : sd_bus_message_exit_container(reply);
}

/* The one value that is left at this level. A type that a later daemon may add is passed over. */
static int read_value(sd_bus_message *reply, Json *parent, const char *key) {
    const char *signature = sd_bus_message_get_signature(reply, false);
    union {
        uint64_t number;
        const char *text;
        int truth;
    } value = {0};

    if (text_equal(signature, "a{sv}"))
        return read_record(reply, json_add_object(parent, key));
    if (text_equal(signature, "aa{sv}"))
        return read_list(reply, json_add_array(parent, key));
    if (!*signature || !strchr("stb", *signature))
        return sd_bus_message_skip(reply, NULL);

    int result = sd_bus_message_read_basic(reply, *signature, &value);
    if (*signature == SD_BUS_TYPE_STRING)
        json_add_text(parent, key, value.text);
    else if (*signature == SD_BUS_TYPE_UINT64)
        json_add_number(parent, key, value.number);
    else
        json_add_bool(parent, key, value.truth);
    return result < 0 || answer_part(parent, key) ? result : -ENOMEM;
}

bool remote_begin(Remote *remote, Command *command, const char *method, Error *error) {
    const char *path = command_socket(command, error);

    return path && control_connect(&remote->bus, path, error) &&
           control_new_call(remote->bus, method, &remote->call, error);
}

bool remote_finish(Remote *remote, const Command *command, bool is_long, Error *error) {
    CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

    if (remote->appended < 0)
        return error_from_errno(error, -remote->appended, "write the request");
    if (!control_call(remote->call, is_long, &reply, error))
        return false;
    remote->answer = json_new();
    int result = sd_bus_message_has_signature(reply, "a{sv}")
                     ? read_record(reply, remote->answer)
                     : read_list(reply, json_add_array(remote->answer, "jobs"));
    if (result < 0)
        return error_from_errno(error, -result, "read the daemon's answer");
    return !command->json || json_print(remote->answer, error);
}

void remote_free(Remote *remote) {
    json_free(&remote->answer);
    sd_bus_message_unref(remote->call);
    sd_bus_close_unref(remote->bus);
}

Json *answer_part(Json *record, const char *key) {
    return json_object_object_get(record, key);
}

const char *answer_text(Json *record, const char *key) {
    const char *text = json_object_get_string(answer_part(record, key));

    return text ? text : "";
}

uintmax_t answer_number(Json *record, const char *key) {
    return json_object_get_uint64(answer_part(record, key));
}

size_t answer_count(Json *list) {
    return json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
}

Json *answer_item(Json *list, size_t index) {
    return json_object_array_get_idx(list, index);
}

const char *answer_explanation(Json *job) {
    const char *error = answer_text(job, "error"), *path = answer_text(job, "path");

    if (!*error)
        return answer_text(job, "cause");
    bool is_prefixed = text_starts_with(error, path) && text_starts_with(error + strlen(path), ": ");
    return is_prefixed ? error + strlen(path) + 2 : error;
}

void answer_print_pass_counts(Json *pass) {
    char freed[SIZE_TEXT_SIZE];

    printf("%ju optimized, %ju fresh, %ju failed, %ju deferred, %ju left; %ju pruned (%s)\n",
           answer_number(pass, "optimized"), answer_number(pass, "fresh"), answer_number(pass, "failed"),
           answer_number(pass, "deferred"), answer_number(pass, "remaining"), answer_number(pass, "pruned"),
           format_size(answer_number(pass, "bytes_freed"), freed));
}
