#include "analyzer/report/json.h"

enum {
    SCHEMA = 1,
    DIGITS_OF_A_SECOND = 9,
};

static bool is_plain(char c)
{
    return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '<';
}

/* Writes the character that is not plain, and returns what follows it. */
static const char *write_special(FILE *out, const char *text)
{
    gunichar c = g_utf8_get_char_validated(text, -1);
    if (!g_unichar_validate(c)) {
        fputs("\\ufffd", out);
        return text + 1;
    }
    const char *next = g_utf8_next_char(text);
    if (c == '"' || c == '\\')
        fprintf(out, "\\%c", (char)c);
    else if (c == '\n')
        fputs("\\n", out);
    else if (c == '<' || (c <= 0xffff && !g_unichar_isgraph(c)))
        fprintf(out, "\\u%04x", c);
    else
        fwrite_unlocked(text, 1, next - text, out);
    return next;
}

static void write_string(FILE *out, const char *text)
{
    putc_unlocked('"', out);
    while (*text) {
        if (is_plain(*text))
            putc_unlocked(*text++, out);
        else
            text = write_special(out, text);
    }
    putc_unlocked('"', out);
}

static void write_digits(FILE *out, uint64_t value, int at_least)
{
    char digits[24];
    char *first = digits + sizeof digits;
    for (; value > 0 || at_least > 0; value /= 10, at_least--)
        *--first = (char)('0' + value % 10);
    fwrite_unlocked(first, 1, digits + sizeof digits - first, out);
}

static void start_value(struct json *json, const char *key, bool on_new_line)
{
    if (json->needs_comma)
        putc_unlocked(',', json->out);
    if (on_new_line) {
        putc_unlocked('\n', json->out);
        for (unsigned i = 0; i < json->depth; i++)
            putc_unlocked(' ', json->out);
    } else if (json->needs_comma && !json->one_line) {
        putc_unlocked(' ', json->out);
    }
    if (key) {
        write_string(json->out, key);
        fputs_unlocked(json->one_line ? ":" : ": ", json->out);
    }
    json->needs_comma = true;
}

static void open_with(struct json *json, const char *key, char bracket)
{
    enum {
        DEEPEST_OWN_LINE = 4
    };
    bool element = !key && bracket == '{' && json->depth > 0 && json->depth <= DEEPEST_OWN_LINE;
    start_value(json, key, !json->one_line && (element || json->depth == 1));
    putc_unlocked(bracket, json->out);
    json->needs_comma = false;
    json->depth++;
}

static void close_with(struct json *json, char bracket)
{
    putc_unlocked(bracket, json->out);
    json->needs_comma = --json->depth > 0;
    if (json->depth == 0)
        putc_unlocked('\n', json->out);
}

void json_open_document(struct json *json)
{
    json_open_object(json, NULL);
    json_put_number(json, "schema", SCHEMA);
}

void json_open_object(struct json *json, const char *key)
{
    open_with(json, key, '{');
}

void json_close_object(struct json *json)
{
    close_with(json, '}');
}

void json_open_array(struct json *json, const char *key)
{
    open_with(json, key, '[');
}

void json_close_array(struct json *json)
{
    close_with(json, ']');
}

static void put_word(struct json *json, const char *key, const char *word)
{
    start_value(json, key, false);
    fputs_unlocked(word, json->out);
}

void json_put_null(struct json *json, const char *key)
{
    put_word(json, key, "null");
}

void json_put_bool(struct json *json, const char *key, bool value)
{
    put_word(json, key, value ? "true" : "false");
}

void json_put_number(struct json *json, const char *key, uint64_t value)
{
    start_value(json, key, false);
    write_digits(json->out, value, 1);
}

void json_put_string(struct json *json, const char *key, const char *text)
{
    if (!text) {
        json_put_null(json, key);
        return;
    }
    start_value(json, key, false);
    write_string(json->out, text);
}

void json_put_cost(struct json *json, const char *key, cost_t cost)
{
    if (cost == COST_INFINITE)
        json_put_null(json, key);
    else
        json_put_number(json, key, cost);
}

void json_put_time(struct json *json, const char *key, nanos_t time)
{
    if (time == NEVER) {
        json_put_null(json, key);
        return;
    }
    put_word(json, key, time < 0 ? "-" : "");
    time = ABS(time);
    write_digits(json->out, time / SECOND, 1);
    putc_unlocked('.', json->out);
    uint64_t fraction = time % SECOND;
    int digits = DIGITS_OF_A_SECOND;
    for (; digits > 1 && fraction % 10 == 0; digits--)
        fraction /= 10;
    write_digits(json->out, fraction, digits);
}

void json_put_address(struct json *json, const char *key, struct address address)
{
    json_put_string(json, key, address.family == FAMILY_NONE ? NULL : address_text(address).text);
}

void json_put_strings(struct json *json, const char *key, const GPtrArray *texts)
{
    json_open_array(json, key);
    for (size_t i = 0; i < texts->len; i++)
        json_put_string(json, NULL, texts->pdata[i]);
    json_close_array(json);
}
