/*
 * Reads scenario files in two passes: links first, and then all that refers to them. So statements,
 * and files, may come in any order.
 */
#include "replay/simulator/scenario.h"

#include "replay/router/words.h"
#include "wire/base/error.h"
#include "wire/base/keyset.h"
#include "wire/base/text.h"

#define MAX_TIME (1000000 * SECOND)
#define MAX_DELAY (600 * SECOND)

enum {
    MAX_LINE_LENGTH = 1000, /* Without its comment. */
};

struct place {
    const char *file;
    size_t line;
};

struct parser {
    struct scenario *scenario;
    struct keyset names; /* Numbered as the routers are. */
    struct keyset pairs; /* Two routers' numbers, numbered as the link ends are. */
    GArray *link_places; /* struct place */
    size_t stub_count;
    struct place place;
    struct place last_timer;
    nanos_t time; /* Of the statement in hand. */
};

struct statement {
    const char *keyword;
    const char *usage;
    unsigned least_words, most_words; /* After the keyword. */
    bool (*read)(struct parser *parser, const struct statement *statement, char **words,
                 GError **error);
    bool may_be_timed;
    enum change_kind change;
};

struct name_key {
    char text[LSDV_MAX_NAME + 1];
};

static struct name_key name_key(const char *name)
{
    struct name_key key = {0};
    g_strlcpy(key.text, name, sizeof key.text);
    return key;
}

static bool find_router(const struct parser *parser, const char *name, uint32_t *router,
                        GError **error)
{
    if (!word_name(name, error))
        return false;
    struct name_key key = name_key(name);
    *router = keyset_find(&parser->names, &key);
    if (*router != KEY_ABSENT)
        return true;

    struct suggestion suggestion = {.typed = name};
    for (uint32_t i = 0; i < parser->names.count; i++)
        suggestion_consider(&suggestion, keyset_key(&parser->names, i));
    if (suggestion.best)
        return fail(error, "no link has a router named '%s'. Did you mean '%s'?", name,
                    suggestion.best);
    return fail(error, "no link has a router named '%s'", name);
}

static uint32_t add_router(struct parser *parser, const char *name)
{
    struct name_key key = name_key(name);
    uint32_t number = keyset_add(&parser->names, &key);
    if (number == parser->scenario->routers->len) {
        struct scenario_router router = {
            .name = g_strdup(name),
            .ends = g_array_new(FALSE, FALSE, sizeof(link_end)),
            .stubs = g_array_new(FALSE, FALSE, sizeof(struct node_stub)),
        };
        g_array_append_val(parser->scenario->routers, router);
    }
    return number;
}

static bool add_end(struct parser *parser, uint32_t from, uint32_t to, uint32_t cost,
                    GError **error)
{
    struct scenario_router *router = scenario_router(parser->scenario, from);
    if (router->ends->len == NODE_MAX_LINKS)
        return fail(error, "%s has more than %d links", router->name, NODE_MAX_LINKS);
    link_end number = keyset_add(&parser->pairs, (uint32_t[]){from, to});
    struct scenario_end end = {from, router->ends->len, cost};
    g_array_append_val(parser->scenario->ends, end);
    g_array_append_val(router->ends, number);
    return true;
}

static bool check_size(const struct parser *parser, GError **error)
{
    size_t links = parser->link_places->len;
    size_t destinations = parser->names.count + parser->stub_count;
    if (links > SCENARIO_MAX_LINKS)
        return fail(error, "a scenario may have at most %d links", SCENARIO_MAX_LINKS);
    if (links * destinations > SCENARIO_MAX_SIZE)
        return fail(error,
                    "the network is too large: its %zu routers and prefixes times its %zu links "
                    "is more than %d",
                    destinations, links, SCENARIO_MAX_SIZE);
    return true;
}

