/* Workbooks: as four programs saved one, and as XML that is written here. */
#include "support/command.h"
#include "support/suite.h"
#include "workbook/workbook.h"
#include "workbook/zipped.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define SAVED "tests/workbook/saved/"

/* Each has a title, a table from B3 with L = 2.3 ± 7% in its first row, and a line of text below.
 * The last column is the formula 2*L. All but XlsxWriter's have a sheet B of three rows 1 ± 1. */
static const struct {
    const char *path;
    bool calculates;
} saved[] = {{SAVED "openpyxl.xlsx", false},   {SAVED "xlsxwriter-1904.xlsx", false},
             {SAVED "gnumeric.xlsx", true},    {SAVED "gnumeric.ods", true},
             {SAVED "libreoffice.xlsx", true}, {SAVED "libreoffice.ods", true}};

START_TEST(every_writer_gives_the_same_table)
{
    Run run = VA("--table", saved[_i].path, "y = L");
    assert_contains(run.out,
                    ",when,at,L (m),L_err,ok,note,twice,y,y_err\n,2024-03-01,10:30:05,2.3,7%,");
    assert_contains(run.out, "\"'=cold, \"\"wet\"\" day\"");
    assert_contains(run.out, "\n,2024-03-02T12:00:01,00:00:01,0.3,5%,");
    assert_contains(run.out, "\n,1999-12-31,30:00:00,");
    assert_contains(run.err, "line 8 is no part");
    ck_assert_int_eq(run.status, 0);
    run = VA("--json", "--table", saved[_i].path, "L");
    ck_assert_double_eq_tol(command_json_number(run.out, "deviation"), 0.161, 2e-6);
    run = VA("--table", saved[_i].path, "y = twice");
    assert_contains(run.err,
                    saved[_i].calculates ? ":5: '#DIV/0!'" : ":4: column 'twice' has a formula");
    ck_assert_int_eq(strstr(run.out, ",4.6,4.6,") != NULL, saved[_i].calculates);
}
END_TEST

START_TEST(a_sheet_is_chosen_by_name)
{
    ck_assert_str_eq(VA("sum(read('" SAVED "libreoffice.ods', 'x', sheet='b'))").out,
                     "3.0 ± 1.7\n");
    assert_contains(VA("--sheet", "B", "--table", "tests/workbook/saved/openpyxl.xlsx", "x").out,
                    "x,x_err,");
    assert_contains(VA("read('" SAVED "gnumeric.xlsx', sheet='C')").err, "has 'Run 1', 'B'");
    assert_contains(VA("read('" SAVED "gnumeric.ods', sheet='C')").err, "has 'Run 1', 'B'");
}
END_TEST

START_TEST(a_workbook_may_come_through_a_pipe)
{
    /* The second sends its first byte alone. */
    assert_contains(command_shell("cat " SAVED "gnumeric.ods | va --table - L").out, ",2.3,7%,");
    assert_contains(
        command_shell("(printf P; sleep 0.1; tail -c +2 " SAVED "gnumeric.xlsx) | va --table - L")
            .out,
        ",2.3,7%,");
    assert_contains(command_shell("head -c 999 " SAVED "gnumeric.ods | va --table - L").err,
                    "damaged");
    assert_contains(
        command_shell("(cat " SAVED "gnumeric.ods; head -c 128M /dev/zero) | va --table - L").err,
        "on a pipe has at most 128 MiB");
    ck_assert_str_eq(VA_PIPED("PK\n1", "--table", "-", "y = PK").out, "PK,y,y_err\n1,1,0\n");
}
END_TEST

/* The sheet as CSV, or else why it is refused. */
static const char *contents(const char *path)
{
    int descriptor = open(path, O_RDONLY);
    Workbook *workbook = workbook_open((Archive){descriptor, NULL}, NULL, '.');
    Buffer out = {0};
    const char *text;
    for (size_t length; workbook_block(workbook, &text, &length);)
        buffer_append(&out, text, length);
    const Problem *problem = workbook_problem(workbook);
    text = command_read(command_text_file("out", problem ? problem->message : buffer_text(&out)));
    workbook_close(workbook);
    close(descriptor);
    buffer_free(&out);
    return text;
}

