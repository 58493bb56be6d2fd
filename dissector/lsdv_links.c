#include "dissector/lsdv_links.h"

/* One instance's way over one link: sent once or more, then acknowledged. */
struct delivery {
    uint32_t last_sent_in;
    nanos_t last_sent_at;
    uint32_t acknowledged_in; /* 0 until it is. */
};

struct pairing {
    const struct delivery *delivery; /* Of an LSP. Its acknowledgement is met later. */
    uint32_t sent_in;                /* Of an acknowledgement; 0 if the LSP was not captured. */
    nanos_t delay;
};

struct lsdv_links {
    size_t count;
    struct pairing pairings[];
};

static int lsdv_protocol;
static int acknowledged_in_field = SDK_UNREGISTERED;
static int sent_in_field = SDK_UNREGISTERED;
static int delay_field = SDK_UNREGISTERED;
static wmem_tree_t *deliveries; /* The latest for each key. Wireshark empties it for each file. */

void lsdv_links_register(int protocol)
{
    static hf_register_info fields[] = {
        {&acknowledged_in_field,
         {"Acknowledged in frame", "lsdv.lsp.ack_in", FT_FRAMENUM, BASE_NONE,
          FRAMENUM_TYPE(FT_FRAMENUM_RESPONSE), 0, NULL, HFILL}},
        {&sent_in_field,
         {"Acknowledges the LSP in frame", "lsdv.ack.lsp_in", FT_FRAMENUM, BASE_NONE,
          FRAMENUM_TYPE(FT_FRAMENUM_REQUEST), 0, NULL, HFILL}},
        {&delay_field,
         SDK_FIELD("Time since the LSP", "lsdv.ack.time", FT_RELATIVE_TIME, BASE_NONE)},
    };
    proto_register_field_array(protocol, fields, G_N_ELEMENTS(fields));
    lsdv_protocol = protocol;
    deliveries = wmem_tree_new_autoreset(wmem_epan_scope(), wmem_file_scope());
}

/* Valid names have no spaces, so two keys cannot be confused. */
static const char *delivery_key(packet_info *pinfo, const char *from, const char *to,
                                const Lsdv__Instance *instance)
{
    return wmem_strdup_printf(pinfo->pool, "%s %s %s %u %u %u", from, to, instance->origin,
                              instance->fragment, instance->sequence, instance->boot_id);
}

static struct pairing note_lsp(packet_info *pinfo, const Lsdv__Packet *packet, const Lsdv__Lsp *lsp)
{
    Lsdv__Instance instance = {.origin = lsp->origin,
                               .fragment = lsp->fragment,
                               .sequence = lsp->sequence,
                               .boot_id = lsp->boot_id};
    const char *key = delivery_key(pinfo, packet->sender, packet->receiver, &instance);
    struct delivery *delivery = wmem_tree_lookup_string(deliveries, key, 0);
    if (!delivery || delivery->acknowledged_in) {
        delivery = wmem_new0(wmem_file_scope(), struct delivery);
        wmem_tree_insert_string(deliveries, key, delivery, 0);
    }
    delivery->last_sent_in = pinfo->num;
    delivery->last_sent_at = sdk_time(pinfo);
    return (struct pairing){.delivery = delivery};
}

static struct pairing note_ack(packet_info *pinfo, const Lsdv__Packet *packet,
                               const Lsdv__Instance *instance)
{
    const char *key = delivery_key(pinfo, packet->receiver, packet->sender, instance);
    struct delivery *delivery = wmem_tree_lookup_string(deliveries, key, 0);
    if (!delivery)
        return (struct pairing){0};
    if (!delivery->acknowledged_in)
        delivery->acknowledged_in = pinfo->num;
    return (struct pairing){.sent_in = delivery->last_sent_in,
                            .delay = sdk_time(pinfo) - delivery->last_sent_at};
}

const struct lsdv_links *lsdv_links_of(packet_info *pinfo, const Lsdv__Packet *packet)
{
    bool flood = packet->body_case == LSDV__PACKET__BODY_FLOOD;
    /* A packet quoted in an ICMP error was not sent a second time. */
    if ((!flood && packet->body_case != LSDV__PACKET__BODY_ACK) || pinfo->flags.in_error_pkt)
        return NULL;
    if (PINFO_FD_VISITED(pinfo))
        return p_get_proto_data(wmem_file_scope(), pinfo, lsdv_protocol, pinfo->curr_layer_num);

    size_t count = flood ? packet->flood->n_lsps : packet->ack->n_instances;
    struct lsdv_links *links =
        wmem_alloc(wmem_file_scope(), sizeof *links + count * sizeof *links->pairings);
    links->count = count;
    for (size_t i = 0; i < count; i++)
        links->pairings[i] = flood ? note_lsp(pinfo, packet, packet->flood->lsps[i])
                                   : note_ack(pinfo, packet, packet->ack->instances[i]);
    p_add_proto_data(wmem_file_scope(), pinfo, lsdv_protocol, pinfo->curr_layer_num, links);
    return links;
}

void lsdv_links_show(const struct lsdv_links *links, size_t index, proto_tree *tree, tvbuff_t *tvb)
{
    if (!links || index >= links->count)
        return;
    const struct pairing *pairing = &links->pairings[index];
    if (pairing->delivery && pairing->delivery->acknowledged_in)
        sdk_add_number(tree, acknowledged_in_field, tvb, pairing->delivery->acknowledged_in);
    if (pairing->sent_in) {
        sdk_add_number(tree, sent_in_field, tvb, pairing->sent_in);
        sdk_add_duration(tree, delay_field, tvb, pairing->delay);
    }
}
