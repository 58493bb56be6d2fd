/* Names the files that people bring in place of a pcap or pcapng capture. */
#include "wire/capture/formats.h"

#define EDITCAP "convert it with `editcap -F pcapng FILE new.pcapng`"
#define UNPACK "unpack it, and give the captures in it"
#define AT(offset, magic) offset, magic, sizeof(magic) - 1

static const struct foreign {
    size_t offset;
    const char *magic;
    size_t length;
    const char *name;
    const char *advice;
} foreigners[] = {
    {AT(0, "snoop\0\0\0"), "a Solaris snoop capture", EDITCAP},
    {AT(0, "GMBU"), "a Microsoft Network Monitor capture", EDITCAP},
    {AT(0, "RTSS"), "a Microsoft Network Monitor capture", EDITCAP},
    {AT(0, "TRSNIFF data"), "a Sniffer (DOS) capture", EDITCAP},
    {AT(0, "XCP\0"), "a NetXRay or Sniffer (Windows) capture", EDITCAP},
    {AT(0, "ObserverPktBuffer"), "a Viavi Observer capture", EDITCAP},
    {AT(0, "\x7fver"), "an OmniPeek capture", EDITCAP},
    {AT(0, "iptrace "), "an AIX iptrace capture", EDITCAP},
    {AT(0, "\0\0\0\1\0\0\0\0\0\7\xd0\0"), "an HP-UX nettl capture", EDITCAP},
    {AT(0, "TR\0d\0\0\0\0\0\0\0\x80"), "an HP-UX nettl capture", EDITCAP},
    {AT(0, "\5VNF"), "a Visual Networks capture", EDITCAP},
    {AT(0, "\xaa\xaa\xaa\xaa"), "an InfoVista 5View capture", EDITCAP},
    {AT(0, "btsnoop\0"), "a Bluetooth log", "capture on a link between routers"},
    {AT(0, "PK\3\4"), "a zip archive", UNPACK},
    {AT(0, "7z\xbc\xaf"), "a 7-Zip archive", UNPACK},
    {AT(0, "Rar!"), "a RAR archive", UNPACK},
    {AT(257, "ustar"), "a tar archive", UNPACK},
    {AT(0, "\xff\xfe"), "UTF-16 text",
     "if a capture went through PowerShell's `>`, that ruined it: save it with `-w FILE`"},
    {AT(0, "\n\r\n\r\n"), "pcapng that was copied as text", "copy it again in binary mode"},
    {AT(0, "\r\n\r\r\n"), "pcapng that was copied as text", "copy it again in binary mode"},
    {AT(0, "\r\n\r\r\r\n"), "pcapng that was copied as text", "copy it again in binary mode"},
};

/* Bytes above ASCII count as text of any encoding, while they are a minority. */
static bool is_text(const uint8_t *bytes, size_t length)
{
    size_t high = 0;
    for (size_t i = 0; i < length; i++) {
        if (g_ascii_iscntrl(bytes[i]) && !g_ascii_isspace(bytes[i]) && bytes[i] != '\033')
            return false;
        high += bytes[i] > 0x7f;
    }
    return high <= length / 2;
}

char *describe_foreign(const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < G_N_ELEMENTS(foreigners); i++) {
        const struct foreign *foreign = &foreigners[i];
        if (length >= foreign->offset + foreign->length &&
            memcmp(bytes + foreign->offset, foreign->magic, foreign->length) == 0)
            return g_strdup_printf("it is %s, which routecap does not read; %s", foreign->name,
                                   foreign->advice);
    }
    if (is_text(bytes, length))
        return g_strdup("it is text, not a capture. Save packets with `tcpdump -w FILE`, "
                        "not with `>`; text2pcap converts a hex dump");
    return g_strdup("it is neither pcap nor pcapng. If Wireshark opens it, " EDITCAP);
}