static const char *xlsx(const char *rows, const char *format)
{
    const char *path = command_text_file("t.xlsx", "");
    zip_xlsx(path, rows,
             "<si><t>a</t></si><si><r><t>b_x000D_\n</t></r><r><t>c</t></r><rPh><t>d</t></rPh></si>",
             format);
    return path;
}

static const char *ods(const char *rows, const char *manifest)
{
    const char *path = command_text_file("t.ods", "");
    zip_ods(path, rows, manifest);
    return path;
}

static const char *const xlsx_cases[][2] = {
    {"<row r='2'><c r='B2' t='s'><v>1</v></c><c><v>2.2999999999999998</v></c></row>",
     "\n,\"b c\",2.3\n"},
    {"<x:row><x:c t='inlineStr'><x:is><x:t>a</x:t></x:is></x:c><x:c "
     "s='2'><x:v>0.07</x:v></x:c></x:row>",
     "a,7%\n"},
    {"<row><c><f>1</f><v>0</v></c><c><f>1</f></c><c t='str'><f>1</f><v/></c><c "
     "t='e'><v>#N/A</v></c></row>",
     "0,#FORMULA!,,#N/A\n"},
    {"<row><c r='XFE1'><v>1</v></c></row>", "a workbook has at most 16384 columns"},
    {"<row r='1048577'><c><v>1</v></c></row>", "a workbook has at most 1048576 rows"},
    {"<row><c t='s'><v>2</v></c></row>", "the workbook is damaged: the text of a cell is missing"},
    {"<row><c r='B1'><v>1</v></c><c r='B1'><v>1</v></c></row>",
     "the workbook is damaged: its cells are out of order"},
    {"<row r='2'><c><v>1</v></c></row><row r='1'><c><v>1</v></c></row>",
     "the workbook is damaged: its rows are out of order"},
    {"<row>", "the workbook is damaged: its XML is broken"},
};

START_TEST(xlsx_cells_become_text)
{
    ck_assert_str_eq(contents(xlsx(xlsx_cases[_i][0], "")), xlsx_cases[_i][1]);
}
END_TEST

/* Day 45352 is 1 March 2024. */
static const char *const formats[][2] = {
    {"General", "45352.5\n"},      {"0.0E+00", "45352.5\n"},
    {"0\" days %\"", "45352.5\n"}, {"[Red]0\\m;d", "45352.5\n"},
    {"0\" %\"", "45352.5%\n"},     {"0.0\\%", "45352.5%\n"},
    {"0.0%", "4535250%\n"},        {"[$-409]mmm", "2024-03-01T12:00:00\n"},
    {"[mm]", "1088460:00:00\n"},   {"mm:ss", "1088460:00:00\n"},
};

START_TEST(a_format_says_what_a_number_is)
{
    ck_assert_str_eq(contents(xlsx("<row><c s='1'><v>45352.5</v></c></row>", formats[_i][0])),
                     formats[_i][1]);
}
END_TEST

#define TEXT(text) "<c t='inlineStr'><is><t>" text "</t></is></c>"
#define PLAIN(number) "<c><v>" #number "</v></c>"
#define SHOWN(number) "<c s='1'><v>" #number "</v></c>"
#define SHEET(value, error, cells) "<row>" TEXT(value) TEXT(error) "</row><row>" cells "</row>"

static const char *const per_cents[][3] = {
    {SHEET("x", "x_err", PLAIN(4) SHOWN(0.05)), "[4.00 ± 0.20]\n", ""},
    {SHEET("x", "x_err", SHOWN(-0.85) PLAIN(0.02)), "[-0.850 ± 0.020]\n", "85% is read as 0.85"},
    {SHEET("x", "x_err", SHOWN(0.5) SHOWN(0.02)), "[0.500 ± 0.020]\n", "taken as points"},
    {SHEET("x (%)", "x_err", SHOWN(0.5) SHOWN(0.02)), "[50.0 ± 2.0]\n", "taken as points"},
    {SHEET("x", "x_err (rel)", SHOWN(0.5) SHOWN(0.04)), "[0.500 ± 0.020]\n", "read as 0.85\n"},
    {SHEET("x", "x_err (%)", SHOWN(0.5) PLAIN(2)), "", "may be points or a share"},
};

