/* `routecap replay` without --as: the recorded frames themselves. */
#include <inttypes.h>
#include <unistd.h>

#include "analyzer/report/table.h"
#include "cli/reading.h"
#include "cli/replay/request.h"
#include "wire/base/error.h"
#include "wire/base/output_file.h"
#include "wire/base/text.h"
#include "wire/capture/writer.h"

enum {
    FRAMES_LISTED = 20,
};

static bool can_read_twice(char *const *files)
{
    for (; *files; files++)
        if (strcmp(*files, "-") == 0 || (g_file_test(*files, G_FILE_TEST_EXISTS) &&
                                         !g_file_test(*files, G_FILE_TEST_IS_REGULAR)))
            return false;
    return true;
}

/* Only an analysis knows which addresses are one router's, so it is made on first need. */
static bool add_router(const struct replay_request *request, struct reading *reading,
                       const char *text, GArray *senders, GError **error)
{
    struct source_settings from = {.files = request->files};
    if (!reading->analysis && !(reading_open(reading, &request->reading, from, NULL, error) &&
                                reading_run(reading, error)))
        return false;

    struct address address;
    bool is_address = address_parse(text, &address);
    g_autoptr(GArray) subjects = g_array_new(FALSE, FALSE, sizeof(struct subject));
    if (!reading_find_router(reading, text, subjects, is_address ? NULL : error))
        return is_address;
    for (size_t i = 0; i < subjects->len; i++) {
        const struct subject *subject = &g_array_index(subjects, struct subject, i);
        const GArray *addresses = model_router(subject->model, subject->router)->addresses;
        if (subject->model->protocol == PROTOCOL_ISIS && subjects->len == 1)
            return fail(error, "IS-IS frames have no IP source: name %s by its MAC address", text);
        for (size_t j = 0; addresses && j < addresses->len; j++)
            g_array_append_vals(
                senders, &(struct sender_match){g_array_index(addresses, struct address, j)}, 1);
    }
    return true;
}

static bool find_senders(const struct replay_request *request, struct reading *reading,
                         char *const *texts, GArray **senders, GError **error)
{
    if (texts)
        *senders = g_array_new(FALSE, FALSE, sizeof(struct sender_match));
    for (; texts && *texts; texts++) {
        struct sender_match sender = {0};
        bool is_mac = rewrite_parse_mac(*texts, sender.mac);
        bool is_literal = is_mac || address_parse(*texts, &sender.address);
        if (is_literal)
            g_array_append_val(*senders, sender);
        if (is_mac)
            continue;
        if (!can_read_twice(request->files))
            return fail(error,
                        "finding the router '%s' takes a pass of its own, which a pipe does not "
                        "allow. Save the capture first, or use --filter 'src host ADDRESS'.",
                        *texts);
        if (!add_router(request, reading, *texts, *senders, error))
            return false;
    }
    return true;
}

static struct playlist *read_playlist(const struct replay_request *request, GError **error)
{
    g_autoptr(GArray) rewrites = g_array_new(FALSE, FALSE, sizeof(struct rewrite_rule));
    for (char **text = request->rewrites; text && *text; text++) {
        struct rewrite_rule rule;
        if (!rewrite_parse(*text, &rule, error))
            return NULL;
        g_array_append_val(rewrites, rule);
    }

    g_autoptr(GArray) from = NULL;
    g_autoptr(GArray) not_from = NULL;
    struct reading reading = {0};
    bool found = find_senders(request, &reading, request->from, &from, error) &&
                 find_senders(request, &reading, request->not_from, &not_from, error);
    reading_close(&reading);
    struct playlist_settings settings = {
        request->files, request->interfaces, request->filter, from, not_from, rewrites};
    return found ? playlist_read(&settings, error) : NULL;
}

static const char *interface_of(const struct playlist *playlist, const struct playlist_link *link)
{
    return link->interface == NO_INTERFACE ? NULL : playlist->interfaces->pdata[link->interface];
}

static void tell_of_shared_interfaces(const struct playlist *playlist)
{
    unsigned *links = g_new0(unsigned, playlist->interfaces->len + 1);
    for (size_t i = 0; i < playlist->links->len; i++) {
        const struct playlist_link *link = playlist_link(playlist, i);
        links[MIN(link->interface, playlist->interfaces->len)] += link->chosen > 0;
    }
    for (size_t i = 0; i < playlist->interfaces->len; i++)
        if (links[i] > 1)
            command_notice("%u captured links share %s. --interface LINK=IF chooses among them.",
                           links[i], (const char *)playlist->interfaces->pdata[i]);
    g_free(links);
}

