/*
 * The frames to inject: chosen, put on Ethernet, rewritten and in time order. All are made ready
 * before the first is sent, so a bad file sends nothing and reading cannot disturb the timing.
 */
#pragma once

#include "replay/inject/rewrite.h"
#include "wire/packet.h"

enum {
    MAX_PLAYLIST_BYTES = 512 << 20, /* With each frame's bookkeeping. */
    MAX_PLAYLIST_LINKS = 65536,
};

#define NO_INTERFACE UINT32_MAX

/* An IP address; or, where that is FAMILY_NONE, a MAC address. */
struct sender_match {
    struct address address;
    uint8_t mac[MAC_SIZE];
};

struct playlist_settings {
    char *const *files;
    /* "IF" for every link that is not named, and "LINK=IF". NULL takes all links, to list them. */
    char *const *interfaces;
    const char *filter; /* In pcap-filter(7)'s language, on the frame before rewriting; or NULL. */
    const GArray *from; /* struct sender_match; NULL for anyone. */
    const GArray *not_from; /* The same; NULL for nobody. */
    const GArray *rewrites; /* struct rewrite_rule */
};

/* A capture interface; in a Linux cooked v2 capture, each of the machine's own. */
struct playlist_link {
    struct label id; /* "3": the interface's number among all files'; "0.5": with Linux's index. */
    char *name;      /* As the file gives it, or NULL. */
    uint32_t file;
    uint32_t interface;               /* Among the playlist's, or NO_INTERFACE. */
    struct sender_match first_sender; /* It tells the user which link this is. */
    uint64_t frames, chosen;
    nanos_t latest;
};

struct playlist_entry {
    nanos_t time;
    struct frame_ref ref;
    const uint8_t *bytes;
    uint32_t length;
    uint32_t link;
};

struct playlist {
    char *const *files;
    GPtrArray *interfaces; /* Their names. */
    GArray *links;         /* struct playlist_link */
    GArray *entries;       /* struct playlist_entry; at least one. */
    GPtrArray *notices;    /* Sentences on what was left out, and why. */
    GStringChunk *store;
};

struct playlist *playlist_read(const struct playlist_settings *settings, GError **error);
void playlist_free(struct playlist *playlist);

static inline const struct playlist_entry *playlist_entry(const struct playlist *playlist, size_t i)
{
    return &g_array_index(playlist->entries, struct playlist_entry, i);
}

static inline struct playlist_link *playlist_link(const struct playlist *playlist, size_t i)
{
    return &g_array_index(playlist->links, struct playlist_link, i);
}
