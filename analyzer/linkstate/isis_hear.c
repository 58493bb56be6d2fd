/* What LSPs and sequence number PDUs show of who holds which LSP. */
#include "analyzer/linkstate/isis_hear.h"

#include <inttypes.h>

#include "wire/base/text.h"

enum {
    MAX_HOST_NAME_BYTES = 64 << 20, /* In all, for a name that is replaced is not freed. */
    /* ISO 10589's MaxAge of 1200 s, less the 5% of jitter that FRR takes off. */
    LEAST_FRESH_LIFETIME = 1140,
};

void *isis_start(struct linkstate *state G_GNUC_UNUSED)
{
    struct isis *isis = g_new0(struct isis, 1);
    keyset_init(&isis->stations, sizeof(struct station));
    isis->occupants = g_array_new(false, false, sizeof(struct occupant));
    isis->neighbours = g_array_new(false, false, sizeof(router_index));
    return isis;
}

void isis_stop(void *own)
{
    struct isis *isis = own;
    keyset_release(&isis->stations);
    g_array_unref(isis->occupants);
    g_array_unref(isis->neighbours);
    g_free(isis);
}

static struct lsa_record record_of(const struct isis_hearing *heard,
                                   const struct isis_lsp_entry *entry)
{
    return (struct lsa_record){
        .key = isis_key(heard->level, entry->id),
        .version = {entry->sequence, entry->lifetime ? entry->checksum : 0, entry->lifetime == 0},
        /* Only what is left of the lifetime is sent, and the origin may have chosen any. */
        .age = LEAST_FRESH_LIFETIME - MIN(entry->lifetime, LEAST_FRESH_LIFETIME),
        .lifetime = entry->lifetime * SECOND,
    };
}

static bool is_newest(const struct isis_hearing *heard, const struct lsa_record *record)
{
    const struct lsa *lsa = linkstate_find_lsa(heard->state, &record->key);
    return lsa && lsa->newest && isis_rules.compare(record->version, lsa->newest->version) == 0;
}

static void name_router(const struct isis_hearing *heard, router_index router, struct cursor name)
{
    struct model *model = linkstate_model(heard->state);
    const char *before = model_router(model, router)->name;
    g_autofree char *text = text_inert((const char *)name.at, name.left);
    model_name_router(model, router, text);
    if (model_router(model, router)->name == before)
        return;
    heard->isis->host_name_bytes += strlen(text);
    if (heard->isis->host_name_bytes > MAX_HOST_NAME_BYTES)
        model_refuse(model, "bytes of host names", MAX_HOST_NAME_BYTES);
}

/* What a router's own LSP says beside its links and prefixes. A purge names the purger instead. */
static void note_origin(const struct isis_hearing *heard, const struct lsa_record *record)
{
    if (record->version.flushed || isis_node_pseudonode(isis_lsp_node(heard->pdu->lsp.entry.id)) ||
        !is_newest(heard, record))
        return;
    struct cursor name;
    if (isis_find_tlv(heard->pdu->tlvs, ISIS_TLV_HOST_NAME, &name))
        name_router(heard, linkstate_router(heard->state, record->key.origin), name);
    struct isis_walk walk = isis_walk_over(heard->pdu->tlvs);
    for (struct isis_topology topology; isis_next_topology(&walk, &topology);)
        heard->isis->other_topologies |=
            topology.id != ISIS_TOPOLOGY_STANDARD && topology.id != ISIS_TOPOLOGY_IPV6;
}

static void hear_lsp(const struct isis_hearing *heard)
{
    const struct isis_pdu *pdu = heard->pdu;
    struct lsa_record record = record_of(heard, &pdu->lsp.entry);
    if (!isis_lsp_checksum_ok(pdu)) {
        linkstate_hear_bad_checksum(heard->state, heard->sender, heard->packet, &record.key);
        return;
    }
    record.options = pdu->lsp.flags;
    record.body = pdu->tlvs.at;
    record.body_length = pdu->tlvs.left;
    record.length = pdu->length;
    linkstate_hear_update(heard->state, heard->sender, heard->packet,
                          heard->on_lan ? AUDIENCE_SILENT : AUDIENCE_NEIGHBOURS);
    linkstate_hear_lsa(heard->state, heard->sender, heard->packet, MENTION_SENT, &record);
    note_origin(heard, &record);
}

