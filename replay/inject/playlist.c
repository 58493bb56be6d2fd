#include "replay/inject/playlist.h"

#include <inttypes.h>
#include <pcap/pcap.h>

#include "replay/inject/ethernet.h"
#include "replay/inject/map.h"
#include "wire/base/error.h"
#include "wire/base/keyset.h"
#include "wire/base/text.h"
#include "wire/capture/reader.h"
#include "wire/capture/timeline.h"

enum {
    STORE_CHUNK_SIZE = 1 << 20,
    /* An entry, the slack of a growing array, and the copy that sorting makes. */
    ENTRY_COST = 3 * sizeof(struct playlist_entry),
    FILTER_SNAP_LENGTH = 262144,
};

struct link_key {
    uint32_t tap, interface_index;
};

/* Frames that cannot be sent, for one reason. */
struct unsendable {
    uint64_t count;
    uint32_t first;
};

struct loader {
    const struct playlist_settings *settings;
    struct playlist *playlist;
    struct link_map *map;
    struct bpf_program filter;
    struct keyset link_keys;
    GByteArray *frame; /* The current one, on Ethernet. */
    size_t bytes;
    uint32_t earlier_taps; /* Of the files before this one. */
};

struct file_reading {
    struct reader *reader;
    uint32_t file;
    struct timeline timeline;
    struct unsendable cut, foreign;
};

static bool compile_filter(struct loader *loader, GError **error)
{
    const char *text = loader->settings->filter;
    if (!text)
        return true;
    pcap_t *compiler = pcap_open_dead(DLT_EN10MB, FILTER_SNAP_LENGTH);
    bool compiled = pcap_compile(compiler, &loader->filter, text, true, PCAP_NETMASK_UNKNOWN) == 0;
    if (!compiled)
        error_set(error, "--filter '%s': %s. It takes tcpdump's syntax: see pcap-filter(7).", text,
                  pcap_geterr(compiler));
    pcap_close(compiler);
    return compiled;
}

static bool is_sent_by(const GArray *senders, const GByteArray *frame)
{
    struct address source;
    struct address destination;
    ethernet_ip_addresses(frame->data, frame->len, &source, &destination);
    for (size_t i = 0; i < senders->len; i++) {
        const struct sender_match *sender = &g_array_index(senders, struct sender_match, i);
        if (sender->address.family == FAMILY_NONE
                ? memcmp(sender->mac, frame->data + MAC_SIZE, MAC_SIZE) == 0
                : address_equal(sender->address, source))
            return true;
    }
    return false;
}

static bool is_chosen(const struct loader *loader, const struct playlist_link *link)
{
    const struct playlist_settings *settings = loader->settings;
    const GByteArray *frame = loader->frame;
    struct pcap_pkthdr header = {.caplen = frame->len, .len = frame->len};
    return (!settings->interfaces || link->interface != NO_INTERFACE) &&
           (!settings->filter || pcap_offline_filter(&loader->filter, &header, frame->data)) &&
           (!settings->from || is_sent_by(settings->from, frame)) &&
           (!settings->not_from || !is_sent_by(settings->not_from, frame));
}

static uint32_t find_link(struct loader *loader, const struct file_reading *reading, uint32_t tap,
                          uint32_t interface_index)
{
    struct link_key key = {loader->earlier_taps + tap, interface_index};
    uint32_t number = keyset_add(&loader->link_keys, &key);
    if (number < loader->playlist->links->len)
        return number;

    const GPtrArray *names = reading->reader->tap_names;
    struct playlist_link link = {.name = tap < names->len ? g_strdup(names->pdata[tap]) : NULL,
                                 .file = reading->file};
    if (interface_index)
        g_snprintf(link.id.text, sizeof link.id.text, "%u.%u", key.tap, interface_index);
    else
        g_snprintf(link.id.text, sizeof link.id.text, "%u", key.tap);
    link.interface = link_map_find(loader->map, &link, loader->settings->files[reading->file]);
    g_array_append_val(loader->playlist->links, link);
    return number;
}

static void count_frame(struct playlist_link *link, const GByteArray *frame)
{
    struct sender_match *sender = &link->first_sender;
    struct address destination;
    if (link->frames++ == 0)
        memcpy(sender->mac, frame->data + MAC_SIZE, MAC_SIZE);
    if (sender->address.family == FAMILY_NONE)
        ethernet_ip_addresses(frame->data, frame->len, &sender->address, &destination);
}

static void count_unsendable(struct unsendable *unsendable, const struct frame *frame)
{
    if (unsendable->count++ == 0)
        unsendable->first = frame->ref.number;
}

static bool take_frame(struct loader *loader, struct file_reading *reading,
                       const struct frame *frame, GError **error)
{
    GByteArray *bytes = loader->frame;
    uint32_t interface_index;
    if (!ethernet_convert(frame, bytes, &interface_index)) {
        count_unsendable(&reading->foreign, frame);
        return true;
    }
    struct playlist_entry entry = {.ref = {reading->file, frame->ref.number},
                                   .length = bytes->len,
                                   .link = find_link(loader, reading, frame->tap, interface_index)};
    if (entry.link == MAX_PLAYLIST_LINKS)
        return fail(error, "%s: there are more than %d links, which is the limit",
                    reading->reader->name, MAX_PLAYLIST_LINKS);
    struct playlist_link *link = playlist_link(loader->playlist, entry.link);
    entry.time = timeline_place(&reading->timeline, frame->time, &link->latest, frame->ref.number);
    count_frame(link, bytes);
    if (!is_chosen(loader, link))
        return true;
    if (frame->length < frame->wire_length) {
        count_unsendable(&reading->cut, frame);
        return true;
    }

    loader->bytes += bytes->len + ENTRY_COST;
    if (loader->bytes > MAX_PLAYLIST_BYTES)
        return fail(error,
                    "%s: at frame %u the frames to send pass %d MiB, which is the limit. Choose "
                    "fewer with --filter.",
                    reading->reader->name, frame->ref.number, MAX_PLAYLIST_BYTES >> 20);
    rewrite_frame(loader->settings->rewrites, bytes->data, bytes->len);
    entry.bytes = (const uint8_t *)g_string_chunk_insert_len(loader->playlist->store,
                                                             (const char *)bytes->data, bytes->len);
    g_array_append_val(loader->playlist->entries, entry);
    link->chosen++;
    return true;
}

