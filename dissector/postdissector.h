/*
 * The post-dissector `routecap`: what each routing packet meant, by the analyzer.
 *
 * A frame's full meaning depends on later frames: files are not quite in time order, a second tap
 * may show a copy, and a finding is known only at the end. So there are two analyses. The running
 * one hears each frame as Wireshark first reads it, and serves one-pass tshark and live captures.
 * The final one is made once Wireshark has read the last frame, and serves every visit after that.
 * A visit only looks up what either has noted.
 */
#pragma once

void postdissector_register(void);