static bool read_link(struct parser *parser, const struct statement *statement G_GNUC_UNUSED,
                      char **words, GError **error)
{
    uint32_t cost, cost_back;
    if (!word_name(words[0], error) || !word_name(words[1], error) ||
        !word_number(words[2], "a cost", 1, &cost, error) ||
        !word_number(words[3] ? words[3] : words[2], "a cost", 1, &cost_back, error))
        return false;
    uint32_t from = add_router(parser, words[0]);
    uint32_t to = add_router(parser, words[1]);
    if (from == to)
        return fail(error, "a link cannot join %s to itself", words[0]);

    link_end known = keyset_find(&parser->pairs, (uint32_t[]){from, to});
    if (known != KEY_ABSENT) {
        struct place first = g_array_index(parser->link_places, struct place, known / 2);
        return fail(error,
                    "%s and %s are linked already, at %s:%zu. Give a link once; a second cost on "
                    "its line is that of the way back",
                    words[0], words[1], first.file, first.line);
    }
    g_array_append_val(parser->link_places, parser->place);
    return add_end(parser, from, to, cost, error) && add_end(parser, to, from, cost_back, error) &&
           check_size(parser, error);
}

static bool read_setting(struct parser *parser, const struct statement *statement, char **words,
                         GError **error)
{
    return node_settings_set(&parser->scenario->settings, statement->keyword, words[0], error);
}

static bool read_timer(struct parser *parser, const struct statement *statement G_GNUC_UNUSED,
                       char **words, GError **error)
{
    parser->last_timer = parser->place;
    return node_settings_set_timer(&parser->scenario->settings, words[0], words[1], error);
}

static bool read_transport(struct parser *parser, const struct statement *statement, char **words,
                           GError **error)
{
    unsigned choice;
    const char *families[] = {"ipv4", "ipv6", NULL};
    if (!word_choice(words[0], statement->keyword, families, &choice, error))
        return false;
    parser->scenario->ipv6 = choice == 1;
    return true;
}

static bool read_end(struct parser *parser, const struct statement *statement G_GNUC_UNUSED,
                     char **words, GError **error)
{
    return word_seconds(words[0], "the end", MILLISECOND, MAX_TIME, &parser->scenario->end, error);
}

static bool read_prefix(struct parser *parser, const struct statement *statement G_GNUC_UNUSED,
                        char **words, GError **error)
{
    uint32_t router;
    struct node_stub stub = {0};
    if (!find_router(parser, words[0], &router, error) ||
        !word_prefix(words[1], &stub.prefix, error) ||
        (words[2] && !word_number(words[2], "a prefix's cost", 0, &stub.cost, error)))
        return false;
    parser->stub_count++;
    return node_stubs_add(scenario_router(parser->scenario, router)->stubs, stub, error) &&
           check_size(parser, error);
}

static bool read_traffic(struct parser *parser, const struct statement *statement G_GNUC_UNUSED,
                         char **words, GError **error)
{
    struct traffic traffic;
    if (!find_router(parser, words[0], &traffic.from, error) ||
        !find_router(parser, words[1], &traffic.to, error) ||
        !word_number(words[2], "an amount of traffic", 1, &traffic.amount, error))
        return false;
    if (parser->scenario->traffic->len == SCENARIO_MAX_TRAFFIC)
        return fail(error, "a scenario may have at most %d traffic lines", SCENARIO_MAX_TRAFFIC);
    g_array_append_val(parser->scenario->traffic, traffic);
    return true;
}

static bool read_change_value(const struct statement *statement, const char *word,
                              struct change *change, GError **error)
{
    if (change->kind == CHANGE_COST)
        return word_number(word, "a cost", 1, &change->cost, error);
    if (change->kind == CHANGE_DELAY)
        return word_seconds(word, "a delay", 0, MAX_DELAY, &change->delay, error);
    return word_share(word, statement->keyword, &change->share, error);
}

static bool add_change(struct parser *parser, const struct statement *statement, uint32_t subject,
                       const char *value, GError **error)
{
    struct change change = {.time = parser->time, .kind = statement->change, .subject = subject};
    if (value && !read_change_value(statement, value, &change, error))
        return false;
    if (parser->scenario->changes->len == SCENARIO_MAX_EVENTS)
        return fail(error, "a scenario may have at most %d events", SCENARIO_MAX_EVENTS);
    g_array_append_val(parser->scenario->changes, change);
    return true;
}

