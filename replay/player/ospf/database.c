#include "replay/player/ospf/network.h"

static void free_entry(void *pointer)
{
    struct entry *entry = pointer;
    g_bytes_unref(entry->bytes);
    g_free(entry->owed);
    g_free(entry);
}

void ospf_database_init(struct ospf_database *database)
{
    keyset_init(&database->keys, sizeof(struct ospf_key));
    database->entries = g_ptr_array_new_with_free_func(free_entry);
}

void ospf_database_release(struct ospf_database *database)
{
    keyset_release(&database->keys);
    g_ptr_array_unref(database->entries);
}

struct entry *ospf_database_find(const struct ospf_database *database, struct ospf_key key)
{
    uint32_t number = keyset_find(&database->keys, &key);
    return number == KEY_ABSENT ? NULL : database->entries->pdata[number];
}

struct entry *ospf_database_put(struct ospf_database *database, const struct stage *stage,
                                uint32_t area, GBytes *bytes)
{
    struct ospf_lsa lsa = ospf_lsa_in(bytes);
    struct ospf_key key = ospf_key_of(area, &lsa.header);
    struct entry *entry = ospf_database_find(database, key);
    if (!entry) {
        entry = g_new0(struct entry, 1);
        entry->key = key;
        entry->owed = g_new0(bool, stage->role->interfaces->len);
        keyset_add(&database->keys, &key);
        g_ptr_array_add(database->entries, entry);
    }
    g_bytes_unref(entry->bytes);
    entry->bytes = bytes;
    entry->lsa = lsa;
    entry->installed = stage->now;
    return entry;
}

struct ospf_lsa_header entry_header(const struct entry *entry, nanos_t now)
{
    struct ospf_lsa_header header = entry->lsa.header;
    header.age = MIN(header.age + (now - entry->installed) / SECOND, OSPF_MAX_AGE);
    return header;
}

struct label entry_name(const struct entry *entry)
{
    static const char *const kinds[] = {
        [OSPF2_ROUTER_LSA] = "router",     [OSPF2_NETWORK_LSA] = "network",
        [OSPF2_SUMMARY_LSA] = "summary",   [OSPF2_ASBR_SUMMARY_LSA] = "ASBR-summary",
        [OSPF2_EXTERNAL_LSA] = "external", [OSPF2_NSSA_LSA] = "NSSA",
    };
    uint32_t type = entry->key.type;
    bool has_prefix = type == OSPF2_SUMMARY_LSA || type >= OSPF2_EXTERNAL_LSA;
    struct label id =
        has_prefix ? prefix_text(ospf_lsa_prefix(&entry->lsa)) : ipv4_text(entry->key.id);
    struct label name;
    g_snprintf(name.text, sizeof name.text, "%s-LSA %s", kinds[type], id.text);
    return name;
}

bool ospf_floods_on(const struct role *role, uint32_t interface, const struct ospf_key *key)
{
    uint32_t area = role_interface(role, interface)->area;
    if (key->type == OSPF2_EXTERNAL_LSA)
        return role_find_area(role, area)->kind == ROLE_NORMAL;
    return key->area == area &&
           (key->type != OSPF2_NSSA_LSA || role_find_area(role, area)->kind == ROLE_NSSA);
}
