/* usage: bench_pcap_loop CAPTURE. The least that a libpcap program can do: count the frames. */
#include <pcap/pcap.h>

int main(int argc, char **argv)
{
    char error[PCAP_ERRBUF_SIZE] = "usage: bench_pcap_loop CAPTURE";
    pcap_t *pcap = argc == 2 ? pcap_open_offline(argv[1], error) : NULL;
    if (!pcap) {
        fprintf(stderr, "%s\n", error);
        return 2;
    }
    struct pcap_pkthdr *header;
    const u_char *bytes;
    size_t frames = 0;
    while (pcap_next_ex(pcap, &header, &bytes) == 1)
        frames++;
    pcap_close(pcap);
    printf("%zu\n", frames);
    return 0;
}