START_TEST(a_cell_in_per_cent_is_what_the_sheet_stores)
{
    Buffer statement = {0};
    buffer_printf(&statement, "read('%s', 'x')", xlsx(per_cents[_i][0], "0%"));
    Run run = VA(buffer_text(&statement));
    ck_assert_str_eq(run.out, per_cents[_i][1]);
    assert_contains(run.err, per_cents[_i][2]);
    buffer_free(&statement);
}
END_TEST

#define FORMULA(tag, number) "<c><f " tag "</f><v>" #number "</v></c>"
#define READINGS                                                                                   \
    SHEET("x", "y", PLAIN(1) PLAIN(5))                                                             \
    "<row hidden='1'>" PLAIN(3) PLAIN(7) "</row><row>" PLAIN(2) PLAIN(6) "</row><row>"

static const char *const sums[][3] = {
    {READINGS FORMULA("si='0'>AVERAGE(A2:A4)", 2) FORMULA("si='0'>", 6) "</row>", "[5, 7, 6]\n",
     "line 5 is a total"},
    {READINGS PLAIN(4) FORMULA(">STDEV($B$2:B4)/SQRT(3)", 1) "</row>", "[5, 7, 6, 1]\n",
     "from line 5 on"},
    {READINGS FORMULA(">SUM(Old!A2:A4)", 4) FORMULA(">SUM(A2:A4)+B4", 12) "</row>",
     "[5, 7, 6, 12]\n", "a row that the sheet hides"},
};

START_TEST(a_formula_over_its_own_column_is_no_reading)
{
    Buffer statement = {0};
    buffer_printf(&statement, "read('%s', 'y')", xlsx(sums[_i][0], "0"));
    Run run = VA(buffer_text(&statement));
    ck_assert_str_eq(run.out, sums[_i][1]);
    assert_contains(run.err, sums[_i][2]);
    buffer_free(&statement);
}
END_TEST

/* Each has a hidden sheet, and then one with 1, 3 and their AVERAGE. */
START_TEST(a_hidden_sheet_is_read_only_by_name)
{
    ck_assert_str_eq(VA("read('" SAVED "hidden.xlsx', 'T')").out, "[1, 3]\n");
    ck_assert_str_eq(VA("read('" SAVED "hidden.ods', 'T')").out, "[1, 3]\n");
    ck_assert_str_eq(VA("read('" SAVED "hidden.ods', 'T', sheet='old')").out, "[7]\n");
}
END_TEST

#define ONE "<table-cell value-type='float' value='1'"

static const char *const ods_cases[][2] = {
    {"<table-row number-rows-repeated='2'><covered-table-cell/>" ONE
     " number-columns-repeated='2'/></table-row>"
     "<table-row number-rows-repeated='99999999999'><table-cell/></table-row>",
     ",1,1\n,1,1\n"},
    {"<table-row><table-cell><annotation><p>no</p></annotation><p>a<s/><span>b</span>c</p><p>d</"
     "p></table-cell></table-row>",
     "a bc d\n"},
    {"<table-row>" ONE
     " formula='x'><p>Err:502</p></table-cell><table-cell formula='x'/></table-row>",
     "Err:502,#FORMULA!\n"},
    {"<table-row>" ONE "><p>1,0 %</p></table-cell>" ONE "><p>100,0 %</p></table-cell></table-row>",
     "1%,100%\n"},
    {"<table-row><table-cell value-type='time' time-value='PT1H02M03.5S'/></table-row>",
     "01:02:03.500\n"},
    {"<table-row number-rows-repeated='1048577'>" ONE "/></table-row>",
     "a workbook has at most 1048576 rows"},
    {"<table-row number-rows-repeated='1000000'>" ONE
     " number-columns-repeated='16000'/></table-row>",
     "a workbook has at most 128 MiB of repeated cells"},
    {"<table-row number-rows-repeated='-1'/>",
     "the workbook is damaged: a count of repeats is no count"},
};

START_TEST(ods_cells_become_text)
{
    ck_assert_str_eq(contents(ods(ods_cases[_i][0], "")), ods_cases[_i][1]);
}
END_TEST