static struct injection forecast(const struct playlist *playlist, struct pace pace)
{
    size_t count = playlist->entries->len;
    struct injection plan = {.frames = (uint64_t)count * pace.loops,
                             .duration = inject_due(playlist, pace, pace.loops - 1, count - 1)};
    for (size_t i = 0; i < count; i++)
        plan.bytes += (uint64_t)playlist_entry(playlist, i)->length * pace.loops;
    return plan;
}

/* The file has an interface for each of the user's; or, without those, for each link. */
static bool write_frames(const struct replay_request *request, const struct playlist *playlist,
                         GError **error)
{
    nanos_t start = playlist_entry(playlist, 0)->time;
    if (forecast(playlist, request->pace).duration > LATEST_TIME - start)
        return fail(error, "%s: at that pace the last frame would fall after the year 2200",
                    request->output);
    struct output_file *file = output_file_open(request->output, request->files, error);
    if (!file)
        return false;
    FILE *out = output_file_stream(file);
    pcapng_write_section(out);
    for (size_t i = 0; i < playlist->interfaces->len; i++)
        pcapng_write_interface(out, LINK_ETHERNET, playlist->interfaces->pdata[i]);
    for (size_t i = 0; !request->interfaces && i < playlist->links->len; i++)
        pcapng_write_interface(out, LINK_ETHERNET, playlist_link(playlist, i)->name);

    for (uint32_t loop = 0; loop < request->pace.loops && !ferror(out); loop++) {
        for (size_t i = 0; i < playlist->entries->len; i++) {
            const struct playlist_entry *entry = playlist_entry(playlist, i);
            struct frame frame = {
                .time = start + inject_due(playlist, request->pace, loop, i),
                .tap =
                    request->interfaces ? playlist_link(playlist, entry->link)->interface : entry->link,
                .bytes = entry->bytes,
                .length = entry->length,
                .wire_length = entry->length,
            };
            pcapng_write_frame(out, &frame);
        }
    }
    return output_file_commit(file, error);
}

static void address_cell(struct table *table, struct address address, const uint8_t *mac)
{
    if (address.family != FAMILY_NONE)
        table_cell(table, "%s", address_text(address).text);
    else
        table_cell(table, "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1], mac[2], mac[3], mac[4],
                   mac[5]);
}

static void list_frames(const struct playlist *playlist, struct pace pace)
{
    size_t count = playlist->entries->len;
    puts(count > FRAMES_LISTED ? "The first frames (--write saves them all):" : "The frames:");
    struct table table;
    table_init(&table);
    table_right_column(&table, "time");
    table_right_column(&table, "frame");
    table_left_column(&table, "link");
    table_left_column(&table, "source");
    table_left_column(&table, "destination");
    table_right_column(&table, "bytes");
    g_autoptr(GString) number = g_string_new(NULL);
    for (size_t i = 0; i < MIN(count, FRAMES_LISTED); i++) {
        const struct playlist_entry *entry = playlist_entry(playlist, i);
        struct address source;
        struct address destination;
        ethernet_ip_addresses(entry->bytes, entry->length, &source, &destination);
        report_append_frame(playlist->files, entry->ref, g_string_truncate(number, 0));
        table_cell(&table, "%.6f", nanos_seconds(inject_due(playlist, pace, 0, i)));
        table_cell(&table, "%s", number->str);
        table_cell(&table, "%s", playlist_link(playlist, entry->link)->id.text);
        address_cell(&table, source, entry->bytes + MAC_SIZE);
        address_cell(&table, destination, entry->bytes);
        table_cell(&table, "%u", entry->length);
    }
    table_finish(&table, stdout);
}

static int by_id(const void *a, const void *b)
{
    return strverscmp(((const struct playlist_link *)a)->id.text,
                      ((const struct playlist_link *)b)->id.text);
}

static GArray *sorted_links(const struct playlist *playlist)
{
    GArray *links = g_array_copy(playlist->links);
    g_array_sort(links, by_id);
    return links;
}