/* On a LAN, a router that neither asks for nor corrects what is listed holds it (section 7.3.15.2).
 */
static void hear_csnp(const struct isis_hearing *heard)
{
    if (heard->on_lan)
        linkstate_hear_update(heard->state, heard->sender, heard->packet, AUDIENCE_SILENT);
    struct isis_walk walk = isis_walk_over(heard->pdu->tlvs);
    for (struct isis_lsp_entry entry; isis_next_lsp_entry(&walk, &entry);) {
        struct lsa_record record = record_of(heard, &entry);
        if (entry.sequence != 0)
            linkstate_hear_lsa(heard->state, heard->sender, heard->packet, MENTION_DESCRIBED,
                               &record);
    }
    heard->sender->describing |= heard->pdu->csnp.first == 0;
    if (heard->sender->describing && heard->pdu->csnp.last == UINT64_MAX)
        heard->level->described = true;
}

/* Where the capture does not tell who sent an LSP, its acknowledgement does: the other end. */
static void credit_far_end(const struct isis_hearing *heard, const struct lsa_record *record)
{
    if (isis_has_station(heard->packet) || !is_newest(heard, record))
        return;
    struct port *other = linkstate_addressee(heard->state, heard->sender, heard->packet);
    if (other)
        linkstate_hear_lsa(heard->state, other, heard->packet, MENTION_DESCRIBED, record);
}

/* On a LAN each entry is a request, which shows the instance that the sender has, if any. */
static void hear_psnp(const struct isis_hearing *heard)
{
    struct isis_walk walk = isis_walk_over(heard->pdu->tlvs);
    for (struct isis_lsp_entry entry; isis_next_lsp_entry(&walk, &entry);) {
        struct lsa_record record = record_of(heard, &entry);
        if (heard->on_lan || entry.sequence == 0)
            linkstate_hear_request(heard->state, heard->sender, heard->packet, &record.key);
        if (entry.sequence == 0)
            continue;
        linkstate_hear_lsa(heard->state, heard->sender, heard->packet,
                           heard->on_lan ? MENTION_DESCRIBED : MENTION_ACKNOWLEDGED, &record);
        credit_far_end(heard, &record);
    }
}

void isis_hear(struct linkstate *state, const struct packet *packet)
{
    struct isis_pdu pdu;
    const char *fault = isis_read_pdu(packet->bytes, packet->length, &pdu);
    /* The model has an LSP's TLVs checked, and only when they are new to it. */
    if (!fault && pdu.kind != ISIS_LSP)
        fault = isis_check_tlvs(pdu.tlvs);
    if (fault) {
        model_malformed(linkstate_model(state), packet, fault);
        return;
    }

    struct isis_hearing heard = {state, linkstate_rules_state(state), packet, &pdu};
    if (isis_find_instance(pdu.tlvs) != 0) {
        heard.isis->of_other_instances++;
        return;
    }
    if (pdu.kind == ISIS_LAN_HELLO || pdu.kind == ISIS_P2P_HELLO) {
        isis_hear_hello(&heard);
        return;
    }
    isis_enter_level(&heard, pdu.level);
    if (isis_lacks_adjacency(&heard))
        heard.sender = NULL;
    if (pdu.kind == ISIS_LSP)
        hear_lsp(&heard);
    else if (pdu.kind == ISIS_CSNP && heard.sender)
        hear_csnp(&heard);
    else if (heard.sender)
        hear_psnp(&heard);
}

void isis_remarks(struct linkstate *state, GPtrArray *remarks)
{
    const struct isis *isis = linkstate_rules_state(state);
    if (isis->other_topologies)
        g_ptr_array_add(remarks,
                        g_strdup("Routes are computed for the standard and the IPv6 "
                                 "unicast topology. Its other topologies are not computed."));
    if (isis->of_other_instances > 0)
        g_ptr_array_add(
            remarks, g_strdup_printf("Only the standard IS-IS instance is modelled: %" PRIu64
                                     " packet%s of other instances (RFC 8202) went unread.",
                                     isis->of_other_instances, plural(isis->of_other_instances)));
}
