#include "workbook/package.h"

#include "base/interrupt.h"
#include "syntax/message.h"

#include <expat.h>
#include <minizip/unzip.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

#define PIECE_BYTES 65536 /* stays in the cache between unpacking and parsing */
#define ANY_CASE 2        /* minizip's way to compare names as the formats ask */
#define ENCRYPTED_FLAG 1

bool package_fail(Package *package, Failure failure, const char *message, const char *hint)
{
    if (!package->problem.failure)
        package->problem = (Problem){.failure = failure, .message = message, .hint = hint};
    if (package->parser)
        XML_StopParser(package->parser, XML_FALSE);
    return false;
}

bool package_damaged(Package *package, const char *what)
{
    return package_fail(package, FAILURE_FILE,
                        message_format(&package->arena, "the workbook is damaged: %s", what),
                        "copy it again, or open it in a spreadsheet and save it anew, or as CSV");
}

bool package_past_limit(Package *package, const char *what)
{
    return package_fail(package, FAILURE_LIMIT,
                        message_format(&package->arena, "a workbook has at most %s", what),
                        "save the sheet as CSV");
}

bool package_encrypted(Package *package)
{
    return package_fail(package, FAILURE_FILE, "the workbook is encrypted",
                        "save it without a password");
}

/* ---- The file, as minizip asks for it */

static voidpf file_open(voidpf package, const void *name, int mode)
{
    (void)name, (void)mode;
    return package;
}

static uLong file_read(voidpf context, voidpf stream, void *bytes, uLong size)
{
    (void)stream;
    Package *package = context;
    const Buffer *held = package->file.bytes;
    size_t left = package->offset < package->size ? package->size - package->offset : 0;
    ssize_t count = (ssize_t)(size < left ? size : left);
    if (!held)
        count = pread(package->file.descriptor, bytes, size, (off_t)package->offset);
    else if (count > 0)
        memcpy(bytes, held->data + package->offset, (size_t)count);
    package->offset += count > 0 ? (size_t)count : 0;
    return count > 0 ? (uLong)count : 0;
}

static ZPOS64_T file_tell(voidpf context, voidpf stream)
{
    (void)stream;
    return ((Package *)context)->offset;
}

static long file_seek(voidpf context, voidpf stream, ZPOS64_T offset, int origin)
{
    (void)stream;
    Package *package = context;
    package->offset = offset + (origin == ZLIB_FILEFUNC_SEEK_CUR   ? package->offset
                                : origin == ZLIB_FILEFUNC_SEEK_END ? package->size
                                                                   : 0);
    return package->offset <= package->size ? 0 : -1;
}

static int file_succeed(voidpf context, voidpf stream)
{
    (void)context, (void)stream;
    return 0;
}

bool package_open(Package *package, Archive file)
{
    struct stat status;
    *package = (Package){.file = file};
    package->size = file.bytes                             ? file.bytes->length
                    : fstat(file.descriptor, &status) == 0 ? (size_t)status.st_size
                                                           : 0;
    zlib_filefunc64_def access = {file_open, file_read,    NULL,         file_tell,
                                  file_seek, file_succeed, file_succeed, package};
    package->archive = unzOpen2_64("", &access);
    return package->archive || package_damaged(package, "its end is missing");
}

static void end_part(Package *package)
{
    XML_ParserFree(package->parser);
    package->parser = NULL;
    package->text = NULL;
}

void package_close(Package *package)
{
    end_part(package);
    if (package->archive)
        unzClose(package->archive);
    arena_free(&package->arena);
}

bool package_has(Package *package, const char *part)
{
    return unzLocateFile(package->archive, part, ANY_CASE) == UNZ_OK;
}

/* ---- XML */

static const char *local_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (*at == ':')
            return at + 1;
    return name;
}

const char *xml_attribute(const char **attributes, const char *name, const char *absent)
{
    for (; *attributes; attributes += 2)
        if (xml_is(local_name(*attributes), name))
            return attributes[1];
    return absent;
}