static void list_links(const struct playlist *playlist)
{
    struct table table;
    table_init(&table);
    table_left_column(&table, "link");
    table_left_column(&table, "name");
    table_right_column(&table, "frames");
    table_right_column(&table, "chosen");
    table_left_column(&table, "first sender");
    table_left_column(&table, "interface");
    g_autoptr(GArray) links = sorted_links(playlist);
    for (size_t i = 0; i < links->len; i++) {
        const struct playlist_link *link = &g_array_index(links, struct playlist_link, i);
        const char *interface = interface_of(playlist, link);
        const char *file = playlist->files[link->file];
        g_autofree char *inert_file = text_inert(file, strlen(file));
        table_cell(&table, "%s", link->id.text);
        table_cell(&table, "%s", link->name ? link->name : inert_file);
        table_cell(&table, "%" PRIu64, link->frames);
        table_cell(&table, "%" PRIu64, link->chosen);
        address_cell(&table, link->first_sender.address, link->first_sender.mac);
        table_cell(&table, "%s", interface ? interface : "-");
    }
    table_finish(&table, stdout);
}

static void print_json(const struct playlist *playlist, const struct injection *done, bool sent)
{
    struct json json = {stdout};
    json_open_document(&json);
    json_put_bool(&json, "sent", sent);
    json_put_bool(&json, "stopped", done->stopped);
    json_put_number(&json, "frames", done->frames);
    json_put_number(&json, "bytes", done->bytes);
    json_put_time(&json, "seconds", done->duration);
    json_open_array(&json, "links");
    g_autoptr(GArray) links = sorted_links(playlist);
    for (size_t i = 0; i < links->len; i++) {
        const struct playlist_link *link = &g_array_index(links, struct playlist_link, i);
        json_open_object(&json, NULL);
        json_put_string(&json, "link", link->id.text);
        json_put_string(&json, "name", link->name);
        json_put_string(&json, "file", playlist->files[link->file]);
        json_put_number(&json, "frames", link->frames);
        json_put_number(&json, "chosen", link->chosen);
        json_put_string(&json, "interface", interface_of(playlist, link));
        json_close_object(&json);
    }
    json_close_array(&json);
    json_close_object(&json);
}

static void print_totals(const char *verb, const struct injection *done)
{
    printf("%s %" PRIu64 " frame%s, %" PRIu64 " bytes", verb, done->frames, plural(done->frames),
           done->bytes);
    if (done->duration > 0)
        printf(", in %.3f s", nanos_seconds(done->duration));
    if (done->worst_delay > 0)
        printf("; none left more than %.3f ms late", (double)done->worst_delay / MILLISECOND);
    puts(".");
}

static enum status rehearse(const struct replay_request *request, const struct playlist *playlist,
                            GError **error)
{
    struct injection plan = forecast(playlist, request->pace);
    if (request->output && !write_frames(request, playlist, error))
        return STATUS_USAGE;
    if (request->json) {
        print_json(playlist, &plan, false);
    } else if (request->dry_run) {
        print_totals("Dry run: would send", &plan);
        putchar('\n');
        list_links(playlist);
        putchar('\n');
        list_frames(playlist, request->pace);
    } else if (strcmp(request->output, "-") != 0) {
        print_totals("Sent nothing, and saved", &plan);
    }
    return STATUS_OK;
}

static enum status send_frames(const struct replay_request *request,
                               const struct playlist *playlist, GError **error)
{
    int stop = replay_catch_stop(error);
    if (stop < 0)
        return STATUS_USAGE;
    struct injection done;
    bool sent = inject(playlist, request->pace, stop, &done, error);
    close(stop);
    if (!sent) {
        if (done.frames > 0)
            command_notice("%" PRIu64 " frame%s had been sent", done.frames, plural(done.frames));
        return STATUS_USAGE;
    }
    if (request->json)
        print_json(playlist, &done, true);
    else
        print_totals(done.stopped ? "Stopped after" : "Sent", &done);
    return done.stopped ? STATUS_FAULT : STATUS_OK;
}

enum status replay_frames(const struct replay_request *request, GError **error)
{
    struct playlist *playlist = read_playlist(request, error);
    if (!playlist)
        return STATUS_USAGE;
    for (size_t i = 0; i < playlist->notices->len; i++)
        command_notice("%s", (const char *)playlist->notices->pdata[i]);
    tell_of_shared_interfaces(playlist);
    bool sends = !request->dry_run && !request->output;
    enum status status = (sends ? send_frames : rehearse)(request, playlist, error);
    playlist_free(playlist);
    return status;
}
