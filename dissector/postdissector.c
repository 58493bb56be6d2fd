#include "dissector/postdissector.h"

#include "analyzer/names.h"
#include "dissector/comment_tree.h"
#include "dissector/transcript.h"

static int protocol = SDK_UNREGISTERED;
static const char *key_file = "";
static const char *names_file = "";

/* Of the open capture. Wireshark starts afresh whenever a preference changes. */
static struct {
    struct analysis_settings settings;
    struct transcript *transcript;
    struct commentary *running; /* NULL until there is a routing packet. */
    struct commentary *final;   /* NULL until it is needed. */
    bool read_to_end;
} capture;

static void tell_failure(GError **error)
{
    if (*error)
        report_failure("routecap: %s", (*error)->message);
    g_clear_error(error);
}

static void open_capture(void)
{
    GError *error = NULL;
    capture.transcript = transcript_new(&error);
    tell_failure(&error);
    if (*key_file)
        keyring_read(&capture.settings.keys, key_file, &error);
    tell_failure(&error);
    if (*names_file) {
        struct host_names *names = host_names_new();
        host_names_read(names, names_file, &error);
        capture.settings.names = names;
    }
    tell_failure(&error);
}

static void close_capture(void)
{
    commentary_free(capture.final);
    commentary_free(capture.running);
    transcript_free(capture.transcript);
    keyring_release(&capture.settings.keys);
    host_names_free((struct host_names *)capture.settings.names);
    memset(&capture, 0, sizeof capture);
}

static void note_end(void)
{
    capture.read_to_end = true;
}

static void take_frame(tvbuff_t *tvb, const packet_info *pinfo)
{
    /* A live capture goes on after a change of filter has had it read to its end. */
    capture.read_to_end = false;
    g_clear_pointer(&capture.final, commentary_free);

    struct frame frame;
    struct packet packet;
    if (!sdk_frame(tvb, pinfo, &frame) || !transcript_add(capture.transcript, &frame, &packet))
        return;
    if (!capture.running)
        capture.running = commentary_new(capture.settings);
    commentary_hear(capture.running, &packet, transcript_start(capture.transcript));
}

static const struct commentary *final_commentary(void)
{
    if (!capture.final) {
        struct analysis_settings settings = capture.settings;
        settings.judge = true;
        capture.final = commentary_new(settings);
        GError *error = NULL;
        transcript_tell(capture.transcript, capture.final, &error);
        tell_failure(&error);
    }
    return capture.final;
}

static int dissect(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data G_GNUC_UNUSED)
{
    if (!capture.transcript)
        return 0;
    if (!PINFO_FD_VISITED(pinfo))
        take_frame(tvb, pinfo);
    if (!capture.running)
        return 0;

    const struct comment *comment =
        commentary_on(capture.read_to_end ? final_commentary() : capture.running, pinfo->num);
    if (!comment)
        return 0;
    struct comment_place place = {tvb, pinfo, tree, .provisional = !capture.read_to_end};
    place.has_offset = transcript_packet_offset(capture.transcript, pinfo->num, &place.offset);
    comment_tree_show(comment, &place);
    return tvb_captured_length(tvb);
}

void postdissector_register(void)
{
    protocol = proto_register_protocol("Routing Analysis (routecap)", "routecap", "routecap");
    comment_tree_register(protocol);

    module_t *module = prefs_register_protocol(protocol, NULL);
    prefs_register_filename_preference(module, "key_file", "Key file",
                                       "Authentication keys, one ID:SECRET a line", &key_file,
                                       FALSE);
    prefs_register_filename_preference(
        module, "names_file", "Names file",
        "Routers' names: an ID or address, then a name, on each line", &names_file, FALSE);

    register_init_routine(open_capture);
    register_postseq_cleanup_routine(note_end);
    register_cleanup_routine(close_capture);
    register_postdissector(register_dissector("routecap", dissect, protocol));
}
