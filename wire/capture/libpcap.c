/* What libpcap reads for us: live interfaces, and the rare variants of its file format. */
#include <errno.h>
#include <pcap/pcap.h>

#include "wire/base/error.h"
#include "wire/capture/formats.h"

enum {
    KERNEL_BUFFER_SIZE = 16 << 20,
    BATCH_MILLISECONDS = 50,
    FRAMES_BETWEEN_STATISTICS = 4096,
};

/* Keeps the bulk of a busy link in the kernel. Anything else may hold a tunnel, or LSDV. */
#define LIVE_FILTER "not tcp or tcp port 179"

static void close_handle(void *handle)
{
    pcap_close(handle);
}

/* Returns what pcap_next_ex() does: 1 for a frame. */
static int fetch_frame(pcap_t *handle, struct frame *frame)
{
    struct pcap_pkthdr *header;
    const u_char *bytes;
    int result = pcap_next_ex(handle, &header, &bytes);
    if (result != 1)
        return result;
    nanos_t tick =
        pcap_get_tstamp_precision(handle) == PCAP_TSTAMP_PRECISION_NANO ? 1 : MICROSECOND;
    *frame = (struct frame){
        .time = (uint32_t)header->ts.tv_sec * SECOND + (uint32_t)header->ts.tv_usec * tick,
        .link_type = pcap_datalink(handle),
        .bytes = bytes,
        .length = header->caplen,
        .wire_length = header->len,
    };
    return result;
}

static ssize_t read_for_stdio(void *context, char *into, size_t room)
{
    struct stream *stream = context;
    while (stream_need(stream, 1) == STREAM_WAIT)
        if (!stream_wait(stream))
            break;
    size_t length = MIN(room, stream->left);
    memcpy(into, stream->at, length);
    stream_skip(stream, length);
    return length;
}

static enum read_step read_file(struct reader *reader, struct frame *frame)
{
    int result = fetch_frame(reader->format, frame);
    if (result == 1)
        return READ_FRAME;
    if (result == PCAP_ERROR_BREAK || reader->stream->problem)
        return reader_starved(reader, MAX(reader->stream->state, STREAM_END));
    return reader_damaged(reader, "%s", pcap_geterr(reader->format));
}

static enum read_step open_file(struct reader *reader, struct frame *frame)
{
    char message[PCAP_ERRBUF_SIZE];
    FILE *file = fopencookie(reader->stream, "r", (cookie_io_functions_t){.read = read_for_stdio});
    if (!file)
        return reader_fail(reader, "%s", g_strerror(errno));
    /* Without a buffer, the stream's offset is where libpcap is. */
    setvbuf(file, NULL, _IONBF, 0);
    reader->format = pcap_fopen_offline(file, message);
    if (!reader->format) {
        fclose(file);
        return reader_fail(reader, "it is a kind of pcap that libpcap does not read: %s", message);
    }
    reader->free_format = close_handle;
    reader->read = read_file;
    return read_file(reader, frame);
}

void libpcap_start(struct reader *reader)
{
    reader->read = open_file;
}

static enum read_step read_interface(struct reader *reader, struct frame *frame)
{
    int result = fetch_frame(reader->format, frame);
    struct pcap_stat statistics;
    if ((result != 1 || reader->frames % FRAMES_BETWEEN_STATISTICS == 0) &&
        pcap_stats(reader->format, &statistics) == 0)
        reader->dropped = statistics.ps_drop;
    if (result >= 0)
        return result == 1 ? READ_FRAME : READ_WAIT;
    reader->problem = g_strdup_printf("The capture on %s ended after frame %u: %s.", reader->name,
                                      reader->frames, pcap_geterr(reader->format));
    return READ_END;
}

/* A link type that the filter does not suit is captured whole. */
static void leave_out_tcp(pcap_t *handle)
{
    struct bpf_program program;
    if (pcap_compile(handle, &program, LIVE_FILTER, true, PCAP_NETMASK_UNKNOWN) != 0)
        return;
    pcap_setfilter(handle, &program);
    pcap_freecode(&program);
}

static bool activate(pcap_t *handle, GError **error)
{
    char message[PCAP_ERRBUF_SIZE];
    pcap_set_promisc(handle, true);
    pcap_set_timeout(handle, BATCH_MILLISECONDS);
    pcap_set_buffer_size(handle, KERNEL_BUFFER_SIZE);
    pcap_set_tstamp_precision(handle, PCAP_TSTAMP_PRECISION_NANO);
    int status = pcap_activate(handle);
    if (status == PCAP_ERROR_PERM_DENIED)
        return fail(error, "that needs root or CAP_NET_RAW; or pipe in `sudo tcpdump -U -w -`");
    if (status == PCAP_ERROR_NO_SUCH_DEVICE)
        return fail(error, "there is no such interface; `ip link` lists them");
    if (status < 0)
        return fail(error, "%s",
                    status == PCAP_ERROR ? pcap_geterr(handle) : pcap_statustostr(status));
    /* Version 2 tells the interfaces of `any` apart. */
    if (pcap_datalink(handle) == DLT_LINUX_SLL)
        pcap_set_datalink(handle, DLT_LINUX_SLL2);
    leave_out_tcp(handle);
    return pcap_setnonblock(handle, true, message) == 0 || fail(error, "%s", message);
}

struct reader *reader_open_interface(const char *name, GError **error)
{
    char message[PCAP_ERRBUF_SIZE];
    struct reader *reader = reader_new(name);
    reader->format = pcap_create(name, message);
    reader->free_format = close_handle;
    if (!(reader->format ? activate(reader->format, error) : fail(error, "%s", message))) {
        g_prefix_error(error, "cannot capture on %s: ", reader->name);
        reader_close(reader);
        return NULL;
    }
    g_ptr_array_add(reader->tap_names, g_strdup(reader->name));
    reader->descriptor = pcap_get_selectable_fd(reader->format);
    reader->read = read_interface;
    return reader;
}
