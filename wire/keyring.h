/* The keys that the user gave for checking and making digests. No message ever quotes a secret. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct key {
    uint32_t id;
    uint8_t *secret;
    size_t length;
};

struct keyring {
    struct key *keys;
    size_t count;
};

/* Adds "ID:SECRET". */
bool keyring_add(struct keyring *ring, const char *text, GError **error);
/* Adds a file's keys: one "ID:SECRET" a line, and comment lines that start with '#'. */
bool keyring_read(struct keyring *ring, const char *path, GError **error);
void keyring_release(struct keyring *ring);
