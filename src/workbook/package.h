/* A zip archive of XML parts, which are parsed as they are unpacked, one at a time. */
#ifndef VA_WORKBOOK_PACKAGE_H
#define VA_WORKBOOK_PACKAGE_H

#include "base/memory.h"
#include "text/buffer.h"
#include "workbook/workbook.h"

#define MEBIBYTES(count) ((size_t)(count) << 20)

/* Names come without their namespace's prefix. `close` may be NULL. */
typedef struct {
    void (*open)(void *context, const char *name, const char **attributes);
    void (*close)(void *context, const char *name);
    void *context;
} XmlReader;

typedef struct {
    Archive file;
    size_t offset, size; /* in the file */
    void *archive;
    struct XML_ParserStruct *parser; /* while a part is open */
    XmlReader reader;
    size_t unpacked; /* bytes of the open part */
    int depth;       /* of the element that is being opened or closed; the root's is 1 */
    Buffer *text;    /* the reader's to set: character data is added to it, unless it is NULL */
    Problem problem; /* the first; no reader is called after it */
    Arena arena;
} Package;

/* A package must not be moved. package_close is to be called even where this fails. */
bool package_open(Package *package, Archive file);
void package_close(Package *package);

bool package_has(Package *package, const char *part);
/* Opens a part, for package_advance to parse piece by piece. That returns false once no more is
 * left, or on a problem. */
bool package_begin(Package *package, const char *part, XmlReader reader);
bool package_advance(Package *package);
/* Parses a whole part. */
bool package_parse(Package *package, const char *part, XmlReader reader);

/* These return false. `what` completes "the workbook is damaged: " and "a workbook has at most ".
 */
bool package_fail(Package *package, Failure failure, const char *message, const char *hint);
bool package_damaged(Package *package, const char *what);
bool package_past_limit(Package *package, const char *what);
bool package_encrypted(Package *package);

/* The value of an attribute, whatever its prefix; `absent` where there is none. */
const char *xml_attribute(const char **attributes, const char *name, const char *absent);
/* The number that a text of digits alone spells, capped at UINT32_MAX; SIZE_MAX for other text. */
size_t xml_whole(const char *text);

static inline bool xml_is(const char *name, const char *wanted)
{
    return *name == *wanted && strcmp(name, wanted) == 0;
}

#endif
