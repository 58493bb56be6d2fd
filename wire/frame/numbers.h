/* The assigned numbers of the layers below the routing protocols. */
#pragma once

/* As files store them; the prefix keeps them apart from libpcap's DLT_ values. */
enum link_type {
    LINK_NULL = 0,
    LINK_ETHERNET = 1,
    LINK_PPP = 9,
    LINK_RAW_DLT = 12, /* What libpcap calls LINK_RAW in memory; some writers store it. */
    LINK_RAW_OPENBSD = 14,
    LINK_PPP_HDLC = 50,
    LINK_PPPOE = 51,
    LINK_RAW = 101,
    LINK_CISCO_HDLC = 104,
    LINK_FRAME_RELAY = 107,
    LINK_LOOP = 108,
    LINK_COOKED = 113,
    LINK_JUNIPER_ETHERNET = 178,
    LINK_IPV4 = 228,
    LINK_IPV6 = 229,
    LINK_COOKED_V2 = 276,
};

enum ether_type {
    ETHER_MAX_LENGTH = 1500, /* Up to here the field is an IEEE 802.3 length. */
    ETHER_IPV4 = 0x0800,
    ETHER_ARP = 0x0806,
    ETHER_ERSPAN_3 = 0x22eb,
    ETHER_BRIDGED = 0x6558,
    ETHER_VLAN = 0x8100,
    ETHER_IPV6 = 0x86dd,
    ETHER_PPP = 0x880b,
    ETHER_MPLS = 0x8847,
    ETHER_MPLS_MULTICAST = 0x8848,
    ETHER_PPPOE = 0x8864,
    ETHER_JUMBO_LLC = 0x8870,
    ETHER_SERVICE_VLAN = 0x88a8,
    ETHER_ERSPAN = 0x88be,
    ETHER_LLDP = 0x88cc,
    ETHER_MACSEC = 0x88e5,
    ETHER_OLD_SERVICE_VLAN = 0x9100,
    ETHER_OSI = 0xfefe,
};

enum ip_protocol {
    IP_HOP_BY_HOP = 0,
    IP_ICMP = 1,
    IP_IGMP = 2,
    IP_IPV4 = 4,
    IP_TCP = 6,
    IP_UDP = 17,
    IP_IPV6 = 41,
    IP_ROUTING_HEADER = 43,
    IP_FRAGMENT = 44,
    IP_GRE = 47,
    IP_ESP = 50,
    IP_AH = 51,
    IP_ICMPV6 = 58,
    IP_DESTINATION_OPTIONS = 60,
    IP_EIGRP = 88,
    IP_OSPF = 89,
    IP_PIM = 103,
    IP_VRRP = 112,
};

enum port {
    PORT_DNS = 53,
    PORT_BGP = 179,
    PORT_RIP = 520,
    PORT_RIPNG = 521,
    PORT_BFD = 3784,
    PORT_VXLAN = 4789,
    PORT_GENEVE = 6081,
    PORT_BABEL = 6696,
    PORT_VXLAN_LINUX = 8472,
    PORT_TZSP = 37008,
};

enum {
    MAC_SIZE = 6,
    IPV4_HEADER_SIZE = 20,
    UDP_HEADER_SIZE = 8,
    OSI_SAP = 0xfe,
    LLC_UNNUMBERED = 0x03,
};