START_TEST(a_typed_number_with_two_readings_is_refused)
{
    const char *path = ods("<table-row><table-cell><p>x</p></table-cell></table-row>"
                           "<table-row><table-cell><p>2,5</p></table-cell></table-row>"
                           "<table-row><table-cell><p>1.500</p></table-cell></table-row>"
                           "<table-row><table-cell value-type='float' value='1.125'/></table-row>",
                           "");
    assert_contains(VA("--table", path, "x").err,
                    ":3: '1.500' in column 'x' may have decimals or thousands");
    ck_assert_str_eq(
        VA("--decimal", ",", "--table", path, "y = x").out,
        "x,y,y_err\n\"2,5\",\"2,5\",\"0\"\n1.500,\"1500\",\"0\"\n\"1,125\",\"1,125\",\"0\"\n");
}
END_TEST

/* Changes a field of the sheet's entry, in both of its headers. */
static const char *patched(size_t local, size_t central, uint32_t value, size_t size)
{
    const char *path = xlsx("<row><c><v>1</v></c></row>", "");
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    const char *bytes = command_read(path);
    int descriptor = open(path, O_WRONLY);
    for (size_t kind = 0; kind < 2; kind++) {
        size_t at = (size_t)status.st_size - 4;
        while (memcmp(bytes + at, kind ? "PK\1\2" : "PK\3\4", 4) != 0)
            at--;
        for (size_t i = 0; i < size; i++)
            ck_assert_int_eq(pwrite(descriptor, &(uint8_t){(uint8_t)(value >> 8 * i)}, 1,
                                    (off_t)(at + (kind ? central : local) + i)),
                             1);
    }
    close(descriptor);
    return path;
}

START_TEST(a_damaged_or_encrypted_archive_is_named)
{
    assert_contains(contents(patched(14, 16, 1, 4)), "does not unpack to what was saved"); /* CRC */
    assert_contains(contents(patched(6, 8, 1, 2)), "encrypted");
    assert_contains(contents(patched(22, 24, (WORKBOOK_MAX_UNPACKED_MIB << 20) + 1, 4)),
                    "1024 MiB");
    assert_contains(contents(ods("", "<encryption-data/>")), "encrypted");
    const char *path = xlsx("", "");
    ck_assert_int_eq(truncate(path, 300), 0);
    assert_contains(contents(path), "its end is missing");
    zipFile zip = zipOpen(path, APPEND_STATUS_CREATE);
    zip_part(zip, "t.csv", "", "x", "");
    zipClose(zip, NULL);
    assert_contains(contents(path), "no .xlsx or .ods");
}
END_TEST

START_TEST(xml_has_limits)
{
    Buffer xml = {0};
    for (int i = 0; i < WORKBOOK_MAX_DEPTH; i++)
        buffer_add(&xml, "<a>");
    assert_contains(contents(xlsx(buffer_text(&xml), "")), "64 levels");
    buffer_clear(&xml);
    buffer_add(&xml, "<row><c><v>");
    buffer_repeat(&xml, '1', (size_t)(WORKBOOK_MAX_HELD_MIB + 1) << 20);
    assert_contains(contents(xlsx(buffer_text(&xml), "")), "128 MiB of text");
    buffer_free(&xml);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, every_writer_gives_the_same_table, 0, COUNT(saved));
    tcase_add_test(tests, a_sheet_is_chosen_by_name);
    tcase_add_loop_test(tests, xlsx_cells_become_text, 0, COUNT(xlsx_cases));
    tcase_add_test(tests, a_workbook_may_come_through_a_pipe);
    tcase_add_loop_test(tests, a_cell_in_per_cent_is_what_the_sheet_stores, 0, COUNT(per_cents));
    tcase_add_test(tests, a_hidden_sheet_is_read_only_by_name);
    tcase_add_loop_test(tests, a_formula_over_its_own_column_is_no_reading, 0, COUNT(sums));
    tcase_add_loop_test(tests, a_format_says_what_a_number_is, 0, COUNT(formats));
    tcase_add_loop_test(tests, ods_cells_become_text, 0, COUNT(ods_cases));
    tcase_add_test(tests, a_typed_number_with_two_readings_is_refused);
    tcase_add_test(tests, a_damaged_or_encrypted_archive_is_named);
    tcase_add_test(tests, xml_has_limits);
}