static bool read_router_change(struct parser *parser, const struct statement *statement,
                               char **words, GError **error)
{
    uint32_t router;
    return find_router(parser, words[0], &router, error) &&
           add_change(parser, statement, router, NULL, error);
}

static bool read_link_change(struct parser *parser, const struct statement *statement, char **words,
                             GError **error)
{
    uint32_t pair[2];
    if (!find_router(parser, words[0], &pair[0], error) ||
        !find_router(parser, words[1], &pair[1], error))
        return false;
    link_end end = keyset_find(&parser->pairs, pair);
    if (end == KEY_ABSENT)
        return fail(error, "there is no link between %s and %s", words[0], words[1]);
    const char *back = words[2] && words[3] ? words[3] : words[2];
    return add_change(parser, statement, end, words[2], error) &&
           add_change(parser, statement, far_end(end), back, error);
}

static const struct statement statements[] = {
    {"link", "ROUTER ROUTER COST [COST_BACK]", 3, 4, read_link},
    {"protocol", "ls|dv", 1, 1, read_setting},
    {"horizon", "none|split|poison", 1, 1, read_setting},
    {"infinity", "COST", 1, 1, read_setting},
    {"jitter", "SHARE", 1, 1, read_setting},
    {"metric", "fixed|delay", 1, 1, read_setting},
    {"timer", "NAME SECONDS", 2, 2, read_timer},
    {"transport", "ipv4|ipv6", 1, 1, read_transport},
    {"prefix", "ROUTER PREFIX [COST]", 2, 3, read_prefix},
    {"traffic", "FROM TO AMOUNT", 3, 3, read_traffic},
    {"end", "SECONDS", 1, 1, read_end},
    {"crash", "ROUTER", 1, 1, read_router_change, true, CHANGE_CRASH},
    {"boot", "ROUTER", 1, 1, read_router_change, true, CHANGE_BOOT},
    {"down", "ROUTER ROUTER", 2, 2, read_link_change, true, CHANGE_DOWN},
    {"up", "ROUTER ROUTER", 2, 2, read_link_change, true, CHANGE_UP},
    {"cost", "ROUTER ROUTER COST [COST_BACK]", 3, 4, read_link_change, true, CHANGE_COST},
    {"delay", "ROUTER ROUTER SECONDS [SECONDS_BACK]", 3, 4, read_link_change, true, CHANGE_DELAY},
    {"loss", "ROUTER ROUTER SHARE [SHARE_BACK]", 3, 4, read_link_change, true, CHANGE_LOSS},
    {"duplicate", "ROUTER ROUTER SHARE [SHARE_BACK]", 3, 4, read_link_change, true,
     CHANGE_DUPLICATE},
    {"reorder", "ROUTER ROUTER SHARE [SHARE_BACK]", 3, 4, read_link_change, true, CHANGE_REORDER},
};

static const struct statement *find_statement(const char *word, GError **error)
{
    const char *keywords[G_N_ELEMENTS(statements) + 1] = {NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(statements); i++)
        keywords[i] = statements[i].keyword;
    unsigned choice;
    return word_choice(word, "statement", keywords, &choice, error) ? &statements[choice] : NULL;
}

static bool read_statement(struct parser *parser, char **words, bool links_pass, GError **error)
{
    bool timed = g_ascii_strcasecmp(words[0], "at") == 0;
    parser->time = 0;
    if (timed && g_strv_length(words) < 3)
        return fail(error, "expected 'at SECONDS EVENT', such as 'at 100 down X Y'");
    if (timed && !word_seconds(words[1], "a time", 0, MAX_TIME, &parser->time, error))
        return false;
    words += timed ? 2 : 0;

    const struct statement *statement = find_statement(words[0], error);
    if (!statement)
        return false;
    if (timed && !statement->may_be_timed)
        return fail(error, "'%s' holds for the whole run, and cannot follow 'at'",
                    statement->keyword);
    unsigned count = g_strv_length(words + 1);
    if (count < statement->least_words || count > statement->most_words)
        return fail(error, "too %s words: expected '%s %s'",
                    count < statement->least_words ? "few" : "many", statement->keyword,
                    statement->usage);
    return links_pass != (statement->read == read_link) ||
           statement->read(parser, statement, words + 1, error);
}