size_t xml_whole(const char *text)
{
    uint64_t whole = 0;
    const char *at = text;
    for (; *at >= '0' && *at <= '9'; at++) {
        whole = 10 * whole + (uint64_t)(*at - '0');
        whole = whole < UINT32_MAX ? whole : UINT32_MAX;
    }
    return at == text || *at ? SIZE_MAX : (size_t)whole;
}

static void on_open(void *context, const char *name, const char **attributes)
{
    Package *package = context;
    if (++package->depth > WORKBOOK_MAX_DEPTH)
        package_past_limit(package, MESSAGE_NUMBER(WORKBOOK_MAX_DEPTH) " levels of XML");
    if (!package->problem.failure)
        package->reader.open(package->reader.context, local_name(name), attributes);
}

static void on_close(void *context, const char *name)
{
    Package *package = context;
    if (!package->problem.failure && package->reader.close)
        package->reader.close(package->reader.context, local_name(name));
    package->depth--;
}

static void on_text(void *context, const char *text, int length)
{
    Package *package = context;
    if (package->text)
        buffer_append(package->text, text, (size_t)length);
}

/* No workbook has one, and its entities could multiply the text. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    package_damaged(context, "its XML declares a document type");
}

bool package_begin(Package *package, const char *part, XmlReader reader)
{
    unz_file_info64 entry;
    if (!package_has(package, part) ||
        unzGetCurrentFileInfo64(package->archive, &entry, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK)
        return package_damaged(package, "a part of it is missing");
    if (entry.flag & ENCRYPTED_FLAG)
        return package_encrypted(package);
    /* Minizip gives no more than the size that is stated. */
    if (entry.uncompressed_size > MEBIBYTES(WORKBOOK_MAX_UNPACKED_MIB))
        return package_past_limit(
            package, MESSAGE_NUMBER(WORKBOOK_MAX_UNPACKED_MIB) " MiB in a sheet, once unpacked");
    if (unzOpenCurrentFile(package->archive) != UNZ_OK)
        return package_damaged(package, "a part of it cannot be unpacked");
    package->parser = memory_require(XML_ParserCreate(NULL));
    package->reader = reader;
    package->unpacked = 0;
    package->depth = 0;
    XML_SetUserData(package->parser, package);
    XML_SetElementHandler(package->parser, on_open, on_close);
    XML_SetCharacterDataHandler(package->parser, on_text);
    XML_SetStartDoctypeDeclHandler(package->parser, on_doctype);
    return true;
}

/* Expat reads an unfinished tag again with each piece, so pieces grow with it. */
static bool parse_piece(Package *package)
{
    XML_Index parsed = XML_GetCurrentByteIndex(package->parser);
    size_t waiting = package->unpacked - (parsed > 0 ? (size_t)parsed : 0);
    if (waiting + (package->text ? package->text->length : 0) > MEBIBYTES(WORKBOOK_MAX_HELD_MIB))
        return package_past_limit(package, MESSAGE_NUMBER(WORKBOOK_MAX_HELD_MIB) " MiB of text");
    if (interrupt_is_pending())
        return package_fail(package, FAILURE_INTERRUPTED, "interrupted", NULL);
    int room = (int)(PIECE_BYTES + waiting);
    int count = unzReadCurrentFile(
        package->archive, memory_require(XML_GetBuffer(package->parser, room)), (unsigned)room);
    if (count < 0 || (count == 0 && unzCloseCurrentFile(package->archive) != UNZ_OK))
        return package_damaged(package, "a part of it does not unpack to what was saved");
    package->unpacked += (size_t)count;
    if (XML_ParseBuffer(package->parser, count, count == 0) != XML_STATUS_OK)
        return package_damaged(package, "its XML is broken");
    return count > 0;
}

bool package_advance(Package *package)
{
    if (package->parser && parse_piece(package))
        return true;
    end_part(package);
    return false;
}

bool package_parse(Package *package, const char *part, XmlReader reader)
{
    for (bool more = package_begin(package, part, reader); more;)
        more = package_advance(package);
    return !package->problem.failure;
}
