#include "wire/base/nanos.h"

#include <glib.h>

bool nanos_parse(const char *text, nanos_t *nanos)
{
    bool negative = *text == '-';
    if (*text == '-' || *text == '+')
        text++;

    unsigned digits = 0;
    nanos_t value = 0;
    for (; g_ascii_isdigit(*text); text++, digits++) {
        value = value * 10 + (*text - '0');
        if (value > LATEST_TIME / SECOND)
            return false;
    }
    value *= SECOND;
    if (*text == '.') {
        text++;
        for (nanos_t unit = SECOND / 10; g_ascii_isdigit(*text); text++, digits++, unit /= 10)
            value += (*text - '0') * unit;
    }
    *nanos = negative ? -value : value;
    return digits > 0 && *text == '\0';
}
