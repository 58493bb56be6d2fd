#include "replay/router/words.h"

#include "wire/base/error.h"
#include "wire/base/text.h"
#include "wire/lsdv/lsdv.h"

bool word_choice(const char *word, const char *what, const char *const *choices, unsigned *choice,
                 GError **error)
{
    struct suggestion suggestion = {.typed = word};
    for (*choice = 0; choices[*choice]; ++*choice) {
        if (g_ascii_strcasecmp(word, choices[*choice]) == 0)
            return true;
        suggestion_consider(&suggestion, choices[*choice]);
    }
    if (suggestion.best)
        return fail(error, "unknown %s '%.80s'. Did you mean '%s'?", what, word, suggestion.best);
    g_autofree char *list = g_strjoinv(", ", (char **)choices);
    return fail(error, "unknown %s '%.80s'. Use one of: %s", what, word, list);
}

bool word_number(const char *word, const char *what, uint32_t least, uint32_t *number,
                 GError **error)
{
    guint64 value;
    if (!g_ascii_string_to_unsigned(word, 10, least, UINT32_MAX, &value, NULL))
        return fail(error, "%s must be a whole number from %u to %u, not '%.80s'", what, least,
                    UINT32_MAX, word);
    *number = value;
    return true;
}

bool word_seconds(const char *word, const char *what, nanos_t least, nanos_t most, nanos_t *time,
                  GError **error)
{
    if (!nanos_parse(word, time) || *time < least || *time > most)
        return fail(error, "%s must be a number of seconds from %g to %.0f, not '%.80s'", what,
                    nanos_seconds(least), nanos_seconds(most), word);
    return true;
}

bool word_share(const char *word, const char *what, double *share, GError **error)
{
    char *rest;
    *share = g_ascii_strtod(word, &rest);
    bool percent = *rest == '%';
    if (percent)
        *share /= 100;
    if (rest == word || rest[percent] || !(*share >= 0 && *share <= 1))
        return fail(error, "%s must be from 0 to 1, or from 0%% to 100%%, not '%.80s'", what, word);
    return true;
}

bool word_name(const char *word, GError **error)
{
    if (strstr(word, TEXT_UNDECODED))
        return fail(error, "the name '%.80s' is not in UTF-8. Save the file as UTF-8", word);
    if (!lsdv_name_valid(word))
        return fail(error,
                    "'%.80s' cannot be a router's name: a name has 1 to %d bytes, and no space, "
                    "control character or '/'",
                    word, LSDV_MAX_NAME);
    return true;
}

bool word_prefix(const char *word, struct prefix *prefix, GError **error)
{
    return prefix_parse(word, prefix) ||
           fail(error, "'%.80s' is not a prefix such as 192.0.2.0/24 or 2001:db8::/32", word);
}