static void tell_unsendable(GPtrArray *notices, const struct reader *reader,
                            struct unsendable unsendable, const char *reason)
{
    if (unsendable.count > 0)
        g_ptr_array_add(notices,
                        g_strdup_printf("%s: %" PRIu64 " frame%s left out, from frame %u on: %s.",
                                        reader->name, unsendable.count, plural(unsendable.count),
                                        unsendable.first, reason));
}

static void tell_of_file(GPtrArray *notices, const struct file_reading *reading)
{
    const struct reader *reader = reading->reader;
    if (reader->problem)
        g_ptr_array_add(notices, g_strdup(reader->problem));
    tell_unsendable(notices, reader, reading->cut, "cut short by the snap length");
    tell_unsendable(notices, reader, reading->foreign,
                    "a link type, payload or length that has no form on Ethernet");
    if (reading->timeline.steps > 0)
        g_ptr_array_add(notices,
                        g_strdup_printf("%s: the clock steps at frame %u. The frames after "
                                        "it follow on from those before.",
                                        reader->name, reading->timeline.first_step_frame));
}

static bool read_frames(struct loader *loader, struct file_reading *reading, GError **error)
{
    for (;;) {
        struct frame frame;
        enum read_step step = reader_next_blocking(reading->reader, &frame);
        if (step == READ_FAILED || reading->reader->damaged)
            return fail(error, "%s", reading->reader->problem);
        if (step == READ_END)
            return true;
        if (step == READ_FRAME && !take_frame(loader, reading, &frame, error))
            return false;
    }
}

static bool read_file(struct loader *loader, uint32_t file, GError **error)
{
    struct file_reading reading = {reader_open_file(loader->settings->files[file], error), file};
    if (!reading.reader)
        return false;
    bool read = read_frames(loader, &reading, error);
    tell_of_file(loader->playlist->notices, &reading);
    loader->earlier_taps += MAX(reading.reader->tap_names->len, 1);
    reader_close(reading.reader);
    return read;
}

static int by_time(const void *a, const void *b)
{
    const struct playlist_entry *left = a;
    const struct playlist_entry *right = b;
    return (left->time > right->time) - (left->time < right->time);
}

static bool refuse_empty(const struct playlist *playlist, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "%s%s: there is no frame to send", playlist->files[0],
                    playlist->files[1] ? " and the other files" : "");
    if (playlist->links->len > 0 && playlist->notices->len == 0)
        g_string_append(text, ", because the options choose none");
    for (size_t i = 0; i < playlist->notices->len; i++)
        g_string_append_printf(text, "\n%s", (const char *)playlist->notices->pdata[i]);
    return fail(error, "%s", text->str);
}

static bool load(struct loader *loader, GError **error)
{
    struct playlist *playlist = loader->playlist;
    loader->map = link_map_new(loader->settings->interfaces, playlist->interfaces, error);
    if (!loader->map || !compile_filter(loader, error))
        return false;
    for (uint32_t file = 0; playlist->files[file]; file++)
        if (!read_file(loader, file, error))
            return false;
    /* GLib's sort is stable, so frames of one time keep their order. */
    g_array_sort(playlist->entries, by_time);
    return link_map_check(loader->map, playlist, error) &&
           (playlist->entries->len > 0 || refuse_empty(playlist, error));
}

struct playlist *playlist_read(const struct playlist_settings *settings, GError **error)
{
    struct playlist *playlist = g_new(struct playlist, 1);
    *playlist = (struct playlist){
        .files = settings->files,
        .interfaces = g_ptr_array_new_with_free_func(g_free),
        .links = g_array_new(FALSE, FALSE, sizeof(struct playlist_link)),
        .entries = g_array_new(FALSE, FALSE, sizeof(struct playlist_entry)),
        .notices = g_ptr_array_new_with_free_func(g_free),
        .store = g_string_chunk_new(STORE_CHUNK_SIZE),
    };
    struct loader loader = {settings, playlist, .frame = g_byte_array_new()};
    keyset_init(&loader.link_keys, sizeof(struct link_key));
    if (!load(&loader, error))
        g_clear_pointer(&playlist, playlist_free);
    link_map_free(loader.map);
    pcap_freecode(&loader.filter);
    keyset_release(&loader.link_keys);
    g_byte_array_unref(loader.frame);
    return playlist;
}

void playlist_free(struct playlist *playlist)
{
    if (!playlist)
        return;
    for (size_t i = 0; i < playlist->links->len; i++)
        g_free(playlist_link(playlist, i)->name);
    g_ptr_array_unref(playlist->interfaces);
    g_array_unref(playlist->links);
    g_array_unref(playlist->entries);
    g_ptr_array_unref(playlist->notices);
    g_string_chunk_free(playlist->store);
    g_free(playlist);
}
