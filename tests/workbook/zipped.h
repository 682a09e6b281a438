/* The smallest workbooks around given XML. */
#ifndef VA_TESTS_WORKBOOK_ZIPPED_H
#define VA_TESTS_WORKBOOK_ZIPPED_H

#include "text/buffer.h"

#include <minizip/zip.h>

static inline void zip_part(zipFile zip, const char *name, const char *before, const char *inner,
                            const char *after)
{
    const char *const pieces[] = {before, inner, after};
    zipOpenNewFileInZip(zip, name, NULL, NULL, 0, NULL, 0, NULL, Z_DEFLATED, Z_BEST_SPEED);
    for (size_t i = 0; i < sizeof pieces / sizeof *pieces; i++)
        zipWriteInFileInZip(zip, pieces[i], (unsigned)strlen(pieces[i]));
    zipCloseFileInZip(zip);
}

/* Style 1 shows the number `format`, and style 2 the built-in per cent. The sheet comes last. */
static inline void zip_xlsx(const char *path, const char *rows, const char *strings,
                            const char *format)
{
    zipFile zip = zipOpen(path, APPEND_STATUS_CREATE);
    zip_part(zip, "_rels/.rels", "<Relationships>",
             "<Relationship Type='/officeDocument' Target='xl/book.xml'/>", "</Relationships>");
    zip_part(zip, "xl/book.xml", "<workbook><sheets>", "<sheet name='A' r:id='1'/>",
             "</sheets></workbook>");
    zip_part(zip, "xl/_rels/book.xml.rels", "<Relationships>",
             "<Relationship Id='1' Type='/worksheet' Target='/xl/a.xml'/>"
             "<Relationship Type='/styles' Target='styles.xml'/>"
             "<Relationship Type='/sharedStrings' Target='strings.xml'/>",
             "</Relationships>");
    zip_part(
        zip, "xl/styles.xml", "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='", format,
        "'/></numFmts><cellXfs><xf/><xf numFmtId='164'/><xf numFmtId='9'/></cellXfs></styleSheet>");
    zip_part(zip, "xl/strings.xml", "<sst>", strings, "</sst>");
    zip_part(zip, "xl/a.xml", "<x:worksheet><x:sheetData>", rows, "</x:sheetData></x:worksheet>");
    zipClose(zip, NULL);
}

static inline void zip_ods(const char *path, const char *rows, const char *manifest)
{
    zipFile zip = zipOpen(path, APPEND_STATUS_CREATE);
    zip_part(zip, "META-INF/manifest.xml", "<manifest>", manifest, "</manifest>");
    zip_part(zip, "content.xml", "<document-content><body><spreadsheet><table name='A'>", rows,
             "</table></spreadsheet></body></document-content>");
    zipClose(zip, NULL);
}

#endif