static bool read_line(struct parser *parser, const char *line, bool links_pass, GError **error)
{
    size_t length = strcspn(line, "#\n");
    if (length > MAX_LINE_LENGTH)
        return fail(error, "the line is longer than %d bytes", MAX_LINE_LENGTH);
    g_autofree char *text = g_strndup(line, length);
    g_auto(GStrv) words = text_words(text);
    return !words[0] || read_statement(parser, words, links_pass, error);
}

static bool fail_at(struct place place, GError **error)
{
    g_prefix_error(error, "%s:%zu: ", place.file, place.line);
    return false;
}

static bool read_pass(struct parser *parser, char *const *paths, const GPtrArray *texts,
                      bool links_pass, GError **error)
{
    for (size_t i = 0; i < texts->len; i++) {
        parser->place = (struct place){paths[i], 1};
        for (const char *line = texts->pdata[i]; *line; parser->place.line++) {
            if (!read_line(parser, line, links_pass, error))
                return fail_at(parser->place, error);
            line = strchrnul(line, '\n');
            line += *line == '\n';
        }
    }
    return true;
}

static int by_time(const void *a, const void *b)
{
    const struct change *left = a, *right = b;
    return (left->time > right->time) - (left->time < right->time);
}

static bool read_files(struct parser *parser, char *const *paths, GError **error)
{
    struct scenario *scenario = parser->scenario;
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    for (char *const *path = paths; *path; path++) {
        char *text = text_read_file(*path, error);
        if (!text)
            return false;
        g_ptr_array_add(texts, text);
    }
    if (!read_pass(parser, paths, texts, true, error) ||
        !read_pass(parser, paths, texts, false, error))
        return false;
    if (scenario->ends->len == 0)
        return fail(error, "%s: the scenario has no link. Add lines such as 'link X Y 4'",
                    paths[0]);
    if (!node_settings_complete(&scenario->settings, error))
        return fail_at(parser->last_timer, error);
    if (scenario->traffic->len > 0 && scenario->settings.delay_is_cost)
        return fail(error, "%s: costs cannot follow both 'traffic' and 'metric delay'", paths[0]);
    g_array_sort(scenario->changes, by_time); /* It is stable. */
    return true;
}

struct scenario *scenario_read(char *const *paths, GError **error)
{
    struct scenario *scenario = g_new(struct scenario, 1);
    *scenario = (struct scenario){
        .settings = node_settings_default(),
        .end = NEVER,
        .routers = g_array_new(FALSE, FALSE, sizeof(struct scenario_router)),
        .ends = g_array_new(FALSE, FALSE, sizeof(struct scenario_end)),
        .changes = g_array_new(FALSE, FALSE, sizeof(struct change)),
        .traffic = g_array_new(FALSE, FALSE, sizeof(struct traffic)),
    };
    g_autoptr(GArray) link_places = g_array_new(FALSE, FALSE, sizeof(struct place));
    struct parser parser = {.scenario = scenario, .link_places = link_places};
    keyset_init(&parser.names, sizeof(struct name_key));
    keyset_init(&parser.pairs, sizeof(uint32_t[2]));
    bool read = read_files(&parser, paths, error);
    keyset_release(&parser.names);
    keyset_release(&parser.pairs);
    if (!read)
        g_clear_pointer(&scenario, scenario_free);
    return scenario;
}

void scenario_free(struct scenario *scenario)
{
    for (uint32_t i = 0; i < scenario->routers->len; i++) {
        g_free(scenario_router(scenario, i)->name);
        g_array_unref(scenario_router(scenario, i)->ends);
        g_array_unref(scenario_router(scenario, i)->stubs);
    }
    g_array_unref(scenario->routers);
    g_array_unref(scenario->ends);
    g_array_unref(scenario->changes);
    g_array_unref(scenario->traffic);
    g_free(scenario);
}
